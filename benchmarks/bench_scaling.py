"""Whole builds with ten times the regions, and with ten times the scenarios."""

import tempfile
from pathlib import Path

import numpy as np
import polars as pl
import yaml

from benchmarks.measure import timed_build


def measured(regions: int, scenarios: int, memory: str) -> tuple[float, float]:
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
        settings["limits"] = {"memory": memory}
        (folder / "regiopop.yml").write_text(yaml.safe_dump(settings))
        return timed_build(folder)


def main() -> None:
    # DuckDB caches what it wrote up to its limit. A low one shows what the scenarios need.
    for regions, scenarios, limit in [(5000, 2, "2GB"), (500, 20, "400MB")]:
        seconds, memory = measured(500, 2, limit)
        more, peak = measured(regions, scenarios, limit)
        print(
            f"  {regions:,} regions and {scenarios} scenarios against 500 and 2, within {limit}: "
            f"{more / seconds:.1f} times the {seconds:.0f} s (bar: 12), "
            f"{peak:.1f} GB against {memory:.1f}"
        )
