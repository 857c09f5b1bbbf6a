from typing import Any

from regiopop.modelling.estimation import gravity_of, settings_of
from regiopop.modelling.graph import grid_of
from regiopop_engine.demography.model_schedules import model_schedule_by_group
from regiopop_engine.estimation.migration.calibration import Calibration, SeedFlows
from regiopop_engine.estimation.schedule_rows import together


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="plain_table")
    grid = grid_of(dbt.ref("raw_settings"), dbt.ref("harmonised_regions"))
    settings = settings_of(dbt.ref("raw_settings"))
    residuals, schedules = dbt.ref("int_residuals"), dbt.ref("int_base_schedules")
    seed = SeedFlows(
        model_schedule_by_group(dbt.ref("int_model_schedules").pl(), "migration", grid),
        settings["internal_rate"],
        by_pair=settings["internal_flows"] in ("matrix", "gravity"),
        gravity=gravity_of(settings, dbt.ref("int_gravity_attributes")),
    )
    countries = dbt.ref("int_calibrated_countries").filter("internal or international").pl()
    if countries.is_empty():
        return together([])
    return together(Calibration.of(grid, residuals.pl(), schedules.pl(), seed).estimates(countries))
