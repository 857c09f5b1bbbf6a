"""Readings that are taken otherwise than they stand, where the data shows what is meant."""

from dataclasses import replace

import polars as pl

from regiopop.quality.findings import Finding
from regiopop.sources.probabilities import are_probabilities, as_rates
from regiopop.sources.reading import Reading
from regiopop.support.digests import digest
from regiopop.support.notes import Notes
from regiopop_engine.core.grid import SEXES


def with_probabilities_as_rates(readings: list[Reading]) -> tuple[list[Reading], list[Finding]]:
    """Convert the files of death rates that end with exactly 1, as only a life table's q does."""
    result, found = list(readings), []
    for at, each in enumerate(readings):
        if each.table.name == "mortality_rates" and are_probabilities(each.rows):
            result[at] = replace(
                each, rows=(rows := as_rates(each.rows)), origin=digest(each.origin, "q")
            )
            message = (
                f"{each.file}: ends with exactly 1 at the open age, so its values are taken for a life "
                "table's probabilities q, and turned into rates. `unit: probability` confirms that."
            )
            given, used = (float(frame["value"].sum()) for frame in (each.rows, rows))
            found.append(
                Finding(
                    "probabilities", each.table.name, None, None, given, used, "adjusted", message
                )
            )
    return result, found


def with_both_sexes(readings: list[Reading], notes: Notes) -> list[Reading]:
    """For a population of one sex, add the other: nobody in counts, and the same rates."""
    stocks = [each for each in readings if each.table.name == "population"]
    if not stocks or any(each.rank for each in stocks):
        return readings
    sexes = {sex for each in stocks for sex in each.rows["sex"].unique()}
    if len(sexes) > 1 or (sex := sexes.pop()) not in SEXES:
        return readings
    other = SEXES[1 - SEXES.index(sex)]
    message = (
        f"The population has {sex}s only, so it starts with no {other}s. Those in the results are born "
        f"or arrive later, and are no projection of that sex: read only the {sex}s. If the {other}s "
        "were left out by mistake, add them."
    )
    notes.add("warning", "one_sex", message, "population")

    def completed(reading: Reading) -> Reading:
        rows, name = reading.rows, reading.table.name
        wanted = name in (
            "population",
            "deaths",
            "mortality_rates",
            "survival_ratios",
            "activity_rates",
        )
        if not wanted or set(rows["sex"].unique()) != {sex}:
            return reading
        added = rows.with_columns(
            sex=pl.lit(other), value=pl.col("value") * (not reading.table.is_count)
        )
        return replace(reading, rows=pl.concat([rows, added]), origin=digest(reading.origin, other))

    return list(map(completed, readings))
