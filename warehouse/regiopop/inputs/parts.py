"""Moves between the projected regions and the rest of their country."""

from collections.abc import Mapping

import polars as pl

from regiopop.config.settings import Settings
from regiopop.files.sheet import refuse
from regiopop.geography.areas import Areas
from regiopop.sources.tables import Table
from regiopop_engine.assumptions.schedules import REST_OF_COUNTRY

_NAMED = pl.any_horizontal(pl.col("origin", "destination").eq_missing(REST_OF_COUNTRY))


def with_the_rest(table: Table, areas: Areas) -> pl.Expr:
    """Select the yearly moves with the rest of the country, unless a region has that name."""
    able = table.name.startswith("internal_migration") and REST_OF_COUNTRY not in areas.code_set
    return _NAMED & pl.lit(able)


def check_rest_of_country(cells: pl.DataFrame, table: Table, areas: Areas) -> None:
    origin, destination = pl.col("origin"), pl.col("destination")
    refuse(
        cells.filter(pl.col("interval").is_not_null()),
        f"{REST_OF_COUNTRY} is for counts of a year's moves, and not for a census with an "
        "`interval`. Give the moves of a year, or leave such rows out with `where`.",
    )
    refuse(
        cells.filter(origin.eq_missing(REST_OF_COUNTRY) & pl.lit(not table.is_count)),
        f"arrivals from {REST_OF_COUNTRY} are numbers, not rates. Give them in internal_migration.",
    )
    region = pl.when(origin == REST_OF_COUNTRY).then(destination).otherwise(origin)
    refuse(
        cells.filter(~region.is_in(areas.regions).fill_null(False)),
        f"a move from or to {REST_OF_COUNTRY} needs one of the projected regions at its other end. "
        "Name it, or leave such rows out with `where`.",
    )


def may_be_a_part(tables: Mapping[str, pl.DataFrame], areas: Areas, settings: Settings) -> bool:
    """Whether any counts can be moves with the rest of a country. The models decide which are."""
    if "internal_migration" not in tables:
        return False
    stated = settings.geography is not None and settings.geography.part_of_country
    sizes = areas.hierarchy.group_by("country").agg(pl.col("region").n_unique())["region"]
    return stated or 1 in sizes or tables["internal_migration"].select(_NAMED.any()).item()
