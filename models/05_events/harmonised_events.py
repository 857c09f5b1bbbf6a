from typing import Any

from regiopop.modelling.estimation import harmoniser_of


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="plain_table")
    harmoniser = harmoniser_of(
        dbt.ref("raw_settings"), dbt.ref("raw_area_hierarchy"), dbt.ref("int_model_schedules")
    )
    return harmoniser.events(
        dbt.ref("int_counts").filter("component != 'population'").pl(),
        dbt.ref("harmonised_exposures").pl(),
        dbt.ref("int_standard_schedules").pl(),
    )
