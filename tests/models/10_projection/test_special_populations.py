"""A made-up garrison town is the same town without soldiers, and its soldiers."""

import polars as pl
import pytest

import history
from graph import assert_keys_are_unique
from planned import widest_imbalance
from projects import SEXES, build, table

pytestmark = pytest.mark.builds
SOLDIERS = {("male", 20): 3000, ("male", 25): 1500, ("female", 20): 800}
SCENARIOS = {"status_quo": {}, "trend": {}, "closure": {"extends": "status_quo"}}
# Only the stocks tell of migration, so soldiers left in them would look like migrants.
MOVES = (
    *("internal_migration", "emigration", "immigration", "international_migration"),
    "net_migration",
)


def soldiers(sex, age, **_):
    return SOLDIERS.get((sex, int(age.split("-")[0].rstrip("+"))), 0)


def town(folder, garrisoned):
    def people(region, **cell):
        return history.people(region, **cell) + garrisoned * (region == "A2") * soldiers(**cell)

    cells = {"sex": SEXES, "age": history.AGES}
    tables = {"population": table(people, region=history.SIZES, **cells, year=range(2015, 2021))}
    if garrisoned:
        tables["special_population"] = [
            *table(soldiers, region="A2", **cells, year=2020),
            *table(0, region="A2", **cells, year=2030, scenario="closure"),
        ]
    history.project(folder, SCENARIOS, more={"estimation": {}}, **tables)
    for name in MOVES:
        (folder / f"data/{name}.csv").unlink()
    return build(folder)


@pytest.fixture(scope="module")
def towns(tmp_path_factory):
    return [town(tmp_path_factory.mktemp("town"), each) for each in (False, True)]


def extra(towns, scenario, year, least=1e-3):
    sql = "select region, sex, age, population from results.population where scenario = ? and year = ?"
    civil, whole = (each.pairs(sql, scenario, year) for each in towns)
    return {
        cell: whole[cell] - civil[cell] for cell in civil if abs(whole[cell] - civil[cell]) > least
    }


@pytest.mark.parametrize(("scenario", "slack"), [("status_quo", 1e-3), ("trend", 10)])
def test_soldiers_do_not_age(towns, scenario, slack):
    """`trend` reads single ages, which are split from the groups with the soldiers in them."""
    expected = {("A2", *cell): people for cell, people in SOLDIERS.items()}
    for year in (2020, 2025, 2035):
        assert extra(towns, scenario, year, slack) == pytest.approx(expected, abs=slack)


def test_soldiers_have_none_of_the_towns_births(towns):
    sql = (
        "select year, region, sum(value) from results.accounts "
        "where component = 'births' and scenario = 'status_quo' group by all"
    )
    assert towns[1].pairs(sql) == pytest.approx(towns[0].pairs(sql))


def test_stated_numbers_are_reached_along_a_line(towns):
    assert sum(extra(towns, "closure", 2025).values()) == pytest.approx(5300 / 2)
    assert extra(towns, "closure", 2030) == extra(towns, "closure", 2035) == {}


def test_their_turnover_is_migration_in_accounts_that_close(towns):
    sql = "from results.cohort_accounts where scenario = 'status_quo' and year = 2025 and region = 'A2'"
    civil, whole = (
        each.frame(sql).select(pl.selectors.float()).sum().row(0, named=True) for each in towns
    )
    # Those aged 20-24 all come. Of the men, 1,500 leave at 25-29 and 1,500 at 30-34.
    assert whole["external_in"] - civil["external_in"] == pytest.approx(3800)
    assert whole["external_out"] - civil["external_out"] == pytest.approx(3800)
    assert widest_imbalance(towns[1]) < 1e-6
    assert_keys_are_unique(towns[1], "scenario_special_population")
