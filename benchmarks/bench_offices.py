"""`trend` beside three offices' own projections, from the same base and on what was known then."""

import tempfile
from pathlib import Path
from typing import Any

import duckdb
import polars as pl
import yaml

from benchmarks.measure import SHARED, timed_build

OFFICES: dict[str, dict[str, Any]] = {
    "japan": {"base_year": 2015, "step": 5, "open_age": 85, "stock_date": "10-01"},
    "scotland": {"base_year": 2016, "step": 1, "open_age": 90, "stock_date": "06-30"},
    "colorado": {"base_year": 2014, "step": 1, "open_age": 90, "stock_date": "07-01"},
}
_CELL = ["year", "region", "sex", "age"]


def _read(name: str, table: str) -> pl.DataFrame:
    file = SHARED / "league" / name / f"{table}.csv.gz"
    return pl.read_csv(file, schema_overrides={"region": pl.String, "value": pl.Float64})


def _written(name: str, folder: Path, tables: dict[str, pl.DataFrame], **more: object) -> Path:
    theirs = _read(name, "official").with_columns(name=pl.lit("office"))
    (folder / "data").mkdir(parents=True)
    for table, rows in (tables | {"other_projections": theirs}).items():
        rows.write_csv(folder / "data" / f"{table}.csv")
    (folder / "regiopop.yml").write_text(yaml.safe_dump(OFFICES[name] | more))
    return folder


def as_known_then(name: str, folder: Path) -> Path:
    """A project with the stocks up to the base year, and the births and deaths before it."""
    base, stocks = OFFICES[name]["base_year"], _read(name, "population")
    tables = {"population": stocks.filter(pl.col("year") <= base)} | {
        table: _read(name, table).filter(pl.col("year") < base)
        for table in ("births", "deaths")
        if (SHARED / "league" / name / f"{table}.csv.gz").exists()
    }
    return _written(name, folder, tables, end_year=stocks["year"].max(), scenarios={"trend": {}})


def as_it_happened(name: str, folder: Path) -> Path:
    """A project with the later stocks. It projects nothing, so they cannot reach the forecast."""
    stocks = _read(name, "population").filter(pl.col("year") >= OFFICES[name]["base_year"])
    return _written(name, folder, {"population": stocks})


def _comparisons(folder: Path) -> pl.DataFrame:
    timed_build(folder)
    with duckdb.connect(folder / "warehouse.duckdb", read_only=True) as warehouse:
        return warehouse.table("results.comparisons").pl()


def errors(name: str, scratch: Path) -> pl.DataFrame:
    """For each observed year, the absolute errors summed over cells, in per cent of the people."""
    ours = _comparisons(as_known_then(name, scratch / "known")).select(*_CELL, "ours")
    later = _comparisons(as_it_happened(name, scratch / "later")).drop("ours")
    later = later.filter(pl.col("year") > OFFICES[name]["base_year"]).drop_nulls("observed")
    cells = later.join(ours, on=_CELL, how="left", validate="1:1")
    assert not cells["ours"].has_nulls(), "a cell without a projection would count as no error"
    missed = (pl.col("ours", "theirs") - pl.col("observed")).abs().sum()
    by_year = cells.group_by("year").agg(missed / pl.sum("observed") * 100)
    return by_year.sort("year")


def main() -> None:
    if not (SHARED / "league").is_dir():
        print("  skipped: the real data in ../shared/data is absent")
        return
    print("Absolute errors summed over region, sex and age, as a share of the observed people")
    for name, settings in OFFICES.items():
        with tempfile.TemporaryDirectory() as scratch:
            for year, ours, theirs in errors(name, Path(scratch)).rows():
                period = f"{settings['base_year']}-{year}"
                print(f"  {name:9} {period}  trend {ours:5.2f}%  office {theirs:5.2f}%", flush=True)
