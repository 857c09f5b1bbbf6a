"""Find the tables on a page, among titles and footnotes, and make them long."""

from dataclasses import replace

import polars as pl

from regiopop.files.body import (
    caption_of,
    column_names,
    has_values,
    without_footnotes,
    without_headings,
)
from regiopop.files.expected import Expected
from regiopop.files.headings import (
    OTHER,
    dimension_in,
    dimension_named,
    dimensions_of,
    heads_codes,
    says_nothing,
)
from regiopop.files.sheet import FILE, ROW, Caption, Page, Row, Sheet, reach, refuse
from regiopop.files.stubs import unstacked
from regiopop.files.wide import wide_table
from regiopop.labels.dictionary import TOTAL, fold, meaning
from regiopop.labels.units import multiplier_in, per_in, says_per_cent
from regiopop.support.errors import RegiopopError, listing


def _long(page: Page, at: int, expected: Expected) -> Sheet:
    """Read a table that has one value in each row, under the header in row `at`."""
    header, body = page.top()[at], page.cells.slice(at + 1)
    columns = dict(zip(page.cells.columns[1:], header, strict=True))
    comment = pl.col("1").str.starts_with("# ").fill_null(False)
    # A header comes again where files were joined end to end.
    again = pl.all_horizontal(pl.col(column).eq_missing(name) for column, name in columns.items())
    repeats, body = body.filter(again)[ROW], body.filter(~comment & ~again)
    values = [column for column, name in columns.items() if expected.is_value_header(name)]
    body = without_footnotes(body, values)
    above = page.top()[:at]
    # A row without labels or digits just below the header gives the units, and is dropped.
    units = [cell for row in body.drop(ROW).head(1).rows() for cell in row if cell]
    if values and units and body["1"][0] is None and not any(c.isdigit() for c in "".join(units)):
        body, above = body.slice(1), [*above, tuple(units)]
    if beyond := page.cells.columns[1 + reach(header) :]:
        # A note may stand beside the table, but digits there are the rest of a split number.
        spilt = pl.any_horizontal(pl.col(beyond).str.contains(r"^[\d.]+$")).fill_null(False)
        refuse(
            body.filter(spilt).with_columns(pl.lit(expected.file).alias(FILE)),
            "has more cells than the header. Put quotes around numbers and names that contain "
            "the separator, or name the extra column.",
        )
    stubs = [column for column, name in columns.items() if name and column not in values]
    body, headings = without_headings(body, stubs, values, repeats.to_list())
    title = caption_of(above, page.cells[ROW][at])
    if headings and headings[0].row < body[ROW][0]:
        title = Caption(title.row, headings.pop(0).lines + title.lines)
    named = column_names(body, columns, expected.file)
    return Sheet(
        body.select(ROW, *named).rename(named), page.decimal_point, captions=(title, *headings)
    )


def _is_matrix(top: list[Row], at: int) -> bool:
    """Whether the places down the side come again across the top."""
    across = {fold(cell) for cell in top[at] if cell}
    columns = zip(*(row[:3] for row in top[at + 1 :]), strict=True)
    sides = [{fold(cell) for cell in column if cell} for column in columns]
    return any(len(side) > 1 and len(side & across) > 0.7 * len(side) for side in sides)


def _place_like_a_value_header(top: list[Row], at: int, expected: Expected) -> str | None:
    """The header `N` is a place, if others with numbers follow the labels and none names places."""
    row = top[at]
    short = [cell for cell in row if expected.is_value_header(cell) and len(cell or "") == 1]
    placed = {"region", "origin", "destination", "country"} & {
        *expected.given,
        *(expected.meant(cell) for cell in row if cell),
    }
    if not short or placed or "value" in expected.given:
        return None
    start = max(
        (n + 1 for n, c in enumerate(row) if expected.knows(c) and c != short[0]), default=0
    )
    numeric = [n for n in range(start, reach(row)) if has_values([r[n] for r in top[at + 1 :]])]
    return short[0] if len(numeric) > 1 else None


def _is_a_measure(header: str, expected: Expected) -> bool:
    """Whether a header names what is counted. Only another table's measure may name its year."""
    found = {*dimensions_of([header])}
    of_another = expected.table is not None and expected.table not in fold(header)
    return found == {OTHER} or (of_another and found == {OTHER, "year"})


def _header_of_values(top: list[Row], at: int, expected: Expected) -> str | None:
    """The header over the only counts, in a table that has its other dimensions down the side."""
    row, below = top[at], [each for each in top[at + 1 :] if reach(each) >= reach(top[at]) - 1]
    if expected.value != "value" or expected.across or any(map(expected.is_value_header, row)):
        return None
    if not below or not all(row[: reach(row)]) or not any(map(has_values, zip(below[0]))):
        return None
    columns = {
        cell: pl.Series([each[n] for each in below], dtype=pl.String)
        for n, cell in enumerate(row)
        if cell
    }
    down = {
        cell: expected.meant(cell)
        if expected.knows(cell)
        else dimension_named(cell, labels) or dimension_in(labels)
        for cell, labels in columns.items()
    }
    words = [
        cell
        for cell, labels in columns.items()
        if not down[cell] and not has_values(labels.to_list())
    ]
    counts = [
        cell for cell in columns if not down[cell] and cell not in words and not heads_codes(cell)
    ]
    # `dwellings` beside `vacant` are two measures, whereas `population` beside `Males` is a total.
    if OTHER not in expected.names and all(_is_a_measure(cell, expected) for cell in counts):
        counts = [cell for cell in counts if fold(cell) == expected.table] or counts
    is_named = bool(words) and [*map(fold, counts)] == [expected.table]
    if len(counts) != 1 or not (is_named or any(down.values())):
        return None
    (header,) = counts
    # `2020` or `Males` is a label, unless that dimension has a column. `Ashby` may be a place.
    placed = words or {*down.values(), *expected.given} & {"region", "origin", "destination"}
    labelling = {*dimensions_of([header])} - {*down.values(), OTHER}
    if meaning("any", header) == TOTAL:
        labelling = {"sex"} - {*down.values()}
    return (
        header
        if not labelling and (placed or says_nothing(header) or meaning("any", header))
        else None
    )


