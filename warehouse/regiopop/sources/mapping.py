"""Apply a `sources:` entry: from a file's own columns to those of a native table."""

from dataclasses import replace

import polars as pl

from regiopop.config.settings import Source
from regiopop.files.headings import OTHER, READABLE
from regiopop.files.layout import filled_down
from regiopop.files.sheet import FILE, ROW, Sheet, refuse
from regiopop.labels.dictionary import TOTAL, column_meaning, country_codes, fold, meaning
from regiopop.sources.tables import Table
from regiopop.support.errors import RegiopopError, listing, suggestion

# These prefixes mark columns that are carried along to tell rows apart, and then dropped.
SUMMED, UNUSED = " summed ", " unused "


def _is_known_origin(label: str) -> bool:
    return meaning("any", label) is not None or fold(label) in country_codes()


# A birthplace is read by its label if that is a known country. Others keep their codes.
_ORIGINS = dict.fromkeys(("birthplace", "citizenship"), _is_known_origin)


def _key(name: str) -> str:
    return fold(name.replace("_", " "))


def _column(sheet: Sheet, name: str) -> str | None:
    if name in sheet.headers:
        return name
    same = (c for c in sheet.headers if _key(name) in (_key(c), _key(sheet.titles.get(c, c))))
    return next(same, None)


def _synonym(sheet: Sheet, ours: str, taken: set[str | None]) -> str | None:
    """The one column whose name is another word for ours."""

    def means(name: str) -> bool:
        return ours in (column_meaning(name), column_meaning(name.split(" (")[0]))

    free = [c for c in sheet.headers if c not in taken]
    found = [c for c in free if means(c) or means(sheet.titles.get(c, c))]
    return found[0] if len(found) == 1 else None


def _needed(sheet: Sheet, name: str, source: Source, key: str) -> str:
    if column := _column(sheet, name) or _synonym(sheet, name, set()):
        return column
    raise RegiopopError(
        f"{source.file}: `{key}` names the column '{name}', which the file does not have. "
        + suggestion(name, sheet.headers)
    )


def _check_names(source: Source, table: Table) -> None:
    for key in ("columns", "constants"):
        for name in getattr(source, key):
            if name not in table.columns:
                raise RegiopopError(
                    f"{source.file}: `{key}` has '{name}', which is not a column of {table.name}; "
                    f"regiopop's name goes first. {suggestion(name, table.columns)}"
                )
    if both := set(source.columns) & set(source.constants):
        raise RegiopopError(
            f"{source.file}: '{min(both)}' is under both `columns` and `constants`. Keep one."
        )
    if source.sum_over and not table.is_count:
        raise RegiopopError(
            f"{source.file}: {table.name} cannot be summed. Choose rows with `where` instead."
        )
    for key, column in (("scale", "value"), ("decimal", "value"), ("year_offset", "year")):
        if key in source.model_fields_set and column not in table.columns:
            raise RegiopopError(f"{source.file}: {table.name} has no {column}. Remove `{key}`.")


def _spellings(sheet: Sheet, column: str, label: str) -> set[str]:
    """The ways to write a label in the project file: as code or text, with or without `From`."""
    texts = {fold(label), fold(sheet.labels.get(column, {}).get(label, label))}
    return texts | {fold(_without_direction(text)) for text in texts}


def _without_direction(label: str) -> str:
    word, _, rest = label.partition(" ")
    return rest if rest and meaning("direction", word) in ("from", "to") else label


def kept_rows(sheet: Sheet, source: Source) -> Sheet:
    """Apply a source's `fill_down`, and keep the rows that match its `where`."""
    down = [_needed(sheet, source.columns.get(n, n), source, "fill_down") for n in source.fill_down]
    rows = sheet.rows.with_columns(pl.col(down).forward_fill()) if down else sheet.rows
    for name, wanted in source.where.items():
        theirs = source.columns.get(name, name)
        column = _column(sheet, name) or _needed(sheet, theirs, source, "where")
        present = {e: _spellings(sheet, column, e) for e in rows[column].fill_null("").unique()}
        keep = []
        for label in wanted:
            if not (found := [each for each, texts in present.items() if fold(label) in texts]):
                shown = [sheet.labels.get(column, {}).get(each, each) for each in present]
                raise RegiopopError(
                    f"{source.file}: `where` asks for {column} '{label}', which no row has. "
                    + suggestion(label, shown)
                )
            keep += found
        rows = rows.filter(pl.col(column).fill_null("").is_in(keep))
    return replace(sheet, rows=rows)


