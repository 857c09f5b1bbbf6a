from typing import Any

from regiopop.modelling.graph import observation_rows


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="plain_table")
    return observation_rows()
