"""What a scenario states comes back in its results, with either step and either method."""

import numpy as np
import pytest

from history import project
from projects import build

pytestmark = pytest.mark.builds

TARGETS = {
    "decompose": True,
    "fertility": [
        {"multiplier": 0, "where": {"region": "A2"}},
        {"mean_age": {2029: 33}},
        {"tfr": {2029: 2.0}, "start": 1.0},
        {"tfr": 1.2, "where": {"region": "B2"}},
    ],
    "mortality": [
        {"life_expectancy": {2029: 85}, "start": 75, "where": {"sex": "female"}},
        {"life_expectancy": 80, "gain": "adults", "where": {"sex": "male"}},
    ],
    "internal_migration": [
        {"where": {"country": "A"}, "migrants": 3000},
        {"where": {"destination": "A3"}, "share": 0.5},
        {"where": {"destination": "A2"}, "share": 0.3},
        {"where": {"country": "B"}, "rate": 0.03, "schedule": "young"},
    ],
    "emigration": [
        {"where": {"origin": "A", "destination": "B"}, "migrants": 400, "schedule": "young"},
        {"where": {"origin": "B"}, "migrants": "constant"},
    ],
    "immigration": [
        {"where": {"country": "A"}, "migrants": 1000, "schedule": "young"},
        {"where": {"country": "A"}, "offset": 200},
        {"where": {"region": "A3"}, "share": 0.4},
        {"where": {"region": "A2", "origin": "system"}, "share": 0.7},
        {"where": {"country": "B"}, "arrivals": "population"},
    ],
    "net_migration": [
        {"where": {"country": "C"}, "part": "near", "migrants": 90, "schedule": "young"},
        {"where": {"country": "C"}, "part": "far", "migrants": -40, "loss_schedule": "old"},
        {"part": "far", "multiplier": 0.5},
    ],
    "activity": {"schedule": {2030: "working"}, "never_decreasing": True},
}
HELD = ("population", "labour_force", "odr", "eodr", "lmdr", "vodr")
SCENARIOS = {
    "status_quo": {},
    "targets": TARGETS,
    "transition": {"extends": "targets", "method": "transition", "decompose": True},
    "younger": {"mortality": {"offset": 0.2, "gain": "young"}},
    "closed": {
        "immigration": {"multiplier": 0},
        "fertility": {"multiplier": 0.5},
        "mortality": {"multiplier": 0.1},
    },
}
SCENARIOS["shrinking"] = {"extends": "closed", "mortality": {"multiplier": 30}}
BEFORE = dict.fromkeys(HELD[:2], "shrinking") | dict.fromkeys(HELD[2:], "closed")
HOLDING = {
    name: {"extends": BEFORE[name], "replacement": {"hold": name, "schedule": "young"}}
    for name in HELD
}


@pytest.fixture(scope="module", params=[1, 5])
def warehouse(request, tmp_path_factory):
    return build(project(tmp_path_factory.mktemp("targets"), SCENARIOS | HOLDING, request.param))


@pytest.fixture(params=["targets", "transition"])
def scenario(request):
    return request.param


def step_of(warehouse):
    return warehouse.one("select max(step) from scenario.years")


def series(warehouse, scenario, indicator, area):
    return np.array(
        warehouse.column(
            "select value from results.indicators where scenario = ? and indicator = ? and area = ? "
            "order by year",
            *(scenario, indicator, area),
        )
    )


def yearly(warehouse, scenario, component, where="true"):
    totals = warehouse.column(
        f"select sum(value) from results.accounts where scenario = ? and component = ? and {where} "
        "group by year order by year",
        *(scenario, component),
    )
    return np.array(totals) / step_of(warehouse)


def line(warehouse, start, end):
    years = np.interp(range(2020, 2035), [2019, 2029], [start, end])
    return years.reshape(-1, step_of(warehouse)).mean(axis=1)


