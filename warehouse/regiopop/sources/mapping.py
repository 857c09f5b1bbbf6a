"""Apply a `sources:` entry: from a file's own columns to those of a native table."""

import polars as pl

from regiopop.config.settings import Source
from regiopop.files.body import filled_down
from regiopop.files.headings import READABLE
from regiopop.files.sheet import DAY, FACTOR, FILE, ROW, SHEET, Sheet, refuse
from regiopop.labels.dictionary import TOTAL, country_codes, fold, meaning
from regiopop.sources.columns import column_named, needed, pairs_of
from regiopop.sources.selection import spellings, without_direction
from regiopop.sources.tables import PROBABLE, Table
from regiopop.sources.units import factors
from regiopop.support.errors import RegiopopError, Remedy, listing, suggestion
from regiopop_engine.core.grid import GROUP

# These prefixes mark columns that are carried along to tell rows apart, and then dropped.
SUMMED, UNUSED = " summed ", " unused "


def _is_known_origin(label: str) -> bool:
    return meaning("any", label) is not None or fold(label) in country_codes()


# A birthplace is read by its label if that is a known country. Others keep their codes.
_ORIGINS = dict.fromkeys(("birthplace", "citizenship"), _is_known_origin)
# A group keeps its code, unless its label says that it is a total or unknown.
_ORIGINS[GROUP] = lambda label: meaning("any", label) is not None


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
    if source.unit and table.name not in PROBABLE:
        raise RegiopopError(f"{source.file}: `unit` is for {listing(PROBABLE)}. Remove it.")
    if source.sum_over and not table.is_count:
        raise RegiopopError(
            f"{source.file}: {table.name} cannot be summed. Choose rows with `where` instead."
        )
    for key, column in (("scale", "value"), ("decimal", "value"), ("year_offset", "year")):
        if key in source.model_fields_set and column not in table.columns:
            raise RegiopopError(f"{source.file}: {table.name} has no {column}. Remove `{key}`.")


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
        ours = name if name in pairs else ours_of.get(column_named(sheet, name) or "")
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
        if directed and all(without_direction(each) != each for each in distinct if each):
            meant = {each: without_direction(each) for each in distinct if each}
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
            if old in spellings(sheet, theirs, each)
        }
        if changes := meant | asked:
            rows = rows.with_columns(labels.replace({"": None} | changes).alias(ours))
        if asked and ours != "value":
            # Labels recoded to the same one are meant to be added up: they are not duplicates.
            before = pl.when(labels.is_in(list(asked))).then(labels)
            rows = rows.with_columns(before.alias(f"{SUMMED}{ours} before recode"))
    return rows


def _refuse_summed_total(rows: pl.DataFrame, sheet: Sheet, column: str, source: Source) -> None:
    names = sheet.labels.get(column, {})
    labels = rows[SUMMED + column].drop_nulls().unique()
    totals = {
        label: names.get(label, label)
        for label in labels
        if meaning("any", names.get(label, label)) == TOTAL or label == sheet.totals.get(column)
    }
    if totals and len(totals) < len(labels):
        total = min(totals.values())
        others = [name for name in source.sum_over if needed(sheet, name, source, "") != column]
        remedy = Remedy(source.file, {"where": {column: total}})
        text = (
            f"`sum_over` would add {column} '{total}' to its parts. Use {remedy} instead, and "
            + (f"sum over {listing(others)} only." if others else "remove `sum_over`.")
        )
        refuse(rows.filter(pl.col(SUMMED + column).is_in(list(totals))), text)


def _by_label(codes: pl.Series, sheet: Sheet) -> pl.Series:
    return codes.replace(labels) if (labels := sheet.labels.get(codes.name)) else codes


def mapped(sheet: Sheet, source: Source, table: Table) -> tuple[pl.DataFrame, dict[str, str]]:
    """Give the file's rows as text under the input table's column names, with the SUMMED and UNUSED
    columns, and the file's own name for each column."""
    _check_names(source, table)
    pairs = pairs_of(sheet, source, table)
    summed = [needed(sheet, name, source, "sum_over") for name in source.sum_over]
    unused = [c for c in sheet.headers if c not in {*pairs.values(), *summed}]
    cells = _as_above(sheet, pairs, table)
    rows = cells.select(
        *(column for column in (ROW, SHEET, DAY) if column in cells),
        pl.lit(source.file).alias(FILE),
        *(each.alias(FACTOR) for each in factors(sheet, source, table, pairs)),
        *(cells[theirs].alias(ours) for ours, theirs in pairs.items()),
        *(pl.lit(text, pl.String).alias(ours) for ours, text in source.constants.items()),
        *(cells[column].alias(SUMMED + column) for column in summed),
        *(_by_label(cells[column], sheet).alias(UNUSED + column) for column in unused),
    )
    for column in summed:
        _refuse_summed_total(rows, sheet, column, source)
    return _recoded(rows, sheet, source, pairs), pairs
