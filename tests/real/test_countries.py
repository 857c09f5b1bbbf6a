import polars as pl
import pytest
from pytest import approx

from countries import iceland, new_zealand
from projects import build, write

pytestmark = pytest.mark.builds


def pairs_of_regions(warehouse):
    return warehouse.one(
        "select count(distinct (origin, destination)) from results.migration_flows "
        "where level = 'internal' and origin is not null and migrants > 0"
    )


def test_new_zealand_builds_from_its_files(shared, tmp_path):
    settings = {"base_year": 2016, "end_year": 2021, "step": 5, "open_age": 85}
    settings |= {"backtest": {"base_years": 2006}, "sources": new_zealand(shared)}
    warehouse = build(write(tmp_path, settings))
    errors = warehouse.pairs(
        "select model, weighted_error from results.backtest_errors where horizon = 10"
    )
    assert errors["trend"] < 5.5 < errors["hamilton_perry"]
    # The 2013 census counted nobody between the other 11 pairs.
    assert pairs_of_regions(warehouse) == 16 * 15 - 11
    # Stats NZ's estimate for 30 June 2021.
    assert warehouse.select("sum(population)", "results.population", year=2021) == approx(
        5_110_000, rel=0.04
    )


def test_iceland_builds_from_its_files(shared, tmp_path):
    settings = {"base_year": 2018, "end_year": 2020, "step": 1}
    warehouse = build(write(tmp_path, settings | {"sources": iceland(shared)}))
    assert pairs_of_regions(warehouse) == 8 * 7
    # Statistics Iceland's figure for 1 January 2020.
    assert warehouse.select("sum(population)", "results.population", year=2020) == approx(
        364_134, rel=0.04
    )


def test_belgiums_groups_are_split_on_the_nations_ages(shared, tmp_path):
    truth = (
        pl.read_csv(shared / "eurostat" / "demo_r_d2jan_BE.csv.gz")
        .filter(
            pl.col("time") == 2019, pl.col("sex") != "T", ~pl.col("age").is_in(["TOTAL", "UNK"])
        )
        .select(
            region="geo",
            sex=pl.col("sex").replace({"F": "female", "M": "male"}),
            age=pl.col("age")
            .replace({"Y_LT1": "0", "Y_OPEN": "100"})
            .str.strip_prefix("Y")
            .cast(int),
            year="time",
            value="values",
        )
    )
    first, age = pl.col("age") // 5 * 5, pl.col("age")
    group = pl.when(age >= 90).then(pl.lit("90+")).otherwise(pl.format("{}-{}", first, first + 4))
    single = pl.when(age == 100).then(pl.lit("100+")).otherwise(age.cast(str))
    population = pl.concat(
        truth.with_columns(**keys).group_by("region", "sex", "age", "year").sum()
        for keys in ({"age": group}, {"age": single, "region": pl.lit("BE")})
    )
    regions = [{"region": region, "country": "BE"} for region in truth["region"].unique()]
    warehouse = build(write(tmp_path, {"open_age": 100}, population=population, regions=regions))
    both = warehouse.frame(
        "select region, sex::varchar as sex, age::bigint as age, population "
        "from harmonised.stocks where age < 90"
    ).join(truth, on=["region", "sex", "age"])
    assert both.height == 11 * 2 * 90
    assert (both["population"] - both["value"]).abs().sum() < 0.013 * both["value"].sum()
