"""The tables of a planner's project, as they are read and checked."""

import pytest

import history
import planned
from planned import control
from projects import read, refusal, table

PLAN = {"plan": {}}


@pytest.mark.parametrize(
    ("tables", "scenarios", "words"),
    [
        ({"controls": control("plan", "A1", "population", y2027=1)}, PLAN, "2027 is between steps"),
        ({"controls": control("plan", "A9", "population", y2030=1)}, PLAN, "unknown area 'A9'"),
        ({"controls": control("plan", "A1", "homes", y2030=1)}, PLAN, "unknown measure 'homes'"),
        ({"controls": control("plam", "A1", "dwellings", y2030=1)}, PLAN, "'plam'"),
        (
            {"controls": control("plan", "A1", "population", y2030=1)},
            {"plan": {"method": "top_down"}},
            "cannot follow the controls",
        ),
        (
            {"special_population": table(1, region="A1", sex="male", age="20-24", year=2020)},
            {"plan": {"method": "top_down"}},
            "cannot keep a special_population apart",
        ),
        ({"prevalence_rates": table(0.1, measure="TFR")}, PLAN, "'TFR' is a built-in indicator"),
        ({}, {"plan": {"headship": {"multiplier": 2}}}, "there are no headship_rates"),
        (
            planned.tables(),
            {"plan": {"prevalence": {"multiplier": 2, "where": {"measure": "pupil"}}}},
            "unknown measure 'pupil'",
        ),
    ],
)
def test_bad_input_is_refused_with_its_cause(tmp_path, tables, scenarios, words):
    assert words in refusal(history.project(tmp_path, scenarios, **tables), "check")


@pytest.mark.parametrize(
    ("tables", "scenarios", "kind", "words"),
    [
        ({"prevalence_rates": table(12, measure="ill")}, PLAN, "rate_above_one", "scale: 0.01"),
        ({"dwellings": table(9, region="A1", year=2020)}, PLAN, "rows_unused", "dwellings"),
        ({"controls": control("plan", "A1", "population", y2015=1)}, PLAN, "rows_unused", "2015"),
        ({}, {"plan": {"control_migration": "external"}}, "rule_idle", "has no controls"),
    ],
)
def test_what_is_doubtful_or_unused_gets_a_warning(tmp_path, tables, scenarios, kind, words):
    assert words in read(history.project(tmp_path, scenarios, **tables)).said(kind)


def test_a_total_among_the_household_types_is_no_type(tmp_path):
    counts = {"single": 300, "family": 700, "All households": 1000}
    rows = table(
        lambda household_type, **_: counts[household_type],
        region="A1",
        year=2020,
        household_type=counts,
    )
    parts = read(history.project(tmp_path, PLAN, households=rows)).parts("households")
    assert dict(parts["category", "value"].rows()) == {"single": 300, "family": 700, None: 1000}


def test_a_type_that_may_be_the_total_is_kept_with_a_warning(tmp_path):
    counts = {"All pensioners": 300, "family": 700, "private": 1000}
    rows = table(
        lambda household_type, **_: counts[household_type],
        region="A1",
        year=2020,
        household_type=counts,
    )
    project = read(history.project(tmp_path, PLAN, households=rows))
    assert project.total("households") == 2000
    assert "'private' is as large as" in project.said("total_suspected")
