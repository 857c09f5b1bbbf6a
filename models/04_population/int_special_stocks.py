from typing import Any

from regiopop.modelling.estimation import among_of, counts_of
from regiopop_engine.estimation.harmonising.special import special_stocks


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="plain_table")
    settings, stocks = dbt.ref("raw_settings"), dbt.ref("int_counted_stocks")
    among = among_of(settings, dbt.ref("raw_area_hierarchy"), stocks)
    return special_stocks(among, counts_of(dbt.ref("raw_observations"), "special_population"))
