"""Draw a small group's rates to those of the whole population, by empirical Bayes.

As for regions, the level is the ratio of the group's events to those that the whole's rates would
give it, and a group with enough events keeps its own rates.
"""

from collections.abc import Collection

import polars as pl

from regiopop_engine.assumptions.schedules import EMIGRATION, INTERNAL, TO_REST
from regiopop_engine.core.grid import GROUP
from regiopop_engine.estimation.history.levels import CHANCE
from regiopop_engine.estimation.smoothing.levels import ENOUGH

# The events behind each rate, and how far groups' true levels lie apart, as a coefficient of
# variation.
_RATES = pl.DataFrame(
    [
        ("deaths", "mortality", 0.3),
        ("births", "fertility", 0.3),
        ("internal_out", INTERNAL, 0.5),
        ("internal_out", TO_REST, 0.5),
        ("to_rest_of_country", TO_REST, 0.5),
        ("emigration", EMIGRATION, 1.0),
    ],
    ["events", "component", "spread"],
    orient="row",
)
# An estimate from the stocks alone, as a residual, rests on about this many years.
_YEARS = 5
_CELL, _SERIES = ["component", "area", "sex", "age"], ["component", "country", "sex"]
_POOLED = pl.col("year_from").is_null() & pl.col("destination").is_null()


def _exposures(own: pl.DataFrame, counts: pl.DataFrame, base: pl.DataFrame) -> pl.DataFrame:
    """The person-years behind each of a group's pooled rates."""
    counted = counts.select("sex", "age", "exposure", events="component", area="region")
    counted = counted.join(_RATES, on="events").unique(_CELL).select(*_CELL, "exposure")
    people = base.select("sex", "age", area="region", people="population")
    has_counts = pl.col("exposure").is_not_null().any().over("component")
    return (
        own.join(counted, on=_CELL, how="left")
        .join(people, on=_CELL[1:], how="left")
        .with_columns(
            exposure=pl.when(has_counts)
            .then(pl.col("exposure").fill_null(0))
            .otherwise(_YEARS * pl.col("people"))
        )
    )


def drawn_rates(
    own: pl.DataFrame,
    whole: pl.DataFrame,
    counts: pl.DataFrame,
    base: pl.DataFrame,
    unsmoothed: Collection[str],
) -> pl.DataFrame:
    """A group's schedules, given its pooled `counts` and its `base` population. The components that
    are `unsmoothed` take the whole's rates only at the ages at which the group had nobody."""
    theirs = whole.filter(_POOLED).select(
        *_CELL, whole_value="value", whole_lower_value="lower_value"
    )
    theirs = theirs.join(_RATES.drop("events").unique(), on="component")
    rates = _exposures(own.filter(_POOLED).join(theirs, on=_CELL), counts, base)
    observed, expected = (
        (pl.col(name) * pl.col("exposure")).sum().over(_SERIES) for name in ("value", "whole_value")
    )
    prior = pl.col("spread") ** -2
    weight = (pl.max_horizontal(observed, expected) / ENOUGH).clip(0, 1)
    is_drawn = ~pl.col("component").is_in(list(unsmoothed))
    rates = rates.with_columns(
        level=pl.when(is_drawn).then((observed + prior) / (expected + prior)).otherwise(1.0),
        weight=pl.when(is_drawn).then(weight).otherwise(1.0),
        seen=(pl.col("exposure").sum().over(*_SERIES, "age") > 0) | is_drawn,
    )
    weight = pl.col("weight") * pl.col("seen")
    drawn = rates.with_columns(
        (weight * pl.col(name) + (1 - weight) * pl.col("level") * pl.col(f"whole_{name}")).alias(
            name
        )
        for name in ("value", "lower_value")
    ).select(own.columns)
    kept = own.filter(_POOLED).join(drawn, on=_CELL, how="anti")
    return pl.concat([drawn, kept, own.filter(~_POOLED)])


def drawn_residuals(residuals: pl.DataFrame, step: int) -> pl.DataFrame:
    """Draw a small group's net migration in a region to the rates of all groups there, as far as
    chance could explain the difference. Each cohort's sum over the groups stays."""
    cell, series = ["region", "sex", "age_reached"], [GROUP, "region"]
    net, people = pl.col("net_migration"), pl.col("exposure")
    share = (people + 1e-30) / (people + 1e-30).sum().over(cell)
    rows = residuals.with_columns(share=share).with_columns(
        own=net - pl.col("share") * net.sum().over(cell)
    )
    # Half of the chance in a balance is that of arrivals, and half that of departures.
    events = CHANCE / 2 * _YEARS * people.sum().over(series)
    noise = CHANCE * step**2 / _YEARS * people.sum().over(series)
    signal = (1 - noise / (pl.col("own") ** 2).sum().over(series)).fill_nan(0).clip(0, 1)
    rows = rows.with_columns(cut=pl.col("own") * (1 - signal) * (1 - (events / ENOUGH).clip(0, 1)))
    cut = pl.when(pl.col("method").is_not_null()).then("cut").otherwise(0.0)
    return rows.with_columns(net - cut + pl.col("share") * cut.sum().over(cell)).select(
        residuals.columns
    )
