"""The dbt unit tests in models/*/_unit_tests.yml, run at once and without a built warehouse."""

import json
from pathlib import Path

import pytest
import yaml

from projects import run

MODELS = Path(__file__).resolve().parents[2] / "models"
UNIT_TESTS = [
    f"{test['model']}.{test['name']}"
    for path in sorted(MODELS.glob("*/_unit_tests.yml"))
    for test in yaml.safe_load(path.read_text(encoding="utf-8"))["unit_tests"]
]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """dbt's result of each unit test, by model and name."""
    folder = tmp_path_factory.mktemp("unit_tests")
    assert run("init", folder, "--example", "nordic").exit_code == 0
    outcome = run("dbt", "-p", folder, "test", "--select", "test_type:unit", "--no-use-colors")
    written = folder / ".regiopop/target/run_results.json"
    assert written.exists(), outcome.output
    return {
        result["unique_id"].removeprefix("unit_test.regiopop."): result
        for result in json.loads(written.read_text(encoding="utf-8"))["results"]
        if result["unique_id"].startswith("unit_test.")
    }


@pytest.mark.parametrize("name", UNIT_TESTS)
def test_a_model_gives_the_rows_worked_out_by_hand(results, name):
    if results[name]["status"] != "pass":
        pytest.fail(results[name]["message"] or results[name]["status"], pytrace=False)


def test_every_unit_test_that_dbt_ran_is_reported(results):
    assert results
    assert sorted(results) == sorted(UNIT_TESTS)
