"""A table with years, sexes, ages or places across the top, made long."""

import re
from collections.abc import Collection
from itertools import pairwise

import polars as pl

from regiopop.files.body import (
    caption_of,
    column_names,
    filled_down,
    has_values,
    next_table,
    without_footnotes,
    without_headings,
)
from regiopop.files.expected import Expected
from regiopop.files.headings import (
    OTHER,
    READABLE,
    dimension_in,
    dimensions_of,
    heads_codes,
    labels_of,
    says_nothing,
    split,
)
from regiopop.files.sheet import ROW, Caption, Page, Row, Sheet, reach
from regiopop.labels.ages import with_hyphens
from regiopop.labels.dictionary import TOTAL, lookup, meaning
from regiopop.support.errors import RegiopopError, listing
from regiopop.support.limits import limit_cells

Labels = dict[str, list[str | None]]


def _hyphenated(row: Row) -> Row:
    return tuple(cell or None for cell in with_hyphens([cell or "" for cell in row]))


def _holds_values(top: list[Row], at: int, column: int) -> bool:
    # Headings, and the header where it comes again, are no part of the column.
    below = (row for row in top[at + 1 :] if sum(map(bool, row)) > 1 and row != top[at])
    return has_values([row[column] for row in below])


def _holds_words(top: list[Row], at: int, column: int) -> bool:
    return sum(bool(row[column]) for row in top[at + 1 :]) > 2 and not _holds_values(
        top, at, column
    )


def _with_labels_first(page: Page, at: int, expected: Expected) -> Page:
    """Move labels that stand to the right of the values to their left, the outermost first."""
    top, columns = page.top(), page.cells.columns[1:]
    labelling = (
        n for n, cell in enumerate(top[at]) if expected.knows(cell) or not _holds_values(top, at, n)
    )
    values = next(labelling, 0)
    named = all(map(expected.knows, filter(None, top[at][values:]))) and any(top[at][values:])
    placed = named and values > 1 and not heads_codes(top[at][0] or "")
    if not placed and (not values or dimensions_of([c for c in top[at][:values] if c]) == (OTHER,)):
        return page
    unknown = (n for n in range(values, reach(top[at])) if not expected.knows(top[at][n]))
    if sum(_holds_values(top, at, n) for n in unknown) > 1:
        return page
    cells = page.cells.select(ROW, *reversed(columns[values:]), *columns[:values])
    return Page(cells, page.title, page.decimal_point)


def _first_across(top: list[Row], at: int, expected: Expected) -> int:
    """The position of the first header of values, after any headers of label columns."""
    row = _hyphenated(top[at])
    known = [n + 1 for n, cell in enumerate(row) if expected.knows(cell)]
    start = max((n for n in known if n < reach(row)), default=0)
    cells = {n: cell for n, cell in enumerate(row) if cell and n >= start and n + 1 not in known}
    dimensions = dimensions_of(list(cells.values()))
    if dimensions == (OTHER,) or (expected.across and not set(expected.across) & set(READABLE)):
        # Free text cannot be told from the name of the first column.
        worded = [n + 1 for n in cells if n + 2 < reach(row) and _holds_words(top, at, n)]
        return max(min(cells, default=len(row)), 1, *worded)

    def is_across(n: int) -> bool:
        if labels := labels_of(cells[n], dimensions):
            # `Area code 2021` splits like `Ashby 2021`, but heads a column of labels.
            return OTHER not in dimensions or not heads_codes(labels[dimensions.index(OTHER)])
        # An age that cannot be read must not pass for a column of labels.
        aged = "age" in dimensions and bool(re.search(r"\d", cells[n]))
        return aged and n + 1 in cells and _holds_values(top, at, n) and not heads_codes(cells[n])

    usual = next((n for n in cells if split(cells[n], dimensions)), len(row))
    return next(filter(is_across, cells), usual)


