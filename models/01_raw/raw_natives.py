from typing import Any

from regiopop.modelling.graph import current_project


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="plain_table")
    return current_project().groups.natives
