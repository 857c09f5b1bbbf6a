"""The UN's strategies for migration, and assumptions that come as a table."""

import numpy as np
import pytest

from history import C, project, stream
from projects import build, table

pytestmark = pytest.mark.builds

MIGRATION = ("internal_migration", "emigration", "immigration")


def everywhere(rule):
    gross = {name: rule | {"where": {"country": ["A", "B"]}} for name in MIGRATION}
    return gross | {"net_migration": rule | {"where": {"country": "C"}}}


SCENARIOS = {
    "status_quo": {},
    "recent": everywhere({"mean": [2018, 2019]}),
    "weighted": everywhere({"mean": {2014: 5, 2015: 1, 2019: 3}}),
    "trend": everywhere({"trend": [2015, 2019], "bounds": [0.8, 2], "until": 2027}),
    "fading": everywhere({"zero_by": 2035}),
    "drained": {"net_migration": {"where": {"region": "A3"}, "migrants": -1e6}},
    "reshaped": {name: [{"multiplier": 2}, {"schedule": "young"}] for name in MIGRATION},
    "undone": {"extends": "reshaped"} | everywhere({"mean": [2015, 2019]}),
    "settled": {
        "immigration": [
            {"where": {"country": "A"}, "arrivals": "population"},
            {"where": {"country": "A", "age": "20-39"}, "multiplier": 0},
            {"where": {"country": "A"}, "offset": 10, "schedule": "old"},
        ],
        "fertility": {"where": {"age": "60-69"}, "multiplier": 2},
    },
    "given": {"fertility": {"tfr": {2030: 3}}},
    "typed": {
        "extends": "fading",
        "fertility": {
            "where": {"country": ["A", "B"]},
            "tfr": {2025: 1.8, 2030: 1.9},
            "interpolation": "hermite",
        },
        "immigration": {"where": {"region": "A1"}, "migrants": 500.5, "schedule": "young"},
        "replacement": {"hold": "population", "where": {"country": "B"}, "level": 320_000},
    },
}
SHEET = """Assumptions for the council;;;;;;;;;;
Scenario;Extends;Component;Setting;Country;Region;Year;Value;Interpolation;Schedule;Level;Note
saved;fading;fertility;TFR;A, B;;2025;1,8;hermite;;;as agreed
saved;;fertility;TFR;A, B;;2030;1,9;;;;
saved;;Immigration;migrants;;A1;;500,5;;students;;
saved;;replacement;hold;B;;;population;;;320000;
"""
SCHEDULES = "schedule,age,value\nstudents,20-29,3\nstudents,30-39,1\n"


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    folder = tmp_path_factory.mktemp("strategies")
    tables = {
        "assumptions": SHEET,
        "age_schedules": SCHEDULES,
        "fertility_rates": table(
            lambda year, **_: (year - 2009) / 100,
            region=C,
            age="20-39",
            year=[2018, 2021],
            scenario="given",
        ),
    }
    return build(project(folder, SCENARIOS, **tables))


def against_benchmark(warehouse, scenario, year, source="scenario.rates", **where):
    ours, benchmark = (
        warehouse.select("sum(value)", source, scenario=name, year=year, **where)
        for name in (scenario, "status_quo")
    )
    return ours / benchmark


@pytest.mark.parametrize(
    ("scenario", "year", "read_at"),
    [
        ("recent", 2030, 2018.5),
        ("weighted", 2020, 2018),
        ("trend", 2020, 2022),
        ("trend", 2030, 2027),
    ],
)
def test_each_component_takes_the_level_of_the_years_chosen(warehouse, scenario, year, read_at):
    """Every count is linear in time, so that a mean or a trend is its value at one date."""

    def level(**where):
        return against_benchmark(warehouse, scenario, year, **where)

    ahead = read_at - 2017
    assert level(component="emigration", region="A1") == pytest.approx(1 + 10 * ahead / 450)
    from_world = warehouse.select(
        "sum(value)",
        "scenario.rates",
        scenario="status_quo",
        year=2020,
        component="immigration",
        region="A1",
    )
    assert level(component="immigration", region="A1") == pytest.approx(
        1 + 20 * ahead / from_world, rel=1e-3
    )
    # The trend meets its bound in 2021, so only 2020 lies below it.
    net = 1.95 if read_at == 2022 else min(1 + ahead / 4, 2)
    assert level(component="net_migration", region="C1") == pytest.approx(net)
    assert level(component="net_migration", region="C2") == pytest.approx(net)


