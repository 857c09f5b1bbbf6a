from typing import Any

from regiopop.modelling.migration import Change


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="by_group")
    change = Change(
        session,
        dbt.ref("raw_settings"),
        dbt.ref("harmonised_regions"),
        dbt.ref("int_reference_populations"),
        dbt.ref("int_stocks_without_breaks"),
        dbt.ref("int_base_schedules"),
        dbt.ref("int_pooled_counts"),
        dbt.ref("int_estimated_vital_rates"),
    )
    return change.residuals(dbt.ref("int_residual_intervals"))
