"""Which of a warehouse's scenarios is the forecast, and how to say so."""

from collections.abc import Collection

from duckdb import DuckDBPyConnection

from regiopop.database.query import records
from regiopop.support.paths import PROJECT_FILE
from regiopop.support.roles import CONSTANT_RATES, FORECAST


def roles(warehouse: DuckDBPyConnection) -> tuple[str | None, str | None]:
    """The forecast, and the scenario of constant rates. An earlier release recorded neither."""
    listed = "from duckdb_tables() where schema_name = 'raw' and table_name = 'scenarios'"
    stored = warehouse.sql(listed).fetchall()
    rows = records(warehouse, "from raw.scenarios") if stored else []
    named = {row.get("role"): row["scenario"] for row in rows}
    return named.get(FORECAST), named.get(CONSTANT_RATES)


def in_words(forecast: str | None, constant: str | None, scenarios: Collection[str]) -> str:
    """What to say of a project with these `scenarios`. It is empty if all are the user's own."""
    said = [f"{forecast} is the forecast."] if forecast else []
    if constant and len(scenarios) == 1:
        said.append(f"{constant} is only constant rates, so this project holds no forecast.")
    elif constant:
        said.append(f"{constant} is only constant rates: it shows what happens if nothing changes.")
    if constant and "trend" not in scenarios:
        said.append(
            f"For the built-in forecast, add `trend: {{}}` under `scenarios:` in {PROJECT_FILE}."
        )
    return " ".join(said)
