from typing import Any

from regiopop.modelling.estimation import past_of, seed_flows_of, settings_of, unsmoothed_levels
from regiopop.modelling.graph import grid_of
from regiopop_engine.estimation.history.fertility import latest_fertility
from regiopop_engine.estimation.history.forecast import Forecast
from regiopop_engine.estimation.history.levels import Constants
from regiopop_engine.estimation.schedule_rows import together


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="plain_table")
    settings, asking = dbt.ref("raw_settings"), dbt.ref("raw_scenarios").pl()["base_rates"]
    grid = grid_of(settings, dbt.ref("harmonised_regions"))
    stocks, avoided = dbt.ref("int_stocks_without_breaks"), dbt.ref("int_avoided_years")
    models, places = dbt.ref("int_model_schedules"), dbt.ref("int_gravity_attributes")
    counts, estimates = dbt.ref("int_pooled_counts"), dbt.ref("int_estimated_vital_rates")
    schedules = dbt.ref("int_base_schedules")
    may_change = (
        "internal or counted_by_history as internal, international_by_history as international"
    )
    countries = dbt.ref("int_calibrated_countries").filter("by_history")
    countries = countries.project(f"country, as_net, {may_change}").pl()
    latest = dbt.ref("int_latest_births")
    if "history" not in asking:
        return together([])
    base_rates = schedules.pl()
    fertility = latest_fertility(base_rates, latest.pl())
    histories, rows = past_of(grid, settings, stocks, avoided)
    if countries.is_empty() or not histories:
        return fertility
    counted = unsmoothed_levels(base_rates, counts, estimates)
    seed = seed_flows_of(grid, settings, models, places)
    forecast = Forecast(grid, histories, rows, settings_of(settings)["base_year"], counted, seed)
    return together([fertility, *forecast.estimates(countries, Constants())])
