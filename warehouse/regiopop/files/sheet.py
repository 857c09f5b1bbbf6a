"""A file's cells as text, and the refusal of some of its rows."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from regiopop.support.errors import RegiopopError

# These columns say where a row came from. Headers are trimmed, so the space avoids any clash.
FILE, ROW = " file", " row"


@dataclass(frozen=True)
class Page:
    """Cells as they lie in a CSV file or a worksheet: ROW, then columns named 1, 2, …"""

    cells: pl.DataFrame
    title: str = ""
    # Where commas separate cells, or cells are typed, a point is a decimal point.
    decimal_point: bool = True

    def top(self) -> list[tuple[str | None, ...]]:
        """The rows among which a header is looked for."""
        return self.cells.drop(ROW).head(200).rows()


@dataclass(frozen=True)
class Sheet:
    """A long table: ROW, and named columns of trimmed text, null where empty."""

    rows: pl.DataFrame
    decimal_point: bool = True
    # JSON-stat and PC-Axis files hold codes. For each of their columns, these give its title, the
    # label of each code, and the code of the total.
    titles: dict[str, str] = field(default_factory=dict)
    labels: dict[str, dict[str, str]] = field(default_factory=dict)
    totals: dict[str, str] = field(default_factory=dict)
    dataset: str | None = None

    @property
    def headers(self) -> list[str]:
        return [column for column in self.rows.columns if not column.startswith(" ")]


def trimmed(text: pl.Expr) -> pl.Expr:
    text = text.str.strip_chars()
    return pl.when(text != "").then(text)


def page_of(cells: pl.DataFrame, title: str = "", decimal_point: bool = True) -> Page:
    """Make a page of these cells, with numbered rows and columns and without the empty rows."""
    cells = cells.select(
        trimmed(pl.col(column)).alias(str(number)) for number, column in enumerate(cells.columns, 1)
    )
    filled = pl.any_horizontal(pl.exclude(ROW).is_not_null()) if cells.width else pl.lit(False)
    return Page(cells.with_row_index(ROW, offset=1).filter(filled), title, decimal_point)


def refuse(rows: pl.DataFrame, why: str | Callable[[dict[str, Any]], str]) -> None:
    """Raise an error if there are any `rows`. It names the first, and says `why` it is wrong."""
    if rows.is_empty():
        return
    first = rows.row(0, named=True)
    others = rows.select(FILE, ROW).n_unique() - 1
    more = f" ({others:,} more row{'s' * (others > 1)} like it.)" if others else ""
    problem = why if isinstance(why, str) else why(first)
    raise RegiopopError(f"{first[FILE]}, row {first[ROW]}: {problem}{more}")
