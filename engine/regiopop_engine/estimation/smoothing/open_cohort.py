"""Destination shares for the two cohorts that end a year in the open age group.

The stocks cannot tell those two apart at the year's end, so their rates are estimated as one. Only
with the same destinations too do they give back the counted moves.
"""

import polars as pl

from regiopop_engine.core.cohorts import ByAge
from regiopop_engine.core.grid import Grid, rows


def with_shared_destinations(
    grid: Grid, shares: pl.DataFrame, movers: ByAge, regions: list[str]
) -> pl.DataFrame:
    """The rows of `shares` in the countries of these regions, pooled over the last three triangles.

    `movers` has each region's out-migrants, which weight the triangles.
    """
    age, value, lower = pl.col("age"), pl.col("value"), pl.col("lower_value")
    is_open, series = age == grid.open_age, ["area", "sex"]
    parts = {"upper": movers.value - movers.lower, "lower": movers.lower}
    counted = (
        grid.keys()
        .with_columns(rows(parts))
        .filter(pl.col("region").is_in(regions), age >= grid.open_age - 1)
        .with_columns(lower=pl.col("lower") * is_open)
    )
    # A pool's shares are its country's, and a matrix's are each origin's.
    weights = (
        pl.concat(
            counted.select("sex", "age", "upper", "lower", area=area)
            for area in ("region", "country")
        )
        .group_by(*series, "age")
        .sum()
        .with_columns(total=(pl.col("upper") + pl.col("lower")).sum().over(series))
        .filter(pl.col("total") > 0)
    )
    shares = shares.filter(pl.col("country").is_in(counted["country"].implode()))
    last = shares.join(weights, on=[*series, "age"])
    if last.is_empty():
        return shares.clear()
    half = (pl.col("upper") * (value - lower) + pl.col("lower") * lower) / pl.col("total")
    keys = ["component", "country", *series, "destination"]
    pooled = (
        last.group_by(keys)
        .agg(pl.col("method").max(), half=half.sum(), younger=lower.filter(~is_open).sum())
        .with_columns(age=pl.lit([grid.open_age - 1, grid.open_age], pl.List(pl.Int32)))
        .explode("age")
        .with_columns(lower_value=pl.when(is_open).then("half").otherwise("younger"))
        # An age without shares of its own has the pooled ones in both triangles.
        .with_columns(
            lower_value=pl.when(lower.sum().over(*series, "age") > 0).then(lower).otherwise("half")
        )
        .with_columns(value=lower + pl.col("half"))
        .filter(value > 0)
    )
    others = shares.join(weights, on=[*series, "age"], how="anti")
    return pl.concat([others, pooled], how="diagonal_relaxed")
