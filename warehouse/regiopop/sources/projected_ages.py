"""The ages of other projections, each of which has its own groups, and may have only some."""

import polars as pl

from regiopop.files.sheet import refuse
from regiopop.labels.ages import bare_age
from regiopop.sources.ages import with_ages
from regiopop.sources.tables import Table
from regiopop_engine.core.grid import NO_LIMIT

_SERIES = ("region", "year", "sex")


def _of_one_name(rows: pl.DataFrame, table: Table) -> pl.DataFrame:
    labels = [each for each in rows["age"].drop_nulls().unique() if bare_age(each) is not None]
    rows = with_ages(rows, table)
    bare, low = pl.col("age").is_in(labels).fill_null(False), pl.col("age_from")
    # A nation's ages may run on beyond its regions', so each series has its own open group.
    is_open = (bare & (pl.col("age_until") == NO_LIMIT)).any() & bare
    is_open &= low == low.max().over(_SERIES)
    # The last of a run such as 5 to 17, or 15 to 64, is hardly everyone older.
    youngest = low.filter(pl.col("age_until").is_between(1, NO_LIMIT - 1)).min().over(_SERIES)
    likely = (low >= 80) | ((low >= 50) & (low % 5 == 0) & youngest.eq_missing(0))
    refuse(
        rows.filter(is_open, ~likely),
        lambda row: (
            f"age {row['age']} is the highest of its area and year, and may or may not be an open "
            f"group. Write it as {row['age_from']}+, or with its last age, as in "
            f"{row['age_from']}-{row['age_from']}."
        ),
    )
    return rows.with_columns(age_until=pl.when(is_open).then(NO_LIMIT).otherwise("age_until"))


def with_projected_ages(rows: pl.DataFrame, table: Table) -> pl.DataFrame:
    return pl.concat(_of_one_name(each, table) for each in rows.partition_by("name") or [rows])