def _header_row(top: list[Row], known: list[int]) -> int:
    """The first row that is as wide as the rows of values."""
    reaches = [reach(row) for row in top if has_values(row[reach(row) - 1 :])]
    if 3 * len(reaches) < len(top):
        # The rows may end in labels.
        reaches += [reach(row) for row in top if sum(c[0].isdigit() for c in row if c) > 1]
    width = max(set(reaches), key=lambda n: (reaches.count(n), n)) if reaches else reach(top[0])
    wide = [at for at, row in enumerate(top) if reach(row) >= width]
    # A unit may stand alone above the last column.
    full = (at for at in wide if sum(map(bool, top[at])) > 1)
    at = next(full, wide[0]) if says_nothing("".join(filter(None, top[wide[0]]))) else wide[0]
    # Where the only header has merged cells, the first full row is already one of data.
    if at and has_values(top[at][width - 1 : width]) and known[at - 1] > known[at] == 0:
        at -= reach(top[at - 1]) > 2
    return at


def _first_table(page: Page, expected: Expected) -> tuple[Sheet, pl.DataFrame]:
    """Give the table below the first header, and the rows of any further table."""
    top = page.top()
    known = [sum(map(expected.knows, row)) for row in top]
    at = _header_row(top, known)
    if header := _header_of_values(top, at, expected):
        sheet = _long(page, at, replace(expected, value=header))
        first, *others = sheet.captions
        # The header may state the unit.
        captions = (
            (replace(first, lines=(*first.lines, header)), *others)
            if multiplier_in(header) or per_in(header) or says_per_cent(header)
            else sheet.captions
        )
        rows = sheet.rows.rename({" ".join(header.split()): "value"})
        return replace(sheet, rows=rows, captions=captions), page.cells.clear()
    long = [
        at
        for at, row in enumerate(top)
        if (any(map(expected.is_value_header, row)) and sum(map(bool, row)) > 1)
        or (expected.value is None and known[at])
    ]
    if long and not expected.across and 2 * max(known[at] for at in long) > max(known):
        # A row of data may name its own dimensions, but has a number too.
        at = max(long, key=lambda at: (not any(map(str.isdigit, filter(None, top[at]))), known[at]))
        if not (place := _place_like_a_value_header(top, at, expected)):
            return _long(page, at, expected), page.cells.clear()
        expected = replace(expected, place=place)

    at = _header_row(top, known)
    if "destination" in expected.names and not expected.across and _is_matrix(top, at):
        expected = replace(expected, across=(OTHER,))
    if expected.value == "value" and (found := wide_table(page, at, expected)):
        return found
    if expected.across:
        raise RegiopopError(
            f"{expected.file}: found no values with {listing(expected.across)} across the top. "
            "Correct `across`, or pass over the lines above the header with `skip_rows`."
        )
    return _long(page, at, expected), page.cells.clear()


def with_aliases(sheet: Sheet, expected: Expected) -> Sheet:
    """Recognise the columns of years, sexes and ages whose headers are in no dictionary."""
    # A column of labels goes before its column of codes.
    for header in sorted(sheet.headers, key=heads_codes):
        wanted = {name for name in ("year", "sex", "age") if expected.lacks(sheet, name)}
        if not wanted or expected.knows(header) or header in sheet.across:
            continue
        labels = sheet.rows[header].drop_nulls().unique()
        labels = labels.replace(sheet.labels[header]) if sheet.labels.get(header) else labels
        name = (
            None if heads_codes(header) else dimension_in(labels, {"year", "sex", "age"} - wanted)
        )
        if (named := dimension_named(sheet.titles.get(header, header), labels)) in wanted:
            name = named
        telling = len(labels) > 1 or (name in expected.required and name == "year")
        if name and telling and not all(meaning("any", label) for label in labels):
            sheet = replace(sheet, aliases=sheet.aliases | {name: header})
    return sheet


def _named_as(sheet: Sheet, before: Sheet) -> Sheet:
    """Give unnamed columns the names that they have in the table above."""
    names = {h: before.aliases[h] for h in sheet.headers if h in before.aliases and h != OTHER}
    if set(names.values()) & (set(sheet.headers) - set(names)):
        return sheet
    return replace(sheet, rows=sheet.rows.rename(names), aliases=before.aliases)


def tables_on(page: Page, expected: Expected) -> list[Sheet]:
    """The tables that stand one below the other on a page, each with one value in each row."""
    if page.cells.is_empty():
        raise RegiopopError(f"{expected.file}: is empty. Save it again, or remove it.")
    tables: list[Sheet] = []
    while len(page.cells):
        sheet, rest = _first_table(page, expected)
        tables.append(_named_as(sheet, tables[-1]) if tables else sheet)
        page = replace(page, cells=rest.select(page.cells.columns))
    return [unstacked(with_aliases(each, expected), expected) for each in tables]
