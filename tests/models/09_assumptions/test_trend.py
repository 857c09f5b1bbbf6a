"""`trend` on populations made by a Leslie model of the test's own. Each country is one history."""

import numpy as np
import pytest
from pytest import approx

from projects import SEXES, build, table, write

AGES = [*(f"{age}-{age + 4}" for age in range(0, 85, 5)), "85+"]
YEARS = range(1995, 2025, 5)
SURVIVAL = np.exp(-5 * (0.0004 + 0.00003 * np.exp(0.095 * np.arange(5, 91, 5))))
MOVING = np.pad([0.6, 0.5, 0.3, 1.2, 2.4, 2.2, 1.4, 0.9, 0.6, 0.4, 0.3, 0.2], (0, 6))
SWINGS = [0.012, -0.008, 0.012, -0.008, 0.004]
# Annual net migration in each period. The second region has 0.4% less than the first.
RATES = {
    "steady": [0.008] * 5,
    "boom": [0.002] * 4 + [0.016],
    **dict.fromkeys(("residual", "net", "gross"), SWINGS),
}
SIZES = {
    f"{country}{number}": 30_000 * number + 1500 * place
    for place, country in enumerate(RATES)
    for number in (1, 2)
}
DRAWS = {"uncertainty": {"draws": 300, "seed": 1}}
SCENARIOS = {
    "status_quo": DRAWS,
    "trend": DRAWS,
    "history": {"base_rates": "history"},
    "extended": {"extends": "history"},
    "undone": {"extends": "history", "base_rates": "reference_years"},
    "few_more": {"net_migration": {"offset": 10, "where": {"country": "gross"}}} | DRAWS,
}


def simulated(region):
    """One sex's people in each year to 2030, and its yearly net migrants in each period."""
    rates = RATES[region[:-1]]
    people, migrants = [SIZES[region] * np.cumprod(SURVIVAL)], []
    for rate in np.array([*rates, rates[-1], rates[-1]]) - 0.004 * (region[-1] == "2"):
        alive = people[-1] * SURVIVAL
        moved = alive * 5 * rate * MOVING
        older = np.add.reduceat(alive + moved, np.arange(17))
        people.append(np.append(0.22 * older[4:8].sum(), older))
        migrants.append(moved.sum() / 5)
    return dict(zip(range(1995, 2035, 5), people, strict=True)), migrants


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    made = {region: simulated(region) for region in SIZES}

    def net(region, **_):
        return 2 * made[region][1][4]

    gross = {"region": ["gross1", "gross2"], "year": range(2015, 2020)}
    folder = write(
        tmp_path_factory.mktemp("trend"),
        {"base_year": 2020, "end_year": 2030, "step": 5, "open_age": 85, "scenarios": SCENARIOS},
        regions=[{"region": region, "country": region[:-1]} for region in SIZES],
        population=table(
            lambda region, age, year, **_: made[region][0][year][AGES.index(age)],
            region=SIZES,
            sex=SEXES,
            age=AGES,
            year=YEARS,
        ),
        net_migration=table(net, region=["net1", "net2"], year=range(2015, 2020)),
        emigration=table(6000, **gross),
        immigration=table(lambda **cell: 6000 + net(**cell), **gross),
    )
    return build(folder)


def total(warehouse, scenario, country):
    where = {"scenario": scenario, "country": country, "year": 2030}
    return warehouse.select("sum(population)", "results.population", **where)


def width(warehouse, country, scenario="trend"):
    where = {"scenario": scenario, "area": country, "indicator": "population", "year": 2030}
    low, high = (
        warehouse.select("value", "results.intervals", **where, quantile=q) for q in (0.1, 0.9)
    )
    return (high - low) / total(warehouse, scenario, country)


@pytest.mark.builds
@pytest.mark.parametrize("region", ["steady1", "steady2"])
def test_steady_migration_carries_on(warehouse, region):
    projected = warehouse.column(
        "select population from results.population where scenario = 'history' and year = 2030 "
        "and sex = 'female' and region = ? order by age",
        region,
    )
    true = simulated(region)[0][2030]
    assert sum(projected) == approx(true.sum(), rel=0.01)
    assert np.abs(projected - true).sum() / true.sum() < 0.02


@pytest.mark.builds
def test_a_boom_fades_but_not_to_nothing(warehouse):
    # Ten years at the usual rate would add 13% less than ten years of the boom.
    lost = 1 - total(warehouse, "history", "boom") / total(warehouse, "status_quo", "boom")
    assert 0.02 < lost < 0.08


@pytest.mark.builds
@pytest.mark.parametrize("country", ["net", "gross"])
def test_the_form_of_the_migration_data_matters_little(warehouse, country):
    def growth(name):
        start = sum(2 * simulated(f"{name}{number}")[0][2020].sum() for number in (1, 2))
        return total(warehouse, "trend", name) / start

    assert growth(country) == approx(growth("residual"), rel=0.015)
    assert width(warehouse, country) == approx(width(warehouse, "residual"), rel=0.3)


@pytest.mark.builds
def test_a_history_of_swings_widens_the_intervals(warehouse):
    assert width(warehouse, "residual") > 1.8 * width(warehouse, "steady")


@pytest.mark.builds
def test_a_few_net_migrants_more_leave_the_width_as_it_is(warehouse):
    before, after = (width(warehouse, "gross", each) for each in ("status_quo", "few_more"))
    assert after == approx(before, rel=0.03)


@pytest.mark.builds
def test_a_scenario_has_the_base_rates_of_the_one_it_extends_unless_it_says(warehouse):
    totals = {name: total(warehouse, name, "boom") for name in SCENARIOS}
    assert totals["extended"] == approx(totals["history"], rel=1e-9)
    assert totals["undone"] == approx(totals["status_quo"], rel=1e-9)
