from typing import Any

from regiopop.modelling.streams import stream_step_indicators


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="by_scenario")
    return stream_step_indicators(
        session,
        base=dbt.ref("scenario_populations"),
        years=dbt.ref("scenario_years"),
        scenarios=dbt.ref("scenario_scenarios"),
        memberships=dbt.ref("int_memberships"),
        accounts=dbt.ref("int_ordinary_accounts").select(
            "scenario, year, region, population_group, sex, age_reached, death_rate, fertility_rate, "
            'lower_death_rate, (start + "end") / 2 as exposure'
        ),
    )
