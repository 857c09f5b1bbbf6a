"""Build a project and read its results from Python."""

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import polars as pl

from regiopop.building import steps
from regiopop.database.own_files import checked
from regiopop.database.query import chosen_scenarios, column_types, public_table, quoted, reading
from regiopop.support.errors import RegiopopError, suggestion

Choice = str | int | float | Sequence[str | int | float]


@dataclass(frozen=True)
class Results:
    """A built project. Each call opens its warehouse read-only, and lets go of it again."""

    folder: str | PathLike[str]

    def query(self, sql: str, *parameters: object) -> pl.DataFrame:
        """The rows of a query, which has a `?` for each parameter."""
        with reading(Path(self.folder)) as warehouse:
            last = checked(warehouse, Path(self.folder), sql, parameters)
            relation = warehouse.sql(last, params=parameters)
            if relation is None:
                raise RegiopopError("That is not a query. Try `select * from results.runs`.")
            return pl.DataFrame(relation.pl())

    def table(self, name: str, /, **where: Choice) -> pl.DataFrame:
        """A public table's rows whose columns have those values, or one of them.

        A name without a schema is that of a table in `results`.
        """
        wanted = {k: [v] if isinstance(v, str | int | float) else list(v) for k, v in where.items()}
        with reading(Path(self.folder)) as warehouse:
            table = public_table(warehouse, name)
            types = column_types(warehouse, f"from {table}")
            for key, values in wanted.items():
                if key not in types:
                    raise RegiopopError(f"{table} has no column '{key}'. {suggestion(key, types)}")
                if any(isinstance(each, str) != (types[key] == "VARCHAR") for each in values):
                    kind = "text" if types[key] == "VARCHAR" else "numbers"
                    raise RegiopopError(f"The column {key} holds {kind}, unlike {where[key]!r}.")
            chosen_scenarios(warehouse, [str(each) for each in wanted.get("scenario", [])])
        tests = "".join(f" and list_contains(?, {quoted(key)})" for key in wanted)
        return self.query(f"from {table} where true{tests} order by all", *wanted.values())


def build(folder: str | PathLike[str] = ".", *, force: bool = False) -> Results:
    """Run `regiopop build` silently. Bad input raises RegiopopError, and earlier results stay."""
    steps.build(Path(folder), force)
    return Results(folder)
