"""Join a file's tables into one: those on a page, and those on its worksheets."""

from dataclasses import replace

import polars as pl

from regiopop.config.settings import Source
from regiopop.files.captions import SECTION, heading_in, stated, telling
from regiopop.files.expected import Expected
from regiopop.files.layout import tables_on, with_aliases
from regiopop.files.sheet import ROW, SHEET, Page, Sheet
from regiopop.labels.dictionary import TOTAL, fold
from regiopop.support.errors import Problem, RegiopopError, Remedy, listing

# The name of the worksheet, where that is neither a sex nor a year.
WORKSHEET = "sheet"
# What the captions say of sex, year and section waits under these names until it is needed.
_SAID = {name: f" said {name}" for name in ("sex", "year", SECTION, WORKSHEET)}


def _shape(sheet: Sheet) -> frozenset[str]:
    return frozenset(map(fold, sheet.headers))


def _concatenated(sheets: list[Sheet]) -> Sheet:
    names = {fold(header): header for header in sheets[0].headers}
    frames = [
        each.rows.rename(
            {h: names.get(fold(h), h) for h in each.headers if h not in sheets[0].rows}
        )
        for each in sheets
    ]
    return replace(
        sheets[0],
        rows=pl.concat(frames, how="diagonal"),
        decimal_point=all(each.decimal_point for each in sheets),
        left_out=tuple(text for each in sheets for text in each.left_out),
    )


def _captioned(tables: list[Sheet], name: str, expected: Expected) -> Sheet:
    """The tables of one page as one, with what its captions say beside each row."""
    shapes = [_shape(each) for each in tables]
    most = max(shapes, key=lambda s: sum(len(t.rows) for t in tables if _shape(t) == s))
    sheet = _concatenated([each for each in tables if _shape(each) == most])
    others = [
        f"the table below row {each.captions[0].row}, which has other columns"
        for each in tables
        if _shape(each) != most
    ]
    captions = [caption for each in tables for caption in each.captions]
    sheet = replace(sheet, left_out=(*sheet.left_out, *others))
    if not name and not any(caption.lines for caption in captions):
        return sheet
    # A sex or a year that the project file fills is still no part of a heading.
    bare = replace(expected, given=frozenset(expected.mapped.values()))
    lacking = [each for each in ("sex", "year") if bare.lacks(sheet, each)]
    said = stated(captions, name, lacking).rename(_SAID, strict=False)
    # A worksheet named `Total` is no sex if its blocks are the sexes.
    named = [each for each in lacking if said[_SAID[each]].n_unique() == 1]
    said = said.with_columns(pl.lit(heading_in(name, named), pl.String).alias(_SAID[WORKSHEET]))
    said = said.select(
        each for each in said if (each.count() and each.name not in sheet.rows) or each.name == ROW
    )
    above = (said[ROW].search_sorted(sheet.rows[ROW]).cast(pl.Int64) - 1).clip(0)
    rows = sheet.rows.hstack(said.drop(ROW)[above]) if said.width > 1 else sheet.rows
    return replace(sheet, rows=rows)


def _settled(sheet: Sheet, expected: Expected) -> Sheet:
    """Turn what the captions say into columns, where the table needs it or it tells rows apart."""
    rows, names = sheet.rows, {}
    if (column := _SAID[SECTION]) in rows:
        rows = rows.with_columns(
            pl.col(column).replace(telling(rows[column].drop_nulls().unique().to_list()))
        )
    for name, column in _SAID.items():
        if column not in rows or name in map(fold, sheet.headers):
            continue
        labels = set(rows[column].unique())
        if name in ("sex", "year"):
            needed = name in expected.required and labels != {TOTAL}
            wanted = expected.lacks(sheet, name) and (needed or len(labels) > 1)
        else:
            wanted = len(labels) > 1 or name in expected.names
        if wanted:
            names[column] = name
    if {SECTION, WORKSHEET} <= set(names.values()):
        # A worksheet's name says nothing if it is only a number, as in `Table 3`.
        by_sheet = rows.select(SHEET, _SAID[SECTION]).n_unique() == rows[SHEET].n_unique()
        numbered = rows[_SAID[WORKSHEET]].str.replace_all(r"\d", "").n_unique() == 1
        if by_sheet and numbered and WORKSHEET not in expected.names:
            del names[_SAID[WORKSHEET]]
    if set(_SAID.values()) & set(rows.columns):
        rows = rows.rename(names).drop(_SAID.values(), strict=False)
    return replace(sheet, rows=rows, stated=tuple(names.values()))


def _joined(pages: dict[str, Sheet], expected: Expected) -> Sheet:
    if len(pages) == 1:
        return _settled(next(iter(pages.values())), expected)
    sheets = [
        replace(
            sheet,
            rows=sheet.rows.with_columns(pl.lit(name).alias(SHEET)),
            left_out=tuple(f"in sheet '{name}', {text}" for text in sheet.left_out),
        )
        for name, sheet in pages.items()
    ]
    return _settled(_concatenated(sheets), expected)


