"""Apply a `sources:` entry: from a file's own columns to those of a native table."""

import polars as pl

from regiopop.errors import RegiopopError, listing, suggestion
from regiopop.inputs.labels import TOTAL, fold, meaning
from regiopop.inputs.sheet import FILE, ROW, refuse
from regiopop.inputs.tables import Table
from regiopop.settings import Source

# Prefixes for columns that are carried along to tell rows apart, and then dropped.
SUMMED, UNUSED = " summed ", " unused "


def _column(sheet: pl.DataFrame, name: str) -> str | None:
    if name in sheet.columns:
        return name
    return next((c for c in _headers(sheet) if fold(c) == fold(name)), None)


def _headers(sheet: pl.DataFrame) -> list[str]:
    return [column for column in sheet.columns if not column.startswith(" ")]


def _needed(sheet: pl.DataFrame, name: str, source: Source, key: str) -> str:
    if column := _column(sheet, name):
        return column
    raise RegiopopError(
        f"{source.file}: `{key}` names the column '{name}', which the file does not have. "
        + suggestion(name, _headers(sheet))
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
    for key, column in (("scale", "value"), ("year_offset", "year")):
        if key in source.model_fields_set and column not in table.columns:
            raise RegiopopError(f"{source.file}: {table.name} has no {column}. Remove `{key}`.")


def _kept_rows(sheet: pl.DataFrame, source: Source) -> pl.DataFrame:
    for name, wanted in source.where.items():
        column = _needed(sheet, source.columns.get(name, name), source, "where")
        present = sheet[column].fill_null("").unique().to_list()
        folded = {fold(label) for label in present}
        for label in wanted:
            if fold(label) not in folded:
                raise RegiopopError(
                    f"{source.file}: `where` asks for {column} '{label}', which no row has. "
                    + suggestion(label, present)
                )
        chosen = {fold(label) for label in wanted}
        keep = [label for label in present if fold(label) in chosen]
        sheet = sheet.filter(pl.col(column).fill_null("").is_in(keep))
    return sheet


def _pairs(sheet: pl.DataFrame, source: Source, table: Table) -> dict[str, str]:
    """Our column names, and the file's."""
    pairs = {ours: _needed(sheet, name, source, "columns") for ours, name in source.columns.items()}
    taken = {*pairs.values(), *(_column(sheet, name) for name in source.sum_over)}
    for ours in table.columns:
        theirs = _column(sheet, ours)
        if theirs and theirs not in taken and ours not in {*pairs, *source.constants}:
            pairs[ours] = theirs
    have = {*pairs, *source.constants}
    missing = [name for name in table.required if name not in have]
    if "origin" in table.optional and "destination" in table.optional:
        missing += [] if have & {"origin", "destination"} else ["origin"]
    if table.name == "fertility_rates" and not have & {"age", "age_reached"}:
        missing.append("age")
    if missing:
        raise RegiopopError(
            f"{source.file}: {table.name} needs the column '{missing[0]}', but the file has "
            f"{listing(_headers(sheet), 12)}. Rename one, or map it under `sources:` with "
            f"`columns: {{{missing[0]}: its name in the file}}`."
        )
    return pairs


def _recoded(rows: pl.DataFrame, source: Source, pairs: dict[str, str]) -> pl.DataFrame:
    ours_of = {fold(theirs): ours for ours, theirs in pairs.items()}
    for name, codes in source.recode.items():
        ours = name if name in pairs else ours_of.get(fold(name))
        if ours is None:
            raise RegiopopError(
                f"{source.file}: `recode` has '{name}', which is not a column that is read. "
                + suggestion(name, pairs)
            )
        by_fold = {fold(old): new or None for old, new in codes.items()}
        labels = rows[ours].fill_null("")
        changes = {old: by_fold[fold(old)] for old in labels.unique() if fold(old) in by_fold}
        changed = labels.is_in(list(changes))
        rows = rows.with_columns(
            pl.when(changed).then(labels.replace(changes)).otherwise(ours).alias(ours),
            # Labels recoded to the same one are meant to be added up: they are not duplicates.
            pl.when(changed).then(labels).alias(f"{SUMMED}{ours} before recode"),
        )
    return rows


def mapped(sheet: pl.DataFrame, source: Source, table: Table) -> pl.DataFrame:
    """The table's columns that the source has, as text, with the SUMMED and UNUSED ones."""
    _check_names(source, table)
    sheet = _kept_rows(sheet, source)
    pairs = _pairs(sheet, source, table)
    summed = [_needed(sheet, name, source, "sum_over") for name in source.sum_over]
    for column in summed:
        labels = sheet[column].drop_nulls().unique()
        totals = [label for label in labels if meaning("any", label) == TOTAL]
        if len(totals) < len(labels):
            refuse(
                sheet.filter(pl.col(column).is_in(totals)),
                lambda row, column=column: (  # type: ignore[misc]
                    f"`sum_over` would add {column} '{row[column]}' to its parts. "
                    f"Use `where: {{{column}: {row[column]}}}` instead."
                ),
            )
    unused = [c for c in _headers(sheet) if c not in {*pairs.values(), *summed}]
    rows = sheet.select(
        FILE,
        ROW,
        *(sheet[theirs].alias(ours) for ours, theirs in pairs.items()),
        *(pl.lit(text, pl.String).alias(ours) for ours, text in source.constants.items()),
        *(sheet[column].alias(SUMMED + column) for column in summed),
        *(sheet[column].alias(UNUSED + column) for column in unused),
    )
    return _recoded(rows, source, pairs)
