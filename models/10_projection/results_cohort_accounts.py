from typing import Any

from regiopop.modelling.graph import current_project
from regiopop.modelling.streams import not_kept, stream_accounts


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="by_scenario")
    summed = dbt.ref("int_summed_cohort_accounts")
    if current_project().groups.names:
        return not_kept(summed).order("scenario, year, country, region, sex, age_reached")
    return stream_accounts(
        session,
        base=dbt.ref("scenario_populations"),
        special=dbt.ref("scenario_special_population"),
        years=dbt.ref("scenario_years"),
        scenarios=dbt.ref("scenario_scenarios"),
        schedules=dbt.ref("scenario_schedules"),
        weights=dbt.ref("scenario_weights"),
        national=dbt.ref("scenario_national_accounts"),
        factors=dbt.ref("scenario_factors"),
        patterns=dbt.ref("scenario_patterns"),
    )
