import json
import lzma
import os
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import polars as pl
import polars.selectors as cs
import pytest
from pytest import approx

from projects import Warehouse, build, refusal, run
from regiopop.database.ledger import FORMAT_VERSION
from small import assert_same, contents

pytestmark = pytest.mark.builds

OLD_CLIENT = Path(sys.prefix) / "old_duckdb"
FORMATS = Path(__file__).parent / "formats"

# For each public relation: its comment, its columns' comments, its rows, and each column's sum.
READ_ALL = """
import duckdb, json, sys
file, attach = sys.argv[1:]
client = duckdb.connect(":memory:" if attach else file, read_only=not attach)
client.execute("set enable_progress_bar = false")
if attach:
    client.execute(f"attach '{file}' as {attach} (read_only)")
found = {}
for schema, name, comment in client.sql('''
    from (select schema_name, table_name, comment from duckdb_tables()
    union all select schema_name, view_name, comment from duckdb_views())
    where schema_name in ('harmonised', 'scenario', 'results')''').fetchall():
    rows = client.sql(f"from {attach + '.' if attach else ''}{schema}.{name}").fetchall()
    comments = client.execute(
        "select comment from duckdb_columns() where schema_name = ? and table_name = ? "
        "order by column_index", [schema, name]).fetchall()
    total = sum(cell for row in rows for cell in row if isinstance(cell, float))
    found[f"{schema}.{name}"] = [[comment, *(each for (each,) in comments)], len(rows), total]
if attach:
    client.execute(f"use {attach}")
rows = client.sql("select value_a from results.compare('status_quo', 'status_quo', level := 'type')").fetchall()
found["compare"] = [["macro"], len(rows), sum(value for (value,) in rows)]
print(json.dumps([duckdb.__version__, found]))
"""


def read_all(file, attach="", **variables):
    command = [sys.executable, "-c", READ_ALL, file, attach]
    done = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("attach", ["", "other_name"])
@pytest.mark.parametrize("old", [True, False])
def test_every_public_relation_reads_anywhere(built, tmp_path, old, attach):
    if old and not OLD_CLIENT.is_dir():
        stop = pytest.fail if os.environ.get("REGIOPOP_REQUIRE_DATA") else pytest.skip
        stop("DuckDB 1.2 is absent; `make test` installs it")
    _, expected = read_all(built.folder / "warehouse.duckdb")
    moved = shutil.move(built.folder / "warehouse.duckdb", tmp_path / "renamed.db")
    shutil.rmtree(built.folder / "data")
    version, found = read_all(moved, attach, **({"PYTHONPATH": str(OLD_CLIENT)} if old else {}))
    assert version.startswith("1.2.") == old
    assert found.keys() == expected.keys() and len(found) > 20
    for name, (comments, rows, total) in found.items():
        assert all(comments) and comments == expected[name][0], name
        assert [rows, total] == approx(expected[name][1:]), name


def test_a_later_format_is_refused_untouched(built):
    file = built.folder / "warehouse.duckdb"
    assert built.one("from meta.format") == FORMAT_VERSION
    with duckdb.connect(file) as connection:
        connection.execute("update meta.format set format_version = 99")
    before = file.read_bytes()
    assert "format 99" in refusal(built.folder)
    assert run("dbt", "-p", built.folder, "build", "-q").exit_code == 1
    assert file.read_bytes() == before


def test_a_file_that_is_no_warehouse_is_left_alone(built):
    (built.folder / "warehouse.duckdb").write_text("notes")
    assert "left as it is" in refusal(built.folder)
    assert (built.folder / "warehouse.duckdb").read_text() == "notes"


def assert_carried_over(before, after):
    """Every row and column is there again, with the same counts. Estimates may have been corrected."""
    counted = ("harmonised.stocks", "harmonised.events", "scenario.base_population")
    del before["results.diagnostics"]
    # Later releases may add indicators.
    known = pl.col("indicator").is_in(set(before["results.indicators"]["indicator"]))
    after["results.indicators"] = after["results.indicators"].filter(known)
    for name, frame in before.items():
        assert after[name].select(frame.columns).schema == frame.schema
        assert_same({name: frame if name in counted else frame.drop(cs.float())}, after)
    old, new = (
        each["results.population"].filter(year=2025)["population"].sum() for each in (before, after)
    )
    assert new == pytest.approx(old, rel=0.01)


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_each_format_opens_and_is_rebuilt_over(tmp_path, version):
    stored = Warehouse(shutil.copytree(FORMATS / str(version), tmp_path / "project"))
    packed = (stored.folder / "warehouse.duckdb.xz").read_bytes()
    (stored.folder / "warehouse.duckdb").write_bytes(lzma.decompress(packed))
    assert run("query", "-p", stored.folder, "from meta.format").stdout.split()[-1] == str(version)
    before = contents(stored)
    build(stored.folder)
    assert_carried_over(before, contents(stored))
    assert stored.one("from my_view") == 2 * stored.one("select count(*) from results.runs")


def test_the_released_warehouse_opens_and_keeps_what_its_user_made(tmp_path):
    """Release f6d4276 built it, with the model below. A table was then added by hand."""
    stored = Warehouse(shutil.copytree(FORMATS / "1", tmp_path / "project"))
    packed = (stored.folder / "f6d4276.duckdb.xz").read_bytes()
    (stored.folder / "warehouse.duckdb").write_bytes(lzma.decompress(packed))
    (stored.folder / "models").mkdir()
    (stored.folder / "models" / "mine.sql").write_text(
        "{{ config(materialized='table') }}\nselect count(*) as runs from {{ ref('results_runs') }}\n"
    )
    for command in (["report"], ["export", "xlsx"], ["export", "multipoles"]):
        assert run(*command, "-p", stored.folder).exit_code == 0
    before = contents(stored)
    assert_carried_over(before, contents(build(stored.folder)))
    assert stored.rows("from mine, results.my_notes") == [(2, "kept")]
    # The models of that release whose names have gone leave no table behind.
    assert not stored.select("count(*)", "information_schema.tables", table_name="int_benchmarks")


def test_an_old_client_does_not_compare_in_the_wrong_file(built):
    if not OLD_CLIENT.is_dir():
        pytest.skip("DuckDB 1.2.2 is not installed: run `make test`")
    shutil.copy(built.folder / "warehouse.duckdb", built.folder / "plan.duckdb")
    program = (
        "import duckdb; client = duckdb.connect('warehouse.duckdb'); "
        "client.execute('attach $$plan.duckdb$$'); "
        "client.execute('from plan.results.compare($$status_quo$$, $$status_quo$$)').fetchall()"
    )
    outcome = subprocess.run(
        [sys.executable, "-c", program],
        cwd=built.folder,
        env=os.environ | {"PYTHONPATH": str(OLD_CLIENT)},
        capture_output=True,
        text=True,
    )
    assert "Add attached_as" in outcome.stderr
