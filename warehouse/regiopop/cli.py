"""The command line. Each command imports what it needs, so that the quick ones start quickly."""

import shlex
import sys
import time
from pathlib import Path
from typing import Any

import click

from regiopop.errors import RegiopopError

_project = click.option(
    "-p",
    "--project",
    type=click.Path(file_okay=False, path_type=Path),
    default=".",
    metavar="DIR",
    help="The project's folder (default: the current one).",
)


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except RegiopopError as error:
            problems = error.problems
        except BrokenPipeError:
            raise
        except OSError as error:
            problems = (f"{error.filename}: {error.strerror}." if error.filename else str(error),)
        for problem in problems:
            click.echo(f"Error: {problem}", err=True)
        sys.exit(1)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="regiopop")
def main() -> None:
    """Multiregional population projections, from source files to SQL."""


@main.command()
@click.argument("folder", metavar="[DIR]", required=False, type=click.Path(path_type=Path))
@click.option("--example", metavar="NAME", help="Start from a bundled example, such as nordic.")
@_project
def init(folder: Path | None, example: str | None, project: Path) -> None:
    """Start a project in DIR: a commented project file and templates, or an example."""
    from regiopop.init import init_project

    folder = folder or project
    init_project(folder, example)
    first = "" if example else "fill in its data/ and regiopop.yml, then "
    click.echo(f"Wrote {folder}. Next: {first}regiopop build -p {shlex.quote(str(folder))}")


@main.command()
@_project
def build(project: Path) -> None:
    """Build DIR/warehouse.duckdb from the project's files."""
    started = time.monotonic()
    from regiopop import build as builder
    from regiopop.progress import showing_progress
    from regiopop.summary import print_summary

    with showing_progress():
        builder.build(project)
    print_summary(project, time.monotonic() - started)


@main.command()
@click.argument("sql")
@click.option("--format", "output", type=click.Choice(["table", "csv", "json"]), default="table")
@_project
def query(sql: str, output: str, project: Path) -> None:
    """Run a read-only SQL query on the warehouse."""
    from regiopop.query import run_query

    run_query(project, sql, output)


@main.command(context_settings={"ignore_unknown_options": True})
@click.argument("arguments", metavar="ARGS...", nargs=-1, required=True, type=click.UNPROCESSED)
@_project
def dbt(arguments: tuple[str, ...], project: Path) -> None:
    """Run any dbt command on this project. It writes to the warehouse in place."""
    from regiopop.dbt_runner import run_dbt
    from regiopop.project_file import read_settings

    read_settings(project)
    outcome = run_dbt(project, arguments)
    if type(outcome.exception).__name__ == "DbtUsageException":
        raise click.UsageError(str(outcome.exception))
    sys.exit(0 if outcome.success else 1)
