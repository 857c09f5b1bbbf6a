from typing import Any

from regiopop.modelling.estimation import past_of
from regiopop.modelling.graph import grid_of
from regiopop.modelling.populations import all_groups
from regiopop_engine.core.grid import GROUP
from regiopop_engine.estimation.history.errors import ERRORS, error_rows
from regiopop_engine.estimation.schedule_rows import by_region


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="plain_table")
    settings, asking = dbt.ref("raw_settings"), dbt.ref("raw_scenarios").pl()["uncertainty"]
    grid = grid_of(settings, dbt.ref("harmonised_regions"))
    stocks, avoided = dbt.ref("int_stocks_without_breaks"), dbt.ref("int_avoided_years")
    schedules = dbt.ref("int_base_schedules").filter("component = 'mortality'")
    base = dbt.ref("int_reference_populations")
    if not asking.count():
        return ERRORS.to_frame()
    # Where there are groups, only they may have death rates.
    projected, rows = grid_of(settings, base), all_groups(session, schedules)
    rates = by_region(projected, rows.drop_nulls(GROUP) if projected.groups else rows, "mortality")
    mortality = projected.combined(rates.value, projected.array(base.pl(), "population"))
    return error_rows(grid, past_of(grid, settings, stocks, avoided)[0], mortality)
