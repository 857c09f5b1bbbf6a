"""Settle the day of the year to which stocks refer, and date each stock from that day."""

from collections import Counter
from dataclasses import replace

import polars as pl

from regiopop.config.settings import Settings
from regiopop.files.sheet import DAY
from regiopop.labels.years import NEW_YEAR, YEAR_END, day_name
from regiopop.sources.reading import Reading
from regiopop.support.digests import digest
from regiopop.support.errors import listing
from regiopop.support.notes import Notes

# Counts within a month of the stock date, such as those of 30 June and 1 July, are taken as on it.
_NEAR = 31 / 365


def _passed(day: pl.Expr) -> pl.Expr:
    """The part of the year that has passed on a day such as `06-30`."""
    return (("2000-" + day).str.to_date("%Y-%m-%d").dt.ordinal_day() - 1) / 366


def _without_year_ends(reading: Reading, base_year: int | None, notes: Notes) -> Reading:
    """Make each stock that a title puts on 31 December the stock at the start of the next year."""
    ends = pl.col(DAY).eq_missing(YEAR_END)
    if not reading.states_days or not reading.rows.select(ends.any()).item():
        return reading
    rows = reading.rows
    moved = rows.with_columns(pl.col("year", "year_to") + ends.cast(pl.Int32))
    # A project that starts from such a stock under its old year would be left without a base.
    shift = int(base_year in moved["year"] or base_year not in rows["year"] or not base_year)
    message = f"{reading.file}: says that its stocks are of 31 December, " + (
        "so each is the stock at the start of the next year. To confirm it, add `year_offset: 1` to the source."
        if shift
        else f"but base_year {base_year} takes them for the start of that year, a year too early. "
        "Add 1 to base_year, or keep it so with `year_offset: 0` in the source."
    )
    notes.add("warning", "stock_date", message, reading.table.name)
    return replace(
        reading,
        rows=(moved if shift else rows).with_columns(pl.col(DAY).replace(YEAR_END, NEW_YEAR)),
        years={label: year + shift for label, year in reading.years.items()},
        origin=digest(reading.origin, shift),
    )


def _stated_day(readings: list[Reading], notes: Notes) -> str:
    """The day that the population states for most years; of equals, 1 January or the latest."""
    stocks = [each for each in readings if each.table.name == "population"]
    if any(each.rank for each in stocks):
        return NEW_YEAR
    stated = {
        (year, day): each.file
        for each in stocks
        if each.states_days
        for year, day in each.rows.select("year", DAY).drop_nulls().unique().rows()
    }
    years = Counter(day for _, day in sorted(stated, reverse=True))
    day = max(years, key=lambda each: (years[each], each == NEW_YEAR), default=NEW_YEAR)
    if day != NEW_YEAR:
        files = sorted({file for (_, each), file in stated.items() if each == day})
        message = (
            f"{listing(files)}: the stocks are of {day_name(day)}, so every year of the project, with "
            f"its events, is taken to begin on that day. To confirm it, set `stock_date: {day}`."
        )
        notes.add("warning", "stock_date", message, "population")
    return day


def _dated_from(reading: Reading, stock_date: str) -> Reading:
    """Count `year` and `elapsed` from the stock date. A stock that states no day is on that date."""
    if reading.table.kind != "stocks" or (not reading.states_days and stock_date == NEW_YEAR):
        return reading
    rows = reading.rows
    if not reading.states_days:
        # Eurostat's populations are those of 1 January, but its labour force is a year's average.
        known = reading.rank and reading.table.name.startswith("population")
        rows = rows.with_columns(pl.lit(NEW_YEAR if known else None, pl.String).alias(DAY))
    start = _passed(pl.lit(stock_date))
    stated = _passed(pl.col(DAY)) - start
    since = pl.coalesce(pl.col("elapsed") - start, pl.when(stated.abs() > _NEAR).then(stated))
    if stock_date != NEW_YEAR:
        since = pl.when(since.abs() > 2 / 365).then(since)
    back = (since < 0).fill_null(False).cast(pl.Int32)
    rows = rows.with_columns(pl.col("year", "year_to") - back, elapsed=since + back).drop(DAY)
    return replace(reading, rows=rows, origin=digest(reading.origin, stock_date))


def on_the_day(readings: list[Reading], day: str, notes: Notes) -> list[Reading]:
    """Date stocks that have no say in the project's day or its base year."""
    return [_dated_from(_without_year_ends(each, None, notes), day) for each in readings]


def on_one_day(
    readings: list[Reading], settings: Settings, notes: Notes
) -> tuple[str, list[Reading]]:
    """The stock date, which is the one given or else the files' own, and the readings dated so."""
    readings = [_without_year_ends(each, settings.base_year, notes) for each in readings]
    day = settings.stock_date or _stated_day(readings, notes)
    return day, [_dated_from(each, day) for each in readings]
