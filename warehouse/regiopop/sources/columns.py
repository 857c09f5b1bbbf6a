"""Which of a file's columns is which of an input table's."""

from dataclasses import replace

import polars as pl

from regiopop.config.settings import Source
from regiopop.files.body import has_values
from regiopop.files.captions import SECTION
from regiopop.files.headings import OTHER, dimension_in, names_a_place, says_nothing
from regiopop.files.sheet import Sheet
from regiopop.files.stacking import WORKSHEET
from regiopop.labels.dictionary import column_meaning, fold, mentioned
from regiopop.sources.tables import Table
from regiopop.support.errors import FILL_IN, Problem, RegiopopError, Remedy, listing, suggestion
from regiopop_engine.core.grid import GROUP

PLACES = ("region", "origin", "destination")


def _key(name: str) -> str:
    return fold(name.replace("_", " "))


def column_named(sheet: Sheet, name: str) -> str | None:
    if name in sheet.headers:
        return name
    same = (c for c in sheet.headers if _key(name) in (_key(c), _key(sheet.titles.get(c, c))))
    return next(same, None)


def _synonym(sheet: Sheet, ours: str, taken: set[str | None]) -> str | None:
    """The one column whose name is another word for ours, or whose labels show it to be ours."""

    def means(name: str) -> bool:
        return ours in (column_meaning(name), column_meaning(name.split(" (")[0]))

    free = [c for c in sheet.headers if c not in taken]
    found = [c for c in free if means(c) or means(sheet.titles.get(c, c))]
    found = found or [c for c in free if c == sheet.aliases.get(ours)]
    return found[0] if len(found) == 1 else None


def is_numeric(labels: pl.Series) -> bool:
    return has_values(labels.drop_nulls().head(200).to_list())


def _column_of_places(sheet: Sheet, taken: set[str | None]) -> str | None:
    """The column of the smallest places, where no header simply says `region`."""
    free = [c for c in sheet.headers if c not in taken and c not in sheet.aliases.keys() & PLACES]
    free = [c for c in free if not column_meaning(c) or column_meaning(c) == "region"]
    headed = [c for c in free if names_a_place(sheet.titles.get(c, c))]
    # The codes of sexes or ages may stand beside their labels.
    others = [sheet.aliases[name] for name in ("sex", "age") if name in sheet.aliases]
    for other in (each for each in others if each in sheet.rows):
        count = sheet.rows[other].n_unique()
        headed = [
            c for c in headed if c != other and sheet.rows.select(c, other).n_unique() > count
        ]
    unnamed = [c for c in (OTHER, "column 1") if c in free][:1]
    stated = [c for c in (WORKSHEET, SECTION) if c in free and c in sheet.stated]
    worded = [c for c in free if not is_numeric(sheet.rows[c]) and not dimension_in(sheet.rows[c])]
    worded = [c for c in worded if sheet.rows[c].n_unique() > 1]

    def fineness(column: str) -> tuple[int, bool]:
        labels = sheet.rows[column].drop_nulls().unique()
        return len(labels), labels.str.contains(r"\d").sum() > len(labels) / 2

    if any(sheet.rows[c].n_unique() > 1 for c in headed) and unnamed == [OTHER]:
        unnamed = []
    if not (found := unnamed or headed or stated or worded * (len(worded) == 1)):
        return None
    # Codes go before names, though a few totals have a name and no code.
    most = max(fineness(column)[0] for column in found)
    finest = [c for c in found if fineness(c)[0] >= 0.8 * most]
    return max(finest, key=lambda column: fineness(column)[::-1])


def _column_of_values(sheet: Sheet, taken: set[str | None]) -> str | None:
    """The one column of numbers that is headed like `Population`, or else the only one left."""
    free = [c for c in sheet.headers if c not in taken and is_numeric(sheet.rows[c])]
    found = [c for c in free if says_nothing(c)] or [c for c in free if not names_a_place(c)]
    return found[0] if len(found) == 1 and not mentioned("table", found[0]) & {"other"} else None


