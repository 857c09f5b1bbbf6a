"""The UN's World Population Prospects 2019 as long frames."""

import polars as pl

from regiopop.support.paths import REFERENCE
from regiopop_engine.core.grid import NO_LIMIT, SEXES
from regiopop_engine.demography.model_schedules import model_schedules
from regiopop_engine.estimation.harmonising.counts import Harmoniser

_LOWER_BOUND = pl.col("age").cast(pl.String).str.extract(r"^(\d+)").cast(pl.Int32)
NO_STANDARDS = {"component": pl.String, "region": pl.String}


def wpp_long(shared, name):
    """Region, [sex], [age], year (a period's first) and value."""
    if "{}" in name:
        return pl.concat(
            wpp_long(shared, name.format(sex[0].upper())).with_columns(sex=pl.lit(sex))
            for sex in SEXES
        )
    wide = pl.read_csv(shared / "wpp2019" / f"{name}.csv", infer_schema_length=None)
    keys = [key for key in ("name", "age") if key in wide.columns]
    long = wide.unpivot(pl.selectors.matches(r"^\d{4}"), index=keys, variable_name="year")
    long = long.rename({"name": "region"}).with_columns(
        pl.col("year").str.head(4).cast(pl.Int32), pl.col("value").cast(pl.Float64)
    )
    return long.with_columns(_LOWER_BOUND) if "age" in keys else long


def wpp_stocks(shared, name, year):
    stocks = wpp_long(shared, name).filter(pl.col("year") == year)
    return stocks.select("region", "sex", "age", population=1000 * pl.col("value"))


def wpp_fertility(shared, tfr="tfrprojMed"):
    joined = wpp_long(shared, "percentASFR").join(wpp_long(shared, tfr), on=["region", "year"])
    return joined.select(
        "region", "age", "year", value=pl.col("value") * pl.col("value_right") / 500
    )


def _net_migrants(shared, grid, base):
    """A year's net migrants, with the ages that a build gives to totals."""
    totals = wpp_long(shared, "migration").select(
        "year",
        component=pl.lit("net_migration"),
        area="region",
        sex=pl.lit(None, pl.String),
        age_from=0,
        age_until=NO_LIMIT,
        value=pl.col("value") * 1000 / 5,
        lower_value=pl.lit(None, pl.Float64),
        prorated=False,
    )
    area_hierarchy = base.select("region", area="region", depth=0).unique()
    models = pl.read_csv(REFERENCE / "migration_models.csv").filter(model="western_standard")
    exposures = base.rename({"population": "exposure"}).join(totals[["year"]].unique(), how="cross")
    harmoniser = Harmoniser(grid, area_hierarchy, model_schedules(models.drop("model")), 2020)
    return harmoniser.events(totals, exposures, pl.DataFrame(schema=NO_STANDARDS)).rename(
        {"events": "value"}
    )


def wpp_schedules(shared, grid, base):
    """The medium variant's inputs as `scenario.schedules`, a period being its first year."""
    value, age = pl.col("value"), pl.col("age")
    mortality = (
        wpp_long(shared, "mx{}")
        .group_by("region", "sex", "year", age=age // 5 * 5)
        .agg(value=(value * age.replace_strict({0: 0.2, 1: 0.8}, default=1.0)).sum())
    )
    parts = {
        "mortality": mortality,
        "fertility": wpp_fertility(shared).with_columns(sex=pl.lit("female")),
        "net_migration": _net_migrants(shared, grid, base),
        "male_births": wpp_long(shared, "sexRatio").with_columns(
            value=value / (1 + value), sex=pl.lit("male")
        ),
    }
    return (
        pl.concat(
            (part.with_columns(component=pl.lit(name)) for name, part in parts.items()),
            how="diagonal_relaxed",
        )
        .rename({"region": "area", "year": "period"})
        .with_columns(lower_value=value / 2, by_cohort=False, destination=pl.lit(None, pl.String))
    )
