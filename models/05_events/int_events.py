from typing import Any

from regiopop.modelling.estimation import harmoniser_of
from regiopop.modelling.graph import current_project
from regiopop.modelling.populations import all_groups
from regiopop_engine.estimation.groups.counts import events_of_groups


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="by_group")
    harmoniser = harmoniser_of(
        dbt.ref("raw_settings"), dbt.ref("raw_area_hierarchy"), dbt.ref("int_model_schedules")
    )
    return events_of_groups(
        harmoniser,
        current_project().groups.names,
        all_groups(session, dbt.ref("int_counts").filter("component != 'population'")),
        all_groups(session, dbt.ref("int_exposures")),
        all_groups(session, dbt.ref("int_standard_schedules")),
    )
