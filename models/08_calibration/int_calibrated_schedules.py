from typing import Any

from regiopop.modelling.estimation import seed_flows_of
from regiopop.modelling.graph import grid_of
from regiopop_engine.estimation.migration.calibration import Calibration
from regiopop_engine.estimation.schedule_rows import together


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="plain_table")
    settings = dbt.ref("raw_settings")
    grid = grid_of(settings, dbt.ref("harmonised_regions"))
    residuals, schedules = dbt.ref("int_residuals"), dbt.ref("int_base_schedules")
    models, places = dbt.ref("int_model_schedules"), dbt.ref("int_gravity_attributes")
    seed = seed_flows_of(grid, settings, models, places)
    countries = dbt.ref("int_calibrated_countries").filter("internal or international").pl()
    if countries.is_empty():
        return together([])
    return together(Calibration.of(grid, residuals.pl(), schedules.pl(), seed).estimates(countries))
