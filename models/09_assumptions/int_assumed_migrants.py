from typing import Any

from regiopop.modelling.estimation import settings_of
from regiopop.modelling.graph import grid_of
from regiopop_engine.estimation.harmonising.assumed import AssumedMigrants


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="plain_table")
    settings, base = dbt.ref("raw_settings"), dbt.ref("int_base_population")
    grid, base_year = grid_of(settings, base), settings_of(settings)["base_year"]
    counts = (
        dbt.ref("raw_observations")
        .filter(f"scenario is not null and role != 'total' and year >= {base_year}")
        .filter("input_table in ('immigration', 'net_migration', 'internal_migration')")
        .select(
            "*, coalesce(region, destination) as area, "
            "replace(input_table, 'internal_migration', 'from_rest_of_country') as component"
        )
    )
    assumed = AssumedMigrants(
        grid,
        dbt.ref("raw_area_hierarchy").pl(),
        dbt.ref("int_model_schedules").pl(),
        dbt.ref("int_schedules").filter("year_from is null and destination is null").pl(),
        grid.array(base.pl(), "population"),
    )
    return assumed.rows(counts.pl())