def _header_rows(top: list[Row], at: int, first: int, expected: Expected) -> range:
    """The rows of a header that includes row `at`, and whose values begin in column `first`."""

    def distinct(rows: range) -> bool:
        labels = list(zip(*(_rightwards(top[row][first:width]) for row in rows), strict=True))
        return len({labels[n] for n in filled}) == len(filled)

    width, low, high = reach(top[at]), at, at + 1
    # An empty column only sets the others apart.
    filled = [n - first for n in range(first, width) if any(row[n] for row in top[at:])]
    while high < len(top):
        cells = top[high][first:]
        stubs = list(filter(None, top[high][:first]))
        names = [expected.knows(cell) or bool(lookup("place_word", cell)) for cell in stubs]
        # A row of data may have a label such as `Region`, but only among others.
        named = any(names) and (2 * sum(names) > len(names) or not has_values(cells))
        if any(cells):
            years_or_ages = dimensions_of([cell for cell in cells if cell]) != (OTHER,)
            wanted = years_or_ages and (named or not distinct(range(at, high)))
            if has_values(cells) and not (wanted and (named or not stubs)):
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


def _labels_across(headers: list[Row], expected: Expected, without: Collection[str]) -> Labels:
    """For each dimension that runs across the header, its label in each column."""
    rows = [_rightwards(row) if len(headers) > 1 else list(row) for row in headers]
    if expected.across and len(expected.across) == len(rows):
        by_row: list[tuple[str, ...]] = [(name,) for name in expected.across]
    elif expected.across:
        rows = [[" ".join(filter(None, cells)) for cells in zip(*rows, strict=True)]]
        by_row = [expected.across]
    else:
        rows = [list(_hyphenated(tuple(row))) for row in rows]
        by_row = [dimensions_of([cell for cell in row if cell], without) for row in rows]
    labels: Labels = {}
    for row, names in zip(rows, by_row, strict=True):
        # A header that does not split stays whole, so that it is named later.
        pieces = [(cell and labels_of(cell, names)) or (cell,) * len(names) for cell in row]
        for name, column in zip(names, zip(*pieces, strict=True), strict=True):
            labels[name if name not in labels else f"{name} {len(labels) + 1}"] = list(column)
    return labels


def _across(
    headers: list[Row], names: dict[str, str | None], body: pl.DataFrame, expected: Expected
) -> tuple[Labels, list[str]]:
    """The labels across the top, and the header's words that label nothing, such as its unit."""
    across = _labels_across(headers, expected, ())
    # Beside a column of sexes, `Persons` is a unit and `M` is a place.
    down = {
        name
        for column, header in names.items()
        if header and (name := expected.meant(header)) in across.keys() & READABLE.keys()
        if all(meaning(name, label or "") == TOTAL for label in across[name])
        or (dimension_in(body[column], READABLE.keys() - {name}) == name)
    }
    across = _labels_across(headers, expected, down) if down else across
    idle = {
        name: words.pop()
        for name, labels in across.items()
        if name.startswith(OTHER) and name not in expected.names and len(across) > 1
        if len(words := set(filter(None, labels))) == 1 and all(map(says_nothing, words))
    }
    return {name: across[name] for name in across if name not in idle}, list(idle.values())


def _pivoted(body: pl.DataFrame, stubs: list[str]) -> list[str]:
    """The first columns, as long as a blank in them means "as above". A rare blank among codes,
    with a name beside it, is a total's or a parent's."""
    for at, (column, following) in enumerate(pairwise(stubs)):
        beside = body.filter(pl.col(column).is_null())[following].drop_nulls()
        named = (
            len(beside)
            and not dimension_in(body[following])
            and not has_values(beside[:50].to_list())
        )
        if named and len(beside) < 0.34 * len(body):
            return stubs[:at]
    return stubs


def _melted(
    body: pl.DataFrame, values: list[str], named: dict[str, str], across: Labels, file: str
) -> pl.DataFrame:
    limit_cells(len(body) * len(values), file)
    if clash := set(named.values()) & {*across, "value"}:
        raise RegiopopError(f"{file}: '{min(clash)}' is both a column and across the top.")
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
        .rename({**named, " value": "value"})
    )
    # `UNDER5` and `AGE04` say the same thing twice.
    meant = labels.drop(" column").with_columns(
        pl.col("^age$").map_elements(lambda text: str(READABLE["age"](text) or text), pl.String)
    )
    if not meant.is_duplicated().any():
        return long
    again = meant.select(pl.struct(pl.all()).rank("dense").alias(" meant"))
    long = long.join(
        labels.drop(" column").hstack(again).unique(), on=list(across), maintain_order="left"
    )
    return long.unique([ROW, " meant", "value"], keep="first", maintain_order=True).drop(" meant")


