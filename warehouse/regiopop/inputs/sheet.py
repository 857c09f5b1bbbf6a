"""A file's cells as text, and the refusal of some of its rows."""

import gzip
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import polars as pl

from regiopop.errors import RegiopopError
from regiopop.inputs.text import decode

# Where a row came from. No header keeps its padding, so these cannot clash with a file's own.
FILE, ROW = " file", " row"


def refuse(rows: pl.DataFrame, explain: Callable[[dict[str, Any]], str]) -> None:
    """Stop if there are any such rows, naming the first."""
    if rows.is_empty():
        return
    first = rows.row(0, named=True)
    others = rows.select(FILE, ROW).n_unique() - 1
    more = f" ({others:,} more row{'s' * (others > 1)} like it.)" if others else ""
    raise RegiopopError(f"{first[FILE]}, row {first[ROW]}: {explain(first)}{more}")


def read_sheet(path: Path, name: str) -> pl.DataFrame:
    """Every column as trimmed text, null where empty, with FILE and ROW."""
    try:
        content = path.read_bytes()
        if content.startswith(b"\x1f\x8b"):
            content = gzip.decompress(content)
        cells = pl.read_csv(decode(content, name).encode(), has_header=False, infer_schema=False)
    except (OSError, EOFError, zlib.error, pl.exceptions.PolarsError) as error:
        reason = str(error).splitlines()[0]
        raise RegiopopError(f"{name}: cannot be read as CSV: {reason}.") from None
    cells = cells.select(pl.all().str.strip_chars().replace("", None))
    header = [label or f"column {number}" for number, label in enumerate(cells.row(0), 1)]
    if repeated := [label for label in header if header.count(label) > 1]:
        raise RegiopopError(f"{name}: two columns are named '{repeated[0]}'. Rename one.")
    return (
        cells.rename(dict(zip(cells.columns, header, strict=True)))
        .with_row_index(ROW, offset=1)
        .slice(1)
        .filter(pl.any_horizontal(pl.exclude(ROW).is_not_null()))
        .with_columns(pl.lit(name).alias(FILE))
    )
