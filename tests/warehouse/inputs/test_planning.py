"""The tables of a planner's project, as they are read and checked."""

import pytest

import history
import planned
from planned import control
from projects import read, refusal, run, table

PLAN = {"plan": {}}


@pytest.mark.parametrize(
    ("tables", "scenarios", "words"),
    [
        ({"controls": control("plan", "A1", "population", y2027=1)}, PLAN, "2027 is between steps"),
        ({"controls": control("plan", "A9", "population", y2030=1)}, PLAN, "unknown area 'A9'"),
        ({"controls": control("plan", "A1", "homes", y2030=1)}, PLAN, "unknown measure 'homes'"),
        ({"controls": control("plan", "A1", "dwellings", y2030=1)}, PLAN, "needs households or"),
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


@pytest.mark.parametrize(
    ("text", "rate", "doubtful"),
    [
        ("measure,age,value (%)\npupils,5-9,92\n", 0.92, False),
        ("measure,age,value per 1000\npupils,5-9,920\n", 0.92, False),
        ("Pupils (% of residents)\nmeasure,age,value\npupils,5-9,92\n", 0.92, False),
        ("measure,age,value (%)\npupils,5-9,92%\n", 0.92, False),
        ("measure,age,value (%)\npupils,5-9,0.8\n", 0.8, True),
        ("Pupils, within a 95% interval\nmeasure,age,value\npupils,5-9,0.8\n", 0.8, False),
    ],
)
def test_per_cent_in_a_title_or_a_header(tmp_path, text, rate, doubtful):
    project = read(history.project(tmp_path, PLAN, prevalence_rates=text))
    assert project.parts("prevalence_rates")["value"].max() == pytest.approx(rate)
    assert bool(project.said("unit_doubtful")) == doubtful


def test_check_shows_controls_with_their_thousands_and_households_once(tmp_path):
    folder = history.project(
        tmp_path,
        PLAN,
        controls='scenario,region,measure,2025,2030\nplan,A1,population,"199,000","207,000"\n',
        households="region,year,household_type,value\nA1,2020,a,600\nA1,2020,b,270\nA1,2020,Total,870\n",
        **{"published_households.csv": "area,when,number\nA1,2020,5\n"},
    )
    outcome = run("check", "-p", folder)
    assert "A1 to 207,000 population in 2030" in outcome.output and "870 in 2020" in outcome.output
    assert "file: data/published_households.csv" in outcome.output
