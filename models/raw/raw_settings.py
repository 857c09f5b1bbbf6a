from typing import Any

from regiopop.graph import settings_row


def model(dbt: Any, session: Any) -> Any:
    return settings_row()
