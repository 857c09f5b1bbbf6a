"""Rules that contradict each other, match nothing or cannot be met, and the schema for editors."""

import json
from pathlib import Path

import jsonschema
import pytest
import yaml

from history import AGES, project
from projects import build, refusal, run, table
from regiopop.support.paths import EXAMPLES

REST = "rest_of_country"
HEADER = "scenario,component,setting,year,value\n"


@pytest.mark.parametrize(
    ("component", "rule", "said"),
    [
        ("fertility", {"tfr": 2, "multiplier": 2}, "contradict each other"),
        ("fertility", {}, "has no setting"),
        ("fertility", {"trf": 2}, "Did you mean 'tfr'"),
        ("fertility", {"tfr": {2030: "two"}}, "'two'"),
        ("fertility", {"tfr": 2, "interpolation": "step"}, "needs a path"),
        ("fertility", {"tfr": {2030: 2}, "initial_slope": 0.1}, "needs a first piece"),
        ("fertility", {"tfr": {2030: 2}, "interpolation": {2031: "step"}}, "names 2031"),
        ("fertility", {"tfr": 2, "where": {"region": ["A", "A1"]}}, "A, A1 overlap"),
        ("fertility", {"tfr": 2, "where": {"region": "A1", "country": "B"}}, "matches nothing"),
        ("mortality", {"multiplier": 2, "gain": "young"}, "`gain` has no effect"),
        ("mortality", {"record_gain": 0.2}, "needs `record`"),
        ("emigration", {"chained": {2021: 2}}, "no step starts in 2021"),
        ("emigration", {"share": 0.5}, "needs the `destination`"),
        (
            "emigration",
            {"migrants": 5, "where": {"origin": "A", "destination": "A"}},
            "matches nothing",
        ),
        (
            "internal_migration",
            {"rate": 0.1, "where": {"origin": "A1", "destination": "B1"}},
            "matches nothing",
        ),
        ("emigration", {"rate": 0, "where": {"destination": REST}}, "are `internal_migration`"),
        ("internal_migration", {"share": 0.5, "where": {"destination": REST}}, "cannot be of"),
        ("internal_migration", {"rate": 0, "where": {"origin": [REST, "A1"]}}, "rule of its own"),
        ("immigration", {"schedule": "yung"}, "Did you mean 'young'"),
        ("immigration", {"schedule": "old", "where": {"sex": "female"}}, "has nothing for"),
        ("immigration", {"zero_by": 2020}, "after base_year"),
        ("net_migration", {"part": "x", "migrants": {2030: 1}}, "needs a `start`"),
        ("activity", {"schedule": "young"}, "above 1"),
    ],
)
def test_check_names_the_scenario_and_the_rule(tmp_path, component, rule, said):
    message = refusal(project(tmp_path, {"mine": {component: [rule]}}), "check")
    assert f"scenarios.mine.{component}[1]" in message
    assert said in message


@pytest.fixture(scope="module")
def harmonised(tmp_path_factory):
    """Built once, so that each case reruns only its scenario."""
    return build(project(tmp_path_factory.mktemp("unreachable"), {"mine": {}})).folder


@pytest.mark.builds
@pytest.mark.parametrize(
    ("scenario", "said"),
    [
        (
            {"mortality": {"life_expectancy": 95, "gain": "young"}},
            "mortality[1]: the life expectancy of A, B, C cannot be 95.0 in 2020",
        ),
        (
            {"internal_migration": {"migrants": 1e7, "where": {"country": "A"}}},
            "migration[1]: the target cannot be reached",
        ),
        (
            {"immigration": {"migrants": 5}},
            "immigration[1]: net_migration stands in for the flows with the world in C",
        ),
        (
            {"replacement": {"hold": "odr", "level": 0.01, "schedule": "aged"}},
            "replacement: no immigration can hold the odr",
        ),
        (
            {
                "internal_migration": [
                    {"where": {"destination": d}, "share": 0.6} for d in ("A1", "A2")
                ]
            },
            "migration[2]: the share in A cannot be reached in 2020: with earlier shares",
        ),
    ],
)
def test_a_target_out_of_reach_stops_the_build(harmonised, scenario, said):
    more = {"age_schedules": {"aged": {"70+": 1}}}
    message = refusal(project(harmonised, {"mine": scenario}, more=more))
    assert "Scenario 'mine', scenarios.mine." in message
    assert said in message


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (
            "a,fertility,tfr,2030,2\na,fertility,tfr,2030,3\n",
            "row 3: contradicts data/assumptions.csv, row 2",
        ),
        ("a,fertility,tfr,2030,\n", "row 2: value is empty"),
        ("a,fertilty,tfr,2030,2\n", "Did you mean 'fertility'"),
        ("a,mortality,tfr,2030,2\n", "row 2 (scenario a): unknown setting 'tfr'"),
        ("a,fertility,tfr,1990,2\n", "row 2 (scenario a): the path has the year 1990"),
    ],
)
def test_a_table_of_assumptions_is_refused_by_its_row(tmp_path, rows, said):
    assert said in refusal(project(tmp_path, {}, assumptions=HEADER + rows), "check")


@pytest.mark.parametrize(
    ("name", "rows", "said"),
    [
        ("survival_ratios", table(0.9, region="A", age=AGES), "lack some cohorts"),
        (
            "survival_ratios",
            table(0.9, region="A", age=["births", "0-49", "50+"]),
            "not among the project's cohorts",
        ),
        ("survival_ratios", table(90, region="A", age=["births", *AGES]), "above 1"),
        (
            "migration_proportions",
            table(0.6, origin="A1", destination=["A2", "A3"], age="20-24"),
            "reach age 25 sum to more than 1",
        ),
    ],
)
def test_ratios_and_proportions_must_fit_the_cohorts(tmp_path, name, rows, said):
    assert said in refusal(project(tmp_path, {}, **{name: rows}), "check")


def test_the_published_schema_is_current_and_tells_good_from_bad(tmp_path):
    text = run("schema").output
    assert text == (Path(__file__).parents[3] / "docs" / "regiopop.schema.json").read_text("utf-8")
    validator = jsonschema.Draft202012Validator(json.loads(text))
    for file in (*EXAMPLES.glob("*/regiopop.yml"), project(tmp_path, {}) / "regiopop.yml"):
        validator.validate(json.loads(json.dumps(yaml.safe_load(file.read_text("utf-8")))))
    assert not validator.is_valid({"scenarios": {"a": {"mortality": {"tfr": 2}}}})
    assert not validator.is_valid({"step": 2})
