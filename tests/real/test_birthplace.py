import polars as pl
import pytest
import yaml
from pytest import approx

from projects import build, write

pytestmark = pytest.mark.builds

METHODS = {
    "auto": 1.3,
    "period_interpolation": 3.1,
    "mixed_propagation": 2.5,
    "cohort_propagation": 3.5,
    "period_propagation": 4.6,
}


def test_aargaus_hidden_years(shared, tmp_path):
    """A copy of the canton for each method. None may do worse than docs/methods/birthplace.md says."""
    given = pl.read_csv(shared / "checks/aargau_by_nationality.csv").select(
        "year",
        "age",
        pl.col("sex").replace({"m": "male", "f": "female"}),
        birthplace="nat",
        value="n",
    )
    copies = given.join(pl.DataFrame({"region": list(METHODS)}), how="cross")
    overrides = [{"region": name, "method": name} for name in METHODS]
    warehouse = build(
        write(
            tmp_path,
            {"birthplace": {"overrides": overrides}},
            population=copies.group_by("region", "year", "sex", "age").agg(pl.sum("value")),
            population_by_birthplace=copies.filter(pl.col("year").is_in([2018, 2022])),
        )
    )
    errors = (
        warehouse.frame("from harmonised.stocks_by_birthplace where age between 2 and 97")
        .join(given.filter(birthplace="int", year=2020), on=["birthplace", "sex", "age", "year"])
        .group_by("region")
        .agg(100 * (pl.col("population") - pl.col("value")).abs().sum() / pl.sum("value"))
    )
    assert len(errors) == len(METHODS)
    for method, error in errors.rows():
        assert error < METHODS[method]


@pytest.fixture(scope="module")
def galicia(shared, tmp_path_factory):
    source = {"file": str(shared / "downloads/ES_galicia.json")}
    columns = {"region": "residence"}
    sources = [
        source | {"table": "population", "columns": columns, "where": {"birth": "total"}},
        source
        | {"table": "population_by_birthplace", "columns": columns | {"birthplace": "birth"}},
    ]
    settings = {"step": 5, "estimation": {"between_censuses": "cohort"}, "sources": sources}
    return build(write(tmp_path_factory.mktemp("galicia"), settings))


def test_galicias_censuses_give_every_year_between_them(galicia):
    abroad = galicia.pairs(
        "select year, sum(population) from harmonised.stocks_by_birthplace "
        "where birthplace = 'F' group by year order by year"
    )
    assert list(abroad) == list(range(2001, 2012))
    assert list(abroad.values()) == sorted(abroad.values())
    assert abroad[2006] == approx((abroad[2001] + abroad[2011]) / 2, rel=0.05)
    people = galicia.pairs("select year, sum(population) from harmonised.stocks group by year")
    assert people[2001] == approx(2_695_880)
    assert people[2006] == approx((2_695_880 + 2_772_928) / 2, rel=0.01)


def test_galicia_is_projected_by_birthplace_from_its_two_censuses(galicia, tmp_path):
    settings = yaml.safe_load((galicia.folder / "regiopop.yml").read_text("utf-8"))
    more = {"base_year": 2011, "end_year": 2021, "population_groups": "birthplace"}
    warehouse = build(write(tmp_path, settings | more))
    people = warehouse.pairs(
        "select population_group, year, sum(population) from results.population_by_group group by all"
    )
    past = galicia.pairs(
        "select year, sum(population) from harmonised.stocks_by_birthplace where birthplace = 'F' group by all"
    )
    # At constant rates, the foreign-born gain about as many as they did between the censuses.
    assert people["F", 2011] == approx(past[2011])
    assert people["F", 2021] - past[2011] == approx(past[2011] - past[2001], rel=0.3)
    born = "select distinct population_group from results.accounts_by_group where component = 'births' and value > 0"
    assert warehouse.column(born) == ["C"] and "join the largest group, C" in warehouse.output
