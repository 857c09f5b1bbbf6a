from typing import Any

from regiopop.estimation import settings_of
from regiopop.graph import grid_of
from regiopop_engine.migration.rows import together
from regiopop_engine.migration.smoothing import smoothed_rows


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="plain_table")
    base, settings = dbt.ref("int_base_population"), dbt.ref("raw_settings")
    schedules = dbt.ref("int_estimated_schedules")
    if (choice := settings_of(settings)["migration_smoothing"]) == "none":
        return together([])
    pooled = schedules.filter(
        "component in ('internal_migration', 'emigration') and year_from is null"
    )
    grid, parameters = grid_of(settings, base), int(choice.removeprefix("rogers_castro_"))
    return together(
        smoothed_rows(grid, pooled.pl(), grid.array(base.pl(), "population"), parameters)
    )