def _pairs(sheet: Sheet, source: Source, table: Table) -> dict[str, str]:
    """Match each column of the input table to one of the file's, and refuse if one is lacking."""
    pairs = {ours: _needed(sheet, name, source, "columns") for ours, name in source.columns.items()}
    taken = {*pairs.values(), *(_column(sheet, name) for name in source.sum_over)}

    def free(names: tuple[str, ...]) -> list[str]:
        return [name for name in names if name not in {*pairs, *source.constants}]

    if "citizenship" in table.optional:
        # A `where` on citizenship only chooses whom to count, so that column is not read.
        taken |= {_column(sheet, name) for name in source.where if _key(name) == "citizenship"}
    for ours in free(table.columns):
        if (theirs := _column(sheet, ours)) and theirs not in taken:
            pairs[ours] = theirs
    for ours in free(table.columns):
        if theirs := _synonym(sheet, ours, {*taken, *pairs.values()}):
            pairs[ours] = theirs
    # Unnamed places, across the top or in the first column, fill the place columns still free.
    ends = ("destination", "origin") if "destination" in table.columns else ("region",)
    for theirs in (OTHER, "column 1"):
        unused = theirs in sheet.headers and theirs not in {*taken, *pairs.values(), *source.where}
        if unused and free(ends):
            pairs[free(ends)[0]] = theirs

    missing = free(table.required)
    if "age_reached" in table.columns and not free(("age_reached",)):
        missing = [name for name in missing if name != "age"]
    missing += ["origin"] * (len(free(ends)) == 2)
    if table.name == "fertility_rates" and len(free(("age", "age_reached"))) == 2:
        missing.append("age")
    if missing:
        name = missing[0]
        constant = f", or fill it with `constants: {{{name}: …}}`" * (name != "value")
        raise RegiopopError(
            f"{source.file}: {table.name} needs the column '{name}', but the file has "
            f"{listing(sheet.headers, 12)}. Rename one, or map it under `sources:` with "
            f"`columns: {{{name}: its name in the file}}`{constant}."
        )
    return pairs


def _as_above(sheet: Sheet, pairs: dict[str, str], table: Table) -> pl.DataFrame:
    """Fill the first columns down, if they give each label only once as a pivot table does."""
    down = []
    keys = {pairs.get(name) for name in (*table.required, "sex", "age") if name != "value"}
    for column in sheet.headers:
        labels = sheet.rows[column]
        if column not in keys or not labels.has_nulls() or (labels == labels.shift()).any():
            break
        down.append(column)
    return sheet.rows.with_columns(filled_down(down))


def _recoded(
    rows: pl.DataFrame, sheet: Sheet, source: Source, pairs: dict[str, str]
) -> pl.DataFrame:
    recodes: dict[str, dict[str, str | None]] = {}
    ours_of = {theirs: ours for ours, theirs in pairs.items()}
    for name, codes in source.recode.items():
        ours = name if name in pairs else ours_of.get(_column(sheet, name) or "")
        if ours is None:
            raise RegiopopError(
                f"{source.file}: `recode` has '{name}', which is not a column that is read. "
                + suggestion(name, pairs)
            )
        recodes[ours] = {fold(old): new or None for old, new in codes.items()}

    for ours, theirs in pairs.items():
        directed, cube = ours in ("origin", "destination"), sheet.labels.get(theirs)
        readable = READABLE.get(ours) or _ORIGINS.get(ours)
        if not (ours in recodes or directed or (cube and readable)):
            continue
        labels = rows[ours].fill_null("")
        distinct = labels.unique().to_list()
        meant: dict[str, str | None] = {}
        if directed and all(_without_direction(each) != each for each in distinct if each):
            meant = {each: _without_direction(each) for each in distinct if each}
        elif cube and readable:
            # A code such as 1 could mean anything, so its label is read instead.
            meant = {
                e: cube[e]
                for e in distinct
                if e in cube and (readable(cube[e]) or (ours in READABLE and not readable(e)))
            }
            meant |= {code: TOTAL for code in distinct if code == sheet.totals.get(theirs)}
        asked = {
            each: new
            for each in distinct
            for old, new in recodes.get(ours, {}).items()
            if old in _spellings(sheet, theirs, each)
        }
        if changes := meant | asked:
            rows = rows.with_columns(labels.replace({"": None} | changes).alias(ours))
        if asked and ours != "value":
            # Labels recoded to the same one are meant to be added up: they are not duplicates.
            before = pl.when(labels.is_in(list(asked))).then(labels)
            rows = rows.with_columns(before.alias(f"{SUMMED}{ours} before recode"))
    return rows


def _refuse_summed_total(rows: pl.DataFrame, sheet: Sheet, column: str) -> None:
    names = sheet.labels.get(column, {})
    labels = rows[SUMMED + column].drop_nulls().unique()
    totals = {
        label: names.get(label, label)
        for label in labels
        if meaning("any", names.get(label, label)) == TOTAL or label == sheet.totals.get(column)
    }
    if len(totals) < len(labels):
        refuse(
            rows.filter(pl.col(SUMMED + column).is_in(list(totals))),
            lambda row: (
                f"`sum_over` would add {column} '{totals[row[SUMMED + column]]}' to its parts. "
                f"Use `where: {{{column}: {totals[row[SUMMED + column]]}}}` instead."
            ),
        )


def mapped(sheet: Sheet, source: Source, table: Table) -> tuple[pl.DataFrame, dict[str, str]]:
    """Give the file's rows as text under the input table's column names, with the SUMMED and UNUSED
    columns, and the file's own name for each column."""
    _check_names(source, table)
    pairs = _pairs(sheet, source, table)
    summed = [_needed(sheet, name, source, "sum_over") for name in source.sum_over]
    unused = [c for c in sheet.headers if c not in {*pairs.values(), *summed}]
    cells = _as_above(sheet, pairs, table)
    rows = cells.select(
        ROW,
        pl.lit(source.file).alias(FILE),
        *(cells[theirs].alias(ours) for ours, theirs in pairs.items()),
        *(pl.lit(text, pl.String).alias(ours) for ours, text in source.constants.items()),
        *(cells[column].alias(SUMMED + column) for column in summed),
        *(cells[column].alias(UNUSED + column) for column in unused),
    )
    for column in summed:
        _refuse_summed_total(rows, sheet, column)
    return _recoded(rows, sheet, source, pairs), pairs
