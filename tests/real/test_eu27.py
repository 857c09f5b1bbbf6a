import polars as pl
import pytest
from pytest import approx
from python_calamine import CalamineWorkbook

from eu27 import STOCKS, bulk, example
from projects import build

pytestmark = pytest.mark.builds

REFERENCE_YEARS = range(2014, 2018)


@pytest.fixture(scope="module")
def union(shared, tmp_path_factory):
    """With step 1, which shows any sawtooth. `make bench` runs it to the end."""
    folder = tmp_path_factory.mktemp("eu27") / "project"
    return build(example(shared, folder, step=1, end_year=2023))


def indicator(warehouse, name, level):
    return warehouse.pairs(
        "select area, avg(value) from results.indicators "
        "where starts_with(indicator, ?) and level = ? and year = 2018 group by area",
        name,
        level,
    )


def test_every_region_is_projected_and_the_types_sum_to_the_union(union):
    assert union.select("count(distinct region)", "results.population", year=2023) == 1169
    assert union.select(
        "sum(population)", "results.population_by_type", year=2023, typology="urban_rural"
    ) == approx(union.select("sum(population)", "results.population", year=2023))


def test_national_fertility_is_eurostats(shared, union):
    published = dict(
        bulk(shared, "estat_demo_frate.tsv.gz")
        .filter(
            pl.col("key").str.contains(",TOTAL,COMPLET,"), pl.col("year").is_in(REFERENCE_YEARS)
        )
        .group_by(pl.col("key").str.split(",").list.last())
        .agg(pl.col("published").mean())
        .rows()
    )
    ours = indicator(union, "tfr", "country")
    assert len(ours) == 27
    # These two published rates rest on stocks revised since; the files hold the earlier ones.
    del ours["BG"], ours["LT"]
    assert ours == approx({country: published[country] for country in ours}, abs=0.02)


def test_regional_life_expectancy_is_eurostats(shared, union):
    """Eurostat's is of NUTS 2 and both sexes, and ends at 85+, which adds about 0.25 years."""
    book = CalamineWorkbook.from_path(str(shared / "eurostat" / "demo_r_mlifexp.xlsx"))
    header, *rows = book.get_sheet_by_name("Data_clean").to_python()
    columns = [header.index(str(year)) for year in REFERENCE_YEARS]
    published = {
        row[0]: sum(row[at] for at in columns) / len(columns)
        for row in rows
        if all(isinstance(row[at], float) for at in columns)
    }
    ours = union.pairs(
        "select left(area, 4), sum(e.value * p.value) / sum(p.value) from results.indicators as e "
        "join results.indicators as p using (year, level, area) where year = 2018 "
        "and level = 'region' and p.indicator = 'population' "
        "and starts_with(e.indicator, 'life_expectancy') group by all"
    )
    errors = pl.Series([ours[area] - published[area] for area in ours.keys() & published.keys()])
    assert len(errors) > 200
    assert errors.abs().median() < 0.3 and errors.abs().max() < 1


def test_the_ages_have_no_five_year_sawtooth(union):
    """Steps at the edges of the source's groups would outsize those inside them."""
    for measure, source, year in [
        ("population", "results.population", "year = 2018"),
        ("ln(death_rate + 1e-4)", "results.cohort_accounts", "year = 2018"),
        ("internal_in - internal_out", "results.cohort_accounts", "year = 2018"),
    ]:
        age = "age" if measure == "population" else "age_reached"
        steps = union.column(
            f"select sum(abs(step)) from (select {age} as age, {measure} - lag({measure}) over "
            f"(partition by region, sex order by {age}) as step from {source} where {year}) "
            "where age between 30 and 79 group by age % 5 order by age % 5"
        )
        assert max(steps) < 1.5 * min(steps), measure


def test_trend_beats_the_simple_models_five_years_ahead(shared, tmp_path):
    scenarios = {"trend": {"uncertainty": {"draws": 100}}}
    backtest = {"base_years": 2017, "scenarios": "trend"}
    warehouse = build(
        example(shared, tmp_path, end_year=None, scenarios=scenarios, backtest=backtest)
    )
    ours = warehouse.frame(
        "select 'A,' || upper(sex[1]) || ',NR,' || case when age = 0 then 'Y_LT5' "
        "when age >= 90 then 'Y_GE90' else 'Y' || age || '-' || (age + 4) end || ',' || region "
        "as key, sum(projected) as projected from results.backtests where model = 'trend' group by key"
    )
    both = ours.join(bulk(shared, STOCKS[0]).filter(year=2022).drop_nulls(), on="key")
    assert both.height == 1137 * 2 * 19
    error = (both["projected"] - both["published"]).abs().sum() / both["published"].sum()
    print(error)
    assert error < 0.032
    medians = warehouse.pairs("select model, median_ape from results.backtest_errors")
    assert medians["trend"] == min(medians.values()) < 1.3
    assert 70 < warehouse.one("select coverage from results.backtest_coverage") < 90
