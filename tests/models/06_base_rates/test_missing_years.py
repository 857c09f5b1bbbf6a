import pytest
from pytest import approx

from history import project
from projects import build, table, write

pytestmark = pytest.mark.builds

SEXES = ["female", "male"]


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    """A's cohort aged 10 in 2018 grows from 100 to 300. B is in groups, its country M is not."""

    def single(region, sex, age, year):
        return 300 if (age, year) == ("14", 2022) else 100

    ages = [*map(str, range(20)), "20+"]
    groups = ["0-4", "5-9", "10-14", "15-19", "20+"]
    where = {"sex": SEXES, "year": [2018, 2022]}
    population = [
        *table(single, region="A", age=ages, **where),
        *table(lambda age, **_: 1000 if age == "5-9" else 500, region="B", age=groups, **where),
        *table(
            lambda age, **_: {"7": 400, "20+": 500}.get(age, 100 + 50 * (age in "5689")),
            region="M",
            age=ages,
            **where,
        ),
    ]
    settings = {
        "base_year": 2019,
        "end_year": 2020,
        "open_age": 20,
        "estimation": {"age_split": "prorate"},
        "scenarios": {"status_quo": {}},
    }
    return build(
        write(
            tmp_path_factory.mktemp("missing"),
            settings,
            regions=[{"region": "A", "country": "N"}, {"region": "B", "country": "M"}],
            population=population,
            deaths=table(10, region=["A", "B"], year=2018),
            births=table(100, region=["A", "B"], year=2018),
        )
    )


def base(warehouse, region, age):
    where = {"year": 2019, "sex": "male", "region": region, "age": age}
    return warehouse.select("population", "results.population", **where)


def test_a_base_year_between_stocks_is_interpolated_along_the_cohort(warehouse):
    assert base(warehouse, "A", 11) == approx(150)
    assert base(warehouse, "A", 10) == approx(100)
    assert "A" in warehouse.said("interpolated")


def test_prorating_gives_a_group_the_nations_ages(warehouse):
    where = {"year": 2018, "sex": "male", "region": "B", "age": 7}
    assert warehouse.select("population", "harmonised.stocks", **where) == approx(400)


def test_a_year_of_zero_net_migration_counts_like_any_other(tmp_path):
    net = table(lambda year, **_: 100 * (year - 2016), region="C1", year=range(2015, 2020))
    warehouse = build(project(tmp_path, {}, net_migration=net))
    annual = warehouse.select(
        "sum(value)", "harmonised.rates", component="net_migration", region="C1"
    )
    assert annual == pytest.approx(100)
