from typing import Any

from regiopop.modelling.estimation import settings_of
from regiopop.modelling.graph import grid_of
from regiopop_engine.estimation.schedule_rows import together
from regiopop_engine.estimation.smoothing.base_rates import Benchmark
from regiopop_engine.estimation.smoothing.hierarchy import Hierarchy


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="plain_table")
    lineage, settings = dbt.ref("raw_lineage"), dbt.ref("raw_settings")
    grid = grid_of(settings, lineage)
    benchmark = Benchmark(
        grid,
        dbt.ref("int_estimated_schedules")
        .filter("year_from is null and component not like '%destinations'")
        .pl(),
        dbt.ref("int_pooled_counts").pl(),
        grid.array(dbt.ref("int_base_population").pl(), "population"),
        Hierarchy.of(grid, lineage.pl()),
        dbt.ref("int_model_patterns").pl(),
        settings_of(settings),
    )
    return together(benchmark.smoothed_rows())
