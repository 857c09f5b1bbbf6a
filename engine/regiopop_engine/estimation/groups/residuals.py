"""Fit each group's migration to its own residual, and keep what was counted for all of them."""

import polars as pl

from regiopop_engine.core.grid import GROUP
from regiopop_engine.estimation.groups.rows import as_rows_of

_CELL = ["country", "region", "sex", "age_reached"]
_PEOPLE = pl.col("exposure") + 1e-30


def with_the_whole(own: pl.DataFrame, whole: pl.DataFrame) -> pl.DataFrame:
    """Where the groups have residuals, the whole population's is their sum."""
    sums = (
        own.drop_nulls("method")
        .group_by(_CELL)
        .agg(pl.sum("start", "exposure", "net_migration", "known_migration"), pl.min("method"))
    )
    whole = pl.concat([whole.join(sums, on="region", how="anti"), sums.select(whole.columns)])
    return pl.concat([as_rows_of(whole, None), own])


def to_calibrate(
    residuals: pl.DataFrame, countries: pl.DataFrame, own_migration: list[str]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The groups' residuals to fit, and which kinds of migration each may change in each country.

    Migration that was counted without groups keeps its totals. It is fitted only to how the groups
    differ from each other, and only if they differ by more than those counts leave unexplained.
    """
    may_change = {"internal": "counted_by_history", "international": "international_by_history"}
    countries = countries.with_columns(
        (
            pl.col("by_history") & pl.col(allowed) & ~pl.col(kind) & (kind not in own_migration)
        ).alias(f"{kind}_shared")
        for kind, allowed in may_change.items()
    )
    by_region = pl.col("as_net") & pl.col("international_shared")
    by_region &= ~pl.col("internal") & ~pl.col("internal_shared")
    countries = countries.with_columns(by_region=by_region)
    residual, nation = (
        pl.col("net_migration") - pl.col("known_migration"),
        ["country", "sex", "age_reached"],
    )
    rows = residuals.join(countries, on=["country", GROUP]).with_columns(
        of_all=residual.sum().over(_CELL) * _PEOPLE / _PEOPLE.sum().over(_CELL),
        national=residual.sum().over(nation) * _PEOPLE / _PEOPLE.sum().over(nation),
    )
    regional = (pl.col("of_all") - pl.col("national")) * (
        pl.col("internal_shared") | pl.col("by_region")
    )
    rows = rows.with_columns(kept=regional + pl.col("national") * pl.col("international_shared"))
    apart = (residual - pl.col("of_all")).abs().sum()
    differ = rows.group_by("country").agg(
        differ=apart > pl.col("kept").abs().sum() + 1e-9 * _PEOPLE.sum()
    )
    known = pl.col("known_migration") + pl.col("kept") * pl.col("differ")
    countries = countries.join(differ, on="country").with_columns(
        *(pl.col(kind) | (pl.col(f"{kind}_shared") & pl.col("differ")) for kind in may_change),
        pl.col("by_region") & pl.col("differ"),
    )
    return rows.join(differ, on="country").with_columns(known).select(residuals.columns), countries
