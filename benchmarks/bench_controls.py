"""What controls cost: every region of eu27 held to a population, against the same scenario free."""

import re
import shutil
import tempfile
from pathlib import Path

import duckdb

from benchmarks.bench_eu27 import example
from benchmarks.measure import SHARED
from benchmarks.release import ROOT, Version, print_ratio

# Each region ends within 10% of where it would.
_CONTROLS = """
    select region, year, 'population' as measure,
        sum(population) * (0.9 + hash(region) % 201 / 1000) as value
    from results.population where year = 2053 group by region, year
"""


def _timed(version: Version, folder: Path) -> tuple[float, float]:
    """The seconds of a build, and of its two models that run the engine."""
    seconds, log = version.build(folder), (folder / ".regiopop/logs/dbt.log").read_text()
    engine = ("int_resolved_rules", "results.cohort_accounts")
    found = [re.findall(rf"OK created .*{name} .* in ([\d.]+)s", log) for name in engine]
    return seconds, sum(float(each[-1]) for each in found)


def main() -> None:
    if not SHARED.is_dir():
        print("  skipped: the real data in ../shared/data is absent")
        return
    with tempfile.TemporaryDirectory() as name:
        version, free = Version(ROOT, Path(name, "cache")), example(Path(name, "free"), 5, 2053)
        file = free / "regiopop.yml"
        settings = re.sub(r"(?ms)^scenarios:.*?(?=^\w|\Z)", "", file.read_text())
        file.write_text(f"{settings}scenarios:\n  trend: {{}}\n")
        held = shutil.copytree(free, Path(name, "held"), symlinks=True)
        version.build(free)
        with duckdb.connect(free / "warehouse.duckdb", read_only=True) as warehouse:
            warehouse.sql(_CONTROLS).pl().write_csv(held / "data/controls.csv")
        (free / "warehouse.duckdb").unlink()
        works = "a new build with 1,169 controls", "its rules and its projection"
        for work, without, own in zip(
            works, _timed(version, free), _timed(version, held), strict=True
        ):
            print_ratio(work, own, without, 2)
