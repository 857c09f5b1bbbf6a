"""Households against two offices' projections, and a university county with and without its students."""

from pathlib import Path

import polars as pl
import pytest

from projects import build, write

pytestmark = pytest.mark.builds
METHODS = Path(__file__).resolve().parents[2] / "docs/methods/households.md"


def errors(warehouse, published):
    """By region and year, how far the observed households are from the published ones, in per cent."""
    ours = warehouse.frame(
        "select year, name as region, sum(households) as ours from results.households "
        "join harmonised.regions using (region) where scenario = 'observed' group by all"
    )
    both = ours.join(published, on=["region", "year"])
    assert len(both) == len(ours)
    return both.with_columns(error=(100 * (pl.col("ours") / pl.col("value") - 1)).abs())


def test_barnet_has_the_published_households(shared, tmp_path):
    given = pl.read_csv(shared / "england/barnet_by_age_2014_based.csv")
    cell = ["region", "sex", "age", "year"]
    folder = write(
        tmp_path,
        {"base_year": 2014, "step": 5, "open_age": 85},
        population=given.select(*cell, value="population"),
        headship_rates=given.select(*cell, value="representative_rate"),
        # Later years follow from the rule, not from the office's figures.
        institutional_population=given.filter(pl.col("year") <= 2014).select(
            *cell, value="institutional_population"
        ),
    )
    published = pl.read_csv(shared / "england/published_households_2014_based.csv.gz")
    found = errors(build(folder), published)
    assert len(found) == 29 and found["error"].max() < 0.05
    assert f"| Barnet | 2011-39 | {found['error'].max():.3f} |" in METHODS.read_text("utf-8")


def test_scotlands_councils_have_the_published_households(shared, tmp_path):
    def read(name):
        return pl.read_csv(shared / "scotland_households" / name, infer_schema_length=None)

    population, published = read("population.csv.gz"), read("published_households.csv")
    communal = population.filter(year=2018).join(
        read("communal_shares.csv"), on=["region", "sex", "age"]
    )
    folder = write(
        tmp_path,
        {"base_year": 2018, "step": 1, "open_age": 90, "institutional_share_from": 0},
        population=population,
        headship_rates=read("headship_rates.csv.gz"),
        households=published.filter(year=2018),
        institutional_population=communal.with_columns(
            pl.col("value") * pl.col("value_right")
        ).drop("value_right"),
    )
    warehouse = build(folder)
    found = errors(warehouse, published)
    assert len(found) == 32 * 26 and found["error"].max() < 0.7
    assert found.filter(year=2018)["error"].max() < 1e-9
    assert warehouse.one("select count(distinct household_type) from results.households") == 7
    row = f"| Scotland's 32 councils | 2018-43 | {found['error'].max():.3f} |"
    assert row in METHODS.read_text("utf-8")


def test_dekalbs_students_stay_young(shared, tmp_path):
    def read(name):
        path = shared / f"florida/other_states/chicago_{name}.csv"
        return pl.read_csv(path, schema_overrides={"region": pl.String})

    quarters = read("group_quarters").filter(
        pl.col("type").is_in(["college", "prison", "military"])
    )
    settings = {"base_year": 2015, "end_year": 2040, "step": 5, "open_age": 85}
    rows = []
    for label, more in (
        ("without", {}),
        ("with", {"special_population": quarters.rename({"type": "name"})}),
    ):
        warehouse = build(
            write(
                tmp_path / label,
                settings | {"scenarios": {"status_quo": {}, "trend": {}}},
                population=read("population"),
                **more,
            )
        )
        for scenario in ("status_quo", "trend"):
            here = f"region = '17037' and year = 2035 and scenario = '{scenario}'"
            young = warehouse.one(
                f"select sum(population) from results.population where {here} and age between 15 and 25"
            )
            births = warehouse.one(
                f"select sum(value) / 5 from results.accounts where {here} and component = 'births'"
            )
            rows.append(f"| `{scenario}`, {label} | {young:,.0f} | {births:,.0f} |")
    assert "\n".join(rows) in METHODS.with_name("special-populations.md").read_text("utf-8"), rows


def test_bristol_is_held_to_its_published_households_by_moves_within_the_country(shared, tmp_path):
    names = ["population", "births", "deaths", "immigration", "emigration", "internal_migration"]
    tables = {name: pl.read_csv(shared / f"england/bristol/{name}.csv") for name in names}
    published, dwellings = (
        pl.read_csv(shared / "england" / name).filter(region="E06000023")
        for name in ("published_households_2014_based.csv.gz", "dwellings.csv")
    )
    plan = published.filter(pl.col("year").is_in([2024, 2034]))
    held = {"extends": "status_quo", "control_migration": "internal"}
    settings = {"base_year": 2014, "end_year": 2034, "open_age": 90, "stock_date": "06-30"}
    warehouse = build(
        write(
            tmp_path,
            settings | {"scenarios": {"status_quo": {}, "held": held}},
            households=published.filter(year=2014),
            dwellings=dwellings.filter(year=2014),
            controls=plan.with_columns(measure=pl.lit("households"), scenario=pl.lit("held")),
            **tables,
        )
    )
    found = warehouse.pairs(
        "select year, sum(households) from results.households where scenario = 'held' group by all"
    )
    assert [found[2024], found[2034]] == pytest.approx(plan["value"].to_list(), rel=1e-6)
    homes = warehouse.select(
        "max(value)", "results.indicators", indicator="dwellings_needed", year=2014
    )
    assert homes == pytest.approx(dwellings.filter(year=2014)["dwellings"].item())

    def change(component):
        sql = "select scenario, sum(value) from results.accounts where component = ? and year = 2014 group by all"
        both = warehouse.pairs(sql, component)
        return both["held"] - both["status_quo"]

    migrants = warehouse.select("migrants", "results.controls", year=2015)
    assert abs(migrants) > 100 and change("external_in") == pytest.approx(0, abs=1e-6)
    assert change("internal_in") - change("internal_out") == pytest.approx(migrants, rel=0.15)
    flows = warehouse.one(
        "select sum(migrants) from results.migration_flows where scenario = 'held' and year = 2014 "
        "and level = 'internal' and destination = 'E06000023'"
    )
    where = {"scenario": "held", "year": 2014, "component": "internal_in"}
    assert flows == pytest.approx(warehouse.select("sum(value)", "results.accounts", **where))
