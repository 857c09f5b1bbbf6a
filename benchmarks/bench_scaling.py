"""Whole builds with ten times the regions, and with ten times the scenarios."""

import tempfile
from pathlib import Path

import numpy as np
import polars as pl
import yaml

from benchmarks.measure import timed_build


def measured(regions: int, scenarios: int) -> tuple[float, float]:
    """One country with pooled flows, by single age for 30 years."""
    codes = pl.DataFrame({"region": [f"R{number:05}" for number in range(regions)]})
    cells = codes.join(pl.DataFrame({"sex": ["female", "male"]}), how="cross").join(
        pl.DataFrame({"age": [*map(str, range(100)), "100+"]}), how="cross"
    )
    people = np.random.default_rng(0).integers(500, 1500, len(cells))
    totals = codes.with_columns(year=2019, value=2000)
    tables = {
        "regions": codes.with_columns(country=pl.lit("C")),
        "population": cells.with_columns(year=2020, value=people),
        "births": totals,
        "deaths": totals,
        "internal_migration": pl.concat(
            [totals.rename({"region": end}) for end in ("origin", "destination")], how="diagonal"
        ),
    }
    rules = {f"s{n}": {"fertility": {"multiplier": 1 + n / 100}} for n in range(scenarios)}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "data").mkdir()
        for table, rows in tables.items():
            rows.write_csv(folder / "data" / f"{table}.csv")
        settings = {"base_year": 2020, "end_year": 2050, "scenarios": rules}
        (folder / "regiopop.yml").write_text(yaml.safe_dump(settings))
        return timed_build(folder)


def main() -> None:
    seconds, memory = measured(500, 2)
    print(f"  500 regions, 2 scenarios: {seconds:.0f} s, {memory:.1f} GB")
    for regions, scenarios in [(5000, 2), (500, 20)]:
        more, peak = measured(regions, scenarios)
        print(
            f"  {regions:,} regions, {scenarios} scenarios: {more / seconds:.1f} times as long "
            f"(bar: 12), {peak:.1f} GB"
        )
