"""A file's cells as text, and the refusal of some of its rows."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from regiopop.support.errors import Problem, RegiopopError

# These columns say where a row came from. Headers are trimmed, so the space avoids any clash.
FILE, SHEET, ROW = " file", " sheet", " row"
# These hold what a file states of a row: the factor on its value, and its day as in `06-30`.
FACTOR, DAY = " factor", " day"

Row = tuple[str | None, ...]


@dataclass(frozen=True, eq=False)
class Page:
    """Cells as they lie in a CSV file or a worksheet: ROW, then columns named 1, 2, …"""

    cells: pl.DataFrame
    title: str = ""
    # Where commas separate cells, or cells are typed, a point is a decimal point.
    decimal_point: bool = True

    def top(self) -> list[Row]:
        """The rows among which a header is looked for."""
        return self.cells.drop(ROW).head(200).rows()


@dataclass(frozen=True)
class Caption:
    """The titles or headings that stand above the rows after `row`, the nearest first."""

    row: int
    lines: tuple[str, ...]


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
    captions: tuple[Caption, ...] = ()
    # Other names for columns: `column 2`, or `year` for one that holds nothing but years.
    aliases: dict[str, str] = field(default_factory=dict)
    # The columns whose labels were the headers of a wide table.
    across: tuple[str, ...] = ()
    # The columns whose labels were taken from titles, or from the names of worksheets.
    stated: tuple[str, ...] = ()
    # What looks like data and is not among the rows, each as a sentence.
    left_out: tuple[str, ...] = ()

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


def reach(row: Row) -> int:
    """The number of cells up to the last one that is filled."""
    return max((at + 1 for at, cell in enumerate(row) if cell), default=0)


def refuse(rows: pl.DataFrame, why: str | Callable[[dict[str, Any]], str]) -> None:
    """Raise an error if there are any `rows`. It names the first, and says `why` it is wrong."""
    if rows.is_empty():
        return
    first = rows.row(0, named=True)
    others = rows.select(each for each in (FILE, SHEET, ROW) if each in rows).n_unique() - 1
    more = f" ({others:,} more row{'s' * (others > 1)} like it.)" if others else ""
    problem = why if isinstance(why, str) else why(first)
    sheet = f", sheet '{first[SHEET]}'" if SHEET in first else ""
    text = f"{first[FILE]}{sheet}, row {first[ROW]}: {problem}{more}"
    raise RegiopopError(Problem.of(text, getattr(problem, "remedy", None)))
