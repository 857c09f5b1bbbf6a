from typing import Any

from regiopop.modelling.streams import stream_resolved


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="by_scenario")
    excluded = dbt.ref("int_excluded_years").filter("input_table = 'internal_migration'")
    flows = dbt.ref("stg_flows").filter("level = 'internal'")
    past = dbt.ref("harmonised_rates").filter(
        "component in ('activity', 'headship', 'prevalence') and scenario is null"
    )
    return stream_resolved(
        session,
        base=dbt.ref("scenario_populations"),
        special=dbt.ref("scenario_special_population"),
        households=dbt.ref("int_household_parameters"),
        years=dbt.ref("scenario_years"),
        scenarios=dbt.ref("scenario_scenarios"),
        rules=dbt.ref("raw_rules"),
        assumed=dbt.ref("int_assumed_migrants"),
        schedules=dbt.ref("scenario_schedules"),
        weights=dbt.ref("scenario_weights"),
        base_rate_weights=dbt.ref("int_base_rate_weights"),
        controls=dbt.ref("scenario_national_controls"),
        model_schedules=dbt.ref("int_model_schedules"),
        events=dbt.ref("int_accepted_events").filter("component not in ('births', 'deaths')"),
        group_events=dbt.ref("harmonised_events_by_group"),
        past_rates=past.project("* exclude (scenario)"),
        exposures=dbt.ref("int_projected_exposures"),
        flows=flows.join(excluded.project("region as origin, year"), "origin, year", "anti"),
    )
