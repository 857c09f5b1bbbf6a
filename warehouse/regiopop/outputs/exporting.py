"""`regiopop export csv|parquet|xlsx`: the public tables as files."""

import codecs
import io
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

import click
import xlsxwriter
from duckdb import DuckDBPyConnection
from xlsxwriter.exceptions import XlsxFileError

from regiopop.database.query import (
    chosen_scenarios,
    column_types,
    has_rows,
    public_table,
    quoted,
    reading,
)
from regiopop.outputs.writing import replacing
from regiopop.support.errors import RegiopopError

_USUAL = ("population", "population_by_type", "indicators")
_WHERE_FILLED = ("population_by_group", "indicators_by_group", "households", "derived", "controls")
_SHEET_ROWS, _SHEET_COLUMNS, _SHEET_NAME = 1_048_576, 16_384, 31
# These columns describe a row and may differ by year, so a wide table leaves them out.
_ABOUT_A_YEAR = ("method", "fitted")
_NUMBERS = ("DOUBLE", "INTEGER", "BIGINT", "HUGEINT", "BOOLEAN")
# A spreadsheet takes a CSV's text for a formula if it begins so.
_FORMULA = r"^([=+\-@\t\r])"


def _one(warehouse: DuckDBPyConnection, sql: str) -> int:
    return int(warehouse.sql(sql).fetchall()[0][0])


def _usual(warehouse: DuckDBPyConnection) -> list[str]:
    return [*_USUAL, *(name for name in _WHERE_FILLED if has_rows(warehouse, "results", name))]


def _years_across(warehouse: DuckDBPyConnection, table: str, sql: str) -> str:
    types = column_types(warehouse, sql)
    measures = [quoted(n) for n, kind in types.items() if kind == "DOUBLE" and n != "quantile"]
    keys = [quoted(n) for n in types if n not in ("year", *_ABOUT_A_YEAR)]
    keys = [key for key in keys if key not in measures]
    if "year" not in types or not measures:
        return sql
    by, value = ", ".join(keys), measures[0]
    if _one(warehouse, f"select count(*) - count(distinct row({by}, year)) from ({sql})"):
        raise RegiopopError(f"{table} has several rows for a year, so it cannot be `--wide`.")
    years = warehouse.sql(f"select distinct year from ({sql}) order by year").fetchall()
    if (None,) in years:
        raise RegiopopError(f"{table} has rows without a year, so it cannot be `--wide`.")
    if len(measures) > 1:
        sql = f"from ({sql}) unpivot (unpivoted for measure in ({', '.join(measures)}))"
        by, value = f"{by}, measure", "unpivoted"
    across = "".join(f', max({value}) filter (where year = {y}) as "{y}"' for (y,) in years)
    return f"select {by}{across} from ({sql}) group by all"


def _query(
    warehouse: DuckDBPyConnection, table: str, by_scenario: bool, wide: bool, kind: str
) -> str:
    sql = f"select * from {table}"
    if by_scenario and "scenario" in column_types(warehouse, sql):
        sql += " where scenario is null or scenario in (from chosen)"
    sql = _years_across(warehouse, table, sql) if wide else sql
    columns = []
    for name, type_ in column_types(warehouse, sql).items():
        column = quoted(name)
        if kind != "parquet" and type_ not in _NUMBERS:
            column = f"{column}::varchar"
            column = f"regexp_replace({column}, '{_FORMULA}', '''\\1')" if kind == "csv" else column
        columns.append(f"{column} as {quoted(name)}")
    return f"select {', '.join(columns)} from ({sql}) order by all"


def _refuse_too_large(warehouse: DuckDBPyConnection, queries: dict[str, str]) -> None:
    problems = []
    for table, sql in queries.items():
        rows = _one(warehouse, f"select count(*) from ({sql})")
        columns = len(column_types(warehouse, sql))
        if rows >= _SHEET_ROWS or columns > _SHEET_COLUMNS:
            problems.append(
                f"{table} has {rows:,} rows, and a sheet holds {_SHEET_ROWS - 1:,}. Nothing was "
                "written. Try `--wide`, one `--scenario` at a time, or export csv or parquet."
            )
    if problems:
        raise RegiopopError(*problems)


