"""Give each population group a whole set of schedules, from its own data and the whole's."""

from typing import Any

import polars as pl

from regiopop.modelling.estimation import settings_of
from regiopop.modelling.graph import current_project
from regiopop.modelling.populations import all_groups
from regiopop_engine.assumptions.schedules import EMIGRATION, INTERNAL, TO_REST
from regiopop_engine.estimation.groups.drawing import drawn_rates
from regiopop_engine.estimation.groups.inheritance import completed, of_places
from regiopop_engine.estimation.groups.rows import as_rows_of, rows_of

_SMOOTHED = {
    "mortality": ["mortality"],
    "fertility": ["fertility"],
    "migration": [INTERNAL, TO_REST, EMIGRATION],
}
_COUNTS = {"fertility": "births", "mortality": "deaths"}


def vital_gaps_of(group: str | None) -> pl.DataFrame:
    """The rates that are estimated from a population's own stocks. A group's children show its
    fertility only if all are in their mother's group, and nobody changes group."""
    gaps, groups = current_project().vital_gaps, current_project().groups
    if group is None:
        return gaps
    counted = [name for name, table in _COUNTS.items() if table in groups.tables]
    alone = pl.col("counted_in").is_null() & (pl.col("component") == "fertility")
    return gaps.filter(pl.col("component").is_in(counted) | (alone & (not groups.mix)))


def group_schedules(
    session: Any, settings: Any, schedules: Any, counts: Any, base: Any, shares: Any
) -> pl.DataFrame:
    project, chosen = current_project(), settings_of(settings)
    groups = project.groups
    if not groups.names:
        return as_rows_of(schedules.limit(0).pl(), None)
    schedules, counts, base, shares = (
        all_groups(session, each) for each in (schedules, counts, base, shares)
    )
    whole, frames = rows_of(schedules, None), []
    unsmoothed = [
        name
        for kind, names in _SMOOTHED.items()
        if chosen[f"{kind}_smoothing"] == "none"
        for name in names
    ]
    settles_apart = groups.by_birthplace or "international" in groups.own_migration
    for name in groups.names:
        own = rows_of(schedules, name)
        if not {"emigration", "international_migration"} & set(groups.tables):
            # Those rates came from the whole's, only to balance the group's flows.
            own = own.filter(
                (pl.col("component") != EMIGRATION) | pl.col("year_from").is_not_null()
            )
        own = drawn_rates(own, whole, rows_of(counts, name), rows_of(base, name), unsmoothed)
        own = completed(own, whole, rows_of(shares, name), groups.own_migration)
        places = of_places(groups.natives, project.areas.countries, name, settles_apart)
        frames.append(as_rows_of(pl.concat([own, places], how="diagonal"), name))
    return pl.concat(frames)
