from typing import Any

from regiopop.modelling.estimation import seed_flows_of
from regiopop.modelling.graph import grid_of
from regiopop.modelling.migration import calibrated


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="by_group")
    settings = dbt.ref("raw_settings")
    grid = grid_of(settings, dbt.ref("harmonised_regions"))
    models, places = dbt.ref("int_model_schedules"), dbt.ref("int_gravity_attributes")
    return calibrated(
        session,
        grid,
        dbt.ref("int_residuals"),
        dbt.ref("int_base_schedules"),
        dbt.ref("int_calibrated_countries"),
        seed_flows_of(grid, settings, models, places),
        dbt.ref("int_group_shares"),
    )