def _write_workbook(warehouse: DuckDBPyConnection, queries: dict[str, str], path: Path) -> None:
    """It is packed in memory, since a zip file that fails halfway cannot be closed quietly."""
    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            _fill_workbook(warehouse, queries, packed := io.BytesIO(), scratch)
        path.write_bytes(packed.getbuffer())
    except (XlsxFileError, OSError) as error:
        raise RegiopopError(
            f"The workbook could not be written: {error}. It needs room in {path.parent} and in "
            f"{tempfile.gettempdir()}."
        ) from None


def _fill_workbook(
    warehouse: DuckDBPyConnection, queries: dict[str, str], file: io.BytesIO, scratch: str
) -> None:
    options: dict[str, object] = dict.fromkeys(("strings_to_formulas", "strings_to_urls"), False)
    options |= {"constant_memory": True, "nan_inf_to_errors": True, "tmpdir": scratch}
    with xlsxwriter.Workbook(file, options) as workbook:
        bold = workbook.add_format({"bold": True})
        for table, sql in queries.items():
            sheet = workbook.add_worksheet(_short(table)[:_SHEET_NAME])
            # Even without strings_to_formulas, {=…} would be an array formula.
            sheet.add_write_handler(str, lambda to, *cell: to.write_string(*cell))
            names, done = list(column_types(warehouse, sql)), 0
            sheet.write_row(0, 0, names, bold)
            sheet.set_column(0, len(names) - 1, 14)
            sheet.freeze_panes(1, 0)
            result = warehouse.execute(sql)
            while batch := result.fetchmany(10_000):
                for done, row in enumerate(batch, done + 1):  # noqa: B020
                    if sheet.write_row(done, 0, row):
                        raise RegiopopError(
                            f"{table} has a text too long for a cell. Export it as csv or parquet."
                        )
            sheet.autofilter(0, 0, done, len(names) - 1)


def _mark_as_utf8(path: Path) -> None:
    """Without a byte order mark, Excel reads a CSV file in the computer's own code page."""
    with tempfile.TemporaryFile(dir=path.parent) as plain, path.open("r+b") as file:
        shutil.copyfileobj(file, plain)
        plain.seek(0)
        file.seek(0)
        file.write(codecs.BOM_UTF8)
        shutil.copyfileobj(plain, file)


def _short(table: str) -> str:
    return table.removeprefix("results.").replace(".", "_")


def export(
    folder: Path,
    kind: str,
    to: Path | None,
    tables: Sequence[str],
    scenarios: Sequence[str],
    wide: bool,
    excel: bool = False,
) -> list[Path]:
    """Write one workbook, or a file for each table, and give the paths written."""
    with reading(folder) as warehouse:
        chosen = chosen_scenarios(warehouse, scenarios)
        warehouse.execute("create temp table chosen as select unnest(?::varchar[])", [chosen])
        names = [public_table(warehouse, name) for name in tables or _usual(warehouse)]
        queries = {name: _query(warehouse, name, bool(scenarios), wide, kind) for name in names}
        to = to or folder / "export"
        if to.suffix.lower() in {".csv", ".parquet", ".xlsx"} - {f".{kind}"}:
            raise RegiopopError(f"{to} is not the name of a {kind} file, nor of a folder.")
        for name in names if tables else ():
            if not _one(warehouse, f"select count(*) from (from {name} limit 1)"):
                click.echo(f"Warning: {name} has no rows in this project.", err=True)
        if kind == "xlsx":
            _refuse_too_large(warehouse, queries)
            paths = [to if to.suffix.lower() == ".xlsx" else to / "results.xlsx"]
        elif to.suffix.lower() == f".{kind}":
            if len(queries) > 1:
                raise RegiopopError(
                    f"{to} can hold one table. Name one with `--table`, or give a folder."
                )
            paths = [to]
        else:
            paths = [to / f"{_short(name)}.{kind}" for name in queries]
        with replacing(folder, paths) as partial:
            if kind == "xlsx":
                _write_workbook(warehouse, queries, partial[0])
            else:
                for sql, path in zip(queries.values(), partial, strict=True):
                    warehouse.execute(f"copy ({sql}) to ? (format {kind})", [str(path)])
                    if excel:
                        _mark_as_utf8(path)
        return paths
