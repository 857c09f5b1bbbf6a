import json
import re

import duckdb
import polars as pl
import pytest

from projects import build, refusal, run, table, write
from regiopop_engine.projection.steps import project
from small import SETTINGS, assert_same, change, contents, small, start_build

pytestmark = pytest.mark.builds

LOW = "it's {{ low }}"


def summary(warehouse, *options):
    outcome = run("build", "-p", warehouse.folder, "--json", *options)
    assert outcome.exit_code == 0, outcome.output
    return json.loads(outcome.stdout)


def execute(warehouse, sql):
    with duckdb.connect(warehouse.folder / "warehouse.duckdb") as connection:
        connection.execute(sql)


def test_with_nothing_changed_the_file_is_untouched(built):
    before = (built.folder / "warehouse.duckdb").stat()
    small(built.folder)
    assert summary(built)["status"] == "unchanged"
    after = (built.folder / "warehouse.duckdb").stat()
    assert (after.st_ino, after.st_mtime_ns) == (before.st_ino, before.st_mtime_ns)


def test_scenarios_rerun_alone_and_agree_with_a_forced_build(built):
    def built_at():
        return built.select("built_at", "results.runs", scenario="status_quo")

    first = built_at()
    scenarios = {
        "status_quo": {},
        "high": {"mortality": {"multiplier": 1.2}},
        "heir": {"extends": "high"},
    }
    change(built.folder, scenarios=scenarios)
    assert summary(built)["projected"] == ["heir", "high"]
    tables = built.column(
        "select table_schema || '.' || table_name from information_schema.columns "
        "where column_name = 'scenario'"
    )
    assert not [name for name in tables if built.select("count(*)", name, scenario=LOW)]

    given = table(0.09, region="A1", age="25-29", year=2025, scenario="high")
    write(built.folder, SETTINGS | {"scenarios": scenarios}, fertility_rates=given)
    assert summary(built)["projected"] == ["heir", "high"]
    assert built_at() == first

    incremental = contents(built)
    assert summary(built, "--force")["projected"] == ["heir", "high", "status_quo"]
    assert_same(incremental, contents(built))


def test_changed_data_reruns_every_scenario(built):
    deaths = built.select("sum(deaths)", "results.cohort_accounts")
    small(built.folder, deaths=31)
    assert summary(built)["projected"] == [LOW, "status_quo"]
    assert built.select("sum(deaths)", "results.cohort_accounts") > deaths


def test_a_new_version_reruns_every_scenario(built, monkeypatch):
    for module in ("steps", "fingerprints"):
        monkeypatch.setattr(f"regiopop.building.{module}.program_digest", lambda: "99")
    assert summary(built)["projected"] == [LOW, "status_quo"]


def test_deleted_results_are_rebuilt(built):
    execute(built, "delete from results.indicators where year = 2025")
    build(built.folder)
    assert built.select("count(*)", "results.indicators", year=2025)


def test_plain_dbt_leaves_nothing_counted_as_done(built):
    assert run("dbt", "-p", built.folder, "run", "-q", "--select", "results_runs").exit_code == 0
    assert built.one("select count(*) from results.runs") == 2
    assert summary(built)["projected"] == [LOW, "status_quo"]


def test_what_users_made_survives_and_their_models_join_the_graph(built):
    execute(
        built,
        "create table results.factor as select 1 as t, 2 as factor; create macro twice(x) as 2 * x; "
        "create view mine as select twice(count(*)) from results.runs",
    )
    model = built.folder / "models" / "people.sql"
    model.parent.mkdir()
    text = (
        "{{ config(materialized='table') }}\n"
        "select count(*) * max(factor) from {{ ref('results_runs') }}, results.factor"
    )
    model.write_text(text)
    assert summary(built)["projected"] == []
    assert built.one("from people") == 4 and model.read_text() == text
    assert summary(built)["status"] == "unchanged"

    execute(built, "update results.factor set factor = 5")
    build(built.folder)
    assert built.one("from people") == 10

    change(built.folder, scenarios={"status_quo": {}})
    build(built.folder)
    assert built.one("from people") == 5

    model.unlink()
    build(built.folder, "--force")
    assert built.one("from mine") == 2 and built.rows("from results.factor") == [(1, 5)]
    assert not built.select("count(*)", "information_schema.tables", table_name="people")


