from typing import Any

from regiopop.modelling.estimation import settings_of
from regiopop.modelling.graph import current_project, grid_of
from regiopop_engine.estimation.smoothing.hierarchy import Hierarchy
from regiopop_engine.estimation.vital_rates.estimates import VITAL_RATES, VitalEstimates


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="plain_table")
    settings, area_hierarchy = dbt.ref("raw_settings"), dbt.ref("raw_area_hierarchy")
    stocks, pooled = dbt.ref("int_stocks_without_breaks"), dbt.ref("int_base_rates")
    given = dbt.ref("int_regional_given_rates").filter("component = 'mortality'")
    gaps, pairs = current_project().vital_gaps, dbt.ref("int_stock_pairs").pl()
    pairs = pairs.join(gaps, on="country", how="semi")
    if pairs.is_empty():
        return VITAL_RATES.to_frame()
    grid, base_year = grid_of(settings, area_hierarchy), settings_of(settings)["base_year"]
    return VitalEstimates(
        grid,
        Hierarchy.of(grid, area_hierarchy.pl()),
        gaps,
        pairs,
        stocks.filter(f"year in {sorted({*pairs['first_year'], *pairs['last_year']})}").pl(),
        pooled.filter("component in ('births', 'deaths')").pl(),
        given.filter("scenario is null").order(f"abs(year_from - {base_year}), year_from").pl(),
    ).rows()
