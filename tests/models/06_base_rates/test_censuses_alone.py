"""Projects without births or deaths. Each country is one situation, and all of them are stable."""

import pytest
from pytest import approx

import stable
from graph import assert_keys_are_unique
from projects import SEXES, build, read, table, write

# Each country's earlier censuses and open age. B has national births, and D national deaths.
COUNTRIES = {
    "F": ([2010, 2015, 2019], 85),
    "T": ([2010], 80),
    "U": ([2013], 80),
    "W": ([2000], 80),
    "L": ([2010], 65),
    "B": ([2015], 85),
    "D": ([2015], 85),
}
REGIONS = [*(f"{country}{number}" for country in "FTWLBD" for number in (1, 2)), "U1"]
# No two regions are alike, or they would be taken for the same ground.
TFR = {region: (6.5 if "1" in region else 4.5) - n / 50 for n, region in enumerate(REGIONS)}
SETTINGS = {"base_year": 2020, "end_year": 2040, "step": 5}
BIRTHS = sum(stable.births(TFR[region], 2019.5) for region in ("B1", "B2"))
DEATHS = sum(
    stable.births(tfr, 2019.5) - 2 * (stable.people(tfr, 2020) - stable.people(tfr, 2019)).sum()
    for tfr in (TFR["D1"], TFR["D2"])
)


def census(region, year):
    open_age = COUNTRIES[region[0]][1]
    ages = [*(f"{age}-{age + 4}" for age in range(0, open_age, 5)), f"{open_age}+"]
    counts = dict(zip(ages, stable.people(TFR[region], year, open_age), strict=True))
    return table(lambda age, **_: counts[age], region=region, sex=SEXES, age=ages, year=year)


def project(folder, regions=("T1", "T2"), earlier=True, settings=SETTINGS, **tables):
    years = {region: [*COUNTRIES[region[0]][0] * earlier, 2020] for region in regions}
    population = [row for region in regions for y in years[region] for row in census(region, y)]
    regions = [{"region": region, "country": region[0]} for region in regions]
    return write(folder, settings, regions=regions, population=population, **tables)


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    known = {"mortality": {"life_expectancy": 50}}
    folder = project(
        tmp_path_factory.mktemp("censuses_alone"),
        TFR,
        settings=SETTINGS | {"scenarios": {"status_quo": {}, "known": known}},
        births=table(BIRTHS, region="B", year=2019),
        deaths=table(DEATHS, region="D", year=2019),
    )
    return build(folder)


def indicator(warehouse, name, area, scenario="status_quo"):
    where = {"scenario": scenario, "indicator": name, "area": area, "year": 2020}
    return warehouse.select("any_value(value)", "results.indicators", **where)


@pytest.mark.builds
@pytest.mark.parametrize("region", TFR)
def test_the_rates_and_the_future_are_those_of_the_stable_population(warehouse, region):
    assert indicator(warehouse, "tfr", region) == approx(TFR[region], rel=0.06)
    assert indicator(warehouse, "life_expectancy_female", region) == approx(50, abs=5)
    found = warehouse.rows(
        "select sum(population), sum(population) filter (age >= 80) from results.population "
        "where scenario = 'status_quo' and year = 2040 and region = ?",
        region,
    )[0]
    true = 2 * stable.people(TFR[region], 2040)
    # The model's gross flows take people from a region as it outgrows the other.
    assert found[0] == approx(true.sum(), rel=0.05)
    assert found[1] == approx(true[16:].sum(), rel=0.2)


@pytest.mark.builds
def test_little_migration_is_left_among_the_newborn_and_the_old(warehouse):
    rates = warehouse.pairs(
        "select country, age_reached = 0, sum(net_migration) / sum(exposure) "
        "from harmonised.residuals where age_reached = 0 or age_reached >= 65 group by all"
    )
    assert rates["F", True] == approx(0, abs=1e-9)
    assert max(abs(rates[country, old]) for country in "FTU" for old in (False, True)) < 0.002


@pytest.mark.builds
def test_national_counts_are_met(warehouse):
    for component, country, counted in (("fertility", "B", BIRTHS), ("mortality", "D", DEATHS)):
        assert warehouse.one(
            "select sum(value * exposure) from harmonised.rates "
            "join harmonised.exposures using (region, sex, age) "
            "where component = ? and region[1] = ? and year = 2019 and rates.method = 'apportioned'",
            component,
            country,
        ) == approx(counted)


@pytest.mark.builds
def test_a_known_life_expectancy_scales_the_estimate(warehouse):
    assert indicator(warehouse, "life_expectancy_male", "T", "known") == approx(50)


@pytest.mark.builds
def test_the_estimates_are_labelled(warehouse):
    assert_keys_are_unique(warehouse, "int_estimated_vital_rates", "int_stock_pairs")
    said = warehouse.said("estimated")
    assert "mortality in B, F is an estimate from the populations of 2015 and 2020" in said
    assert "fertility in W is an estimate from the populations of 2000 and 2020" in said
    assert "mortality in L is weak" in warehouse.said("estimate_doubtful")
    assert not warehouse.said("rate_borrowed") and "mortality" not in warehouse.said("no_data")


def gaps(folder, **more):
    return set(read(project(folder, **more)).project.vital_gaps["component"])


@pytest.mark.parametrize(
    ("tables", "estimated"),
    [
        ({}, {"fertility", "mortality"}),
        ({"births": table(9000, region=["T1", "T2"], year=2019)}, {"mortality"}),
        ({"deaths": table(900, region="T", age=["0-49", "50+"], year=2019)}, {"fertility"}),
        ({"mortality_rates": table(0, region="T")}, {"fertility"}),
    ],
)
def test_only_what_is_missing_is_estimated(tmp_path, tables, estimated):
    assert gaps(tmp_path, **tables) == estimated


@pytest.mark.parametrize(("named", "estimated"), [(["low"], True), (["low", "high"], False)])
def test_rates_that_every_scenario_has_need_no_estimate(tmp_path, named, estimated):
    settings = SETTINGS | {"scenarios": {"low": {}, "high": {}}}
    rates = table(0.1, region="T", age="20-39", scenario=named)
    assert ("fertility" in gaps(tmp_path, settings=settings, fertility_rates=rates)) == estimated


def test_one_stock_alone_gives_no_projection(tmp_path):
    settings = SETTINGS | {"scenarios": {"trend": {}, "status_quo": {"method": "top_down"}}}
    found = read(project(tmp_path, earlier=False, settings=settings))
    assert found.project.scenarios.is_empty()
    assert "nothing to project from" in found.said("no_projection")


def test_one_stock_and_a_rule_is_projected(tmp_path):
    settings = SETTINGS | {"scenarios": {"gain": {"net_migration": {"migrants": 100}}}}
    assert len(read(project(tmp_path, earlier=False, settings=settings)).project.scenarios) == 1
