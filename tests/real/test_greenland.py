import gzip

import polars as pl
import pytest

import countries
from projects import build, write

pytestmark = pytest.mark.builds


def greenland(shared, **settings):
    return {**settings, "sources": countries.greenland(shared)}


def counted(shared, name, year):
    content = gzip.decompress((shared / "greenland" / f"reg_{name}_region.csv.gz").read_bytes())
    return (
        pl.read_csv(content, schema_overrides={"age": pl.String}).filter(time=year)["count"].sum()
    )


def test_it_builds_by_single_age_to_2050(shared, tmp_path):
    warehouse = build(write(tmp_path, greenland(shared, base_year=2021, end_year=2050)))
    totals = warehouse.pairs("select year, sum(population) from results.population group by year")
    assert totals[2021] == counted(shared, "popn", 2020)
    assert warehouse.select("count(*)", "results.population", year=2050) == 5 * 2 * 101
    # Statistics Greenland gives about 69 years for men and 73 for women.
    where = {"level": "system", "year": 2021, "indicator": "life_expectancy_male"}
    assert warehouse.select("value", "results.indicators", **where) == pytest.approx(69, abs=1)


@pytest.mark.parametrize("year", [2012, 2019])
def test_a_year_replays_on_its_own_rates(shared, tmp_path, year):
    years = {"base_year": year, "end_year": year + 1, "reference_years": [year, year]}
    warehouse = build(write(tmp_path, greenland(shared, **years, smoothing="none")))
    total = warehouse.select("sum(population)", "results.population", year=year + 1)
    assert total == pytest.approx(counted(shared, "popn", year), rel=0.0025)


def test_it_runs_top_down_on_its_tiny_cells(shared, tmp_path):
    settings = greenland(shared, base_year=2021, end_year=2050, method="top_down")
    warehouse = build(write(tmp_path, settings))
    assert warehouse.one("select bool_and(population = population::int) from results.population")
    # The rates are calibrated to 2020, whose people were much the same.
    for name in ("births", "deaths"):
        first = warehouse.select("sum(value)", "results.accounts", year=2021, component=name)
        assert first == pytest.approx(counted(shared, name, 2020), rel=0.03)
    assert "mortality" in warehouse.said("smoothed")
