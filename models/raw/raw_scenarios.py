from typing import Any

from regiopop.graph import current_project


def model(dbt: Any, session: Any) -> Any:
    return current_project().scenarios