def test_fertility_and_mortality_targets(warehouse, scenario):
    def of(indicator, area):
        return series(warehouse, scenario, indicator, area)

    np.testing.assert_allclose(of("tfr", "A"), line(warehouse, 1, 2), atol=1e-4)
    np.testing.assert_allclose(of("tfr", "B2"), 1.2)
    assert of("mean_age_at_childbearing", "C")[-1] == pytest.approx(33, abs=0.01)
    for country in "ABC":
        np.testing.assert_allclose(
            of("life_expectancy_female", country), line(warehouse, 75, 85), atol=1e-3
        )
        np.testing.assert_allclose(of("life_expectancy_male", country), 80, atol=1e-3)


def test_a_national_target_keeps_regional_differences_and_replaces_multipliers(warehouse):
    ours, before = (
        series(warehouse, name, "tfr", "A2") / series(warehouse, name, "tfr", "A1")
        for name in ("targets", "status_quo")
    )
    np.testing.assert_allclose(ours, before, rtol=1e-3)
    assert "targets, scenarios.targets.fertility[1]: it changes nothing" in warehouse.said(
        "rule_idle"
    )


def test_the_gain_falls_on_the_ages_chosen(warehouse):
    changed = (
        "select min(age), max(age) from scenario.rates a join scenario.rates b "
        "using (year, component, region, sex, age) where component = 'mortality' and sex = 'male' "
        "and a.scenario = ? and b.scenario = 'status_quo' and a.value != b.value"
    )
    assert warehouse.rows(changed, "targets") == [(20, 85)]
    assert warehouse.rows(changed, "younger") == [(0, 20 - step_of(warehouse))]
    gain = np.subtract(
        *(series(warehouse, s, "life_expectancy_male", "A") for s in ("younger", "status_quo"))
    )
    np.testing.assert_allclose(gain, 0.2, atol=0.005)


@pytest.mark.parametrize(
    ("component", "where", "expected"),
    [
        ("internal_out", "country = 'A'", 3000),
        ("internal_in", "region = 'A3'", 1500),
        ("internal_in", "region = 'A2'", 900),
        ("system_in", "country = 'B'", 400),
        ("external_in", "country = 'A'", 1200),
        ("external_in", "region = 'A3'", 480),
        ("external_in", "country = 'C'", 90),
        ("external_out", "country = 'C' and sex = 'male'", 20),
        ("external_out", "country = 'C' and sex = 'female'", 0),
    ],
)
def test_numbers_of_migrants(warehouse, scenario, component, where, expected):
    np.testing.assert_allclose(yearly(warehouse, scenario, component, where), expected, rtol=1e-6)


def test_rates_shares_and_constant_numbers(warehouse, scenario):
    def of(component, where):
        return yearly(warehouse, scenario, component, where)

    def step_total(component, where):
        return of(component, where) * step_of(warehouse)

    people = (step_total("start", "country = 'B'") + step_total("end", "country = 'B'")) / 2
    np.testing.assert_allclose(of("internal_out", "country = 'B'") / people, 0.03, rtol=1e-6)
    np.testing.assert_allclose(
        of("system_in", "region = 'A2'") / of("system_in", "country = 'A'"), 0.7
    )
    np.testing.assert_allclose(
        of("system_out", "region = 'B1'") + of("external_out", "region = 'B1'"), 300, rtol=1e-6
    )
    np.testing.assert_allclose(
        of("external_in", "region = 'B1'") / of("external_in", "country = 'B'"),
        of("start", "region = 'B1'") / of("start", "country = 'B'"),
    )


@pytest.mark.parametrize(
    ("column", "country"), [("external_in", "A"), ("system_out", "A"), ("internal_out", "B")]
)
def test_migrants_have_the_ages_of_their_schedule(warehouse, column, country):
    ages = warehouse.rows(
        "select min(age_reached), max(age_reached) from results.cohort_accounts "
        f"where scenario = 'targets' and country = ? and {column} > 0",
        country,
    )
    assert ages == [(20, 40)]


