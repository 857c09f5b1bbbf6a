from typing import Any

from regiopop.modelling.estimation import harmoniser_of


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="plain_table")
    harmoniser = harmoniser_of(
        dbt.ref("raw_settings"), dbt.ref("raw_lineage"), dbt.ref("int_model_patterns")
    )
    return harmoniser.events(
        dbt.ref("int_counts").filter("component != 'population'").pl(),
        dbt.ref("harmonised_exposures").pl(),
        dbt.ref("int_lent_schedules").pl(),
    )
