"""From a table's text to typed columns, refusing by name what cannot be read."""

import re
from collections.abc import Callable
from datetime import timedelta
from typing import Any

import polars as pl

from regiopop.config.settings import Source
from regiopop.files.sheet import FILE, ROW, refuse
from regiopop.labels.ages import ALL_AGES, OPEN_AGE, bare_age, bare_ranges, in_context, parse_age
from regiopop.labels.dictionary import TOTAL, UNKNOWN, fold, meaning
from regiopop.labels.years import parse_date, parse_years
from regiopop.sources.cells import AGES, KINDS, PLACE, UNSTATED
from regiopop.sources.cohort_tables import COHORT_TABLES, with_newborn
from regiopop.sources.tables import Table
from regiopop.sources.values import with_values
from regiopop.support.errors import Problems, RegiopopError, listing
from regiopop.support.notes import Notes
from regiopop_engine.core.grid import NO_LIMIT
from regiopop_engine.demography.model_schedules import OLDEST

_DATE = r"^\d+[-/.]\d+[-/.]\d+|\b(jan|apr|may|mai|sep|o[ck]t)\b"
_CHILDBEARING = ("births", "fertility_rates")


def _translated(
    rows: pl.DataFrame, column: str, read: Callable[[str], Any], remedy: str
) -> dict[str, Any]:
    """Read each distinct label with `read`, and refuse those for which it gives None."""
    readings = {label: read(label) for label in rows[column].drop_nulls().unique()}
    unknown = [label for label, reading in readings.items() if reading is None]
    if unknown:

        def explain(row: dict[str, Any]) -> str:
            others = sorted(set(unknown) - {row[column]})
            nor = f" (nor {listing(map(repr, others), 5)})" * bool(others)
            return f"{column} '{row[column]}' is not understood{nor}. {remedy.format(row[column])}"

        refuse(rows.filter(pl.col(column).is_in(unknown)), explain)
    return readings


def _lookup(column: str, readings: dict[str, Any], dtype: pl.DataType) -> pl.Expr:
    if not readings:
        return pl.lit(None, dtype)
    return pl.col(column).replace_strict(readings, default=None, return_dtype=dtype)


def _years(rows: pl.DataFrame, source: Source, table: Table) -> pl.DataFrame:
    def read(label: str) -> tuple[int, int] | None:
        if (day := parse_date(label)) is None:
            return parse_years(label)
        # A population on 31 December is next year's, unless `year_offset` already makes it so.
        shifts = table.kind == "stocks" and not source.year_offset
        ends = shifts and (day.month, day.day) == (12, 31)
        return (day.year + ends,) * 2 if ends or (day.month, day.day) == (1, 1) else None

    remedy = "Write it as 2020, or add `recode: {{year: {{'{}': 2020}}}}` to the source."
    years = _translated(rows, "year", read, remedy)
    if table.is_count and (periods := [k for k, (first, last) in years.items() if first != last]):
        refuse(
            rows.filter(pl.col("year").is_in(periods)),
            lambda row: (
                f"year '{row['year']}' is a period, but {table.name} is counted by the year. "
                "`recode` it to one year, with `scale: 0.2` if it is a five-year total."
            ),
        )
    shifted = [{k: v[end] + source.year_offset for k, v in years.items()} for end in (0, 1)]
    return rows.with_columns(
        year=_lookup("year", shifted[0], pl.Int32()),
        year_to=_lookup("year", shifted[1], pl.Int32()),
    )


def _sexes(rows: pl.DataFrame) -> pl.DataFrame:
    letters = {fold(label) for label in rows["sex"].drop_nulls().unique()}

    def read(label: str) -> str | None:
        # In a file that has H (hombre), M may be mujer, so it is not taken for male.
        return None if fold(label) == "m" and "h" in letters else meaning("sex", label)

    remedy = "Say which it is under `sources:`, as in `recode: {{sex: {{'{}': female}}}}`."
    sexes = _translated(rows, "sex", read, remedy)
    sexes = {k: {TOTAL: None, UNKNOWN: UNSTATED}.get(word, word) for k, word in sexes.items()}
    return rows.with_columns(sex=_lookup("sex", sexes, pl.String()))


def _triangles(rows: pl.DataFrame) -> pl.DataFrame:
    def read(label: str) -> str | None:
        return word if (word := meaning("triangle", label)) != UNKNOWN else None

    remedy = "Write lower or upper, or add `recode: {{triangle: {{'{}': lower}}}}` to the source."
    words = _translated(rows, "triangle", read, remedy)
    rows = rows.with_columns(triangle=_lookup("triangle", words, pl.String()).replace(TOTAL, None))
    refuse(
        rows.filter(pl.col("triangle").is_not_null() & pl.col("age_reached").is_not_null()),
        "a Lexis triangle goes with `age`, not with `age_reached`. Keep one of the two.",
    )
    return rows


