"""A query may write an export, and nothing that belongs to the project."""

import duckdb
import pytest

import regiopop
from projects import run, write


@pytest.fixture
def project(tmp_path, monkeypatch):
    settings = {"sources": [{"file": "../else*.csv", "table": "births"}]}
    folder = write(tmp_path / "project", settings, population="a\n1\n")
    (tmp_path / "elsewhere.csv").write_text("b\n2\n")
    for name in ("warehouse.duckdb", "data/source.duckdb"):
        with duckdb.connect(folder / name) as database:
            database.execute("create table t as select 1 as a")
    monkeypatch.chdir(folder)
    return folder


def files(folder):
    return {path: path.read_bytes() for path in folder.parent.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "sql",
    [
        "copy t to 'data/population.csv'",
        "COPY (select 'é)' as \"to\") TO /* here */ 'regiopop.yml' (format csv)",
        "copy t to regiopop.yml (format csv)",
        'copy t to "data/births.csv"',
        "copy t to '../elsewhere.csv'",
        "copy t to '../else_new.csv'",
        "select 1; copy t to 'data/../warehouse.duckdb' (format csv); select 2",
        "set variable name = 'regiopop.yml'; copy t to (getvariable('name'))",
        "explain analyze copy t to 'data/population.csv'",
        "copy (select a, a as b from t) to '.' (partition_by a, overwrite)",
        "copy t to 'out' (format csv, per_thread_output, filename_pattern '../data/births')",
        "set home_directory = '.'; copy t to '~/regiopop.yml'",
        "export database 'data'",
        "attach 'data/source.duckdb' as s (read_write); drop table s.t",
        "attach 'data/source.duckdb' as s (read_only false); drop table s.t",
        "attach 'data/source.duckdb' as s; drop table s.t",
        "pragma enable_profiling = 'json'; set profiling_output = 'data/map.json'; select 1",
    ],
)
def test_a_query_changes_none_of_the_projects_files(project, sql):
    before = files(project)
    outcome = run("query", sql)
    assert outcome.exit_code == 1 and "Error" in outcome.stderr
    with pytest.raises(regiopop.RegiopopError):
        regiopop.Results(project).query(sql)
    assert files(project) == before


def test_a_path_that_is_a_parameter_is_checked_too(project):
    with pytest.raises(regiopop.RegiopopError, match="would be overwritten"):
        regiopop.Results(project).query("copy t to ? (format csv)", "regiopop.yml")


@pytest.mark.parametrize(
    "sql",
    [
        "copy (from 'data/population.csv') to 'out.csv'",
        "attach 'data/source.duckdb' as s (read_only); copy s.t to 'out.csv'",
        "attach 'mine.duckdb' (read_write); create table mine.t as from t; copy mine.t to 'out.csv'",
    ],
)
def test_reading_the_inputs_and_writing_an_export_still_work(project, sql):
    assert run("query", sql).exit_code == 0
    assert (project / "out.csv").read_text() == "a\n1\n"