def needed(sheet: Sheet, name: str, source: Source, key: str) -> str:
    """The column that the setting `key` calls `name`, in the file's words or in regiopop's."""
    found = column_named(sheet, name) or _synonym(sheet, name, set())
    if not found and name == "region":
        found = _column_of_places(sheet, {"value"})
    if found:
        return found
    raise RegiopopError(
        f"{source.file}: `{key}` names the column '{name}', which the file does not have. "
        + suggestion(name, sheet.headers)
    )


def with_joined_keys(sheet: Sheet, source: Source) -> Sheet:
    """Add a column for each key that `columns` spreads over several."""
    for ours, names in source.columns.items():
        if len(names) == 1:
            continue
        if ours == "value":
            raise RegiopopError(f"{source.file}: `value` is one column. Give each an entry.")
        parts = sheet.rows.select(needed(sheet, name, source, "columns") for name in names)
        # Codes of a fixed width run together, as in 32001. Others need a mark between them.
        fixed = all(
            each.str.contains(r"^\d+$").all() and each.str.len_chars().drop_nulls().n_unique() == 1
            for each in parts
        )
        mark = "" if fixed and ours in PLACES else "-"
        joined = parts.select(pl.concat_str(pl.all(), separator=mark, ignore_nulls=True))
        key = joined.to_series().replace("", None).alias(source.header(ours))
        sheet = replace(sheet, rows=sheet.rows.with_columns(key))
    return sheet


def _refuse_missing(name: str, sheet: Sheet, source: Source, table: Table) -> None:
    fill = Remedy(source.file, {"constants": {name: FILL_IN}})
    text = (
        f"{source.file}: {table.name} needs the column '{name}', but the file has "
        f"{listing(sheet.headers, 12)}. Rename one, or map it under `sources:` with "
        f"`columns: {{{name}: its name in the file}}`"
    )
    if name == "value":
        raise RegiopopError(f"{text}.")
    raise RegiopopError(Problem.of(f"{text}, or fill it with {fill}.", fill))


def pairs_of(sheet: Sheet, source: Source, table: Table) -> dict[str, str]:
    """Match each column of the input table to one of the file's, and refuse if one is lacking."""
    pairs = {ours: needed(sheet, source.header(ours), source, "columns") for ours in source.columns}
    taken = {*pairs.values(), *(column_named(sheet, name) for name in source.sum_over)}

    def free(names: tuple[str, ...]) -> list[str]:
        return [name for name in names if name not in {*pairs, *source.constants}]

    if "citizenship" in table.optional:
        # A `where` on citizenship only chooses whom to count, so that column is not read.
        taken |= {column_named(sheet, name) for name in source.where if _key(name) == "citizenship"}
    for ours in free(table.columns):
        if (theirs := column_named(sheet, ours)) and theirs not in taken:
            pairs[ours] = theirs
    for ours in free(table.columns):
        if theirs := _synonym(sheet, ours, {*taken, *pairs.values()}):
            pairs[ours] = theirs
    # Unnamed places, across the top or in the first column, fill the place columns still free.
    ends = ("destination", "origin") if "destination" in table.columns else ("region",)
    headed = [c for c in sheet.headers if names_a_place(c) and c not in {*taken, *source.where}]
    headed = [c for c in headed if sheet.rows[c].n_unique() > 1 and ends == ("region",)]
    for theirs in ("column 1",) if headed else (OTHER, "column 1"):
        unused = theirs in sheet.headers and theirs not in {*taken, *pairs.values(), *source.where}
        if unused and free(ends):
            pairs[free(ends)[0]] = theirs
    for ours, find in (("region", _column_of_places), ("value", _column_of_values)):
        if ours in free(table.required) and (theirs := find(sheet, {*taken, *pairs.values()})):
            pairs[ours] = theirs
    # A file without places may pass its groups off as regions.
    if "region" in free(table.required) and GROUP in pairs and GROUP not in source.columns:
        pairs["region"] = pairs.pop(GROUP)

    missing = free(table.required)
    if "age_reached" in table.columns and not free(("age_reached",)):
        missing = [name for name in missing if name != "age"]
    missing += ["origin"] * (len(free(ends)) == 2)
    if table.name == "fertility_rates" and len(free(("age", "age_reached"))) == 2:
        missing.append("age")
    if missing:
        _refuse_missing(missing[0], sheet, source, table)
    return pairs
