"""From the labels that a file gives places to the project's codes."""

import polars as pl

from regiopop.files.sheet import FILE, ROW, refuse
from regiopop.geography.areas import Areas
from regiopop.geography.nuts import is_nowhere, is_nuts
from regiopop.labels.dictionary import TOTAL, UNKNOWN, country_codes, fold, meaning, names_a_total
from regiopop.sources.cells import UNSTATED
from regiopop.sources.reading import Reading
from regiopop.support.errors import listing
from regiopop.support.notes import Notes
from regiopop_engine.assumptions.schedules import REST_OF_COUNTRY
from regiopop_engine.core.grid import WORLD

# These stand in for a place outside the project, and for the sum of all places.
_OUTSIDE, _ALL = " outside", " all"


def _is_beyond(label: str, areas: Areas) -> bool:
    """Whether a label is a NUTS code of another country, or of a finer level than the project's."""
    if areas.nuts_level is None:
        return False
    foreign_or_finer = label[:2] not in areas.countries or len(label) > areas.nuts_level + 2
    return label.startswith(("EU", "EA", "EFTA", "EEA")) or (is_nuts(label) and foreign_or_finer)


def _place(label: str, column: str, reading: Reading, areas: Areas, convertible: set[str]) -> str:
    """The project's code for a label, or a stand-in for an unknown, total or outside place."""
    name = reading.names.get(label, label)
    if label in areas.code_set or label in convertible:
        return label
    if label in areas.left_out:
        return _OUTSIDE
    if column != "region" and fold(label) in (WORLD, "system"):
        return fold(label)
    if column != "region" and fold(label).replace(" ", "_") == REST_OF_COUNTRY:
        return REST_OF_COUNTRY
    word = TOTAL if label == reading.total and column == "region" else meaning("any", name)
    if word == UNKNOWN:
        return UNSTATED
    if word == TOTAL:
        whole = areas.countries[0] if len(areas.countries) == 1 else _OUTSIDE
        return whole if column == "region" else _ALL
    if is_nowhere(label) and label[:2] in areas.countries:
        # Each NUTS level has its own code for the same unplaced people, so only one is counted.
        return UNSTATED + label[:2] if len(label) - 2 == areas.nuts_level else _OUTSIDE
    country = country_codes().get(fold(label))
    if reading.rank and country:
        return country if country in areas.code_set else _OUTSIDE
    if reading.rank and is_nuts(label):
        return _OUTSIDE
    if code := areas.code_of(label) or areas.code_of(name) or areas.code_of(country or label):
        return code
    if names_a_total(name) and not reading.rank:
        return _OUTSIDE
    return _OUTSIDE if reading.rank or _is_beyond(label, areas) else label


def _one_total(codes: dict[str, str], reading: Reading, areas: Areas) -> dict[str, str]:
    """Let one label stand for the country: its own code, else `Total`, else a lone `Total, Avalon`."""
    if len(areas.countries) > 1 or reading.rank:
        return {}
    country = areas.countries[0]
    totals = [label for label, code in codes.items() if code == country and label != country]
    if country in codes:
        return {label: _OUTSIDE for label in totals if not areas.code_of(label)}
    named = [
        label
        for label, code in codes.items()
        if code == _OUTSIDE and label not in areas.left_out
        if names_a_total(reading.names.get(label, label))
    ]
    return {named[0]: country} if len(named) == 1 and not totals else {}


def _why_left_out(label: str, reading: Reading, areas: Areas) -> str:
    name = reading.names.get(label, label)
    is_total = meaning("any", name) == TOTAL or names_a_total(name)
    return areas.left_out.get(label, "totals" if is_total else "not in the project")


def with_codes(reading: Reading, areas: Areas, convertible: set[str], notes: Notes) -> pl.DataFrame:
    """Replace labels of places by the project's codes. Unknown labels stay, to be refused later."""
    rows, by_name = reading.rows, False
    for column in ("region", "origin", "destination"):
        labels = rows[column].drop_nulls().unique().to_list()
        codes = {label: _place(label, column, reading, areas, convertible) for label in labels}
        if column == "region":
            codes |= _one_total(codes, reading, areas)
        shared = [each for each in labels if codes[each] != each and len(areas.named(each)) > 1]
        refuse(
            rows.filter(pl.col(column).is_in(shared)) if shared else rows.clear(),
            lambda row, column=column: (  # type: ignore[misc]
                f"'{row[column]}' is the name of {listing(areas.named(row[column]))}. "
                "Get the file with codes, or `recode` the name to one of them."
            ),
        )
        if outside := sorted(label for label, code in codes.items() if code == _OUTSIDE):
            rows = rows.filter(~pl.col(column).is_in(outside).fill_null(False))
            reasons = {label: _why_left_out(label, reading, areas) for label in outside}
            for why in dict.fromkeys(reasons.values()):
                named = listing(label for label in outside if reasons[label] == why)
                message = f"{reading.file}: left out, as {why}: {named}."
                notes.add("note", "rows_unused", message, reading.table.name)
        if changed := {k: None if v == _ALL else v for k, v in codes.items() if k != v != _OUTSIDE}:
            rows = rows.with_columns(pl.col(column).replace(changed))
            by_name |= any(map(areas.named, changed))
    if reading.table.name in ("internal_migration", "last_residence", "international_migration"):
        # Totals of all flows say nothing of any place, and a country's totals are in other tables.
        ends = pl.col("origin", "destination")
        abroad = reading.table.name == "international_migration"
        lost = pl.any_horizontal if abroad else pl.all_horizontal
        given = reading.rows.filter(lost(ends.is_null()))[ROW].implode()
        rows = rows.filter(~lost(ends.is_null()) | pl.col(ROW).is_in(given))
    if reading.rank and by_name:
        # Berlin is listed once for each NUTS level, under one name.
        rows = rows.unique([c for c in rows.columns if c not in (ROW, FILE)], maintain_order=True)
    return rows
