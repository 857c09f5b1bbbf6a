from typing import Any

from regiopop.modelling.estimation import harmoniser_of, intercensal_of


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="plain_table")
    settings = dbt.ref("raw_settings")
    harmoniser = harmoniser_of(
        settings, dbt.ref("raw_area_hierarchy"), dbt.ref("int_model_schedules")
    )
    counts = dbt.ref("int_counts").filter("component = 'population'").pl()
    return harmoniser.stocks(counts, intercensal_of(settings))
