"""Which scenario is called the forecast, and which only constant rates."""

import json

import pytest
import yaml

from projects import build, read, run, table, write
from regiopop.database.forecast import in_words
from regiopop.outputs.report.html import _content
from small import SETTINGS, change, small

BOTH = {"status_quo": {}, "trend": {}}
RULE = {"fertility": {"multiplier": 0.9}}


def rates(**keys):
    return {"fertility_rates": table(0.1, region="A", age="20-34", year=2030, **keys)}


@pytest.mark.parametrize(
    ("scenarios", "tables", "roles"),
    [
        (BOTH, {}, ["constant_rates", "forecast"]),
        (
            {name: {"uncertainty": {"draws": 5}} for name in BOTH},
            {},
            ["constant_rates", "forecast"],
        ),
        ({"status_quo": RULE, "trend": RULE}, {}, [None, None]),
        ({"status_quo": {"extends": "trend"}, "mine": {}}, {}, [None, None]),
        (BOTH, rates(scenario="status_quo"), [None, "forecast"]),
        (BOTH, rates(scenario="trend"), ["constant_rates", None]),
        (BOTH, rates(), [None, "forecast"]),
    ],
)
def test_a_scenario_with_assumptions_of_its_own_is_neither(tmp_path, scenarios, tables, roles):
    folder = write(small(tmp_path), SETTINGS | {"scenarios": scenarios}, **tables)
    assert read(folder).project.scenarios["role"].to_list() == roles


def test_a_project_of_constant_rates_is_told_how_to_get_a_forecast():
    said = in_words(None, "status_quo", ["status_quo"])
    assert "holds no forecast" in said and "add `trend: {}`" in said


def test_init_writes_the_forecast_first(tmp_path):
    file = small(tmp_path / "office") / "data/population.csv"
    for name, options in (("blank", []), ("own", ["--from", file])):
        assert run("init", tmp_path / name, *options).exit_code == 0
        written = yaml.safe_load((tmp_path / name / "regiopop.yml").read_text())
        assert list(written["scenarios"]) == ["trend", "status_quo"]


@pytest.mark.builds
def test_the_summary_and_the_report_name_the_forecast(built):
    change(built.folder, scenarios=BOTH)
    said = "trend is the forecast. status_quo is only constant rates"
    assert said in build(built.folder).output
    summary = json.loads(run("build", "-p", built.folder, "--json").stdout)
    assert (summary["forecast"], summary["constant_rates"]) == ("trend", "status_quo")
    for asked, first in (([], "trend"), (["status_quo", "trend"], "status_quo")):
        report = _content(built.folder, asked)
        assert report["scenarios"][0]["name"] == first and said in report["roles"]
