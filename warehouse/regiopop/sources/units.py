"""The factor that a file's stated unit puts on its values."""

import re

import polars as pl

from regiopop.config.settings import Source
from regiopop.files.captions import PER
from regiopop.files.sheet import FACTOR, Sheet
from regiopop.labels.dictionary import fold, mentioned
from regiopop.labels.units import multiplier_in, per_in, says_per_cent
from regiopop.sources.tables import Table

# SDMX, the OECD and Statistics Canada give the unit as a power of ten.
_POWER = re.compile(r"unit.?mult\w*|powercode( code)?|scalar.?id")
_SHARES_OF_PEOPLE = ("activity_rates", "headship_rates", "prevalence_rates")
_WORDED = re.compile(r"(?<![a-z])(uom|scalar.?factor|measure|contents?|contentscode)(?![a-z])")


def _factor(text: str, table: Table) -> float | None:
    if table.is_written_as_count:
        return multiplier_in(text)
    return 1 / per if (per := per_in(text)) else None


def _by_label(sheet: Sheet, header: str, table: Table) -> dict[str, float]:
    """The factor of each label that states one, if this is a column of units."""
    title = fold(sheet.titles.get(header, header))
    power = _POWER.fullmatch(fold(header).partition(":")[0])
    if not (power or _WORDED.search(title) or header in sheet.across):
        said = title.replace("_", " ").split()
        if not (len(said[0]) > 3 and "lead" in mentioned("unit_word", said[0])):
            return {}
    found: dict[str, float | None] = {}
    for label in sheet.rows[header].drop_nulls().unique():
        exponent = power and re.match(r"-?\d\d?(?![\d,])", label)
        text = sheet.labels.get(header, {}).get(label, label)
        found[label] = 10.0 ** int(exponent[0]) if exponent else _factor(text, table)
    return {label: factor for label, factor in found.items() if factor}


def in_per_cent(sheet: Sheet, source: Source, table: Table, pairs: dict[str, str]) -> bool | None:
    """Whether shares of people are per cent. It is None if the file says so but has no value above
    1, since a spreadsheet stores a cell that shows 70% as 0.7."""
    if (
        table.name not in _SHARES_OF_PEOPLE
        or "scale" in source.model_fields_set
        or "value" not in pairs
    ):
        return False
    titles = [line for caption in sheet.captions for line in caption.lines]
    values = sheet.rows[pairs["value"]].cast(pl.String)
    if not any(map(says_per_cent, [pairs["value"], *titles])) or values.str.contains("%").any():
        return False
    return (values.str.replace(",", ".").cast(pl.Float64, strict=False) > 1).any() or None


def factors(sheet: Sheet, source: Source, table: Table, pairs: dict[str, str]) -> list[pl.Expr]:
    """Each row's factor, or nothing if the file states none or the source has its own `scale`.

    A unit that is stated twice counts once: the statement nearest to the value holds.
    """
    if "scale" in source.model_fields_set or "value" not in pairs:
        return []
    stated = [
        pl.col(header).replace_strict(found, default=None, return_dtype=pl.Float64)
        for header in sheet.headers
        if header not in pairs.values() and (found := _by_label(sheet, header, table))
    ]
    if factor := _factor(pairs["value"], table):
        stated.append(pl.lit(factor))
    if table.is_written_as_count and FACTOR in sheet.rows:
        stated.append(pl.col(FACTOR))
    if not table.is_written_as_count and PER in sheet.rows and sheet.rows[PER].count():
        stated.append(1 / pl.col(PER))
    if not stated and in_per_cent(sheet, source, table, pairs):
        return [pl.lit(0.01)]
    # A column of powers may say 0 beside a unit that is itself thousands.
    others = [pl.when(each != 1).then(each) for each in stated[:-1]]
    return [pl.coalesce(*others, stated[-1], 1.0)] if stated else []
