from typing import Any

from regiopop.modelling.graph import observation_rows


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="by_group")
    return observation_rows()
