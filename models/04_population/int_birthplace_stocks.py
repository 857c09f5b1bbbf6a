from typing import Any

from regiopop.modelling.estimation import choices_of
from regiopop.modelling.graph import grid_of
from regiopop_engine.estimation.birthplace.table import SCHEMA, stocks_by_birthplace


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="plain_table")
    settings, area_hierarchy = dbt.ref("raw_settings"), dbt.ref("raw_area_hierarchy")
    counts = dbt.ref("raw_birthplaces").pl()
    if counts.is_empty():
        return SCHEMA.to_frame()
    return stocks_by_birthplace(
        grid_of(settings, area_hierarchy),
        area_hierarchy.pl(),
        dbt.ref("int_counted_stocks").pl(),
        counts,
        dbt.ref("int_model_schedules").pl(),
        choices_of(settings),
    )
