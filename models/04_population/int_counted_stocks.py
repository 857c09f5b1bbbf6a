from typing import Any

from regiopop.modelling.estimation import harmoniser_of, intercensal_of
from regiopop.modelling.graph import current_project
from regiopop.modelling.populations import all_groups
from regiopop_engine.estimation.groups.counts import stocks_of_groups


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="by_group")
    settings = dbt.ref("raw_settings")
    harmoniser = harmoniser_of(
        settings, dbt.ref("raw_area_hierarchy"), dbt.ref("int_model_schedules")
    )
    counts = dbt.ref("int_counts").filter("component = 'population'")
    # Text takes most of the memory, and each step of the fitting copies the rows.
    counts = all_groups(session, counts.select("* exclude (component, role, birthplace)"))
    without_deaths = current_project().vital_gaps.filter(component="mortality")["region"].to_list()
    intercensal = intercensal_of(settings)
    return stocks_of_groups(
        lambda own, standard: harmoniser.stocks(own, intercensal, without_deaths, standard), counts
    )
