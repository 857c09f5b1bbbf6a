"""Rates given directly, and events by other definitions of age."""

import pytest
from pytest import approx

from projects import SEXES, build, table, write

pytestmark = pytest.mark.builds

REGIONS = ["line", "period", "reached", "lexis"]


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    settings = {
        "base_year": 2020,
        "end_year": 2030,
        "open_age": 30,
        "scenarios": {
            "status_quo": {},
            "own": {},
            "child": {"extends": "own"},
            "more": {
                "activity": {"multiplier": {2029: 2}},
                "net_migration": {"multiplier": 2},
            },
        },
    }
    fertility = [
        ("line", 2022, "", 0.1),
        ("line", 2026, "", 0.3),
        ("period", "2020-2025", "", 0.1),
        ("period", "2025-2030", "", 0.2),
        ("period", 2027, "own", 0.5),
    ]
    folder = write(
        tmp_path_factory.mktemp("given"),
        settings,
        population=table(100, region=REGIONS, sex=SEXES, age=range(31), year=[2019, 2020]),
        births=table(99, region="line", age="20-24", year=2019),
        fertility_rates=[
            {"region": r, "age": "20-24", "year": y, "scenario": s, "value": v}
            for r, y, s, v in fertility
        ],
        activity_rates=table(0.4, region="all", sex=SEXES, age="15+"),
        net_migration=[
            *table(
                lambda age_reached, **_: 6 * (age_reached == 10),
                region="reached",
                sex=SEXES,
                age_reached=range(31),
                year=2019,
            ),
            *table(
                lambda age, triangle, **_: {"lower": 5, "upper": 1}[triangle] * (age == 10),
                region="lexis",
                sex=SEXES,
                age=range(31),
                triangle=["lower", "upper"],
                year=2019,
            ),
            *table(0, region=["line", "period"], year=2019),
        ],
    )
    return build(folder)


def tfr(warehouse, scenario, region):
    return warehouse.column(
        "select value from results.indicators where scenario = ? and area = ? "
        "and indicator = 'tfr' order by year",
        scenario,
        region,
    )


def test_given_rates_win_and_are_linear_between_and_constant_outside(warehouse):
    expected = [0.5, 0.5, 0.5, 0.75, 1, 1.25, 1.5, 1.5, 1.5, 1.5]
    assert tfr(warehouse, "status_quo", "line") == approx(expected)


def test_a_period_is_constant_up_to_its_last_year(warehouse):
    assert tfr(warehouse, "status_quo", "period") == approx([0.5] * 5 + [1] * 5)


@pytest.mark.parametrize("scenario", ["own", "child"])
def test_a_scenarios_rows_take_over_from_their_year(warehouse, scenario):
    assert tfr(warehouse, scenario, "period") == approx([0.5] * 5 + [1, 1, 2.5, 2.5, 2.5])


@pytest.mark.parametrize(
    ("scenario", "region", "expected"),
    [
        ("status_quo", "reached", {10: 6}),
        ("status_quo", "lexis", {10: 5, 11: 1}),
        ("more", "lexis", {10: 10, 11: 2}),
    ],
)
def test_migrants_join_the_cohort_that_their_ages_name(warehouse, scenario, region, expected):
    arrivals = warehouse.pairs(
        "select age_reached, external_in from results.cohort_accounts where scenario = ? "
        "and year = 2020 and region = ? and sex = 'male' and external_in > 1e-9",
        scenario,
        region,
    )
    assert arrivals == approx(expected)


def test_activity_is_read_at_the_stocks_date(warehouse):
    shares = warehouse.pairs(
        "select year, labour_force / population from results.labour_force "
        "join results.population using (scenario, year, region, sex, age) "
        "where scenario = 'more' and region = 'line' and sex = 'male' and age = 25"
    )
    assert (shares[2020], shares[2024], shares[2030]) == approx((0.44, 0.6, 0.8))


def test_the_broad_age_groups_make_up_the_labour_force(warehouse):
    where = {"scenario": "status_quo", "year": 2020, "region": "line"}
    source = "results.labour_force_by_age_group"
    assert warehouse.select("sum(labour_force)", source, **where, age_group="15-24") == approx(800)
    assert warehouse.select("sum(labour_force)", source, **where, age_group="25-39") == approx(480)
