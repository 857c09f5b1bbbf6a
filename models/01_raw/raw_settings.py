from typing import Any

from regiopop.modelling.graph import settings_row


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="plain_table")
    return settings_row()
