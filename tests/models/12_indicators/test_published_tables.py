"""Life tables, events by age and crude rates agree with the accounts and with known answers."""

import json

import numpy as np
import polars as pl
import pytest

from projects import SEXES, build, table, write

pytestmark = pytest.mark.builds
AREA = "scenario, year, level, area"


def hazard(age):
    return 3e-5 * np.exp(0.095 * age)


@pytest.fixture(scope="module", params=[1, 5])
def gompertz(request, tmp_path_factory):
    """Mortality follows a formula, and women have children only at 25-29."""
    step = request.param
    ages = range(0, 101, step)
    settings = {"base_year": 2020, "end_year": 2025, "step": step, "open_age": 100}
    return build(
        write(
            tmp_path_factory.mktemp("gompertz"),
            settings | {"smoothing": "none"},
            population=table(1000, region="A", sex=SEXES, age=ages, year=2020),
            mortality_rates=table(lambda age, **_: hazard(age + step / 2), region="A", age=ages),
            fertility_rates=table(0.3, region="A", age="25-29"),
        )
    )


def test_a_life_table_is_that_of_its_law_of_mortality(gompertz):
    rows = gompertz.frame(
        "from results.life_tables where year = 2020 and level = 'region' and sex = 'male' and age <= 85 order by age"
    )
    fine = np.arange(0, 130, 0.001)
    alive = np.exp(-(hazard(fine) - hazard(0)) / 0.095)
    at = rows["age"].to_numpy() * 1000
    assert rows["lx"].to_numpy() == pytest.approx(1e5 * alive[at], rel=0.004)
    expected = alive[::-1].cumsum()[::-1][at] / 1000 / alive[at]
    assert rows["ex"].to_numpy() == pytest.approx(expected, abs=0.12)
    adults = rows.filter(pl.col("age") >= 30)
    middle = adults["age"].to_numpy() + rows["age"][1] / 2
    assert adults["mx"].to_numpy() == pytest.approx(hazard(middle), rel=0.03)


def exact_table(step, open_age):
    """The years lived and the deaths in each age group, under Siler's law integrated finely."""
    fine = (np.arange(70_000) + 0.5) / 500
    force = 0.03 * np.exp(-10 * fine) + 1e-4 + 1.5e-5 * np.exp(0.1 * fine)
    alive = np.exp(-(np.cumsum(force) - force / 2) / 500)
    starts = np.arange(0, open_age + 1, step) * 500
    return np.add.reduceat(alive, starts) / 500, np.add.reduceat(alive * force, starts) / 500


