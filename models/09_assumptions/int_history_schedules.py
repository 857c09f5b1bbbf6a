from typing import Any

from regiopop.modelling.estimation import seed_flows_of
from regiopop.modelling.migration import Change
from regiopop_engine.estimation.groups.rows import as_rows_of
from regiopop_engine.estimation.schedule_rows import together


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="plain_table")
    settings, asking = dbt.ref("raw_settings"), dbt.ref("raw_scenarios").pl()["base_rates"]
    change = Change(
        session,
        settings,
        dbt.ref("harmonised_regions"),
        dbt.ref("int_reference_populations"),
        dbt.ref("int_stocks_without_breaks"),
        dbt.ref("int_base_schedules"),
        dbt.ref("int_pooled_counts"),
        dbt.ref("int_estimated_vital_rates"),
    )
    models, places = dbt.ref("int_model_schedules"), dbt.ref("int_gravity_attributes")
    may_change = (
        "internal or counted_by_history as internal, international_by_history as international"
    )
    countries = dbt.ref("int_calibrated_countries").filter("by_history")
    if "history" not in asking:
        return as_rows_of(together([]), None)
    return change.from_history(
        countries.project(f"country, as_net, {may_change}"),
        dbt.ref("int_avoided_years"),
        dbt.ref("int_latest_births"),
        seed_flows_of(change.grid, settings, models, places),
        dbt.ref("int_group_shares"),
    )
