"""Fertility at its latest level. It moves like a random walk, so a mean of years lags behind it."""

import polars as pl

from regiopop_engine.estimation.history.forecast import METHOD
from regiopop_engine.estimation.schedule_rows import SCHEDULES

# A year's level differs from the mean of five by about this share, apart from chance.
_DRIFT = 0.04


def latest_fertility(schedules: pl.DataFrame, latest: pl.DataFrame) -> pl.DataFrame:
    """Scale each country's rates to its `latest` births, as far as those are more than chance."""
    rates = schedules.filter(component="fertility")
    births, expected = pl.sum("births"), (pl.col("value") * pl.col("exposure")).sum()
    weight = expected / (expected + 1 / _DRIFT**2)
    factors = (
        rates.join(latest.rename({"region": "area"}), on=["area", "sex", "age"])
        .group_by("country")
        .agg(factor=1 + weight * (births / expected - 1))
        .filter(pl.col("factor").is_finite())
    )
    scaled = rates.join(factors, on="country").with_columns(
        pl.col("value", "lower_value") * pl.col("factor"), method=pl.lit(METHOD)
    )
    return scaled.select(SCHEDULES.names()).cast(SCHEDULES)
