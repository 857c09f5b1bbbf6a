from typing import Any

from regiopop.modelling.streams import stream_nations


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="by_scenario")
    return stream_nations(
        session,
        base=dbt.ref("scenario_populations"),
        years=dbt.ref("scenario_years"),
        scenarios=dbt.ref("scenario_scenarios").filter("method = 'top_down'"),
        schedules=dbt.ref("scenario_schedules"),
        weights=dbt.ref("scenario_weights"),
        factors=dbt.ref("scenario_factors"),
        patterns=dbt.ref("scenario_patterns"),
        controls=dbt.ref("scenario_national_controls"),
        model_schedules=dbt.ref("int_model_schedules"),
        memberships=dbt.ref("int_memberships"),
    )
