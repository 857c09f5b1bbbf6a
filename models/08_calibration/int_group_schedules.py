from typing import Any

from regiopop.modelling.groups import group_schedules


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="by_group")
    return group_schedules(
        session,
        dbt.ref("raw_settings"),
        dbt.ref("int_smoothed_schedules"),
        dbt.ref("int_pooled_counts").filter("not latest"),
        dbt.ref("int_base_population"),
        dbt.ref("int_group_shares"),
    )
