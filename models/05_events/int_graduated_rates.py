from typing import Any

from regiopop.modelling.estimation import settings_of
from regiopop.modelling.populations import by_group
from regiopop_engine.estimation.harmonising.given_rates import shaped_rates


@by_group
def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="by_group")
    settings = settings_of(dbt.ref("raw_settings"))
    given = dbt.ref("int_input_rates").filter("component in ('mortality', 'activity')").pl()
    return shaped_rates(
        given,
        dbt.ref("int_counted_activity_rates").pl(),
        dbt.ref("int_activity_base_population").pl(),
        settings["base_year"],
        settings["open_age"],
        kannisto=settings["old_age_mortality"] == "kannisto",
        smooth_activity=settings["activity"] == "auto",
    )