def test_the_limits_reach_duckdb(built):
    (built.folder / "models").mkdir()
    (built.folder / "models" / "limits.sql").write_text(
        "{{ config(materialized='table') }}\n"
        "select current_setting('threads'), current_setting('memory_limit')"
    )
    change(built.folder, limits={"threads": 1, "memory": "512 MiB"})
    process = start_build(built.folder, "--json")
    assert json.loads(process.communicate()[0])["projected"] == []
    assert built.rows("from limits") == [(1, "512.0 MiB")]


def test_own_models_keep_their_history_and_see_the_files_under_data(built):
    file = built.folder / "data" / "mine" / "weight.csv"
    file.parent.mkdir()
    (built.folder / "models").mkdir()
    (built.folder / "models" / "history.sql").write_text(
        "{{ config(materialized='incremental') }}\n"
        """from '{{ env_var("REGIOPOP_PROJECT") }}/data/mine/weight.csv'"""
    )
    (built.folder / "models" / "loud.py").write_text(
        "def model(dbt, session):\n    print('hello')\n    return session.sql('select 1')\n"
    )
    for weight in (1, 2):
        file.write_text(f"weight\n{weight}\n")
        assert summary(built)["status"] == "built"
    assert built.column("from history order by 1") == [1, 2]


def test_an_own_model_without_a_ref_sees_the_new_results(built):
    (built.folder / "models").mkdir()
    total = "select sum(value) from results.indicators where indicator = 'population'"
    (built.folder / "models" / "a_copy.sql").write_text(
        "{{ config(materialized='table') }}" + total
    )
    change(built.folder, scenarios={"status_quo": {}, LOW: {"fertility": {"multiplier": 0.3}}})
    build(built.folder)
    assert built.one("from a_copy") == pytest.approx(built.one(total), rel=1e-12)


def rerun(warehouse):
    """The names of the nodes that the next build runs."""
    log = warehouse.folder / ".regiopop" / "logs" / "dbt.log"
    log.write_text("")
    build(warehouse.folder)
    return set(re.findall(r"START (?:test|.* model) (\S+)", log.read_text()))


def test_a_scenarios_rules_and_rows_rerun_neither_the_estimation_nor_a_view(built):
    views = built.column("select schema_name || '.' || view_name from duckdb_views()")
    change(built.folder, scenarios={"status_quo": {}, LOW: {"fertility": {"multiplier": 0.7}}})
    nodes = rerun(built)
    assert {"results.cohort_accounts", "accounts_close"} <= nodes
    assert not [name for name in nodes if name.startswith("harmonised") or name in views]
    assert "intermediate.int_national_projection" not in nodes

    settings = (built.folder / "regiopop.yml").read_text()
    write(
        built.folder, settings, fertility_rates=table(0.09, region="A", age="25-29", scenario=LOW)
    )
    nodes = rerun(built)
    assert "harmonised.rates" in nodes
    assert not nodes & {"harmonised.events", "intermediate.int_calibrated_schedules"}


def test_the_data_tests_see_a_changed_scenario_and_spare_a_kept_one(built, monkeypatch):
    def losing_people(run):
        return (rows.with_columns(pl.col("deaths") + 1) for rows in project(run))

    execute(built, "update results.cohort_accounts set deaths = 0 where scenario = 'status_quo'")
    change(built.folder, scenarios={"status_quo": {}, "new": {}})
    build(built.folder)
    monkeypatch.setattr("regiopop.modelling.streams.project", losing_people)
    change(built.folder, scenarios={"status_quo": {}, "newer": {}})
    assert "accounts_close failed on 252 rows" in refusal(built.folder)
