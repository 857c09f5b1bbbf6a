"""The command line. Each command imports what it needs, so that the quick ones start quickly."""

import atexit
import gc
import io
import sys
import time
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import click

from regiopop.support.errors import FILL_IN, RegiopopError, print_problems
from regiopop.support.paths import DATA, PROJECT_FILE, REPORT
from regiopop.support.shell import as_argument

_project = click.option(
    "-p",
    "--project",
    type=click.Path(file_okay=False, path_type=Path),
    default=".",
    metavar="DIR",
    help="The project's folder (default: the current one).",
)
_scenarios = click.option(
    "--scenario", "scenarios", multiple=True, metavar="NAME", help="May be repeated. Default: all."
)


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        # A scheduler's locale may be ASCII, which has no letters for many regions' names.
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper) and stream.encoding.lower() != "utf-8":
                stream.reconfigure(encoding="utf-8")
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except (RegiopopError, OSError) as error:
            print_problems(error)
        sys.exit(1)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="regiopop")
def main() -> None:
    """Multiregional population projections, from source files to SQL."""
    # dbt makes millions of small objects that live on, and each collection would walk them again.
    # The last one, as Python exits, would take half a second.
    gc.set_threshold(200_000, 50, 100)
    atexit.register(gc.freeze)


class _Init(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        # Click gives an option one value, but a shell's `--from *.csv` gives it many.
        spread: list[str] = []
        option = None
        for each in args:
            if each.startswith("-"):
                option = each
            elif option == "--from" and spread[-1] != option:
                spread.append(option)
            spread.append(each)
        return super().parse_args(ctx, spread)


@main.command(cls=_Init)
@click.argument("folder", metavar="[DIR]", required=False, type=click.Path(path_type=Path))
@click.option("--example", metavar="NAME", help="Start from a bundled example, such as nordic.")
@click.option(
    "--from",
    "files",
    multiple=True,
    metavar="FILE...",
    type=click.Path(path_type=Path),
    help="Start from an office's own files, which are copied in.",
)
@_project
def init(folder: Path | None, example: str | None, files: tuple[Path, ...], project: Path) -> None:
    """Start a project in DIR: from templates, from an example, or from your own files."""
    from regiopop.inputs.templates import init_project

    folder, first = folder or project, ""
    if files and example:
        raise click.UsageError("Give --from or --example, not both.")
    if files:
        from regiopop.inputs.from_files import init_from_files

        click.echo(
            "".join(f"- {each}\n" for each in init_from_files(folder, list(files))), nl=False
        )
        if FILL_IN in (folder / PROJECT_FILE).read_text(encoding="utf-8"):
            first = f"settle each {FILL_IN} in its {PROJECT_FILE}, then "
    else:
        init_project(folder, example)
        if not example:
            first = f"fill in its data/ and {PROJECT_FILE}, then "
        elif not any((folder / DATA).glob("*")):
            first = f"fetch the data as its {PROJECT_FILE} says, then "
    click.echo(f"Wrote {folder}. Next: {first}regiopop build -p {as_argument(folder)}")


@main.command()
@_project
def check(project: Path) -> None:
    """Read and validate the inputs without building, and show what they cover."""
    from regiopop.cli.check import check_project

    check_project(project)


@main.group()
def fetch() -> None:
    """Download statistics into DIR/data, and record where and when from."""


_base_url = click.option(
    "--base-url", metavar="URL", help="In place of the project file's address."
)


@fetch.command()
@click.argument("codes", metavar="CODE...", nargs=-1, required=True)
@click.option("--since", type=int, metavar="YEAR", help="The first year wanted.")
@click.option("--until", type=int, metavar="YEAR", help="The last year wanted.")
@click.option("--key", help="A selection, as in A.NR..F+M.BE: a part for each dimension.")
@click.option("--wait", type=float, default=1800, metavar="SECONDS", help="For a queued request.")
@_base_url
@_project
def eurostat(codes: tuple[str, ...], project: Path, **options: Any) -> None:
    """Eurostat datasets, by code."""
    from regiopop.fetch.publishers import fetch_eurostat

    for code in codes:
        click.echo(f"Wrote {fetch_eurostat(project, code, **options)}")


@fetch.command()
@click.argument("version", type=click.IntRange(2003, 2100))
@_base_url
@_project
def nuts(version: int, base_url: str | None, project: Path) -> None:
    """GISCO's regions, types and boundaries of a NUTS version, such as 2021."""
    from regiopop.fetch.publishers import fetch_nuts

    click.echo(f"Wrote {fetch_nuts(project, version, base_url)}")


@main.command()
@click.option("--force", is_flag=True, help="Rebuild everything, changed or not.")
@click.option(
    "--wait",
    type=click.FloatRange(min=0),
    metavar="SECONDS",
    help="For another build, or a client that is writing (default: `limits.wait`, or 60).",
)
@click.option("--json", "as_json", is_flag=True, help="Print the summary as JSON.")
@click.option("--watch", is_flag=True, help="Stay running, and build whenever a file changes.")
@click.option("--report", is_flag=True, help="Also write DIR/report.html.")
@_project
def build(project: Path, watch: bool, **options: Any) -> None:
    """Bring DIR/warehouse.duckdb up to date with the project's files."""
    started = time.monotonic()
    from regiopop.cli.building import Build
    from regiopop.database.resources import keep_freed_memory

    keep_freed_memory()
    command = Build(project, **options)
    if watch:
        command.watch(started)
    else:
        command.once(started)


_YEAR = click.IntRange(1500, 2500)


@main.command()
@click.option(
    "--base-year",
    "first",
    multiple=True,
    type=_YEAR,
    metavar="YEAR...",
    help="Default: `backtest.base_years`.",
)
@click.argument("more", metavar="", nargs=-1, type=_YEAR)
@click.option(
    "--horizon", type=click.IntRange(min=1), metavar="YEARS", help="The most years ahead."
)
@_project
def backtest(
    project: Path, first: tuple[int, ...], more: tuple[int, ...], horizon: int | None
) -> None:
    """Build, project from past years on what was known then, and show the errors."""
    from regiopop.backtesting.summary import print_errors
    from regiopop.building import steps
    from regiopop.cli.building import stopping_cleanly
    from regiopop.support.progress import showing_progress

    asked = {"base_years": sorted({*first, *more}), "horizon": horizon}
    with stopping_cleanly(), redirect_stdout(sys.stderr), showing_progress():
        steps.build(project, backtest={key: value for key, value in asked.items() if value})
    print_errors(project)


@main.command()
@click.argument("sql")
@click.option("--format", "output", type=click.Choice(["table", "csv", "json"]), default="table")
@_project
def query(sql: str, output: str, project: Path) -> None:
    """Run a read-only SQL query on the warehouse."""
    from regiopop.database.query import run_query

    run_query(project, sql, output)


@main.command()
@_scenarios
@click.option("--title", help="The page's heading.")
@click.option(
    "--to", type=click.Path(dir_okay=False, path_type=Path), help="Default: DIR/report.html."
)
@_project
def report(project: Path, to: Path | None, scenarios: tuple[str, ...], title: str | None) -> None:
    """Write the results as one HTML file, which works offline."""
    from regiopop.outputs.report.html import write_report

    to = to or project / REPORT
    write_report(project, to, scenarios, title)
    click.echo(f"Wrote {to} ({to.stat().st_size / 1e6:.1f} MB). Open it in a browser.")


@main.command()
def schema() -> None:
    """Print the JSON Schema of regiopop.yml, for editors."""
    from regiopop.config.schema import schema_text

    click.echo(schema_text(), nl=False)


@main.group("import")
def import_() -> None:
    """Start a project from another program's input files."""


@import_.command("multipoles")
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@_project
def import_multipoles(file: Path, project: Path) -> None:
    """The MULTIPOLES file set whose parameter file (projection.tsv) is FILE."""
    from regiopop.multipoles import importing

    separator, warnings = importing.import_multipoles(file, project)
    for warning in warnings:
        click.echo(f"Warning: {warning}", err=True)
    where = f"-p {as_argument(project)}"
    click.echo(f"Wrote {project}. Next: regiopop build {where}")
    click.echo(f"For its output files: regiopop export multipoles --separator {separator} {where}")


@main.group()
def export() -> None:
    """Write the results in another format."""


def _add_export(kind: str, description: str) -> None:
    @export.command(kind, help=description)
    @click.option(
        "--table",
        "tables",
        multiple=True,
        metavar="NAME",
        help="Such as accounts or harmonised.stocks. Default: the main results.",
    )
    @_scenarios
    @click.option("--wide", is_flag=True, help="A column for each year.")
    @click.option(
        "--to", type=click.Path(path_type=Path), help="A folder or file (default: DIR/export)."
    )
    @_project
    def command(project: Path, **options: Any) -> None:
        from regiopop.outputs import exporting

        for path in exporting.export(project, kind, **options):
            click.echo(f"Wrote {path}")

    if kind == "csv":
        click.option("--excel", is_flag=True, help="Mark the files as UTF-8, for Excel.")(command)


_add_export("csv", "A CSV file for each table.")
_add_export("parquet", "A Parquet file for each table.")
_add_export("xlsx", "A workbook with a sheet for each table.")


@export.command("multipoles")
@_scenarios
@click.option(
    "--separator", type=click.Choice(["tab", "comma", "semicolon", "space"]), default="tab"
)
@click.option(
    "--to",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder for the files (default: DIR/multipoles).",
)
@_project
def export_multipoles(
    project: Path, folder: Path | None, scenarios: tuple[str, ...], separator: str
) -> None:
    """The output files of MULTIPOLES, each named after its scenario."""
    from regiopop.multipoles import exporting

    folder = folder or project / "multipoles"
    written = exporting.export_multipoles(project, folder, scenarios, separator)
    click.echo(f"Wrote {len(written)} files to {folder}")


@main.command(context_settings={"ignore_unknown_options": True})
@click.argument("arguments", metavar="ARGS...", nargs=-1, required=True, type=click.UNPROCESSED)
@_project
def dbt(arguments: tuple[str, ...], project: Path) -> None:
    """Run any dbt command on this project. It writes to the warehouse in place."""
    from regiopop.config.project_file import read_settings
    from regiopop.database.publishing import only_build
    from regiopop.database.resources import limit_threads

    limits = read_settings(project).limits
    limit_threads(limits)
    from regiopop.building.dbt_runner import run_dbt

    with only_build(project, time.monotonic() + limits.wait):
        outcome = run_dbt(project, limits, arguments)
    if type(outcome.exception).__name__ == "DbtUsageException":
        raise click.UsageError(str(outcome.exception))
    sys.exit(0 if outcome.success else 1)
