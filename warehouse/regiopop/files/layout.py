"""Find the table on a page, among titles and footnotes, and make it long."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import polars as pl

from regiopop.files.headings import OTHER, READABLE, dimensions_of, split
from regiopop.files.sheet import FILE, ROW, Page, Sheet, refuse
from regiopop.labels.ages import bare_age
from regiopop.labels.dictionary import TOTAL, column_meaning, fold, meaning
from regiopop.labels.numbers import is_value
from regiopop.support.errors import RegiopopError, listing
from regiopop.support.limits import limit_cells

Row = tuple[str | None, ...]


@dataclass(frozen=True)
class Expected:
    """What the project expects of a file. `names` are its possible column names, after `fold`."""

    file: str
    names: frozenset[str]
    value: str | None  # the value column's name; None for a table that has no values
    across: tuple[str, ...] = ()

    def knows(self, cell: str | None) -> bool:
        return cell is not None and (fold(cell) in self.names or bool(column_meaning(cell)))

    def is_value_header(self, cell: str | None) -> bool:
        if cell is None or self.value is None:
            return False
        return fold(cell) == fold(self.value) or self.value == "value" == column_meaning(cell)


def _reach(row: Row) -> int:
    """The number of cells up to the last one that is filled."""
    return max((at + 1 for at, cell in enumerate(row) if cell), default=0)


def _without_footnotes(body: pl.DataFrame, values: Sequence[str]) -> pl.DataFrame:
    """Cut the last rows if they have no value, and are set off or shorter than a row of data."""
    tail = body.tail(2000)
    filled = pl.sum_horizontal(pl.exclude(ROW, *values).is_not_null(), 0)
    valued = pl.any_horizontal(False, *(is_value(pl.col(column)) for column in values))
    rows = tail.select(ROW, filled=filled, valued=valued if values else filled > 1)
    if (last := rows["valued"].arg_true().last()) is None:
        return body
    assert isinstance(last, int)
    keys = rows["filled"].head(last + 1).to_numpy().min()
    after = rows.with_columns(set_off=pl.col(ROW).diff() > 1).slice(last + 1)
    starts = after.filter(pl.col("set_off") | (pl.col("filled") < max(keys, 2)))[ROW]
    if not values:
        starts = after.filter("set_off")[ROW]
    return body.filter(pl.col(ROW) < starts[0]) if len(starts) else body


def _named(body: pl.DataFrame, names: dict[str, str | None], file: str) -> dict[str, str]:
    """Give a name to each column that has a header or content, and refuse a name used twice."""
    named = {
        column: " ".join((name or f"column {column}").split())
        for column, name in names.items()
        if name or body[column].null_count() < len(body)
    }
    folded = [fold(name) for name in named.values()]
    for name in named.values():
        if folded.count(fold(name)) > 1 and list(named.values()).count(name) > 1:
            raise RegiopopError(f"{file}: two columns are named '{name}'. Rename one.")
    return named


def _long(page: Page, at: int, expected: Expected) -> Sheet:
    """Read a table that has one value in each row, under the header in row `at`."""
    header, body = page.top()[at], page.cells.slice(at + 1)
    columns = dict(zip(page.cells.columns[1:], header, strict=True))
    comment = pl.col("1").str.starts_with("# ").fill_null(False)
    # A header comes again where files were joined end to end.
    again = pl.all_horizontal(pl.col(column).eq_missing(name) for column, name in columns.items())
    body = body.filter(~comment & ~again)
    values = [column for column, name in columns.items() if expected.is_value_header(name)]
    body = _without_footnotes(body, values)
    # A row without labels or digits just below the header gives the units, and is dropped.
    units = [cell for row in body.drop(ROW).head(1).rows() for cell in row if cell]
    if values and units and body["1"][0] is None and not any(c.isdigit() for c in "".join(units)):
        body = body.slice(1)
    if beyond := page.cells.columns[1 + _reach(header) :]:
        # A note may stand beside the table, but digits there are the rest of a split number.
        spilt = pl.any_horizontal(pl.col(beyond).str.contains(r"^[\d.]+$")).fill_null(False)
        refuse(
            body.filter(spilt).with_columns(pl.lit(expected.file).alias(FILE)),
            "has more cells than the header. Put quotes around numbers and names that contain "
            "the separator, or name the extra column.",
        )
    named = _named(body, columns, expected.file)
    return Sheet(body.select(ROW, *named).rename(named), page.decimal_point)


def _has_values(cells: Sequence[str | None]) -> bool:
    flags = pl.DataFrame({"cell": cells}, schema={"cell": pl.String}).drop_nulls()
    return 2 * len(flags.filter(is_value(pl.col("cell")))) > len(flags)


def _first_across(row: Row, expected: Expected) -> int:
    """The position of the first header of values, after any headers of label columns."""
    start = max((at + 1 for at, cell in enumerate(row) if expected.knows(cell)), default=0)
    start = start if start < _reach(row) else 0
    cells = {at: cell for at, cell in enumerate(row) if cell and at >= start}
    cells = {at: cell for at, cell in cells.items() if not expected.knows(cell)}
    dimensions = dimensions_of(list(cells.values()))
    if dimensions == (OTHER,) or (expected.across and not set(expected.across) & set(READABLE)):
        # Free text cannot be told from the name of the first column.
        return max(min(cells, default=len(row)), 1)
    # An age that cannot be read must not pass for a column of labels.
    aged = {at for at, cell in cells.items() if "age" in dimensions and re.search(r"\d", cell)}
    return next((at for at, c in cells.items() if split(c, dimensions) or at in aged), len(row))


def _is_matrix(top: list[Row], at: int) -> bool:
    """Whether the places down the side come again across the top."""
    across = {fold(cell) for cell in top[at] if cell}
    columns = zip(*(row[:3] for row in top[at + 1 :]), strict=True)
    sides = [{fold(cell) for cell in column if cell} for column in columns]
    return any(len(side) > 1 and len(side & across) > 0.7 * len(side) for side in sides)


def _header_rows(top: list[Row], at: int, first: int, expected: Expected) -> range:
    """The rows of a header that includes row `at`, and whose values begin in column `first`."""

    def distinct(rows: range) -> bool:
        labels = list(zip(*(_rightwards(top[row][first:width]) for row in rows), strict=True))
        return len(set(labels)) == len(labels)

    width, low, high = _reach(top[at]), at, at + 1
    while high < len(top):
        cells = top[high][first:]
        named = any(expected.knows(cell) for cell in top[high][:first])
        if any(cells):
            years_or_ages = dimensions_of([cell for cell in cells if cell]) != (OTHER,)
            wanted = years_or_ages and (named or not distinct(range(at, high)))
            if _has_values(cells) and not (wanted and (named or not any(top[high][:first]))):
                break
        elif not named:
            break
        high += 1
    while low and not distinct(range(low, high)) and any(top[low - 1][first:]):
        low -= 1
    # A single year above the sexes belongs to the header, though it tells no columns apart.
    if low and (above := [cell for cell in top[low - 1][first:] if cell]):
        alone = not any(top[low - 1][:first]) or any(map(expected.knows, top[low - 1][:first]))
        low -= alone and all(READABLE["year"](cell) for cell in above)
    return range(low, high)


def _rightwards(cells: Row) -> list[str | None]:
    """Fill blanks from the left, since a merged cell has its text only in its first column."""
    return pl.Series(cells, dtype=pl.String).forward_fill().to_list()


def _labels_across(headers: list[Row], expected: Expected) -> dict[str, list[str | None]]:
    """For each dimension that runs across the header, its label in each column."""
    rows = [_rightwards(row) if len(headers) > 1 else list(row) for row in headers]
    if expected.across and len(expected.across) == len(rows):
        by_row: list[tuple[str, ...]] = [(name,) for name in expected.across]
    elif expected.across:
        rows = [[" ".join(filter(None, cells)) for cells in zip(*rows, strict=True)]]
        by_row = [expected.across]
    else:
        by_row = [dimensions_of([cell for cell in row if cell]) for row in rows]
    labels: dict[str, list[str | None]] = {}
    for row, names in zip(rows, by_row, strict=True):
        # A header that does not split stays whole, so that it is refused by name later.
        pieces = [(cell and split(cell, names)) or (cell,) * len(names) for cell in row]
        for name, column in zip(names, zip(*pieces, strict=True), strict=True):
            labels[name if name not in labels else f"{name} {len(labels) + 1}"] = list(column)
    return labels


def _guessed_name(labels: pl.Series, taken: set[str]) -> str | None:
    """Guess if a column without a header has years, sexes or ages. Bare numbers may be codes."""
    texts = labels.drop_nulls().unique().to_list()
    for name, readable in READABLE.items():
        plain = name == "age" and all(bare_age(text) is not None for text in texts)
        if texts and name not in taken and not plain and all(map(readable, texts)):
            return name
    return None


def _wide(page: Page, at: int, expected: Expected) -> Sheet | None:
    """Read a table with years, sexes, ages or places across the top, or give None if it has none."""
    top, columns = page.top(), page.cells.columns[1:]
    first = _first_across(top[at], expected)
    rows = _header_rows(top, at, first, expected)
    headers = [top[row] for row in rows if any(top[row][first:])]
    body = page.cells.slice(rows.stop)
    width = max(map(_reach, headers), default=0)
    sample = body.head(200)
    values = [
        column
        for number, column in enumerate(columns[:width])
        if number >= first
        and any(row[number] for row in headers)
        and not expected.knows(top[rows[-1]][number])
        and (sample[column].is_null().all() or _has_values(sample[column].to_list()))
    ]
    if not values or body.is_empty():
        return None
    places = [columns.index(column) for column in values]
    across = _labels_across([tuple(row[at] for at in places) for row in headers], expected)
    if list(across) == [OTHER] and len(values) == 1:
        return None
    body = _without_footnotes(body, values)
    names = {c: name for c, name in zip(columns, top[rows[-1]], strict=True) if c not in values}
    for column, name in names.items():
        taken = {*across, *(column_meaning(n) or fold(n) for n in names.values() if n)}
        # Above a column of labels may stand the name of the header's own dimension.
        if name is None or (column_meaning(name) or fold(name)) in across:
            names[column] = _guessed_name(body[column], taken)
    named = _named(body, names, expected.file)
    stubs = [column for column in named if int(column) <= first]
    body = body.with_columns(filled_down(stubs))
    # A row with neither values nor its last label is only a heading for the rows below it.
    labelled = pl.col(stubs[-1]).is_not_null() if stubs else pl.lit(True)
    body = body.filter(pl.any_horizontal(pl.col(values).is_not_null()) | labelled)
    limit_cells(len(body) * len(values), expected.file)

    labels = pl.DataFrame(across, schema=dict.fromkeys(across, pl.String))
    labels = labels.with_columns(pl.Series(" column", values))
    if "year" in across:
        # A column that sums over the years belongs to no year, and is left out.
        sums = [text for text in across["year"] if text and meaning("any", text) == TOTAL]
        labels = labels.filter(~pl.col("year").is_in(sums))
    long = (
        body.unpivot(values, index=[ROW, *named], variable_name=" column", value_name=" value")
        .join(labels, on=" column", maintain_order="left")
        .drop(" column")
    )
    if clash := set(named.values()) & {*across, "value"}:
        raise RegiopopError(f"{expected.file}: '{min(clash)}' is both a column and across the top.")
    return Sheet(long.rename({**named, " value": "value"}), page.decimal_point)


def filled_down(columns: Sequence[str]) -> list[pl.Expr]:
    """Fill a blank from the row above, where all the labels to its left are blank too."""
    return [
        pl.when(pl.all_horizontal(pl.col(columns[: at + 1]).is_null()))
        .then(pl.col(column).forward_fill())
        .otherwise(column)
        .alias(column)
        for at, column in enumerate(columns)
    ]


def find_table(page: Page, expected: Expected) -> Sheet:
    """Find the header on a page, and give the table below it with one value in each row."""
    top = page.top()
    if not top:
        raise RegiopopError(f"{expected.file}: is empty. Save it again, or remove it.")
    known = [sum(map(expected.knows, row)) for row in top]
    long = [
        at
        for at, row in enumerate(top)
        if (any(map(expected.is_value_header, row)) and sum(map(bool, row)) > 1)
        or (expected.value is None and known[at])
    ]
    if long and not expected.across and 2 * max(known[at] for at in long) > max(known):
        return _long(page, max(long, key=lambda at: known[at]), expected)

    reaches = [_reach(row) for row in top if _has_values(row[_reach(row) - 1 :])]
    width = max(set(reaches), key=lambda n: (reaches.count(n), n)) if reaches else _reach(top[0])
    at = next(at for at, row in enumerate(top) if _reach(row) >= width)
    # Where the only header has merged cells, the first full row is already one of data.
    if at and _has_values(top[at][width - 1 : width]) and known[at - 1] > known[at] == 0:
        at -= _reach(top[at - 1]) > 2
    if "destination" in expected.names and not expected.across and _is_matrix(top, at):
        expected = replace(expected, across=(OTHER,))
    if expected.value == "value" and (sheet := _wide(page, at, expected)):
        return sheet
    if expected.across:
        raise RegiopopError(
            f"{expected.file}: found no values with {listing(expected.across)} across the top. "
            "Correct `across`, or pass over the lines above the header with `skip_rows`."
        )
    return _long(page, at, expected)
