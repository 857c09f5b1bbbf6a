"""A small project with every kind of result, and real processes to build and to hold it."""

import subprocess
import sys
from contextlib import contextmanager

import polars as pl
import yaml
from polars.testing import assert_frame_equal

from projects import table, write

SETTINGS = {
    "base_year": 2020,
    "end_year": 2035,
    "step": 5,
    "open_age": 60,
    "scenarios": {"status_quo": {}, "it's {{ low }}": {"fertility": {"multiplier": 0.8}}},
}
REGIONS = ["A1", "A2", "B1"]
PUBLIC = (
    "select table_schema || '.' || table_name from information_schema.tables "
    "where table_schema in ('harmonised', 'scenario', 'results') order by 1"
)


def small(folder, deaths=30):
    ages = [*(f"{age}-{age + 4}" for age in range(0, 60, 5)), "60+"]
    people = table(
        lambda region, year, **_: 300 + 70 * REGIONS.index(region) + year % 2,
        region=REGIONS,
        sex=["female", "male"],
        age=ages,
        year=[2019, 2020],
    )
    types = dict(zip(REGIONS, ["urban", "rural", "rural"], strict=True))
    return write(
        folder,
        SETTINGS,
        regions=[{"region": r, "country": r[0], "urban_rural": types[r]} for r in REGIONS],
        population=people,
        deaths=table(deaths, region=REGIONS, year=2019),
        births=table(110, region=REGIONS, year=2019),
        activity_rates=table(0.7, region=["A", "B"], age="15-59", year=2019),
    )


def change(folder, **settings):
    file = folder / "regiopop.yml"
    file.write_text(yaml.safe_dump(yaml.safe_load(file.read_text()) | settings, sort_keys=False))


def contents(warehouse):
    """Every public relation but the record of runs, sorted."""
    frames = {name: warehouse.frame(f"from {name}") for name in warehouse.column(PUBLIC)}
    del frames["results.runs"]
    return {
        name: frame.sort(pl.exclude(pl.Float64, pl.List(pl.String)), pl.col(pl.Float64))
        for name, frame in frames.items()
    }


def assert_same(one, other):
    for name, frame in one.items():
        assert_frame_equal(other[name][frame.columns], frame, rel_tol=1e-9, abs_tol=1e-9)


def start_build(folder, *options, prelude="", **more):
    code = f"{prelude}\nfrom regiopop.cli import main\nmain()"
    command = [sys.executable, "-c", code, "build", "-p", folder, *options]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "stdin": subprocess.DEVNULL}
    return subprocess.Popen(command, text=True, **pipes | more)


@contextmanager
def client(folder, sql="select 1", read_only=False):
    """Another process, which runs `sql` and holds the file until it reads a line."""
    code = (
        f"import duckdb, sys; c = duckdb.connect(sys.argv[1], read_only={read_only}); "
        "c.execute(sys.argv[2]).fetchall(); print(flush=True); sys.stdin.readline(); "
        "print(c.sql('select count(*) from results.runs').fetchall()[0][0]); c.close()"
    )
    command = [sys.executable, "-c", code, folder / "warehouse.duckdb", sql]
    with subprocess.Popen(
        command, text=True, stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as held:
        assert held.stdout.readline() == "\n"
        yield held
