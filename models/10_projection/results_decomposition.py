from typing import Any

from regiopop.modelling.streams import stream_decomposition


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="by_scenario")
    return stream_decomposition(
        session,
        base=dbt.ref("scenario_populations"),
        special=dbt.ref("scenario_special_population"),
        years=dbt.ref("scenario_years"),
        scenarios=dbt.ref("scenario_scenarios").filter("decompose"),
        schedules=dbt.ref("scenario_schedules"),
        weights=dbt.ref("scenario_weights"),
        base_rate_weights=dbt.ref("int_base_rate_weights"),
        controls=dbt.ref("scenario_national_controls"),
        model_schedules=dbt.ref("int_model_schedules"),
        factors=dbt.ref("scenario_factors"),
        patterns=dbt.ref("scenario_patterns"),
    )
