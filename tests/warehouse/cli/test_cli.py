import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from polars.testing import assert_frame_equal

from projects import Warehouse, refusal, run
from regiopop.support.paths import DBT_PROJECT


def test_init_writes_a_template_that_asks_for_a_population(tmp_path):
    assert run("init", tmp_path / "new").exit_code == 0
    assert "There is no population" in refusal(tmp_path / "new")


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / "regiopop.yml").write_text("mine")
    assert run("init", tmp_path).exit_code == 1
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.builds
def test_the_example_keeps_the_figures_that_it_states(nordic):
    built = nordic.pairs(
        "select area, indicator, value from results.indicators "
        "where scenario = 'status_quo' and year = 2005"
    )
    assert built["FI", "population"] == 5_236_611
    assert built["FI1A", "tfr"] == pytest.approx(2.13, abs=0.005)
    assert built["LV", "life_expectancy_male"] == pytest.approx(65, abs=0.05)
    assert built["NO", "life_expectancy_female"] == pytest.approx(82.7, abs=0.05)
    flows = nordic.pairs(
        "select scenario, component, sum(value) from results.accounts where year = 2005 group by all"
    )
    assert flows["status_quo", "external_in"] == pytest.approx(5 * (23637 + 6732 + 37249))
    assert flows["no_world_migration", "external_out"] == 0
    assert flows["no_world_migration", "system_out"] > 0
    assert flows["no_migration", "internal_out"] == flows["no_migration", "system_out"] == 0


@pytest.mark.builds
def test_query_formats(nordic):
    sql = "select region, name from harmonised.regions where region = 'FI20'"
    query = ("query", "-p", nordic.folder, sql, "--format")
    assert run(*query, "csv").stdout == "region,name\nFI20,Åland\n"
    assert json.loads(run(*query, "json").stdout) == [{"region": "FI20", "name": "Åland"}]
    assert "Åland" in run(*query, "table").stdout


@pytest.mark.builds
def test_query_cannot_write(nordic):
    outcome = run("query", "-p", nordic.folder, "drop table results.indicators")
    assert outcome.exit_code == 1
    assert "read-only" in outcome.stderr


def test_bad_usage_exits_with_2():
    assert run("build", "--no-such-flag").exit_code == 2


@pytest.mark.builds
def test_bad_input_leaves_the_last_warehouse(nordic, tmp_path):
    folder = shutil.copytree(nordic.folder, tmp_path / "copy")
    before = (folder / "warehouse.duckdb").read_bytes()
    (folder / "data" / "deaths.csv").write_text("region,year,value\nFI13,2004,-1\n")
    assert "negative" in refusal(folder)
    assert (folder / "warehouse.duckdb").read_bytes() == before


@pytest.mark.builds
def test_plain_dbt_builds_the_same_tables(nordic, tmp_path):
    run("init", tmp_path, "--example", "nordic")
    subprocess.run(
        [Path(sys.executable).with_name("dbt"), "build", "--log-path", tmp_path / "logs"],
        cwd=DBT_PROJECT,
        env={**os.environ, "REGIOPOP_PROJECT": str(tmp_path)},
        check=True,
    )
    assert not (DBT_PROJECT / "target").exists()
    for name in ("harmonised.rates", "results.population", "results.indicators"):
        sql = f"from {name} order by all"
        assert_frame_equal(Warehouse(tmp_path).frame(sql), nordic.frame(sql), rel_tol=1e-9)
