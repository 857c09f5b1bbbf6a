"""A table's years, and the days of its stocks."""

from datetime import timedelta

import polars as pl

from regiopop.config.settings import Source
from regiopop.files.sheet import DAY, refuse
from regiopop.labels.years import (
    NEW_YEAR,
    YEAR_END,
    day_name,
    parse_date,
    parse_month,
    parse_split_year,
    parse_years,
)
from regiopop.sources.mapping import SUMMED
from regiopop.sources.tables import Table
from regiopop.sources.translation import looked_up, translated
from regiopop.support.notes import Notes


def _day_of(label: str, source: Source, table: Table) -> tuple[int, str | None] | None:
    """The year and the day of a label that is a date. Events have a date only as a year's start."""
    stock = table.kind == "stocks"
    if (day := parse_date(label) or (parse_month(label) if stock else None)) is None:
        return None
    name = f"{day:%m-%d}"
    if not stock:
        return (day.year, None) if name == NEW_YEAR else None
    if source.year_offset:
        return day.year, None
    return (day.year + 1, NEW_YEAR) if name == YEAR_END else (day.year, name)


def _with_stated_day(rows: pl.DataFrame, source: Source) -> pl.DataFrame:
    """Keep the day that a title states, unless the source says what the years are."""
    own = "year_offset" in source.model_fields_set or f"{SUMMED}year before recode" in rows
    if own or DAY not in rows:
        return rows.drop(DAY, strict=False)
    if "year" in source.constants:
        return rows.with_columns(pl.col(DAY).replace(YEAR_END, None))
    return rows


def note_year_ending(rows: pl.DataFrame, source: Source, table: Table, notes: Notes) -> None:
    """Offices name twelve months after the year in which they end, and we after their first."""
    said = "year_offset" in source.model_fields_set or "year" in {*source.constants, *source.recode}
    if table.kind != "events" or said or DAY not in rows or "year" not in rows:
        return
    ending = rows.filter(pl.col(DAY).str.contains("-3[01]$"), pl.col(DAY) != YEAR_END)
    for day, label in ending.select(DAY, "year").drop_nulls().tail(1).rows():
        if (years := parse_years(label)) and years[0] == years[1]:
            message = (
                f"{source.file} names {day_name(day)}, and its {table.name} of {label} are taken "
                f"to follow the stock of {label}. If they are of the twelve months that end on that "
                "day, set `year_offset: -1`, and otherwise `year_offset: 0`."
            )
            notes.add("warning", "stock_date", message, table.name)


def with_years(rows: pl.DataFrame, source: Source, table: Table) -> pl.DataFrame:
    """Read `year` into `year` and `year_to`. Stocks that state their day get it in DAY."""
    stock = table.kind == "stocks"

    def read(label: str) -> tuple[int, int] | None:
        if found := _day_of(label, source, table):
            return found[0], found[0]
        if (first := parse_split_year(label)) and not stock:
            return first, first
        return parse_years(label)

    years = translated(rows, "year", read, "Write it as 2020.", recoded=True)
    if table.kind == "events" and any(
        (last, last + 1) in years.values() for _, last in years.values()
    ):
        # Where 2018-2019 is followed by 2019-2020, each is twelve months.
        years = {k: (a, a if b == a + 1 else b) for k, (a, b) in years.items()}
    if table.is_count and (periods := [k for k, (first, last) in years.items() if first != last]):
        refuse(
            rows.filter(pl.col("year").is_in(periods)),
            lambda row: (
                f"year '{row['year']}' is a period, but {table.name} is counted by the year. "
                "`recode` it to one year, with `scale: 0.2` if it is a five-year total."
            ),
        )
    days = {k: found[1] for k in years if (found := _day_of(k, source, table)) and found[1]}
    rows = _with_stated_day(rows, source) if stock else rows.drop(DAY, strict=False)
    if days:
        day = looked_up("year", days, pl.String())
        rows = rows.with_columns(pl.coalesce(day, f"^{DAY}$").alias(DAY))
    shifted = [{k: v[end] + source.year_offset for k, v in years.items()} for end in (0, 1)]
    return rows.with_columns(
        year=looked_up("year", shifted[0], pl.Int32()),
        year_to=looked_up("year", shifted[1], pl.Int32()),
    )


def with_dates(rows: pl.DataFrame) -> pl.DataFrame:
    """Read `date` into `elapsed`, the fraction of the year that had passed; null on 1 January."""
    days = translated(rows, "date", parse_date, "Write it as 2021-03-21.")
    if days:
        # A column of dates says more than a title does.
        rows = rows.drop(DAY, strict=False)
    # The end of one year is the start of the next.
    days = {k: day + timedelta((day.month, day.day) == (12, 31)) for k, day in days.items()}
    day = looked_up("date", days, pl.Date())
    year, passed = day.dt.year(), day.dt.ordinal_day() - 1
    ended = pl.col("date").is_in([k for k in days if parse_date(k) != days[k]])
    refuse(
        rows.filter(year != pl.col("year"), ~ended | (year != pl.col("year") + 1)),
        lambda row: f"date {row['date']} is not in the year {row['year']}. Correct one of them.",
    )
    return rows.with_columns(
        year=pl.coalesce(year, "year"),
        year_to=pl.coalesce(year, "year_to"),
        elapsed=pl.when(passed > 0).then(passed / (365 + day.dt.is_leap_year())),
    )
