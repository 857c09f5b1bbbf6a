"""1,000 draws of `eu27`, added to a built project, on one worker and on two."""

import re
import tempfile
from pathlib import Path

import duckdb

from benchmarks.bench_eu27 import example
from benchmarks.measure import SHARED, timed_build


def main() -> None:
    if not SHARED.is_dir():
        print("  skipped: the real data in ../shared/data is absent")
        return
    with tempfile.TemporaryDirectory() as scratch:
        folder = example(Path(scratch, "draws"), 5, 2053)
        file = folder / "regiopop.yml"
        plain, drawing, results = file.read_text(), {}, []
        timed_build(folder)
        for workers in (1, 2):
            scenario = f"  on_{workers}: {{uncertainty: {{draws: 1000}}}}\n"
            file.write_text(f"{plain}{scenario}limits: {{threads: {workers}}}\n")
            seconds, memory = timed_build(folder)
            log = (folder / ".regiopop" / "logs" / "dbt.log").read_text()
            drawing[workers] = float(re.findall(r"OK .*int_quantiles .* in ([\d.]+)s", log)[-1])
            print(
                f"  {workers} worker(s): {drawing[workers]:.0f} s (bar for two: 60 s), in a build "
                f"of {seconds:.0f} s whose largest process takes {memory:.1f} GB (bar: 2 GB)"
            )
            with duckdb.connect(folder / "warehouse.duckdb", read_only=True) as warehouse:
                query = "select * exclude (scenario) from results.intervals order by all"
                results.append(warehouse.sql(query).pl())
        gap = (results[0]["value"] / results[1]["value"] - 1).abs().max()
        print(
            f"  two are {drawing[1] / drawing[2]:.2f} times as fast (bar: 1.6); results differ by {gap!r}"
        )