def _ages(rows: pl.DataFrame, table: Table) -> pl.DataFrame:
    """Read age labels into `age_from` and `age_until`, the first age that is not included."""
    # Both columns together give the triangle: the age reached is the age itself in the lower one.
    both = pl.col("age").is_not_null() & pl.col("age_reached").is_not_null()
    age, reached = (pl.col(c).cast(pl.Int32, strict=False) for c in ("age", "age_reached"))
    ahead = reached - age
    refuse(
        rows.filter(both & ~ahead.is_in([0, 1]).fill_null(False)),
        lambda row: (
            f"age {row['age']} does not go with age_reached {row['age_reached']}. Keep one."
        ),
    )
    rows = rows.with_columns(
        triangle=pl.when(both)
        .then(pl.when(ahead == 0).then(pl.lit("lower")).otherwise(pl.lit("upper")))
        .otherwise("triangle"),
        reached=pl.col("age").is_null() & pl.col("age_reached").is_not_null(),
        age=pl.coalesce("age", "age_reached"),
    )

    def read(label: str) -> int | tuple[int, int] | None:
        return number if (number := bare_age(label)) is not None else parse_age(label)

    remedy = (
        "Write it as 20, 20-24 or 85+, or add `recode: {{age: {{'{}': 20-24}}}}` to the source."
    )
    if dates := [k for k in rows["age"].drop_nulls().unique() if re.search(_DATE, fold(k))]:
        refuse(
            rows.filter(pl.col("age").is_in(dates)),
            lambda row: (
                f"age '{row['age']}' is a date: a spreadsheet has made one of a label such as 5-9. "
                "Format the column as text and type it again, or `recode` it."
            ),
        )
    readings = _translated(rows, "age", read, remedy)
    ranges = in_context({k: v for k, v in readings.items() if isinstance(v, tuple)})
    numbers = {k: v for k, v in readings.items() if isinstance(v, int)}
    rows = rows.with_columns(
        age_from=_lookup("age", numbers | {k: v[0] for k, v in ranges.items()}, pl.Int32()),
        age_until=_lookup("age", {k: v[1] for k, v in ranges.items()}, pl.Int32()),
    )
    bare = set(numbers.values())
    in_fives = len(bare) > 3 and not any(age % 5 for age in bare)
    if table.name == "national_controls" and (len(bare) < 4 or 0 not in bare):
        # Controls may be for a few ages only, so the highest is no open group.
        until = pl.col("age_from") + (5 if in_fives else 1)
        rows = rows.with_columns(age_until=pl.coalesce("age_until", until))
    elif numbers:
        rows = _with_bare_ends(rows, table)
    if OPEN_AGE in ranges.values():
        # The open group begins where the series' closed groups end. Without any, it is dropped.
        closed = pl.col("value").is_not_null() & pl.col("age_until").is_between(1, OLDEST)
        series = (*PLACE, "citizenship", "year", "sex", "reached")
        start = pl.col("age_until").filter(closed).max().over(series)
        is_open = pl.col("age_from").eq_missing(OPEN_AGE[0])
        above = pl.col("age_from") >= start
        rows = rows.filter(~(above & pl.col("value").is_null()).fill_null(False))
        rows = rows.filter(~is_open | start.is_not_null())
        rows = rows.with_columns(age_from=pl.when(is_open).then(start).otherwise("age_from"))
    low, until = pl.col("age_from").fill_null(0), pl.col("age_until").fill_null(NO_LIMIT)
    rows = rows.with_columns(age_from=low, age_until=until)
    if table.name not in _CHILDBEARING:
        return rows
    # "Under 20" and "45+" mean the childbearing ages that are left on that side.
    youngest = pl.when(until > 15).then(15).otherwise(pl.min_horizontal(10, until - 1))
    oldest = pl.when(low < 50).then(50).otherwise(low + 5)
    open_below = (low == 0) & (until > 10) & (until < NO_LIMIT)
    return rows.with_columns(
        age_from=pl.when(open_below).then(youngest).otherwise(low),
        age_until=pl.when((low > 0) & (until == NO_LIMIT)).then(oldest).otherwise(until),
    )


def _with_bare_ends(rows: pl.DataFrame, table: Table) -> pl.DataFrame:
    """Find where the age groups end that are labelled by one number. In the same file, some areas
    may be by single ages and others by five."""
    bare = pl.col("age_until").is_null() & pl.col("age_from").is_not_null()
    ages = pl.col("age_from").filter(bare)
    grouped = ((ages % 5 == 0) | (ages == 1)).all() & (ages.n_unique() >= 4)
    rows = rows.with_columns(grouped=grouped.over("region", "origin", "year"))
    if not rows.filter(bare & ~pl.col("grouped") & (pl.col("age_from") % 5 > 1)).height:
        rows = rows.with_columns(grouped=True)
    ends = pl.col("age_until")
    for (family,), part in rows.partition_by("grouped", as_dict=True).items():
        labelled = part.filter(pl.col("age_from") >= 0).select(AGES).drop_nulls().unique().rows()
        until = bare_ranges(
            part.filter(bare)["age_from"].unique(),
            (pair for pair in labelled if pair != ALL_AGES),
            last_open=table.name not in _CHILDBEARING and OPEN_AGE[0] not in part["age_from"],
        )
        if until:
            found = pl.col("age_from").replace_strict(until, default=None, return_dtype=pl.Int32)
            ends = pl.when(bare & (pl.col("grouped") == family)).then(found).otherwise(ends)
    return rows.with_columns(age_until=ends).drop("grouped")


