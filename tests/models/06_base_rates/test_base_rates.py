"""From counts to rates. Each country is one situation, so that one build shows them all."""

import pytest
from pytest import approx

from projects import SEXES, build, table, write

pytestmark = pytest.mark.builds

AGES = range(0, 41, 5)
REGIONS = ["P1", "P2", "E1", "E2", "M1", "M2", "X1", "Y1", "N1", "O1"]


def people(region, sex, age, year):
    if (region, age) == ("E2", 10):
        return 0
    return 1000 + 100 * (year - 2017) * (region == "P1")


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    cell = {"sex": SEXES, "age": AGES}
    deaths = {2016: 33, 2017: 24, 2019: 30, 2020: 33}
    folder = write(
        tmp_path_factory.mktemp("benchmarks"),
        {
            "base_year": 2020,
            "smoothing": "none",
            "end_year": 2027,
            "step": 5,
            "open_age": 40,
            "reference_years": [2017, 2019],
            "estimation": {"calibrate": "never"},
        },
        regions=[{"region": region, "country": region[0]} for region in REGIONS],
        population=table(people, region=REGIONS, **cell, year=range(2016, 2022)),
        deaths=[
            *table(lambda year, **_: deaths[year], region="P1", **cell, year=deaths),
            *table(7, region="P2", **cell, year=2016),
            *table(8, region="E1", **cell, year=2019),
            *table(lambda age, **_: 2 * (age != 10), region="E2", **cell, year=2019),
            *table(1, region="M1", sex=SEXES, age=range(41), year=2019),
        ],
        births=[
            *table(
                lambda sex, **_: 6 if sex == "male" else 4,
                region="P1",
                sex=SEXES,
                age="20-24",
                year=2019,
            ),
            *table(50, region="E1", year=2019),
        ],
        internal_migration=[
            *table(90, origin="M1", year=2019),
            *table(30, origin="M2", year=2019),
            *table(40, destination="M1", year=2019),
            *table(80, destination="M2", year=2019),
            *table(12, origin="P1", destination="P2", **cell, year=2019),
        ],
        emigration=[
            *table(10, region="X1", **cell, year=2019),
            *table(2, region="Y1", **cell, year=2019),
        ],
        immigration=table(20, region=["X1", "Y1"], **cell, year=2019),
        international_migration=[
            *table(4, origin="X", destination="Y", **cell, year=2019),
            *table(5, origin="Y", destination="X", **cell, year=2019),
        ],
        net_migration=table(-3, region="N1", **cell, year=2019),
    )
    return build(folder)


def rate(warehouse, component, region, age=20):
    where = {"component": component, "region": region, "sex": "female", "age": age}
    return warehouse.select("value", "harmonised.rates", **where)


def flow(warehouse, region, component):
    where = {"year": 2020, "region": region, "component": component}
    return warehouse.select("sum(value)", "results.accounts", **where)


def test_only_reference_years_with_events_are_pooled(warehouse):
    assert rate(warehouse, "mortality", "P1") == approx((24 + 30) / (1050 + 1250))


def test_without_a_reference_year_the_latest_earlier_one_is_used_and_named(warehouse):
    assert rate(warehouse, "mortality", "P2") == approx(0.007)
    assert "P2. Used 2016" in warehouse.output


def test_a_cell_without_exposure_borrows_its_parents_rate(warehouse):
    assert rate(warehouse, "mortality", "E2", age=10) == approx(0.008)
    assert rate(warehouse, "mortality", "E2") == approx(0.002)
    where = {"component": "mortality", "region": "E2", "sex": "male", "age": 10}
    assert warehouse.select("method", "harmonised.rates", **where) == "borrowed"


def test_single_ages_are_summed_to_groups(warehouse):
    assert rate(warehouse, "mortality", "M1") == approx(0.005)


def test_births_by_sex_give_fertility_and_the_share_of_boys(warehouse):
    assert rate(warehouse, "fertility", "P1") == approx(10 / 1250)
    where = {"year": 2020, "region": "P1", "component": "births", "sex": "male"}
    boys = warehouse.select("value", "results.accounts", **where)
    assert boys == approx(0.6 * flow(warehouse, "P1", "births"))


def test_totals_without_ages_keep_their_sum_and_peak_at_young_ages(warehouse):
    events = warehouse.pairs(
        "select age, sum(events) from harmonised.events "
        "where component = 'internal_out' and region = 'M1' group by age"
    )
    assert sum(events.values()) == approx(90)
    assert max(events, key=events.get) == 20
    assert events[0] > events[10]
    assert "internal out-migration in M1, M2: no ages are known" in warehouse.said("modelled")


def test_a_pool_is_shared_out_by_the_observed_arrivals(warehouse):
    pool = flow(warehouse, "M1", "internal_out") + flow(warehouse, "M2", "internal_out")
    assert flow(warehouse, "M2", "internal_in") == approx(pool * 80 / 120)
    where = {"year": 2020, "origin": None, "destination": "M2"}
    assert warehouse.select("sum(migrants)", "results.migration_flows", **where) == approx(
        pool * 2 / 3
    )


def test_flows_lead_to_their_destinations(warehouse):
    assert rate(warehouse, "internal_migration", "P1") == approx(12 / 1250)
    assert flow(warehouse, "P2", "internal_in") == approx(flow(warehouse, "P1", "internal_out"))
    assert flow(warehouse, "P2", "internal_out") == 0


def test_moves_inside_the_system_are_not_also_counted_with_the_world(warehouse):
    assert rate(warehouse, "emigration", "X1") == approx(0.010)
    assert rate(warehouse, "immigration", "X1") == approx(20 - 5)
    assert flow(warehouse, "X1", "system_out") == approx(
        flow(warehouse, "X1", "external_out") * 4 / 6
    )


def test_totals_below_the_systems_flows_are_raised_with_the_balance_kept(warehouse):
    assert rate(warehouse, "emigration", "Y1") == approx(0.005)
    assert rate(warehouse, "immigration", "Y1") == approx(20 + 3 - 4)
    assert "Y" in warehouse.said("totals_raised")


def test_net_migration_keeps_its_level(warehouse):
    """The losses are rates, so they follow the population as it changes within the step."""
    assert rate(warehouse, "net_migration", "N1") == approx(-3)
    assert flow(warehouse, "N1", "net_migration") == approx(-3 * 5 * 2 * len(AGES), rel=0.05)


def test_what_has_no_data_is_zero_and_the_summary_says_so(warehouse):
    assert flow(warehouse, "O1", "net_migration") == 0
    assert "No data on emigration for E1, E2, M1, M2, O1" in warehouse.output


def test_labour_indicators_are_absent_without_activity_rates(warehouse):
    indicators = warehouse.column("select distinct indicator from results.indicators")
    assert not {"labour_force", "eodr", "lmdr", "vodr"} & set(indicators)
    assert warehouse.one("select count(*) from results.labour_force") == 0


def test_an_end_year_between_steps_moves_to_the_next(warehouse):
    assert warehouse.one("select max(year) from results.population") == 2030
    assert "goes on to 2030" in warehouse.output
