from typing import Any

from regiopop.graph import grid_of, stream_accounts


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="by_scenario")
    base, years = dbt.ref("scenario_base_population"), dbt.ref("scenario_years")
    return stream_accounts(
        session,
        grid_of(years, base),
        base,
        steps=years.filter("starts_step"),
        scenarios=dbt.ref("scenario_scenarios"),
        schedules=dbt.ref("scenario_schedules"),
        weights=dbt.ref("scenario_weights"),
        rules=dbt.ref("scenario_rules"),
        multipliers=dbt.ref("scenario_multipliers"),
    )