def _intervals(rows: pl.DataFrame) -> pl.DataFrame:
    """Read `interval`: the years back to the residence that a census asks about; null for moves."""

    def read(label: str) -> int | None:
        return years if (years := bare_age(label)) and years <= 10 else None

    years = _translated(rows, "interval", read, "Give it in years, from 1 to 10.")
    return rows.with_columns(interval=_lookup("interval", years, pl.Int32()).replace(1, None))


def _durations(rows: pl.DataFrame) -> pl.DataFrame:
    """Read `duration` as its group's first completed year (-1 if unknown), and drop the totals."""

    def read(label: str) -> int | None:
        if (years := bare_age(label)) is not None:
            return years
        if (span := parse_age(label)) == ALL_AGES:
            return NO_LIMIT
        return span[0] if span and span[0] >= -1 and not span[0] < 5 < span[1] else None

    remedy = "Give it in completed years, in groups that end at 4 or begin at 5 or later."
    years = _lookup("duration", _translated(rows, "duration", read, remedy), pl.Int32())
    return rows.with_columns(duration=years).filter(pl.col("duration").ne_missing(NO_LIMIT))


def _reporters(rows: pl.DataFrame) -> pl.DataFrame:
    """Read `reporter` as `origin` or `destination`, whether the file has that word or a country."""
    reporter, ends = pl.col("reporter"), ("origin", "destination")
    word = reporter.str.to_lowercase()
    end = pl.coalesce(pl.when((word == e) | (reporter == pl.col(e))).then(pl.lit(e)) for e in ends)
    refuse(
        rows.filter(reporter.is_not_null(), end.is_null()),
        lambda row: f"reporter '{row['reporter']}' is neither end of the flow: {listing(ends)}.",
    )
    return rows.with_columns(reporter=end)


def _dates(rows: pl.DataFrame) -> pl.DataFrame:
    """Read `date` into `elapsed`, the fraction of the year that had passed; null on 1 January."""
    days = _translated(rows, "date", parse_date, "Write it as 2021-03-21.")
    # The end of one year is the start of the next.
    days = {k: day + timedelta((day.month, day.day) == (12, 31)) for k, day in days.items()}
    day = _lookup("date", days, pl.Date())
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


def require_filled(rows: pl.DataFrame, table: Table) -> None:
    for column in table.required:
        if column == "age" and "age_reached" in rows.columns:
            continue
        if column != "value" and rows[column].has_nulls():
            refuse(
                rows.filter(pl.col(column).is_null()),
                f"{column} is empty. Fill it in or, if blank means as above, add "
                f"`fill_down: [{column}]` under `sources:`.",
            )


def _without_grand_total(rows: pl.DataFrame, table: Table, notes: Notes) -> pl.DataFrame:
    """Drop a spreadsheet's last row if it sums the whole column, over all years."""
    keys = [c for c in table.columns if c in rows.columns and c not in ("value", "flag")]
    labels = [label for label in rows.select(keys).row(-1) if label] if len(rows) > 1 else []
    required = [key for key in keys if key in table.required]
    blank = len(labels) == 1 or any(rows[key].tail(1).has_nulls() for key in required)
    if len(keys) > 1 and labels and blank and meaning("any", labels[0]) == TOTAL:
        message = f"{rows[FILE][-1]}: the total in its last row is left out."
        notes.add("note", "rows_unused", message)
        return rows.filter(pl.col(ROW) != rows[ROW][-1])
    return rows


def parsed(
    rows: pl.DataFrame, source: Source, table: Table, decimal_point: bool, notes: Notes
) -> pl.DataFrame:
    """Parse the text into typed columns. A key is null in a total, or if the table lacks it."""
    rows = _without_grand_total(rows, table, notes)
    require_filled(rows, table)
    if source.year_offset and "year" not in rows.columns:
        raise RegiopopError(f"{source.file}: has no year for `year_offset` to change. Remove it.")
    rows = rows.rename({"country": "region"}, strict=False)
    keys = (*PLACE, *KINDS, "sex", "age", "age_reached", "triangle", "year", "date", "interval")
    rows = rows.with_columns(
        pl.lit(None, pl.String).alias(column) for column in keys if column not in rows.columns
    )
    rows = with_newborn(rows) if table.name in COHORT_TABLES else rows
    steps: tuple[Callable[[pl.DataFrame], pl.DataFrame], ...] = (
        lambda rows: with_values(rows, source, table, decimal_point),
        lambda rows: _years(rows, source, table),
        _sexes,
        _triangles,
        _intervals,
        _durations,
        _reporters,
        lambda rows: _ages(rows, table),
    )
    problems = Problems()
    for step in steps:
        with problems.gathered():
            rows = step(rows)
    problems.stop_if_any()
    return _dates(rows).drop("age", "age_reached", "date")
