"""Whole builds of the `eu27` example from the downloads, and queries on the larger one."""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import duckdb
from playwright.sync_api import sync_playwright

from benchmarks.measure import SHARED, best_of, timed_build

_FILES = (
    "*pjangrp3* demo_pjan* *magec3* *r_births* *r_deaths* *frate* *migr_* lfst*.gz nuts3*2016.json"
)
_QUERIES = {
    "an indicator by region type": "select area, year, value from results.indicators "
    "where level = 'type' and typology = 'urban_rural' and indicator = 'odr'",
    "one region's pyramid": "select sex, age, population from results.population "
    "where scenario = 'status_quo' and region = 'DE212' and year = 2050",
    "the population by type": "select type, year, sum(population) from results.population_by_type "
    "where typology = 'urban_rural' group by all",
}


def example(folder: Path, step: int, end_year: int) -> Path:
    command = [sys.executable, "-m", "regiopop", "init", str(folder), "--example", "eu27"]
    subprocess.run(command, check=True, capture_output=True)
    file = folder / "regiopop.yml"
    text = file.read_text().replace("step: 5", f"step: {step}")
    file.write_text(text.replace("end_year: 2053", f"end_year: {end_year}"))
    (folder / "data").mkdir(exist_ok=True)
    for pattern in _FILES.split():
        for path in (SHARED / "eurostat").glob(pattern):
            (folder / "data" / path.name).symlink_to(path)
    return folder


def against_writing(folder: Path) -> None:
    log = (folder / ".regiopop" / "logs" / "dbt.log").read_text()
    model = float(re.findall(r"OK created .* results.cohort_accounts .* in ([\d.]+)s", log)[-1])
    with duckdb.connect(folder / "warehouse.duckdb", read_only=True) as warehouse:
        rows = warehouse.sql("from results.cohort_accounts").pl().to_arrow()
    config = {"storage_compatibility_version": "v1.2.0", "memory_limit": "2GB"}
    with duckdb.connect(folder / "plain.duckdb", config={**config}) as plain:
        plain.register("ready", rows)
        writing, _ = best_of(1, lambda: plain.execute("create table t as from ready; checkpoint"))
    print(
        f"  projecting {len(rows):,} rows: {model:.1f} s, {model / writing:.2f} times the "
        f"{writing:.1f} s of writing them from memory (bar: 1.5)"
    )


def reported(folder: Path) -> None:
    command = [sys.executable, "-m", "regiopop", "report", "-p", str(folder)]
    writing, _ = best_of(1, lambda: subprocess.run(command, check=True, capture_output=True))
    file = folder / "report.html"
    print(
        f"  its report: {file.stat().st_size / 1e6:.1f} MB (bar: 15 MB), written in {writing:.0f} s"
    )
    if chromium := shutil.which("chromium"):
        with sync_playwright() as playwright:
            page = playwright.chromium.launch(executable_path=chromium).new_page()
            seconds, _ = best_of(
                1, lambda: (page.goto(file.as_uri()), page.wait_for_selector("body[data-ready]"))
            )
        print(f"  which opens in {seconds:.1f} s (bar: 3 s)")


def main() -> None:
    if not SHARED.is_dir():
        print("  skipped: the real data in ../shared/data is absent")
        return
    with tempfile.TemporaryDirectory() as scratch:
        folder = example(Path(scratch, "five"), 5, 2053)
        print(f"  step 5, to 2053: {timed_build(folder)[0]:.0f} s (bar: 45 s)")
        print(f"  again, with nothing changed: {timed_build(folder)[0]:.1f} s (bar: 2 s)")
        reported(folder)
        folder = example(Path(scratch, "single"), 1, 2100)
        seconds, memory = timed_build(folder)
        print(f"  single ages, to 2100: {seconds:.0f} s, {memory:.1f} GB (bars: 120 s, 4 GB)")
        against_writing(folder)
        reported(folder)
        for name, sql in _QUERIES.items():
            with duckdb.connect(folder / "warehouse.duckdb", read_only=True) as warehouse:
                seconds, _ = best_of(1, warehouse.sql(sql).fetchall)
            print(f"  {name}: {seconds:.3f} s (bar: 0.1 s)")
        folder = example(Path(scratch, "top_down"), 1, 2100)
        with (folder / "regiopop.yml").open("a") as file:
            file.write("method: top_down\n")
        seconds, memory = timed_build(folder)
        print(f"  top-down, to 2100: {seconds:.0f} s, {memory:.1f} GB (bars: 180 s, 4 GB)")
