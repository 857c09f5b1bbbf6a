"""A warehouse's `meta` schema: its format, and what its tables were built from."""

from collections.abc import Container, Iterable
from dataclasses import dataclass, field
from pathlib import Path

from duckdb import DuckDBPyConnection

from regiopop.database.query import quoted
from regiopop.support.errors import RegiopopError

# The dbt variable `format_version` writes it.
FORMAT_VERSION = 1

Relation = tuple[str, str]

_CONTENTS = "select sum(hash(row(*columns(*)))) from"
_RELATIONS = """
select table_schema, table_name, table_type = 'VIEW' from information_schema.tables
where table_catalog = current_database()
"""


def _quoted(relation: Relation) -> str:
    return ".".join(map(quoted, relation))


def _relations(warehouse: DuckDBPyConnection) -> dict[Relation, bool]:
    """The tables and views in the file, each with whether it is a view."""
    return {(schema, name): view for schema, name, view in warehouse.sql(_RELATIONS).fetchall()}


def _row_counts(warehouse: DuckDBPyConnection, tables: list[Relation]) -> dict[Relation, int]:
    counts = [f"select {at}, count(*) from {_quoted(table)}" for at, table in enumerate(tables)]
    rows = warehouse.execute(" union all ".join(counts)).fetchall() if tables else []
    return {tables[at]: count for at, count in rows}


@dataclass(frozen=True)
class Ledger:
    """The digests of what was built, by part and by scenario, and the relations that dbt made."""

    stages: dict[str, str] = field(default_factory=dict)
    scenarios: dict[str, str] = field(default_factory=dict)
    # Each with its dbt package: `regiopop`, or `own` for the user's models.
    built: dict[Relation, str] = field(default_factory=dict)


def read_ledger(warehouse: DuckDBPyConnection, path: Path) -> Ledger:
    """Refuses a later format. If a built table is gone or has another number of rows, somebody has
    changed it, and the ledger then says that nothing is up to date."""
    present = _relations(warehouse)
    if ("meta", "format") in present:
        ((version,),) = warehouse.sql("select max(format_version) from meta.format").fetchall()
        if version and version > FORMAT_VERSION:
            raise RegiopopError(
                f"{path} is of format {version}, and this regiopop knows formats up to "
                f"{FORMAT_VERSION}. It is left as it is. Upgrade regiopop."
            )
    if not {("meta", "relations"), ("meta", "fingerprints")} <= present.keys():
        return Ledger()
    listed = warehouse.sql("from meta.relations").fetchall()
    built = {(schema, name): package for schema, name, package, _ in listed}
    counts = {(schema, name): rows for schema, name, _, rows in listed if rows is not None}
    if not built.keys() <= present.keys() or counts != _row_counts(warehouse, list(counts)):
        return Ledger(built=built)
    rows = warehouse.sql("select kind, name, fingerprint from meta.fingerprints").fetchall()
    stages, scenarios = (
        {name: value for kind, name, value in rows if kind == wanted}
        for wanted in ("stage", "scenario")
    )
    return Ledger(stages, scenarios, built)


def users_relations(warehouse: DuckDBPyConnection, built: Container[Relation]) -> list[object]:
    """The contents of what users made in the file, since their models may read it."""
    made = {
        relation: is_view
        for relation, is_view in sorted(_relations(warehouse).items())
        if relation not in built and relation[0] != "meta"
    }
    views = warehouse.sql("select schema_name, view_name, sql from duckdb_views()").fetchall()
    macros = "select distinct function_name, macro_definition from duckdb_functions()"
    return [
        *sorted(view for view in views if view[:2] in made),
        *warehouse.sql(f"{macros} where not internal order by all").fetchall(),
        *(
            (table, warehouse.sql(f"{_CONTENTS} {_quoted(table)}").fetchall())
            for table, is_view in made.items()
            if not is_view
        ),
    ]


def drop(warehouse: DuckDBPyConnection, relations: Iterable[Relation]) -> None:
    present = _relations(warehouse)
    warehouse.execute("begin")
    for relation in present.keys() & relations:
        warehouse.execute(f"drop {'view' if present[relation] else 'table'} {_quoted(relation)}")
    warehouse.execute("commit")


def empty(warehouse: DuckDBPyConnection, tables: list[Relation]) -> None:
    for table, rows in _row_counts(warehouse, tables).items():
        if rows:
            warehouse.execute(f"truncate {_quoted(table)}")


def write_ledger(warehouse: DuckDBPyConnection, ledger: Ledger) -> None:
    present = _relations(warehouse)
    built = sorted(ledger.built.keys() & present.keys())
    counts = _row_counts(warehouse, [relation for relation in built if not present[relation]])
    tables: dict[str, list[tuple[object, ...]]] = {
        "fingerprints (kind varchar, name varchar, fingerprint varchar)": [
            (kind, *entry)
            for kind, entries in (("stage", ledger.stages), ("scenario", ledger.scenarios))
            for entry in entries.items()
        ],
        "relations (schema_name varchar, name varchar, package varchar, row_count bigint)": [
            (*relation, ledger.built[relation], counts.get(relation)) for relation in built
        ],
    }
    warehouse.execute("begin; create schema if not exists meta")
    for table, rows in tables.items():
        warehouse.execute(f"create or replace table meta.{table}")
        if columns := [list(column) for column in zip(*rows, strict=True)]:
            unnested = ", ".join(["unnest(?)"] * len(columns))
            warehouse.execute(f"insert into meta.{table.split()[0]} select {unnested}", columns)
    warehouse.execute("commit")
