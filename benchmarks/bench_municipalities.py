"""Brazil's municipalities against Japan's, from their populations alone, for 30 years at step 5."""

import shutil
import tempfile
from pathlib import Path

import yaml

from benchmarks.measure import SHARED, timed_build


def measured(name: str, base_year: int, open_age: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "data").mkdir()
        shutil.copy(SHARED / "league" / name / "population.csv.gz", folder / "data")
        years = {"base_year": base_year, "end_year": base_year + 30}
        (folder / "regiopop.yml").write_text(
            yaml.safe_dump(years | {"step": 5, "open_age": open_age})
        )
        return timed_build(folder)


def main() -> None:
    japan, _ = measured("japan_municipalities", 2015, 90)
    brazil, memory = measured("brazil", 2022, 80)
    print(
        f"  5,570 municipalities against 1,741: {brazil / japan:.1f} times the {japan:.0f} s "
        f"(bar: 5), in {memory:.1f} GB (bar: 4)"
    )