def _has_numbers(page: Page) -> bool:
    numbers = pl.sum_horizontal(pl.exclude(ROW).str.contains(r"^[\d., ]+$"))
    return int(page.cells.head(200).select(numbers.sum()).item()) > 5


def _overlap(pages: dict[str, Sheet], expected: Expected) -> bool:
    """Whether two worksheets have a row with the same labels."""
    sheet = _joined(pages, expected)
    labels = [each for each in sheet.headers if not expected.is_value_header(each)]
    others = [each for each in labels if each not in (*sheet.across, *sheet.stated)]
    # A worksheet's name stands for a place only in a table that has no column of places.
    if any(expected.meant(each) not in ("sex", "age", "year") for each in others):
        labels = [each for each in labels if each not in {SECTION, WORKSHEET} & {*sheet.stated}]
    keys = sheet.rows.select(*labels, SHEET).unique()
    return not labels or bool(keys.select(labels).is_duplicated().any())


def _groups(pages: dict[str, Sheet], expected: Expected) -> list[dict[str, Sheet]]:
    """The sets of worksheets that are parts of one table, the largest first."""
    by_shape: dict[frozenset[str], dict[str, Sheet]] = {}
    for name, sheet in pages.items():
        by_shape.setdefault(_shape(sheet), {})[name] = sheet
    groups: list[dict[str, Sheet]] = []
    for alike in by_shape.values():
        if len(alike) == 1 or not _overlap(alike, expected):
            groups.append(alike)
            continue
        parts: list[dict[str, Sheet]] = []
        for name, sheet in alike.items():
            fitting = (part for part in parts if not _overlap(part | {name: sheet}, expected))
            if (part := next(fitting, None)) is None:
                parts.append(part := {})
            part[name] = sheet
        groups += parts
    return sorted(groups, key=_size, reverse=True)


def _size(group: dict[str, Sheet]) -> int:
    return sum(len(sheet.rows) for sheet in group.values())


def _chosen(pages: list[Page], source: Source, expected: Expected) -> dict[str, Sheet]:
    """The worksheets that hold the table, if only one set of them can."""
    named = [page for page in pages if fold(page.title) == source.table]
    headed = [p for p in pages if any(sum(map(expected.knows, row)) > 1 for row in p.top())]
    found: dict[str, Sheet] = {}
    for page in named or [page for page in pages if page in headed or _has_numbers(page)]:
        try:
            found[page.title] = _captioned(tables_on(page, expected), page.title, expected)
        except RegiopopError:
            if named or headed == [page]:
                raise

    def rank(group: dict[str, Sheet]) -> tuple[bool, ...]:
        sheet = _joined(group, expected)
        needed = [name for name in ("sex", "age") if name in expected.required]
        return (
            any(map(expected.is_value_header, sheet.headers)) or expected.value is None,
            not any(expected.lacks(sheet, name) for name in needed),
            len(headed) == 1 and headed[0].title in group,
        )

    ranked = [(rank(group), group) for group in _groups(found, expected)]
    best = [group for each, group in ranked if each == max(each for each, _ in ranked)]
    if len(best) == 1:
        return best[0]
    problem = f"{source.file}: has the sheets {listing((page.title for page in pages), 16)}."
    # A worksheet that is as large as those chosen may be one of their areas.
    if (
        source.table == "population"
        and best
        and _size(best[0]) / len(best[0]) >= 2 * _size(best[1]) / len(best[1])
    ):
        remedy = Remedy(source.file, {"sheet": list(best[0])})
        text = f"{problem} To read the one with most detail, add {remedy} under `sources:`."
        raise RegiopopError(Problem.of(text, remedy))
    raise RegiopopError(f"{problem} Choose one, or a list, under `sources:`, with `sheet:`.")


def table_in(opened: Sheet | list[Page], source: Source, expected: Expected) -> Sheet:
    """A file's table, from as many blocks and worksheets as it is spread over."""
    if isinstance(opened, Sheet):
        return _settled(_captioned([with_aliases(opened, expected)], "", expected), expected)
    pages = [replace(p, cells=p.cells.filter(pl.col(ROW) > source.skip_rows)) for p in opened]
    if len(pages) == 1 or source.sheet:
        found = {p.title: _captioned(tables_on(p, expected), p.title, expected) for p in pages}
        first, *others = found
        if unlike := [name for name in others if _shape(found[name]) != _shape(found[first])]:
            raise RegiopopError(
                f"{source.file}: sheet '{unlike[0]}' has other columns than '{first}'. Give each "
                "an entry of its own under `sources:`."
            )
        return _joined(found, expected)
    found = _chosen(pages, source, expected)
    sheet = _joined(found, expected)
    unread = [page.title for page in pages if page.title not in found and _has_numbers(page)]
    if unread and fold(next(iter(found))) != source.table:
        text = f"the sheets {listing(unread)}, which hold other tables (`sheet:` chooses)"
        return replace(sheet, left_out=(*sheet.left_out, text))
    return sheet
