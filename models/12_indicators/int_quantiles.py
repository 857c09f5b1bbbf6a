from typing import Any

from regiopop.modelling.streams import stream_quantiles


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="by_scenario")
    return stream_quantiles(
        session,
        base=dbt.ref("scenario_populations"),
        households=dbt.ref("int_household_parameters"),
        years=dbt.ref("scenario_years"),
        scenarios=dbt.ref("scenario_scenarios").filter("uncertainty is not null"),
        schedules=dbt.ref("scenario_schedules"),
        weights=dbt.ref("scenario_weights"),
        factors=dbt.ref("scenario_factors"),
        patterns=dbt.ref("scenario_patterns"),
        controls=dbt.ref("scenario_national_controls"),
        model_schedules=dbt.ref("int_model_schedules"),
        spreads=dbt.ref("scenario_spreads"),
        net_spreads=dbt.ref("scenario_net_spreads"),
        prevalence=dbt.ref("scenario_rates").filter(
            "component in ('activity', 'headship', 'prevalence')"
        ),
        population=dbt.ref("int_projected_population").select("* exclude (country)"),
        memberships=dbt.ref("int_memberships"),
    )
