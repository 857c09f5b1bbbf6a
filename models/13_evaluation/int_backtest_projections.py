from typing import Any

from regiopop.backtesting.runs import run_backtests
from regiopop.modelling.graph import current_project
from regiopop.support.paths import project_of_dbt


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="plain_table")
    # It reads no table, but should not start before the project's own data has proved sound.
    dbt.ref("harmonised_stocks")
    return run_backtests(current_project(), project_of_dbt())
