"""The dbt data tests must fail on wrong rows, and every public column must be described."""

import json
import shutil

import duckdb
import pytest

from projects import run

pytestmark = pytest.mark.builds

ONE_COHORT = "scenario = 'status_quo' and year = 2010 and region = 'FI13' and age_reached = 20"
FAULTS = {
    "accounts_close": f"update results.cohort_accounts set deaths = deaths + 1 where {ONE_COHORT}",
    "inflows_equal_outflows": (
        "update results.cohort_accounts set system_in = system_in + 1, deaths = deaths + 1 "
        f"where {ONE_COHORT}"
    ),
    "steps_join_up": "update results.accounts set value = 0 where year = 2015 and component = 'start'",
    "birthplaces_sum_to_the_stocks": (
        "insert into intermediate.int_birthplace_stocks by name select *, 'native' as birthplace "
        "from harmonised.stocks where age > 0"
    ),
    "areas_sum_to_the_whole": "delete from results.population_by_type where type = 'type 5'",
    "harmonised_stocks_finite_and_not_negative": "insert into intermediate.int_stocks (year) values (1999)",
    "harmonised_rates_finite_and_not_negative": "update harmonised.rates set value = -1 where age = 5",
    "results_indicators_finite_and_not_negative": (
        "update results.indicators set value = 'nan' where indicator = 'tfr'"
    ),
}


@pytest.mark.parametrize("test", FAULTS)
def test_a_wrong_row_fails_its_data_test_alone(nordic, tmp_path, test):
    folder = shutil.copytree(nordic.folder, tmp_path / "wrong")
    with duckdb.connect(folder / "warehouse.duckdb") as connection:
        connection.execute(FAULTS[test])
    assert run("dbt", "-p", folder, "test", "--select", "test_type:data").exit_code == 1
    results = json.loads((folder / ".regiopop/target/run_results.json").read_text())["results"]
    assert [r["unique_id"].split(".")[2] for r in results if r["status"] in ("fail", "error")] == [
        test
    ]


def test_every_public_table_and_column_has_a_comment(nordic):
    public = "schema_name in ('harmonised', 'scenario', 'results')"
    described = nordic.rows(
        f"select table_name, column_name, comment from duckdb_columns() where {public} "
        f"union all select table_name, null, comment from duckdb_tables() where {public} "
        f"union all select view_name, null, comment from duckdb_views() where {public}"
    )
    assert ("population", "age") in [row[:2] for row in described]
    assert [row for row in described if not row[2]] == []
