from typing import Any

from regiopop.modelling.estimation import settings_of
from regiopop.modelling.graph import grid_of
from regiopop.modelling.groups import vital_gaps_of
from regiopop.modelling.populations import all_groups, for_all
from regiopop_engine.estimation.groups.rows import own_or_the_wholes
from regiopop_engine.estimation.smoothing.hierarchy import Hierarchy
from regiopop_engine.estimation.vital_rates.estimates import VITAL_RATES, VitalEstimates


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="by_group")
    settings, area_hierarchy = dbt.ref("raw_settings"), dbt.ref("raw_area_hierarchy")
    stocks, stock_pairs = dbt.ref("int_stocks_without_breaks"), dbt.ref("int_stock_pairs")
    grid, base_year = grid_of(settings, area_hierarchy), settings_of(settings)["base_year"]
    pooled = dbt.ref("int_base_rates").filter("component in ('births', 'deaths')")
    given = dbt.ref("int_regional_given_rates").filter(
        "component = 'mortality' and scenario is null"
    )
    given = all_groups(session, given.order(f"abs(year_from - {base_year}), year_from"))
    pooled, estimates = all_groups(session, pooled), dict[str | None, Any]()

    def of(group: str | None) -> Any:
        gaps = vital_gaps_of(group)
        pairs = stock_pairs.pl().join(gaps, on="country", how="semi")
        if pairs.is_empty():
            return VITAL_RATES.to_frame()
        estimates[group] = VitalEstimates(
            grid,
            Hierarchy.of(grid, area_hierarchy.pl()),
            gaps,
            pairs,
            stocks.filter(f"year in {sorted({*pairs['first_year'], *pairs['last_year']})}").pl(),
            own_or_the_wholes(pooled, group, "component"),
            own_or_the_wholes(given, group, "component"),
        ).rows(estimates.get(None))
        return estimates[group]

    return for_all(session, of)
