from typing import Any

from regiopop.modelling.estimation import harmoniser_of, intercensal_of
from regiopop.modelling.graph import current_project


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="plain_table")
    settings = dbt.ref("raw_settings")
    harmoniser = harmoniser_of(
        settings, dbt.ref("raw_area_hierarchy"), dbt.ref("int_model_schedules")
    )
    counts = dbt.ref("int_counts").filter("component = 'population'")
    # Text takes most of the memory, and each step of the fitting copies the rows.
    counts = counts.select("* exclude (component, role, birthplace)").pl()
    without_deaths = current_project().vital_gaps.filter(component="mortality")["region"].to_list()
    return harmoniser.stocks(counts, intercensal_of(settings), without_deaths)
