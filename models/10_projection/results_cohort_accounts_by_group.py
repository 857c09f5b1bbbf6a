from typing import Any

from regiopop.modelling.streams import stream_group_accounts


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="by_scenario")
    return stream_group_accounts(
        session,
        base=dbt.ref("scenario_populations"),
        special=dbt.ref("scenario_special_population"),
        years=dbt.ref("scenario_years"),
        scenarios=dbt.ref("scenario_scenarios"),
        schedules=dbt.ref("scenario_schedules"),
        weights=dbt.ref("scenario_weights"),
        factors=dbt.ref("scenario_factors"),
        patterns=dbt.ref("scenario_patterns"),
    )
