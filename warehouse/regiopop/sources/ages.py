"""A table's labels of age, as ranges."""

import re

import polars as pl

from regiopop.files.sheet import refuse
from regiopop.labels.ages import ALL_AGES, OPEN_AGE, bare_age, bare_ranges, in_context, parse_age
from regiopop.labels.dictionary import fold
from regiopop.sources.cells import AGES, PLACE
from regiopop.sources.tables import Table
from regiopop.sources.translation import looked_up, translated
from regiopop_engine.core.grid import NO_LIMIT
from regiopop_engine.demography.model_schedules import OLDEST

_DATE = r"^\d+[-/.]\d+[-/.]\d+|\b(jan|apr|may|mai|sep|o[ck]t)\b"
_OF_SOME_AGES = ("national_controls", "special_population")
_OLD = 65
_CHILDBEARING = ("births", "fertility_rates")


def with_ages(rows: pl.DataFrame, table: Table) -> pl.DataFrame:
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

    if dates := [k for k in rows["age"].drop_nulls().unique() if re.search(_DATE, fold(k))]:
        refuse(
            rows.filter(pl.col("age").is_in(dates)),
            lambda row: (
                f"age '{row['age']}' is a date: a spreadsheet has made one of a label such as 5-9. "
                "Format the column as text and type it again, or `recode` it."
            ),
        )
    readings = translated(rows, "age", read, "Write it as 20, 20-24, 85+ or total.", recoded=True)
    ranges = in_context({k: v for k, v in readings.items() if isinstance(v, tuple)})
    numbers = {k: v for k, v in readings.items() if isinstance(v, int)}
    rows = rows.with_columns(
        age_from=looked_up("age", numbers | {k: v[0] for k, v in ranges.items()}, pl.Int32()),
        age_until=looked_up("age", {k: v[1] for k, v in ranges.items()}, pl.Int32()),
    )
    bare = set(numbers.values())
    in_fives = len(bare) > 3 and not any(age % 5 for age in bare)
    if table.name in _OF_SOME_AGES and (len(bare) < 4 or 0 not in bare):
        # These may be for a few ages only, so the highest is no open group.
        until = pl.col("age_from") + (5 if in_fives else 1)
        rows = rows.with_columns(age_until=pl.coalesce("age_until", until))
    elif numbers and table.name == "prevalence_rates":
        rows = _with_school_ages(rows, table)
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
    # An open group reaches as far as any group above it, so that 45+ still holds 50+.
    series = (*PLACE, "year", "reached")
    ends = pl.when(until < NO_LIMIT).then(until).when(low >= 50).then(low + 5).otherwise(50)
    oldest = pl.max_horizontal(ends.filter(low > 0).max().over(series), 50)
    first = pl.when((low == 0) & (until > 10) & (until < NO_LIMIT)).then(youngest)
    youngest = pl.min_horizontal(
        youngest, pl.when(low > 0).then(low).otherwise(first).min().over(series)
    )
    open_below = (low == 0) & (until > 10) & (until < NO_LIMIT)
    return rows.with_columns(
        age_from=pl.when(open_below).then(youngest).otherwise(low),
        age_until=pl.when((low > 0) & (until == NO_LIMIT)).then(oldest).otherwise(until),
    )


def _with_school_ages(rows: pl.DataFrame, table: Table) -> pl.DataFrame:
    """Each measure has ages of its own. One that ends before old age, as pupils do, is not open."""
    parts = [_with_bare_ends(part, table) for part in rows.partition_by("category")]
    low, until = pl.col("age_from"), pl.col("age_until")
    width = (until - low).filter(until < NO_LIMIT).min().fill_null(1).over("category")
    closed = pl.col("age").str.contains(r"^\d+$") & (until == NO_LIMIT) & (low < _OLD)
    return pl.concat(parts).with_columns(
        age_until=pl.when(closed).then(low + width).otherwise(until)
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