@pytest.fixture(scope="module", params=[(1, 100), (5, 70), (5, 100)], ids=str)
def stationary(request, tmp_path_factory):
    """Two regions with a million births of each sex a year. A has the table's death rates, and B
    its survival ratios."""
    step, open_age = request.param
    ages, (lived, died) = range(0, open_age + 1, step), exact_table(step, open_age)
    last = lived[-1] / lived[-2:].sum()
    surviving = [lived[0] / step, *(lived[1:-1] / lived[:-2]), last, last]
    settings = {"base_year": 2020, "end_year": 2020 + step, "step": step, "open_age": open_age}
    scenarios = {"movement": {}, "transition": {"method": "transition"}}
    folder = write(
        tmp_path_factory.mktemp("stationary"),
        settings | {"male_birth_share": 0.5, "scenarios": scenarios},
        regions=[{"region": each, "country": each * 2} for each in "AB"],
        population=table(
            lambda age, **_: 1e6 * lived[age // step],
            region=["A", "B"],
            sex=SEXES,
            age=ages,
            year=2020,
        ),
        mortality_rates=table(lambda age, **_: (died / lived)[age // step], region="A", age=ages),
        survival_ratios=[
            {"region": "B", "age": age, "value": value}
            for age, value in zip(["births", *ages], surviving, strict=True)
        ],
        fertility_rates=table(
            2 / lived[25 // step : 30 // step].sum(), region=["A", "B"], age="25-29"
        ),
    )
    return build(folder), died / lived, 1e6 * step * died


@pytest.mark.parametrize("method", ["movement", "transition"])
@pytest.mark.parametrize(
    ("region", "of_rates", "of_deaths"), [("A", 1e-9, 0.005), ("B", 0.08, 0.08)]
)
def test_every_age_has_its_own_death_rate_and_deaths(
    stationary, method, region, of_rates, of_deaths
):
    built, rates, deaths = stationary
    here = f"where scenario = '{method}' and sex = 'male' and"
    found = built.column(f"select mx from results.life_tables {here} area = ? order by age", region)
    assert found == pytest.approx(rates, rel=of_rates)
    sql = f"select value from results.deaths_by_age {here} region = ? order by age"
    assert built.column(sql, region) == pytest.approx(deaths, rel=of_deaths)


def test_mothers_have_the_ages_of_their_rates(gompertz):
    ages = gompertz.column("select distinct age from results.births_by_age where value > 1e-6")
    assert min(ages) == 25 and max(ages) < 30


def test_smoothed_fertility_gives_no_child_to_an_infant(nordic):
    sql = "select min(age), max(age) from results.births_by_age where value > 0"
    ((youngest, oldest),) = nordic.rows(sql)
    assert youngest >= 10 and oldest < 55


def test_life_tables_give_the_indicators(complete):
    both = complete.frame(
        f"select ex, value from results.life_tables as l join results.indicators as i using ({AREA}) "
        "where age in (0, 65) and indicator = if(age = 0, 'life_expectancy_', 'e65_') || sex"
    )
    stored = "select count(*) from results.indicators where indicator similar to '(life_expectancy|e65)_.*male'"
    assert len(both) == complete.one(stored) > 0
    assert both["ex"].to_numpy() == pytest.approx(both["value"].to_numpy(), rel=1e-12)
    assert complete.one("select bool_and(qx between 0 and 1 and mx >= 0) from results.life_tables")


@pytest.mark.parametrize("component", ["births", "deaths"])
def test_events_by_age_sum_to_the_accounts(complete, component):
    sums = "select scenario, year, region, sex, sum(value) from results.{} group by all"
    accounts = complete.pairs(sums.format(f"accounts where component = '{component}'"))
    assert complete.pairs(sums.format(f"{component}_by_age")) == pytest.approx(accounts, rel=1e-12)


def test_crude_rates_are_per_person_and_year(complete):
    here = "scenario = 'targets' and year = 2025"
    counts = complete.pairs(
        f"select component, sum(value) from results.accounts where {here} and country = 'B' group by all"
    )
    found = complete.pairs(
        f"select indicator, value from results.indicators where {here} and area = 'B'"
    )
    exposure = 5 * (counts["start"] + counts["end"]) / 2
    for name, component in {
        "crude_birth_rate": "births",
        "crude_death_rate": "deaths",
        "crude_net_migration_rate": "net_migration",
        "growth_rate": "total_change",
    }.items():
        assert found[name] == pytest.approx(counts[component] / exposure)
    people = complete.pairs(
        f"select sex, sum(population) from results.population where {here} and country = 'B' group by all"
    )
    assert found["sex_ratio"] == pytest.approx(people["male"] / people["female"])


@pytest.mark.parametrize(
    "view", ["life_tables", "deaths_by_age", "births_by_age", "migration_flows"]
)
def test_a_view_reads_only_the_year_that_is_asked_for(nordic, view):
    """Otherwise one year of a large project takes minutes, and more memory than there is."""

    def scans(node):
        if node["extra_info"].get("Table", "").endswith(("cohort_accounts", "weights")):
            yield str(node["extra_info"].get("Filters"))
        for each in node["children"]:
            yield from scans(each)

    ((_, plan),) = nordic.rows(f"explain (format json) from results.{view} where year = 2010")
    filters = list(scans(json.loads(plan)[0]))
    assert filters and all("2010" in each for each in filters)
