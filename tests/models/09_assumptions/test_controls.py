"""Controls of every kind, through a whole build."""

import polars as pl
import pytest

import history
import planned
from graph import assert_keys_are_unique
from grouped import GROUP, rewritten, widest_gap
from planned import control, widest_imbalance
from projects import build, table

pytestmark = pytest.mark.builds
NORTH = ("A1", "A2")
CONTROLS = [
    *control("several", "A1", "population", y2025=330_000, y2030=335_000),
    *control("several", "A2", "households", y2030=44_000),
    *control("several", "B", "dwellings", y2030=95_000),
    *control("several", "B2", "labour_force", y2030=25_000),
    *control("several", "C2", "population", y2030=30_000),
    *control("inside", "A3", "population", y2030=70_000),
    *control("parent", "North", "population", y2030=480_000),
    *control("types", "town", "households", y2030=230_000),
]
SCENARIOS = {
    "status_quo": {},
    "several": {"extends": "status_quo", "fertility": {"tfr": {2030: 1.9}}},
    "inside": {"extends": "status_quo"},
    "outside": {"extends": "inside", "control_migration": "external"},
    "parent": {"extends": "status_quo"},
    "types": {"extends": "status_quo", "method": "transition"},
}


def in_two_groups(rows, _):
    shares = {"native": 0.8, "foreign": 0.2}
    return pl.concat(
        rows.with_columns(pl.col("value") * share, pl.lit(name).alias(GROUP))
        for name, share in shares.items()
    )


@pytest.fixture(scope="module", params=[(5, False), (1, False), (5, True)], ids=str)
def built(request, tmp_path_factory):
    step, grouped = request.param
    folder = tmp_path_factory.mktemp("controls")
    regions = [
        {"region": each, "country": each[0], "parent": "North" if each in NORTH else None}
        for each in history.SIZES
    ]
    soldiers = table(2000, region="A2", sex="male", age="20-24", year=2020)
    more = {"controls": CONTROLS, "regions": regions, "special_population": soldiers}
    history.project(folder, SCENARIOS, step, **more, **planned.tables())
    return build(rewritten(folder, in_two_groups, *["population"] * grouped))


def total(built, scenario, area, year, indicator="population"):
    where = {"scenario": scenario, "area": area, "year": year, "indicator": indicator}
    return built.select("value", "results.indicators", **where)


def test_each_control_is_met(built):
    for each in CONTROLS:
        name = each["measure"].replace("dwellings", "dwellings_needed")
        areas = NORTH if each["region"] == "North" else [each["region"]]
        found = sum(total(built, each["scenario"], a, int(each["year"]), name) for a in areas)
        assert found == pytest.approx(each["value"], rel=1e-6)
    assert built.one("select max(abs(reached / target - 1)) from results.controls") < 1e-6
    assert_keys_are_unique(built, "results_controls")


def test_the_first_line_starts_at_the_base_year_and_the_area_then_runs_free(built):
    halfway = (total(built, "inside", "A3", 2020) + 70_000) / 2
    assert total(built, "inside", "A3", 2025) == pytest.approx(halfway, rel=1e-6)
    assert built.one("select max(year) from results.controls") == 2030
    assert total(built, "inside", "A3", 2035) != pytest.approx(70_000, rel=1e-3)


def test_accounts_close_and_nobody_is_negative(built):
    assert widest_imbalance(built) < 1e-6
    assert built.one("select min(population) from results.population") >= 0
    net = "select sum(internal_in - internal_out) as net from results.cohort_accounts group by scenario, year, country"
    assert built.one(f"select max(abs(net)) from ({net})") < 1e-6


@pytest.mark.parametrize(("end", "way"), [("origin", "out"), ("destination", "in")])
def test_the_flows_sum_to_the_accounts(built, end, way):
    flows = built.pairs(
        f"select (scenario, year), {end}, sum(migrants) from results.migration_flows "
        f"where {end} != 'world' and migrants > 0 group by all"
    )
    accounts = built.pairs(
        "select (scenario, year), if(component like 'internal%', region, country), sum(value) "
        f"from results.accounts where component like '%_{way}' and value > 0 group by all"
    )
    assert flows == pytest.approx(accounts, rel=1e-6)


def test_a_regions_people_come_from_its_country_unless_they_are_to_come_from_outside(built):
    def gain(scenario, area):
        return total(built, scenario, area, 2030) - total(built, "status_quo", area, 2030)

    assert abs(gain("inside", "A")) < 0.05 * gain("inside", "A3")
    assert gain("outside", "A") >= gain("outside", "A3") > 0
    migrants = built.select("sum(migrants)", "results.controls", scenario="outside")
    assert migrants == pytest.approx(gain("outside", "A"), rel=0.15)


def test_a_scenarios_other_targets_still_hold(built):
    step = built.one("select min(year) - 2020 from results.population where year > 2020")
    tfr = total(built, "several", "A", 2035 - step, "tfr")
    assert tfr == pytest.approx(1.9, rel=1e-4)


def test_a_control_at_the_scenarios_own_result_changes_nothing(tmp_path):
    scenarios = {"status_quo": {}, "same": {"extends": "status_quo"}}
    free = build(history.project(tmp_path, scenarios, **planned.tables()))
    own = free.frame(
        "select scenario, area as region, year, replace(indicator, '_needed', '') as measure, value "
        "from results.indicators where scenario = 'same' and year > 2020 and (area, indicator) in "
        "(('A1', 'population'), ('A2', 'households'), ('B', 'dwellings_needed'), ('C1', 'labour_force'))"
    )
    held = build(history.project(tmp_path, scenarios, controls=own, **planned.tables()))
    one, other = (
        held.frame(f"select * exclude (scenario) from results.population where scenario = '{name}'")
        for name in scenarios
    )
    assert widest_gap(one, other, "population") < 1e-12
    assert held.column("select migrants from results.controls") == [0] * 12
