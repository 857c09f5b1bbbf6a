"""The rows below a header: which are data, and which are headings, footnotes or another table."""

import re
from collections.abc import Collection, Sequence

import polars as pl

from regiopop.files.headings import OTHER, READABLE, dimension_in, dimensions_of
from regiopop.files.sheet import ROW, Caption, Row
from regiopop.labels.dictionary import fold
from regiopop.labels.numbers import is_value, stands_for_value
from regiopop.labels.years import years_in
from regiopop.support.errors import RegiopopError


def has_values(cells: Sequence[str | None]) -> bool:
    filled = [cell for cell in cells if cell]
    return 2 * sum(map(stands_for_value, filled)) > len(filled)


def without_footnotes(body: pl.DataFrame, values: Sequence[str]) -> pl.DataFrame:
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


def column_names(body: pl.DataFrame, names: dict[str, str | None], file: str) -> dict[str, str]:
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


def filled_down(columns: Sequence[str]) -> list[pl.Expr]:
    """Fill a blank from the row above, where all the labels to its left are blank too."""
    return [
        pl.when(pl.all_horizontal(pl.col(columns[: at + 1]).is_null()))
        .then(pl.col(column).forward_fill())
        .otherwise(column)
        .alias(column)
        for at, column in enumerate(columns)
    ]


def caption_of(rows: Sequence[Row], row: int) -> Caption:
    """The caption that these rows of text give to the rows after `row`."""
    # In a title without quotes, the comma of `per 1,000` has parted two cells.
    texts = ("\0".join(filter(None, cells)) for cells in reversed(rows))
    lines = (line for text in texts for line in re.split(r"\x00(?!000)|(?<!\d)\x00", text) if line)
    lines = (line.replace("\0", ",") for line in lines)
    return Caption(row, tuple(dict.fromkeys(lines)))


def _any_filled(columns: Sequence[str]) -> pl.Expr:
    return pl.any_horizontal(False, *(pl.col(column).is_not_null() for column in columns))


def _is_header(cells: Row, labels: Row, headers: list[Row], names: Row) -> bool:
    """Whether a row, with these `cells` for values and these `labels`, is a header again."""
    filled = [cell for cell in cells if cell]
    if any(names) and labels == names:
        return bool(filled)
    if cells in headers and len(filled) >= len(cells) / 2:
        # A few small counts can equal a few ages by chance.
        plain = all(cell.isdigit() and not years_in(cell) for cell in filled)
        return len(filled) > (4 if plain else 1) or not any(labels)
    worded = len(filled) >= max(2, len(cells) / 2) and not has_values(filled)
    return worded and dimensions_of(filled) != (OTHER,)


def next_table(
    body: pl.DataFrame, stubs: list[str], values: list[str], headers: list[Row], names: Row
) -> int | None:
    """The number of rows before another table begins, with its titles and its own header."""
    first = pl.col(values[0])
    suspect = first.str.contains(r"^[^\d]|[^\d., ]") | first.is_in([h[0] or "" for h in headers])
    repeats = (pl.col(column) == name for column, name in zip(stubs, names, strict=True) if name)
    named = pl.any_horizontal(False, *repeats)
    rows = body.with_row_index("at")
    # Most rows begin with a plain number, and need no closer look.
    suspects = rows.filter(suspect | named).select("at", *stubs, *values)
    marked = pl.all_horizontal(is_value(pl.col(values)) | pl.col(values).is_null())
    like = pl.any_horizontal(pl.col(values[-1]).eq_missing(header[-1]) for header in headers)
    for at, *cells in suspects.filter(~marked | like | named).iter_rows():
        if _is_header(tuple(cells[len(stubs) :]), tuple(cells[: len(stubs)]), headers, names):
            valued = pl.any_horizontal(is_value(pl.col(values))) & _any_filled(stubs)
            if len(above := rows.head(at).tail(200).filter(valued)):
                return int(above["at"][-1]) + 1
    return None


def _is_label(body: pl.DataFrame, column: str, text: str, stubs: list[str]) -> bool:
    """Whether a lone cell is the label of a row whose values are missing, and so no heading."""
    labels = body[column].drop_nulls()
    kind = dimension_in(labels.filter(labels.str.contains(r"\d")))
    if text in labels or (kind and READABLE[kind](text)):
        return True
    heads = any(readable(text) for name, readable in READABLE.items() if name != "age")
    return stubs == [column] and not (heads or kind or labels.is_duplicated().any())


def without_headings(
    body: pl.DataFrame, stubs: list[str], values: list[str], headers: Collection[int] = ()
) -> tuple[pl.DataFrame, list[Caption]]:
    """Take out the rows whose one cell heads the rows below, such as `Females` or a region.
    `headers` are the rows in which the header came again."""
    if not stubs or not values:
        return body, []
    lone = pl.sum_horizontal(pl.exclude(ROW).is_not_null()) == 1
    if not body.select(lone.any()).item():
        return body, []
    data = body.filter(~lone, _any_filled(values))
    following = data[ROW].search_sorted(body.filter(lone)[ROW])
    headings: dict[int, list[Row]] = {}
    taken = []
    for (row, *cells), below in zip(body.filter(lone).rows(), following, strict=True):
        column, text = next((c, t) for c, t in zip(body.columns[1:], cells, strict=True) if t)
        if below == len(data):
            continue
        sure = data[ROW][below] - 1 in headers
        if not sure and column in values and has_values([text]) and not READABLE["year"](text):
            continue
        # A label over blank cells is filled down into them.
        if (
            not sure
            and column in stubs
            and (data[column][below] is None or _is_label(data, column, text, stubs))
        ):
            continue
        headings.setdefault(data[ROW][below] - 1, []).append((text,))
        taken.append(row)
    captions = [caption_of(lines, row) for row, lines in headings.items()]
    return body.filter(~pl.col(ROW).is_in(taken)), captions
