"""Choose a file's rows, by its `fill_down` and `where`."""

from contextlib import suppress
from dataclasses import replace

import polars as pl

from regiopop.config.settings import Exclusion, Source
from regiopop.files.captions import heading_in
from regiopop.files.headings import dimension_in, names_a_place
from regiopop.files.sheet import Sheet
from regiopop.labels.dictionary import TOTAL, column_meaning, fold, meaning, names_a_total
from regiopop.sources.columns import column_named, is_numeric, needed
from regiopop.support.errors import RegiopopError, suggestion
from regiopop.support.text import matches


def spellings(sheet: Sheet, column: str, label: str) -> set[str]:
    """The ways to write a label in the project file: as code or text, with or without `From`."""
    texts = {fold(label), fold(sheet.labels.get(column, {}).get(label, label))}
    return texts | {fold(without_direction(text)) for text in texts}


def without_direction(label: str) -> str:
    word, _, rest = label.partition(" ")
    return rest if rest and meaning("direction", word) in ("from", "to") else label


def _with_uncoded_areas(sheet: Sheet, column: str, filled_down: bool) -> pl.DataFrame:
    """Put a name in the place of a blank code, as in a last row `Total, Avalon`. Such a row is an
    area of its own, and must never become a part of the area above it."""
    rows, blank = sheet.rows, sheet.rows[column].is_null()
    others = [
        header
        for header in sheet.headers
        if header not in (column, *sheet.across, *sheet.stated)
        and column_meaning(header) in (None, "region")
        and not is_numeric(rows[header])
        and not dimension_in(rows[header])
    ]
    rare, areas = blank.sum() < 0.34 * len(rows), rows[column].n_unique()
    for header in sorted(others, key=lambda header: -rows[header].n_unique()):
        own = set(rows[header].filter(blank).drop_nulls()) - set(rows[header].filter(~blank))
        placed = rare and (names_a_place(header) or not filled_down)
        names = {
            label: heading_in(label, ["sex"]) or TOTAL
            for label in own
            if placed or (rare and names_a_total(label))
        }
        larger_areas = names_a_place(header) or names_a_total(header)
        if not filled_down and larger_areas and rows[header].n_unique() < areas:
            # Beside a blank district stands its province, whose own row this is.
            taken = set(rows[column].drop_nulls().unique())
            larger = set(rows[header].filter(blank).drop_nulls()) - set(names)
            names |= {each: f"{each} ({header})" if each in taken else each for each in larger}
        name = pl.col(header).replace_strict(names, default=None, return_dtype=pl.String)
        rows = rows.with_columns(pl.col(column).fill_null(name)) if names else rows
        blank = rows[column].is_null()
    return rows


def _matching(sheet: Sheet, column: str, labels: list[str], source: Source) -> list[str]:
    present = {e: spellings(sheet, column, e) for e in sheet.rows[column].fill_null("").unique()}
    found = []
    for label in labels:
        # A label may have a star of its own, as a footnote's mark.
        exact = [each for each, texts in present.items() if fold(label) in texts]
        like = exact or [e for e, ts in present.items() if any(matches(fold(label), t) for t in ts)]
        if not like:
            shown = [sheet.labels.get(column, {}).get(each, each) for each in present]
            raise RegiopopError(
                f"{source.file}: `where` asks for {column} '{label}', which no row has. "
                + suggestion(label, shown)
            )
        found += like
    return found


def kept_rows(sheet: Sheet, source: Source) -> Sheet:
    """Apply a source's `fill_down`, and keep the rows that match its `where`."""
    down = [needed(sheet, source.header(name), source, "fill_down") for name in source.fill_down]
    # A table that lacks its column of regions is refused later, in better words.
    with suppress(RegiopopError):
        column = needed(sheet, source.header("region"), source, "columns")
        if "region" not in source.constants and sheet.rows[column].has_nulls():
            sheet = replace(sheet, rows=_with_uncoded_areas(sheet, column, column in down))
    if down:
        sheet = replace(sheet, rows=sheet.rows.with_columns(pl.col(down).forward_fill()))
    kept = sheet
    for name, wanted in source.where.items():
        column = column_named(sheet, name) or needed(sheet, source.header(name), source, "where")
        labels = pl.col(column).fill_null("")
        if isinstance(wanted, Exclusion):
            keep = ~labels.is_in(_matching(sheet, column, wanted.labels, source))
        else:
            keep = labels.is_in(_matching(kept, column, wanted, source))
        kept = replace(kept, rows=kept.rows.filter(keep))
    if kept.rows.is_empty() and len(sheet.rows):
        raise RegiopopError(f"{source.file}: `where` leaves no rows. Correct it.")
    return kept
