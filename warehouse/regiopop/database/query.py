"""Read-only queries on a project's warehouse, and their output."""

import csv
import json
import math
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any

import duckdb
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from regiopop.database.own_files import checked
from regiopop.support.errors import RegiopopError, suggestion
from regiopop.support.paths import WAREHOUSE

_MOST_TABLE_ROWS = 200
_BATCH = 10_000
# How DuckDB says that a file is in use, on Unix and on Windows.
_IN_USE = ("Could not set lock", "is already open in", "used by another process")


def held_by(error: duckdb.Error, path: Path) -> str | None:
    """If DuckDB could not open the file because a client is writing to it, a message that says so."""
    if not any(words in str(error) for words in _IN_USE):
        return None
    client = str(error).partition("Conflicting lock is held in ")[2].split(". ")[0]
    return f"{path} is open for writing in {client or error}. Close it there, or open it read-only."


@contextmanager
def reading(folder: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    path = folder / WAREHOUSE
    if not path.is_file():
        raise RegiopopError(f"There is no {path}. Run `regiopop build` first.")
    connection = None
    try:
        with duckdb.connect(path, read_only=True) as connection:
            yield connection
    except duckdb.Error as error:
        held = None if connection else held_by(error, path)
        raise RegiopopError(held or str(error)) from None


def records(
    warehouse: duckdb.DuckDBPyConnection, sql: str, *values: object
) -> list[dict[str, Any]]:
    result = warehouse.sql(sql, params=values)
    return [dict(zip(result.columns, row, strict=True)) for row in result.fetchall()]


def column_types(warehouse: duckdb.DuckDBPyConnection, sql: str) -> dict[str, str]:
    return {row[0]: row[1] for row in warehouse.sql(f"describe {sql}").fetchall()}


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _public_tables(warehouse: duckdb.DuckDBPyConnection) -> list[str]:
    """Without any of the user's own there, whose name would need quoting."""
    listed = warehouse.sql(
        "select table_schema || '.' || table_name as name from information_schema.tables "
        "where regexp_full_match(name, '(results|scenario|harmonised)[.][a-z_0-9]+') order by name"
    )
    return [name for (name,) in listed.fetchall()]


def has_rows(warehouse: duckdb.DuckDBPyConnection, schema: str, name: str) -> bool:
    """False also where an earlier release built the warehouse, without that table."""
    if not has_table(warehouse, schema, name):
        return False
    return bool(warehouse.sql(f"from {quoted(schema)}.{quoted(name)} limit 1").fetchall())


def has_table(warehouse: duckdb.DuckDBPyConnection, schema: str, name: str) -> bool:
    """A warehouse of an earlier release lacks some."""
    return f"{schema}.{name}" in _public_tables(warehouse)


def public_table(warehouse: duckdb.DuckDBPyConnection, name: str) -> str:
    """With its schema, which is `results` unless given."""
    known, full = _public_tables(warehouse), name if "." in name else f"results.{name}"
    if full not in known:
        elsewhere = [each for each in known if each.endswith(f".{name}")]
        hint = suggestion(next(iter(elsewhere), full), known)
        raise RegiopopError(f"There is no table '{name}'. {hint}")
    return full


def _shown(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.5g}"
    return "" if value is None else str(value)


def print_table(columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, column in enumerate(columns):
        numeric = any(isinstance(row[index], int | float | Decimal) for row in rows)
        table.add_column(Text(column), justify="right" if numeric else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text(_shown(value)) for value in row))
    Console(width=None if sys.stdout.isatty() else 10_000).print(table)


def print_list(title: str, items: list[str]) -> None:
    if items:
        print(f"\n{title}:\n" + "\n".join(f"  - {item}" for item in items))


def _plain(value: Any) -> Any:
    """As JSON can hold it: it has no NaN, infinity or decimal."""
    if isinstance(value, Decimal):
        return float(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


def run_query(folder: Path, sql: str, output: str) -> None:
    with reading(folder) as connection:
        result = connection.execute(checked(connection, folder, sql))
        if result is None or not result.description:
            raise RegiopopError("That is not a query. Try `select * from results.runs`.")
        columns = [column[0] for column in result.description]
        rows = (row for batch in iter(lambda: result.fetchmany(_BATCH), []) for row in batch)
        if output == "csv":
            writer = csv.writer(sys.stdout, lineterminator="\n")
            writer.writerow(columns)
            writer.writerows(rows)
        elif output == "json":
            sys.stdout.write("[")
            for number, row in enumerate(rows):
                record = dict(zip(columns, map(_plain, row), strict=True))
                text = json.dumps(record, ensure_ascii=False, default=str)
                sys.stdout.write((",\n " if number else "") + text)
            print("]")
        else:
            first = result.fetchmany(_MOST_TABLE_ROWS + 1)
            print_table(columns, first[:_MOST_TABLE_ROWS])
            if len(first) > _MOST_TABLE_ROWS:
                print(f"These are the first {_MOST_TABLE_ROWS} rows; --format csv gives them all.")


def chosen_scenarios(
    warehouse: duckdb.DuckDBPyConnection, asked: Sequence[str], observed: bool = True
) -> list[str]:
    """Those asked for, or all with `status_quo` first. `observed` allows that name too."""
    listed = "select scenario from scenario.scenarios order by scenario != 'status_quo', scenario"
    known = [name for (name,) in warehouse.sql(listed).fetchall()]
    for name in set(asked) - {*known, *["observed"] * observed}:
        raise RegiopopError(f"There is no scenario '{name}'. {suggestion(name, known)}")
    return list(dict.fromkeys(asked)) or known


def area_names(warehouse: duckdb.DuckDBPyConnection) -> dict[str, str]:
    """The names of the regions and of the areas above them, by code."""
    raw = warehouse.sql(
        "select table_name from duckdb_tables() where schema_name = 'raw'"
    ).fetchall()
    # A warehouse that has not been rebuilt since release f6d4276 has the table under another name.
    table = "area_hierarchy" if ("area_hierarchy",) in raw else "lineage"
    named = f"select distinct area, name from raw.{table} where name is not null"
    return dict(warehouse.sql(named).fetchall())
