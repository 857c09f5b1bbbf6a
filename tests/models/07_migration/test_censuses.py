"""The UN manual's censuses through a build, each as a country of one project."""

import pytest
from numpy.testing import assert_allclose
from pytest import approx

import un_tables as un
from graph import assert_keys_are_unique
from projects import SEXES, build, table, write

pytestmark = pytest.mark.builds

AGES = range(0, 80, 5)
ISLANDS = ["Sumatra", "Java", "Kalimantan", "Sulawesi", "Other"]
TABLE_5 = {"a": (662.8, 13.0, 619.7), "b": (1201.3, 24.2, 1055.9), "c": (72.2, 20.8, 64.7)}
TABLE_5 |= {"d": (118.8, 47.1, 90.8), "e": (52.7, 26.0, 45.8)}
COUNTRIES = {
    "T1": ISLANDS,
    "T5": list(TABLE_5),
    "T6": ["Manila", "Rest"],
    "T12": ["East", "Elsewhere"],
    "D": ["D1", "D2"],
}


def population():
    rows = []
    for name, people in zip(ISLANDS, un.TABLE_1B.sum(axis=0), strict=True):
        rows += table(people / 30, region=name, sex=SEXES, age=map(label, AGES), year=1980)
    others = [*TABLE_5, "East", "Elsewhere", "D1", "D2"]
    rows += table(500_000, region=others, sex=SEXES, age=map(label, AGES), year=1980)
    for column, year in enumerate((1970, 1980)):
        nation, manila = un.TABLE_6[:, column], un.TABLE_6[:, column + 2]
        for name, people in (("Manila", manila), ("Rest", nation - manila)):
            for age, value in zip(AGES, people[people > 0], strict=False):
                is_open = age == (65 if year == 1970 else 75)
                group = f"{age}+" if is_open else f"{age}-{age + 4}"
                rows += table(value, region=name, sex=SEXES, age=group, year=year)
    return rows


def label(age):
    return "75+" if age == 75 else f"{age}-{age + 4}"


def last_residence():
    def flow(value, origin, destination, duration, sex=None, age=None):
        keys = {"origin": origin, "destination": destination, "duration": duration}
        return table(value, **keys, sex=sex, age=age, year=1980)

    rows = []
    for name, (arrived, *_) in TABLE_5.items():
        rows += flow(arrived * 1000, "b" if name == "a" else "a", name, 0)
    for age, (out, _, into, *_) in zip(AGES, un.TABLE_12, strict=True):
        rows += flow(out, "East", "Elsewhere", 0, "female", label(age))
        rows += flow(into, "Elsewhere", "East", 0, "female", label(age))
    for duration, value in enumerate([300, 900, 800, 700, 600, 500, 1200]):
        rows += flow(value, "D1", "D2", duration)
    return rows


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    origins = [*ISLANDS, "world", "unknown"]
    settings = {"base_year": 1980, "end_year": 1985, "step": 5, "open_age": 75}
    settings |= {"reference_years": [1970, 1979]}
    settings |= {"estimation": {"residual": "forward", "short_durations": "linear"}}
    returns = {name: share / 100 for name, (_, share, _) in TABLE_5.items()}
    returns |= {"Elsewhere": 2 * (1 - 0.962), "East": 2 * (1 - 0.836)}
    folder = write(
        tmp_path_factory.mktemp("censuses"),
        settings,
        regions=[{"region": r, "country": c} for c, names in COUNTRIES.items() for r in names],
        population=population(),
        mortality_rates=table(0.01, region=list(COUNTRIES), year=1975),
        fertility_rates=table(0.1, region=list(COUNTRIES), age="20-39", year=1975),
        internal_migration=table(
            lambda origin, destination, **_: un.TABLE_1A[
                origins.index(origin), ISLANDS.index(destination)
            ],
            origin=origins,
            destination=ISLANDS,
            year=1975,
            interval=5,
        ),
        last_residence=last_residence(),
        return_shares=table(lambda destination: returns[destination], destination=list(returns)),
        population_by_birthplace=table(
            4000, region="D2", birthplace="D1", sex="female", age="0+", year=1980
        ),
    )
    return build(folder)


def migrants(warehouse, **where):
    return warehouse.select("sum(migrants)", "harmonised.flows", **where)


def test_table_1_unknown_origins_are_prorated_and_those_from_abroad_left_out(warehouse):
    got = warehouse.pairs("select origin, destination, migrants from harmonised.flows")
    assert_allclose([[got[o, d] for d in ISLANDS] for o in ISLANDS], un.TABLE_1B, atol=0.6)


def test_the_projection_moves_the_censuss_shares(warehouse):
    got = warehouse.pairs(
        'select region, sum(internal_out) / sum((start + "end") / 2) '
        "from results.cohort_accounts where age_reached >= 5 group by all"
    )
    assert_allclose([got[name] for name in ISLANDS], un.TABLE_1C.sum(axis=1), rtol=0.06)
    assert "changes of residence in the 5 years to 1980" in warehouse.said("census")


def test_children_born_since_the_census_before_move_too(warehouse):
    where = {"component": "internal_migration", "region": "Java", "age": 0, "sex": "male"}
    assert warehouse.select("value", "harmonised.rates", **where) > 0.001


def test_table_5_half_of_the_return_migrants_are_taken_out(warehouse):
    for name, (*_, adjusted) in TABLE_5.items():
        assert migrants(warehouse, destination=name) / 1000 == approx(adjusted, abs=0.06)


def test_table_12_by_age(warehouse):
    for origin, column in (("East", 1), ("Elsewhere", 3)):
        got = warehouse.column(
            "select migrants from harmonised.flows where origin = ? order by age_from", origin
        )
        assert_allclose(got, un.TABLE_12[:, column], atol=1)


def test_short_durations_follow_the_trend_and_birthplaces_show_who_came_home(warehouse):
    came_home = 1 - 4000 / 5000
    expected = (1000 + 900 + 800 + 700 + 600) * (1 - came_home / 2)
    assert migrants(warehouse, destination="D2") == approx(expected)


def test_tables_6_and_7_give_the_residual_and_the_projection_takes_it(warehouse):
    got = warehouse.column(
        "select 5 * sum(net_migration) from harmonised.residuals "
        "where region = 'Manila' and sex = 'female' group by least(age_reached, 75) "
        "order by least(age_reached, 75)"
    )
    assert_allclose(got, un.TABLE_7[:, 1], atol=2)
    moved = warehouse.select(
        "value", "results.accounts", region="Manila", sex="female", component="net_migration"
    )
    assert moved == approx(un.TABLE_7[:, 1].sum(), rel=0.5)


def test_keys_are_unique(warehouse):
    assert_keys_are_unique(warehouse, "int_chosen_transitions", "int_last_residence_migrants")
