"""Share among the groups the future migrants that a scenario gives for all of them together."""

import polars as pl

from regiopop_engine.assumptions.schedules import FROM_REST
from regiopop_engine.core.grid import GROUP

_CELL = ["component", "region", "sex", "age"]


def shared_migrants(whole: pl.DataFrame, base: pl.DataFrame, shares: pl.DataFrame) -> pl.DataFrame:
    """Arrivals are shared as those of the groups' `base` schedules, or else by exposure. Of net
    migrants each group keeps its base, and the difference is shared by exposure."""
    base = base.select(
        "component",
        "sex",
        "age",
        GROUP,
        region="area",
        base_value="value",
        base_lower_value="lower_value",
    )
    rows = (
        whole.join(shares, on=_CELL[1:])
        .join(base, on=[*_CELL, GROUP], how="left")
        .with_columns(pl.col("^base_.*$").fill_null(0.0))
    )
    cell, is_net = [*_CELL, "given_for", "year"], pl.col("component") == "net_migration"
    total = pl.col("base_value").sum().over(cell)
    arriving = (pl.col("component") != FROM_REST) & (pl.col("value") > total * is_net)
    by_exposure = pl.when(arriving).then("immigrant_share").otherwise("share")
    share = pl.when(~is_net & (total > 0)).then(pl.col("base_value") / total).otherwise(by_exposure)

    def part(name: str) -> pl.Expr:
        own = pl.col(f"base_{name}") * is_net
        return (own + (pl.col(name) - own.sum().over(cell)) * share).alias(name)

    return rows.with_columns(part("value"), part("lower_value")).select(*whole.columns, GROUP)
