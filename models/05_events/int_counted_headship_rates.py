from typing import Any

from regiopop.modelling.estimation import among_of, counts_of, settings_of
from regiopop_engine.estimation.harmonising.households import headship_rates


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="plain_table")
    settings, stocks = dbt.ref("raw_settings"), dbt.ref("int_counted_stocks")
    among = among_of(settings, dbt.ref("raw_area_hierarchy"), stocks)
    return headship_rates(
        among,
        counts_of(dbt.ref("raw_observations"), "households"),
        dbt.ref("int_institutional_counts").pl(),
        settings_of(settings)["institutional_share_from"],
    )
