"""One column of labels that holds each area, and below it that area's sexes or ages."""

from dataclasses import replace

import polars as pl

from regiopop.files.expected import Expected
from regiopop.files.headings import READABLE
from regiopop.files.sheet import ROW, Sheet
from regiopop.labels.dictionary import TOTAL, meaning

_AREA = "region"


def _kind(label: str, wanted: list[str]) -> str | None:
    """The dimension of a label. A total could be of any, and has none yet."""
    if meaning("any", label) == TOTAL:
        return None
    return next((name for name in wanted if name != _AREA and READABLE[name](label)), _AREA)


def _levels(rows: pl.DataFrame, column: str, wanted: list[str]) -> pl.DataFrame | None:
    """Each row's label in each dimension that the column holds, or None if it holds only one."""
    kinds = {label: _kind(label, wanted) for label in rows[column].drop_nulls().unique()}
    if len(found := set(kinds.values()) - {None}) < 2 or not found <= set(wanted):
        return None
    kind = pl.col(column).replace_strict(kinds, default=None, return_dtype=pl.String)
    rows = rows.select(ROW, column).unique(ROW).sort(ROW).with_columns(kind=kind)
    # The innermost dimension has the most rows.
    order = rows.drop_nulls("kind").group_by("kind", maintain_order=True).len()
    *outer, inner = order.sort("len", maintain_order=True)["kind"]
    before, after = pl.col("kind").shift(), pl.col("kind").shift(-1)
    # A total heads the rows below it, unless it follows a heading or ends a run of rows.
    first = pl.int_range(pl.len()) == 0
    heads = after.is_not_null() & (after != outer[0]) & (first | (before == inner))
    above = after.replace(dict(zip([*outer[1:], inner], outer, strict=True)))
    rows = rows.with_columns(kind=pl.coalesce("kind", pl.when(heads).then(above), pl.lit(inner)))
    if rows["kind"][0] != outer[0] or rows["kind"][-1] != inner:
        return None
    # Codes such as A1 look like ages too, so the inner labels must come again, or stand under one area.
    repeats = rows.filter(kind=inner)[column].is_duplicated().any()
    alone = (rows["kind"] != inner).sum() == len(outer) and _AREA not in (inner, column)
    if not repeats and not alone:
        return None
    levels = {}
    for depth, name in enumerate([*outer, inner]):
        own = pl.when(pl.col("kind") == name).then(column)
        levels[name] = own.when(pl.col("kind").is_in(outer[:depth])).then(pl.lit(TOTAL))
    return rows.select(ROW, **{name: level.forward_fill() for name, level in levels.items()})


def unstacked(sheet: Sheet, expected: Expected) -> Sheet:
    """Give each dimension of such a stub a column of its own."""
    stubs = [h for h in sheet.headers if h not in sheet.across and not expected.is_value_header(h)]
    if not stubs or expected.value is None or sheet.rows[stubs[-1]].has_nulls():
        return sheet
    column = stubs[-1]
    others = replace(sheet, rows=sheet.rows.drop(column), aliases={})
    named = {name for name, header in sheet.aliases.items() if header != column}
    free = replace(expected, given=expected.given - {expected.meant(column)} | named)
    wanted = [name for name in ("year", "sex", "age", _AREA) if free.lacks(others, name)]
    if len(wanted) < 2 or (levels := _levels(sheet.rows, column, wanted)) is None:
        return sheet
    rows = others.rows.join(levels, on=ROW, maintain_order="left")
    aliases = {name: header for name, header in sheet.aliases.items() if header != column}
    return replace(sheet, rows=rows, aliases=aliases | {column: levels.columns[1]})
