"""Write small projects, build them as a user would, and query the result."""

import csv
import itertools
import re
from dataclasses import dataclass
from pathlib import Path

import duckdb
import polars as pl
import yaml
from click.testing import CliRunner

from regiopop.cli import main
from regiopop.inputs.project import Project, read_project

SEXES = ("female", "male")
# Names that mean nothing to a user. `all` is the code of the country where a project names none.
INTERNAL_NAMES = re.compile(
    r"\b(internal_(in|out|destinations)|world_immigration|(system|world)_arrivals|benchmark)\b"
    r"|\b(of|in|within|from|for) all($|[:.,]| (is|are|has|have|do|in|cannot)\b)"
)


def run(*arguments):
    return CliRunner().invoke(main, [str(each) for each in arguments], catch_exceptions=False)


def table(value, **keys):
    """Rows for every combination of the keys. `value` is a number, or a function of the keys."""
    keys = {k: [v] if isinstance(v, str | int | None) else list(v) for k, v in keys.items()}
    rows = [dict(zip(keys, cell, strict=True)) for cell in itertools.product(*keys.values())]
    return [{**row, "value": value(**row) if callable(value) else value} for row in rows]


def no_births_or_deaths(areas, age="20-24"):
    """Rates of zero, without which two stocks would be used to estimate them."""
    return {
        "fertility_rates": table(0, region=areas, age=age),
        "mortality_rates": table(0, region=areas),
    }


def write(folder, settings, **tables):
    """Each table is CSV text, a frame or a list of rows; a name with a dot is a file's name."""
    (folder / "data").mkdir(parents=True, exist_ok=True)
    text = settings if isinstance(settings, str) else yaml.safe_dump(settings, sort_keys=False)
    (folder / "regiopop.yml").write_text(text, encoding="utf-8")
    for name, rows in tables.items():
        path = folder / "data" / (name if "." in name else f"{name}.csv")
        if isinstance(rows, str | bytes):
            path.write_bytes(rows.encode() if isinstance(rows, str) else rows)
        elif isinstance(rows, pl.DataFrame):
            rows.write_csv(path)
        else:
            with path.open("w", newline="", encoding="utf-8") as file:
                writer = csv.DictWriter(file, list({key: 0 for row in rows for key in row}))
                writer.writeheader()
                writer.writerows(rows)
    return folder


@dataclass
class Warehouse:
    folder: Path
    output: str = ""

    def connect(self):
        return duckdb.connect(self.folder / "warehouse.duckdb", read_only=True)

    def rows(self, sql, *parameters):
        with self.connect() as connection:
            return connection.execute(sql, parameters).fetchall()

    def frame(self, sql):
        with self.connect() as connection:
            return connection.sql(sql).pl()

    def one(self, sql, *parameters):
        ((value,),) = self.rows(sql, *parameters)
        return value

    def column(self, sql, *parameters):
        return [value for (value,) in self.rows(sql, *parameters)]

    def pairs(self, sql, *parameters):
        rows = self.rows(sql, *parameters)
        return {row[0] if len(row) == 2 else row[:-1]: row[-1] for row in rows}

    def select(self, what, source, **where):
        """One value, from the rows that equal `where`."""
        tests = " and ".join(f'"{key}" is not distinct from ?' for key in where) or "true"
        return self.one(f"select {what} from {source} where {tests}", *where.values())

    def said(self, kind):
        return "\n".join(
            self.column("select message from results.diagnostics where kind = ?", kind)
        )


def build(folder, *options):
    outcome = run("build", "-p", folder, *options)
    assert outcome.exit_code == 0, outcome.output
    warehouse = Warehouse(folder, outcome.output)
    messages = warehouse.column("select message from results.diagnostics")
    assert [each for each in messages if INTERNAL_NAMES.search(each)] == []
    return warehouse


def refusal(folder, command="build"):
    outcome = run(command, "-p", folder)
    assert outcome.exit_code == 1, outcome.output
    assert "Traceback" not in outcome.output and not INTERNAL_NAMES.search(outcome.stderr)
    return outcome.stderr


@dataclass
class Read:
    """A project as it is read, without the seconds that a build takes."""

    project: Project

    def parts(self, table="population", **where):
        rows = self.project.observations.filter(input_table=table, role="part")
        return rows.filter(True, *(pl.col(key).eq_missing(value) for key, value in where.items()))

    def total(self, table="population", **where):
        return self.parts(table, **where)["value"].sum()

    def said(self, kind):
        return "\n".join(self.project.notes.filter(kind=kind)["message"])


def read(folder):
    return Read(read_project(folder))