def test_the_views_of_rates_and_flows_agree_with_the_accounts(warehouse, scenario):
    flows = warehouse.pairs(
        "select level, origin, sum(migrants) from results.migration_flows where scenario = ? "
        "and destination is distinct from 'world' group by all",
        scenario,
    )
    total = step_of(warehouse)
    for level, origin, component, where in (
        ("internal", "A1", "internal_out", "region = 'A1'"),
        ("internal", "B1", "internal_out", "region = 'B1'"),
        ("international", "A", "system_out", "country = 'A'"),
        ("international", "B", "system_out", "country = 'B'"),
    ):
        expected = total * yearly(warehouse, scenario, component, where).sum()
        assert flows[level, origin] == pytest.approx(expected)
    where = {"scenario": scenario, "year": 2025, "component": "immigration", "region": "A3"}
    assert warehouse.select("sum(value)", "scenario.rates", **where) == pytest.approx(480)


def test_activity_moves_to_its_pattern_but_never_down(warehouse):
    rates = warehouse.pairs(
        "select year, age, labour_force / population from results.labour_force "
        "join results.population using (scenario, year, region, sex, age) "
        "where scenario = 'targets' and region = 'A1' and sex = 'male'"
    )
    assert rates[2025, 40] == pytest.approx(0.6 + 0.3 * 6 / 11)
    assert [rates[2035, age] for age in (15, 30, 40)] == pytest.approx([0.6, 0.95, 0.9])


@pytest.mark.parametrize("indicator", HELD)
def test_replacement_migration_holds_its_target_or_says_so(warehouse, indicator):
    rows = warehouse.frame(
        f"from results.replacement_migration where scenario = '{indicator}' order by year"
    )
    assert rows["migrants"].min() >= 0 and rows["migrants"].max() > 0
    for country in "ABC":
        own, values = rows.filter(area=country), series(warehouse, indicator, indicator, country)
        needed = own["migrants"].to_numpy() > 0
        np.testing.assert_allclose(values[1:][needed], values[0], rtol=1e-8)
        np.testing.assert_allclose(values[1:], own["value"], rtol=1e-8)
        if not np.allclose(values, values[0], rtol=1e-6):
            assert f"the {indicator} of" in warehouse.said("target_passed")
    added = yearly(warehouse, indicator, "external_in") - yearly(
        warehouse, BEFORE[indicator], "external_in"
    )
    assert added.sum() * step_of(warehouse) == pytest.approx(rows["migrants"].sum())


def test_the_causes_of_growth_sum_to_it(warehouse, scenario):
    parts = warehouse.pairs(
        "select region, cause, value from results.decomposition where scenario = ? and year = 2035",
        scenario,
    )
    people = series(warehouse, scenario, "population", "A3")
    assert sum(v for (r, _), v in parts.items() if r == "A3") == pytest.approx(
        people[-1] - people[0]
    )
    assert parts["C1", "internal_migration"] == pytest.approx(0, abs=1e-6)
    assert parts["A3", "internal_migration"] > 0 > parts["A1", "internal_migration"]
    assert parts["A1", "fertility"] < 0 < parts["A3", "mortality"]
    assert warehouse.select("count(*)", "results.decomposition", scenario="status_quo") == 0


def test_two_scenarios_side_by_side(warehouse):
    rows = warehouse.frame("from results.compare('status_quo', 'closed', level := 'type')")
    assert set(rows["area"]) == {"town", "land"}
    row = rows.filter(area="town", measure="births", year=2020).row(0, named=True)
    towns = yearly(warehouse, "closed", "births", "region like '_1'")[0] * step_of(warehouse)
    assert row["value_b"] == pytest.approx(towns) == row["value_a"] + row["difference"]
    np.testing.assert_allclose(rows.filter(measure="tfr", year=2020)["ratio"], 0.5, rtol=0.01)
    with pytest.raises(Exception, match="There is no scenario open"):
        warehouse.rows("from results.compare('open', 'closed')")
