"""Finer ages for the rates whose groups are too broad to be taken as constant."""

import polars as pl

from regiopop_engine.core.grid import NO_LIMIT, SEXES
from regiopop_engine.demography.old_ages import extended_rates
from regiopop_engine.estimation.harmonising.activity import single_age_rates

_SERIES = ["component", "area", "scenario", "year_from", "year_to", "published", "sex"]
_WIDEST = 5


def _by_sex(rows: pl.DataFrame) -> pl.DataFrame:
    sexes = pl.when(pl.col("sex").is_null()).then(list(SEXES)).otherwise(pl.concat_list("sex"))
    return rows.with_columns(sex=sexes).explode("sex")


def _with_exact(groups: pl.DataFrame) -> pl.DataFrame:
    """Add `exact`. Of two groups that overlap, the broader is met only to a survey's rounding."""
    low, until = pl.col("age_from"), pl.col("age_until")
    rows = groups.with_row_index().with_columns(order=(until - low) * 1000 + low)
    others = rows.select(*_SERIES, low=low, until=until, finer="order")
    broader = rows.join(others, on=_SERIES, nulls_equal=True).filter(
        pl.col("finer") < pl.col("order"), pl.col("low") < until, low < pl.col("until")
    )
    exact = ~pl.col("index").is_in(broader["index"].implode())
    return rows.select(*groups.columns, exact=exact)


def shaped_rates(
    given: pl.DataFrame,
    counted: pl.DataFrame,
    people: pl.DataFrame,
    base_year: int,
    open_age: int,
    kannisto: bool,
    smooth_activity: bool,
) -> pl.DataFrame:
    """Rows by single age, with their method; being finer, they win over those of `given`.

    `counted` has groups' activity from counts, which is used in areas without given rates.
    """
    frames = [given.clear().select(*_SERIES, "age_from", "age_until", "value", method=pl.lit(""))]
    deaths = given.filter(pl.col("component") == "mortality", ~pl.col("reached"))
    if kannisto and len(deaths):
        extended = extended_rates(deaths, _SERIES, open_age)
        frames.append(extended.with_columns(method=pl.lit("extended")))

    active = _with_exact(given.filter(component="activity"))
    width = pl.col("age_until") - pl.col("age_from")
    broad = (pl.col("age_until") < NO_LIMIT) & (width > _WIDEST) & (pl.col("value") > 0)
    wanted = (broad & smooth_activity) | ~pl.col("exact")
    stated = active.filter(wanted.any().over(_SERIES)).with_columns(
        measure=pl.lit("labour_force"), method=pl.lit("graduated"), own=~pl.col("published")
    )
    for_all = active.filter(pl.col("scenario").is_null())
    from_counts = counted.join(for_all, on="area", how="anti").with_columns(
        component=pl.lit("activity"),
        year_from=pl.lit(base_year, pl.Int32),
        year_to=pl.lit(base_year, pl.Int32),
        published=False,
        own=False,
        method=pl.lit("graduated" if smooth_activity else "counted"),
    )
    groups = pl.concat([stated, from_counts], how="diagonal_relaxed")
    # Each scenario is fitted apart, so that its age groups cannot change another's curves.
    for part in groups.partition_by("scenario"):
        keys = [*_SERIES, "method"]
        frames.append(single_age_rates(_by_sex(part), keys, people, open_age, smooth_activity))
    return pl.concat(frames, how="diagonal_relaxed")
