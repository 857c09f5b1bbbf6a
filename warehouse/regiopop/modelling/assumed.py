"""The numbers of migrants that scenarios give for future years, for each projected population."""

from typing import Any

import polars as pl

from regiopop.modelling.estimation import settings_of
from regiopop.modelling.graph import current_project, grid_of
from regiopop.modelling.populations import all_groups, for_all
from regiopop_engine.core.grid import GROUP
from regiopop_engine.estimation.groups.assumed import shared_migrants
from regiopop_engine.estimation.groups.rows import rows_of
from regiopop_engine.estimation.harmonising.assumed import AssumedMigrants

_COUNTS = """
*, coalesce(region, destination) as area,
replace(input_table, 'internal_migration', 'from_rest_of_country') as component
"""
_CELL = ["component", "area", "destination", "sex", "age"]


def assumed_migrants(
    session: Any,
    settings: Any,
    observations: Any,
    area_hierarchy: Any,
    models: Any,
    schedules: Any,
    base: Any,
    shares: Any,
) -> pl.DataFrame:
    """`shared` marks a group's part of the numbers that were given for all groups together."""
    grid, base_year = grid_of(settings, base), settings_of(settings)["base_year"]
    counts = (
        observations.filter(f"scenario is not null and role != 'total' and year >= {base_year}")
        .filter("input_table in ('immigration', 'net_migration', 'internal_migration')")
        .select(_COUNTS)
    )
    pooled = schedules.filter("year_from is null and destination is null").pl()

    def of(group: str | None) -> pl.DataFrame:
        own = (
            rows_of(pooled, group)
            if group
            else pooled.group_by(_CELL).agg(pl.sum("value", "lower_value"))
        )
        people = grid.array(base.pl(), "population")
        return AssumedMigrants(grid, area_hierarchy.pl(), models.pl(), own, people).rows(
            counts.pl()
        )

    rows = for_all(session, of).with_columns(shared=False)
    if not current_project().groups.names:
        return rows
    of_all = rows_of(rows, None).with_columns(shared=True)
    of_all = shared_migrants(of_all, pooled, all_groups(session, shares)).select(rows.columns)
    return pl.concat([rows.drop_nulls(GROUP), of_all])
