"""Tables whose columns have types: Parquet files, and tables of another DuckDB file."""

import io
import tempfile
from pathlib import Path
from typing import Any

import duckdb
import polars as pl

from regiopop.files.sheet import ROW, Sheet, trimmed
from regiopop.support.errors import RegiopopError, listing, suggestion
from regiopop.support.limits import limit_cells


def _sheet(frame: pl.DataFrame) -> Sheet:
    flat = [name for name, dtype in frame.schema.items() if not dtype.is_nested()]
    columns = []
    for name in flat:
        column = pl.col(name)
        if frame.schema[name].is_float():
            # Tools that have no null for whole numbers store code 7 as 7.0.
            column = column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
        text = trimmed(column.cast(pl.String, strict=False).str.normalize("NFC"))
        columns.append(text.alias(name.strip()))
    return Sheet(frame.select(columns).with_row_index(ROW, offset=1))


def read_parquet(content: bytes, name: str) -> Sheet:
    try:
        lazy = pl.scan_parquet(io.BytesIO(content))
        limit_cells(lazy.select(pl.len()).collect().item() * len(lazy.collect_schema()), name)
        return _sheet(lazy.collect())
    except (pl.exceptions.PolarsError, OSError) as error:
        raise RegiopopError(f"{name}: cannot be read as Parquet: {error}") from None


def read_database(source: Path | bytes, name: str, wanted: str | None) -> Sheet:
    if isinstance(source, bytes):
        with tempfile.TemporaryDirectory() as folder:
            (copy := Path(folder) / "unpacked.duckdb").write_bytes(source)
            return read_database(copy, name, wanted)
    try:
        config: dict[str, Any] = {"autoinstall_known_extensions": False}
        with duckdb.connect(source, read_only=True, config=config) as database:
            found = database.sql(
                "select table_schema, table_name from information_schema.tables order by all"
            ).fetchall()
            tables = {(f"{s}.{t}" if s != "main" else t): (s, t) for s, t in found}
            if wanted is None and len(tables) != 1:
                raise RegiopopError(
                    f"{name}: holds {listing(tables) or 'no table'}. Choose one under `sources:`, "
                    "with `from_table:`."
                )
            chosen = (wanted or next(iter(tables))).removeprefix("main.")
            if chosen not in tables:
                hint = suggestion(chosen, tables)
                raise RegiopopError(f"{name}: has no table '{chosen}'. {hint}")
            quoted = ".".join('"' + part.replace('"', '""') + '"' for part in tables[chosen])
            relation = database.sql(f"from {quoted}")
            limit_cells(relation.shape[0] * relation.shape[1], name)
            return _sheet(relation.pl())
    except duckdb.Error as error:
        raise RegiopopError(f"{name}: cannot be read as a DuckDB file: {error}") from None
