from typing import Any

from regiopop.modelling.estimation import settings_of, unsmoothed_levels
from regiopop.modelling.graph import grid_of
from regiopop_engine.estimation.migration.residual import RESIDUALS, residuals


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="plain_table")
    settings, stocks = dbt.ref("raw_settings"), dbt.ref("int_stocks_without_breaks")
    schedules, regions = dbt.ref("int_base_schedules"), dbt.ref("harmonised_regions")
    plan = dbt.ref("int_residual_intervals").pl()
    if plan.is_empty():
        return RESIDUALS.to_frame()
    base_year = settings_of(settings)["base_year"]
    years = sorted({base_year, *plan["first_year"], *plan["last_year"]})
    needed = stocks.filter(f"year in {years}").pl()
    counts, estimates = dbt.ref("int_pooled_counts"), dbt.ref("int_estimated_vital_rates")
    counted = unsmoothed_levels(schedules.pl(), counts, estimates)
    return residuals(grid_of(settings, regions), plan, needed, base_year, counted)