def wide_table(page: Page, at: int, expected: Expected) -> tuple[Sheet, pl.DataFrame] | None:
    """Read the table whose header includes row `at`, or give None if it is not wide. The rows of
    any further table on the page come with it."""
    page = _with_labels_first(page, at, expected)
    top, columns = page.top(), page.cells.columns[1:]
    first = _first_across(top, at, expected)
    rows = _header_rows(top, at, first, expected)
    headers = [top[row] for row in rows if any(top[row][first:])]
    body, below = page.cells.slice(rows.stop), top[rows.stop :]
    values = [
        column
        for number, column in enumerate(columns[: max(map(reach, headers), default=0)])
        if number >= first
        and any(row[number] for row in headers)
        and not expected.knows(top[rows[-1]][number])
        and not (
            (cells := [row[number] for row in below if row[number] != top[rows[-1]][number]])
            and any(cells)
            and not has_values(cells)
        )
    ]
    if not values or body.is_empty():
        return None
    # Some tables number their columns, in a row below the header.
    numbers = [int(cell) if cell and cell.isdigit() else -1 for cell in body.select(values).row(0)]
    if len(numbers) > 3 and 0 < numbers[0] < 10 and {b - a for a, b in pairwise(numbers)} == {1}:
        body = body.slice(1) if not any(below[0][: first - 1]) else body
    places = [columns.index(column) for column in values]
    headers = [tuple(row[number] for number in places) for row in headers]
    names = {c: name for c, name in zip(columns, top[rows[-1]], strict=True) if c not in values}
    stubs = [column for column in columns[:first] if column in names]
    # The name of a column of labels may stand in any row of the header.
    named_by = next((top[row] for row in reversed(rows) if any(top[row][:first])), top[rows[-1]])
    end = next_table(body, stubs, values, headers, named_by[: len(stubs)])
    body, rest = (body, body.clear()) if end is None else (body.head(end), body.slice(end))
    body = without_footnotes(body, values)
    stubs = [column for column in stubs if names[column] or body[column].count()]
    body, headings = without_headings(body, stubs, values)
    across, units = _across(headers, names, body, expected)
    if list(across) == [OTHER] and len(values) == 1:
        return None

    above = [top[row][:first] if row in rows else top[row] for row in range(rows[-1])]
    for column, name in names.items():
        taken = {*across, *(expected.meant(n) for n in names.values() if n)}
        # Above a column of labels may stand the name of the header's own dimension, or a heading.
        heads = column in stubs and name and (meaning("sex", name) or READABLE["year"](name))
        if name is None or expected.meant(name) in across or (heads and not expected.knows(name)):
            names[column] = dimension_in(body[column], taken)
            above.append((name,))
    for column, name in list(names.items()):
        if name and rows[-1] and [top[rows[-1]][columns.index(c)] for c in names].count(name) > 1:
            # `Code` twice, under `State` and `District`.
            names[column] = " ".join(filter(None, (top[rows[-1] - 1][columns.index(column)], name)))
    named = column_names(body, names, expected.file)
    stubs = [column for column in stubs if column in named]
    unlabelled = pl.all_horizontal(bool(stubs), *(pl.col(column).is_null() for column in named))
    lost = body.filter(unlabelled)[ROW]
    body = body.filter(~unlabelled)
    body = body.with_columns(filled_down(_pivoted(body, stubs)))
    # A row with neither values nor its last label is only a heading for the rows below it.
    labelled = pl.col(stubs[-1]).is_not_null() if stubs else pl.lit(True)
    body = body.filter(pl.any_horizontal(pl.col(values).is_not_null()) | labelled)

    aliases = {f"column {column}": name for column, name in named.items()}
    if len(across) == 1:
        aliases[OTHER] = next(iter(across))
    title = caption_of([*above, tuple(units)], page.cells[ROW][rows[-1]])
    if headings and len(body) and headings[0].row < body[ROW][0]:
        title = Caption(title.row, headings.pop(0).lines + title.lines)
    sheet = Sheet(
        _melted(body, values, named, across, expected.file),
        page.decimal_point,
        captions=(title, *headings),
        aliases=aliases,
        across=tuple(across),
        left_out=(f"row {listing(lost)}, which has numbers but no label",) * bool(len(lost)),
    )
    return sheet, rest
