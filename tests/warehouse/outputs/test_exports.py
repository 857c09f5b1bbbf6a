"""The exports to CSV, Parquet and workbooks."""

import csv
import lzma
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import polars as pl
import pytest
from pytest import approx
from python_calamine import CalamineWorkbook

from awkward_names import MORE
from projects import refusal, run
from regiopop.outputs import exporting


def test_a_warehouse_of_the_first_format_is_exported_but_needs_a_build_for_a_report(tmp_path):
    stored = Path(__file__).parents[1] / "database/formats/1"
    folder = shutil.copytree(stored, tmp_path / "old")
    packed = (folder / "warehouse.duckdb.xz").read_bytes()
    (folder / "warehouse.duckdb").write_bytes(lzma.decompress(packed))
    assert run("export", "csv", "-p", folder).exit_code == 0
    assert "Run `regiopop build` first" in refusal(folder, "report")


def exported(warehouse, tmp_path, kind, *options):
    outcome = run("export", kind, "-p", warehouse.folder, "--to", tmp_path, *options)
    assert outcome.exit_code == 0, outcome.output
    return tmp_path


@pytest.mark.builds
def test_parquet_is_the_table(awkward, tmp_path):
    exported(
        awkward,
        tmp_path,
        "parquet",
        "--table",
        "population",
        "--table",
        "harmonised.regions",
        "--scenario",
        MORE,
    )
    expected = awkward.frame("from results.population order by all").filter(scenario=MORE)
    assert pl.read_parquet(tmp_path / "population.parquet").equals(expected)
    assert len(pl.read_parquet(tmp_path / "harmonised_regions.parquet")) == 3


@pytest.mark.builds
def test_csv_has_years_across_and_no_formula(awkward, tmp_path):
    exported(
        awkward, tmp_path, "csv", "--wide", "--table", "accounts", "--table", "cohort_accounts"
    )
    rows = list(csv.DictReader((tmp_path / "accounts.csv").open(encoding="utf-8")))
    assert {row["region"] for row in rows} == {"01", "'=1+1", "C"}
    keys = {"scenario": "status_quo", "region": "C", "sex": "male", "component": "net_migration"}
    (row,) = (row for row in rows if keys.items() <= row.items())
    assert float(row["2025"]) == awkward.select("value", "results.accounts", **keys, year=2025) < 0
    deaths = pl.read_csv(tmp_path / "cohort_accounts.csv", infer_schema_length=None).filter(
        measure="deaths"
    )
    assert deaths["2030"].sum() == approx(
        awkward.select("sum(deaths)", "results.cohort_accounts", year=2030)
    )


@pytest.mark.builds
def test_a_workbook_keeps_text_as_text(awkward, tmp_path):
    tables = ("harmonised.regions", "indicators", "runs")
    path = (
        exported(awkward, tmp_path, "xlsx", *(f"--table={each}" for each in tables))
        / "results.xlsx"
    )
    workbook = CalamineWorkbook.from_path(path)
    regions = workbook.get_sheet_by_name("harmonised_regions").to_python()
    assert [row[:2] for row in regions[1:]] == [
        list(row)
        for row in awkward.rows("select region, name from harmonised.regions order by all")
    ]
    assert b"<f" not in zipfile.ZipFile(path).read("xl/worksheets/sheet1.xml")
    values = [row[-1] for row in workbook.get_sheet_by_name("indicators").to_python()[1:]]
    assert values == approx(
        awkward.column("select value from (from results.indicators order by all)")
    )


@pytest.mark.builds
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["export", "xlsx"], "a sheet holds 999. Nothing was written. Try `--wide`"),
        (["export", "csv", "--table", "stocks"], "Did you mean 'harmonised.stocks'"),
        (["export", "csv", "--scenario", "statusquo"], "Did you mean 'status_quo'"),
        (["export", "csv", "--to", "{out}/all.csv"], "can hold one table"),
        (["export", "csv", "--to", "{project}/data"], "among the project's inputs"),
        (["report", "--to", "{project}/data/population.csv"], "among the project's inputs"),
        (["report", "--scenario", "observed"], "Name only projections"),
        (["report", "--to", "{project}/warehouse.duckdb"], "would be overwritten"),
    ],
)
def test_a_refusal_writes_nothing(awkward, tmp_path, monkeypatch, arguments, message):
    monkeypatch.setattr(exporting, "_SHEET_ROWS", 1000)
    before = {path: path.stat().st_mtime for path in awkward.folder.rglob("*")}
    given = (each.format(out=tmp_path, project=awkward.folder) for each in arguments)
    outcome = run(*given, "-p", awkward.folder)
    assert (outcome.exit_code, message in outcome.stderr) == (1, True), outcome.output
    assert {path: path.stat().st_mtime for path in awkward.folder.rglob("*")} == before
    assert not list(tmp_path.iterdir())


@pytest.mark.builds
def test_csv_for_excel_is_the_same_text_marked_as_utf8(awkward, tmp_path):
    plain, marked = (
        (exported(awkward, tmp_path / name, "csv", *more) / "indicators.csv").read_bytes()
        for name, more in (("plain", []), ("marked", ["--excel"]))
    )
    assert plain.startswith(b"scenario,") and marked == b"\xef\xbb\xbf" + plain


@pytest.mark.builds
@pytest.mark.parametrize("room", [0, 20_000])
def test_a_workbook_without_room_is_refused_plainly(awkward, tmp_path, room):
    """A limit on the size of files stands in for a full disk."""
    limit = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room}))"
    command = [sys.executable, "-B", "-c", f"{limit}; from regiopop.cli import main; main()"]
    command += ["export", "xlsx", "-p", awkward.folder, "--to", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1 and "Traceback" not in done.stderr, done.stderr
    assert done.stderr.startswith("Error") and not list(tmp_path.iterdir())
