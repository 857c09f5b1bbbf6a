"""Where the inputs leave fertility or mortality to be estimated from the stocks."""

from collections.abc import Mapping
from itertools import product

import polars as pl

from regiopop.geography.areas import Areas
from regiopop.inputs.checked_tables import CheckedTables
from regiopop_engine.core.grid import GROUP, NO_LIMIT

_GAPS = pl.Schema(
    {
        **dict.fromkeys(("component", "country", "region", "counted_in"), pl.String()),
        **dict.fromkeys(("by_sex", "by_age"), pl.Boolean()),
    }
)
_COUNTS = {"fertility": "births", "mortality": "deaths"}
_RATES = {"fertility": ("fertility_rates",), "mortality": ("mortality_rates", "survival_ratios")}


def _with_rates(
    component: str, tables: CheckedTables, areas: Areas, scenarios: pl.DataFrame, groups: list[str]
) -> list[str]:
    """The countries that have rates for all scenarios, or some for each, and so for groups."""
    given = [
        tables.with_groups(name).select("region", "scenario", GROUP)
        for name in _RATES[component]
        if name in tables
    ]
    if not given:
        return []
    named = pl.concat(given).unique().join(areas.hierarchy, left_on="region", right_on="area")
    lines = [{None, *ancestors} for ancestors in scenarios["ancestors"].to_list()] or [{None}]
    needs = [set(product(line, (None, group))) for line in lines for group in groups or [""]]
    return [
        country
        for (country,), own in named.group_by("country")
        if all(need & set(own.select("scenario", GROUP).rows()) for need in needs)
    ]


def _counted(component: str, tables: Mapping[str, pl.DataFrame], areas: Areas) -> pl.DataFrame:
    """The smallest area with a count of each region's events, and its country's detail."""
    if _COUNTS[component] not in tables:
        return _GAPS.to_frame().drop("component", "country")
    counts = tables[_COUNTS[component]].drop_nulls("value")
    detail = counts.group_by(area="region").agg(
        by_sex=pl.col("sex").is_not_null().any(),
        by_age=(pl.col("age_until") - pl.col("age_from") < NO_LIMIT).any(),
    )
    return (
        areas.hierarchy.join(detail, on="area")
        .with_columns(pl.col("by_sex", "by_age").any().over("country"))
        .filter(pl.col("depth") == pl.max("depth").over("region"))
        .select("region", "by_sex", "by_age", counted_in="area")
    )


def vital_gaps(
    tables: CheckedTables, areas: Areas, scenarios: pl.DataFrame, groups: list[str]
) -> pl.DataFrame:
    """A row for each component and region of the countries whose rates are to be estimated.

    Those have no rates, and either no counts or only those of larger areas. Deaths by age need no
    estimate, since the stocks say nothing of how mortality differs by region.
    """
    gaps = [_GAPS.to_frame()]
    if tables.stock_dates["year"].n_unique() < 2:
        return gaps[0]
    regions = areas.hierarchy.select("country", "region").unique()
    area = pl.col("counted_in")
    for component in _COUNTS:
        known = (area == pl.col("region")) | (area.is_not_null() & (pl.len() == 1))
        known |= pl.col("by_age") & (component == "mortality")
        gaps.append(
            regions.join(_counted(component, tables, areas), on="region", how="left")
            .filter(
                ~known.any().over("country"),
                ~pl.col("country").is_in(_with_rates(component, tables, areas, scenarios, groups)),
            )
            .with_columns(pl.col("by_sex", "by_age").fill_null(False), component=pl.lit(component))
            .select(_GAPS.names())
        )
    return pl.concat(gaps)
