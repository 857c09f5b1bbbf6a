"""Account for the columns that are not read: they describe the areas, or they are named."""

import polars as pl

from regiopop.config.settings import Source
from regiopop.files.captions import SECTION
from regiopop.files.headings import READABLE, dimension_named, heads_codes, names_a_place
from regiopop.files.sheet import Sheet
from regiopop.labels.ages import bare_age
from regiopop.labels.dictionary import meaning, mentioned
from regiopop.sources.columns import is_numeric
from regiopop.sources.mapping import SUMMED, UNUSED
from regiopop.sources.tables import Table
from regiopop.sources.units import in_per_cent
from regiopop.support.errors import listing
from regiopop.support.notes import Notes
from regiopop_engine.core.grid import SEXES


def _follows(rows: pl.DataFrame, column: str, key: str) -> bool:
    """Whether the rows that share a `key` have the same label in `column`."""
    return rows.select(key, column).n_unique() == rows[key].n_unique()


def attributes_of_areas(rows: pl.DataFrame) -> dict[str, dict[str, str]]:
    """For each unread column that says one thing of each area, such as its kind, what it says."""
    unused = [column for column in rows.columns if column.startswith(UNUSED)]
    if "region" not in rows:
        return {}
    return {
        column.removeprefix(UNUSED): dict(
            rows.select("region", column).unique().drop_nulls().rows()
        )
        for column in unused
        if _follows(rows, column, "region")
    }


def names_in(attributes: dict[str, dict[str, str]]) -> dict[str, str]:
    """The areas' names, if a column has them."""
    found = {
        header: names
        for header, names in attributes.items()
        if (names_a_place(header) or header.startswith(("column ", SECTION)))
        and not is_numeric(pl.Series(names.values(), dtype=pl.String))
        and len(set(names.values())) > 0.7 * len(names)
    }

    def fitness(header: str) -> tuple[int, bool]:
        return len(set(found[header].values())), "name" in mentioned("place_word", header)

    names = found[max(found, key=fitness)] if found else {}
    return {code: name for code, name in names.items() if name.strip("-.")}


def _unreadable(rows: pl.DataFrame, name: str, table: Table) -> list[str]:
    """The headers of columns that stand among the sexes or ages, but hold something else. They can
    be left out only where a loss would show, as a missing sex or a gap in the ages."""
    labels = rows[name].drop_nulls().unique(maintain_order=True).to_list()
    others = [each for each in labels if not READABLE[name](each) and bare_age(each) is None]
    if name == "sex":
        return others if set(SEXES) <= {meaning("sex", each) for each in labels} else []
    wordy = [each for each in others if not any(map(str.isdigit, each))]
    return wordy if table.name == "population" and 2 * len(others) < len(labels) else []


def without_other_columns(
    rows: pl.DataFrame,
    sheet: Sheet,
    source: Source,
    table: Table,
    pairs: dict[str, str],
    notes: Notes,
) -> pl.DataFrame:
    """Leave out what looks like data and has no place in the table, and name each such thing."""
    headers = []
    if "age" in pairs and table.is_count:
        # A median age may be listed among the ages.
        headers = [e for e in rows["age"].drop_nulls().unique() if "other" in mentioned("table", e)]
        rows = rows.filter(~pl.col("age").is_in(headers).fill_null(False)) if headers else rows
    for name in ("age", "sex"):
        if pairs.get(name) in sheet.across and (others := _unreadable(rows, name, table)):
            rows = rows.filter(~pl.col(name).is_in(others).fill_null(False))
            headers += others
    keys = [c for c in rows.columns if c.startswith(SUMMED) or (c in pairs and c != "value")]
    # In a table with a row for each area, any column would seem to describe the area.
    keys = [key for key in keys if not (sheet.across and key in ("region", "origin"))]
    chosen = {name.casefold() for name in source.where}
    headers += [
        header
        for column in rows.columns
        if column.startswith(UNUSED)
        and (header := column.removeprefix(UNUSED)).casefold() not in chosen
        and not heads_codes(header)
        and not dimension_named(header, rows[column])
        and rows[column].n_unique() > 1
        and is_numeric(rows[column])
        and not any(_follows(rows, column, key) for key in keys)
    ]
    if headers:
        named = listing(map(repr, headers), 6)
        if "value" in source.columns:
            message = (
                f"{source.file}: {table.name} is read from '{source.header('value')}', as "
                f"`columns` says, and not from {named}."
            )
            notes.add("note", "columns_unused", message, table.name)
        else:
            message = (
                f"{source.file}: {named} "
                + ("has numbers, but is" if len(headers) == 1 else "have numbers, but are")
                + " not read. If such a column is a year, a sex or an age, correct its header."
            )
            notes.add("warning", "columns_unused", message, table.name)
    unread = (c for c in rows.columns if c.casefold() == f"{UNUSED}scenario".casefold())
    if "scenario" not in chosen and any(rows[column].count() for column in unread):
        message = (
            f"{source.file}: {table.name} takes no `scenario`, so that column is not read, and all "
            "rows count as observed. Choose the observed ones with `where`."
        )
        notes.add("warning", "columns_unused", message, table.name)
    if in_per_cent(sheet, source, table, pairs) is None:
        message = (
            f"{source.file} speaks of per cent, but has no value above 1. So 0.5 is taken to be a "
            "half. If it is half a per cent, add `scale: 0.01` under `sources:`, and otherwise `scale: 1`."
        )
        notes.add("warning", "unit_doubtful", message, table.name)
    for text in sheet.left_out:
        notes.add("warning", "rows_unused", f"{source.file}: not read: {text}.", table.name)
    return rows
