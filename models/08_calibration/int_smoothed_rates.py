from typing import Any

from regiopop.modelling.estimation import settings_of
from regiopop.modelling.graph import grid_of
from regiopop.modelling.populations import by_group
from regiopop_engine.estimation.schedule_rows import together
from regiopop_engine.estimation.smoothing.base_rates import BaseRates
from regiopop_engine.estimation.smoothing.hierarchy import Hierarchy


@by_group
def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="by_group")
    area_hierarchy, settings = dbt.ref("raw_area_hierarchy"), dbt.ref("raw_settings")
    grid = grid_of(settings, area_hierarchy)
    pooled = dbt.ref("int_estimated_schedules").filter("year_from is null")
    base_rates = BaseRates(
        grid,
        pooled.filter("component not like '%destinations'").pl(),
        dbt.ref("int_pooled_counts")
        .filter("component in ('births', 'deaths', 'internal_out', 'emigration')")
        .pl(),
        grid.array(dbt.ref("int_base_population").pl(), "population"),
        Hierarchy.of(grid, area_hierarchy.pl()),
        dbt.ref("int_model_schedules").pl(),
        settings_of(settings),
    )
    destinations = pooled.filter("component = 'internal_destinations'").pl
    return together([*base_rates.smoothed_rows(), *base_rates.destination_rows(destinations)])