def test_streams_have_their_own_means_and_bounded_trends(warehouse):
    def level(scenario, year, origin, destination):
        ends = {"origin": origin, "destination": destination}
        return against_benchmark(warehouse, scenario, year, "scenario.migration_rates", **ends)

    recent = np.mean([stream("A1", "A2", year) for year in (2018, 2019)]) / 900
    assert level("recent", 2020, "A1", "A2") == pytest.approx(recent, rel=1e-6)
    assert level("trend", 2020, "A1", "A3") == pytest.approx(1, rel=0.01)
    assert level("trend", 2030, "A1", "A2") / level("trend", 2030, "A1", "A3") == pytest.approx(0.8)
    assert level("recent", 2020, "B2", "B1") == pytest.approx(875 / 800, rel=0.01)
    assert "weighted, scenarios.weighted.emigration[1]: some years" in warehouse.said("other_years")


def test_a_decline_to_zero(warehouse):
    levels = [
        against_benchmark(warehouse, "fading", y, component="emigration")
        for y in (2020, 2025, 2030)
    ]
    assert levels == pytest.approx([2 / 3, 1 / 3, 0])


def test_a_net_loss_replaces_the_gross_flows_and_takes_no_more_than_there_are(warehouse):
    where = {"scenario": "drained", "region": "A3"}
    assert warehouse.select("sum(external_in)", "results.cohort_accounts", **where) == 0
    assert warehouse.select("min(population)", "results.population", **where) == 0
    assert "drained: in A3" in warehouse.said("losses_cut")


def test_a_table_says_what_the_project_file_says(warehouse):
    typed, saved = (
        warehouse.column(
            "select population from results.population where scenario = ? order by year, region, sex, age",
            name,
        )
        for name in ("typed", "saved")
    )
    np.testing.assert_allclose(saved, typed, rtol=1e-9)
    where = {"scenario": "saved", "year": 2025, "indicator": "population", "area": "B"}
    assert warehouse.select("value", "results.indicators", **where) == pytest.approx(320_000)
    stated = warehouse.select("stated_in", "scenario.rules", scenario="saved", setting="tfr")
    assert stated == "data/assumptions.csv, row 3 (scenario saved)"


def test_a_path_starts_from_the_given_rates_of_the_year_before_the_base(warehouse):
    start = warehouse.select("value", "scenario.paths", scenario="given", area="C", year=2019)
    assert start == pytest.approx(20 * 0.10)


def test_a_mean_undoes_a_multiplier_and_keeps_a_schedule(warehouse):
    where = {"component": "immigration", "region": "A1"}
    assert against_benchmark(warehouse, "reshaped", 2020, **where) == pytest.approx(2)
    assert against_benchmark(warehouse, "undone", 2020, **where) == pytest.approx(1, rel=1e-3)
    for component in MIGRATION[:2]:
        doubled, undone = (
            warehouse.select(
                "sum(value)",
                "scenario.migration_rates",
                scenario=name,
                year=2020,
                component=component,
                origin="B1",
            )
            for name in ("reshaped", "undone")
        )
        assert doubled / undone == pytest.approx(2, rel=1e-3)


def test_later_rules_act_on_immigrants_who_settle_by_population(warehouse):
    def of(scenario, ages):
        return warehouse.one(
            "select sum(value) from scenario.rates where scenario = ? and year = 2020 "
            f"and component = 'immigration' and region like 'A_' and age in {ages}",
            scenario,
        )

    assert of("settled", (20, 35)) == 0
    assert of("settled", (60, 65)) == pytest.approx(of("status_quo", (60, 65)) + 10)
    assert "settled.fertility[1]: it changes nothing" in warehouse.said("rule_idle")
