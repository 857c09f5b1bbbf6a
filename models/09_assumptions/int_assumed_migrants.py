from typing import Any

from regiopop.modelling.assumed import assumed_migrants


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="plain_table")
    return assumed_migrants(
        session,
        dbt.ref("raw_settings"),
        dbt.ref("raw_observations"),
        dbt.ref("raw_area_hierarchy"),
        dbt.ref("int_model_schedules"),
        dbt.ref("int_schedules"),
        dbt.ref("int_base_population"),
        dbt.ref("int_group_shares"),
    )
