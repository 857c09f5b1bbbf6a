"""Death rates inside an open age group, on Kannisto's logistic curve: logit m = a + b × age."""

import numpy as np
import polars as pl
import scipy

from regiopop_engine.core.grid import NO_LIMIT, Bools, Floats, Grid, ratio
from regiopop_engine.demography.model_schedules import OLDEST

# The curve is fitted to this many years of age below the open group, and none below the youngest.
_FITTED_YEARS = 20
_YOUNGEST = 50
_USUAL_SLOPE = 0.11
_SLOPES = (0.06, 0.17)
# The usual slope counts as much as about a hundred deaths, so that few deaths cannot bend it far.
_USUAL_WEIGHT = 3000.0


def kannisto_slope(ages: Floats, rates: Floats, weights: Floats) -> Floats:
    """The slope b, by least squares along the last axis, weighted by numbers of deaths."""
    weights = np.where((rates > 0) & (rates < 1), weights, 0.0)
    centred = ages - ratio((weights * ages).sum(-1), weights.sum(-1))[..., None]
    rise = (weights * centred * scipy.special.logit(rates.clip(1e-12, 1 - 1e-12))).sum(-1)
    run = (weights * centred**2).sum(-1)
    slope: Floats = (rise + _USUAL_WEIGHT * _USUAL_SLOPE) / (run + _USUAL_WEIGHT)
    return slope.clip(*_SLOPES)


def extended_deaths(grid: Grid, deaths: Floats, exposure: Floats, is_open: Bools) -> Floats:
    """Share each region's deaths in the cells `is_open` among their single ages.

    The slope is the country's. The level is the region's own: that which gives its deaths.
    """
    ages = np.arange(deaths.shape[1])[:, None] + 0.5
    first = np.where(is_open, ages, np.inf).min(axis=1, keepdims=True)
    fitted = ~is_open & (ages >= np.maximum(first - _FITTED_YEARS, _YOUNGEST))
    died, lived = (grid.by_country(each * fitted).swapaxes(1, 2) for each in (deaths, exposure))
    slope = kannisto_slope(ages[:, 0], ratio(died, lived), died)[:, None, grid.country_of]

    old = slice(int(is_open.any(axis=(0, 2)).argmax()), None)
    at_risk, rise = (exposure * is_open)[:, old], slope * (ages[old] - ages[old][0])
    total = (deaths * is_open).sum(axis=1, keepdims=True)
    crude = scipy.special.logit(ratio(total, at_risk.sum(axis=1, keepdims=True)).clip(1e-9, 0.95))
    level = crude
    for _ in range(8):
        expected = at_risk * scipy.special.expit(level + rise)
        mean = ratio(expected.sum(axis=1, keepdims=True), at_risk.sum(axis=1, keepdims=True))
        level = level + crude - scipy.special.logit(mean.clip(1e-9, 1 - 1e-9))
    result = deaths.copy()
    shared = expected * ratio(total, expected.sum(axis=1, keepdims=True))
    result[:, old] = np.where(is_open[:, old], shared, deaths[:, old])
    return result


def _years_left(rates: Floats) -> Floats:
    """Life expectancy at the first of these single ages; the last rate holds for ever."""
    alive = np.exp(rates - np.cumsum(rates, axis=-1))
    years: Floats = (alive * -np.expm1(-rates) / rates)[..., :-1].sum(-1)
    return years + alive[..., -1] / rates[..., -1]


def _padded(column: pl.Expr, fitted: pl.Expr) -> pl.Expr:
    """A series' values at the `fitted` ages, filled up with zeros so that all have one length."""
    return column.filter(fitted).extend_constant(0.0, _FITTED_YEARS).head(_FITTED_YEARS)


def continued_rates(rates: pl.DataFrame, series: list[str], lacking: pl.Expr) -> pl.Series:
    """The rates, with the `lacking` ones at the oldest ages on the curve of the twenty years below.

    `rates` has the `series` keys, age_from, age_until and value. A rate is null if the ages below
    are too young to give a curve.
    """
    low, until, value = pl.col("age_from"), pl.col("age_until"), pl.col("value")
    first = low.filter(lacking).min().over(series)
    below = (until <= first) & (until > (first - _FITTED_YEARS).clip(_YOUNGEST))
    rates = rates.with_columns(lacking=lacking, below=below & value.is_between(0, 1, "none"))

    curves = rates.group_by(series).agg(
        ages=_padded((low + until) / 2, pl.col("below")), known=_padded(value, pl.col("below"))
    )
    cells = rates.filter("lacking").join(curves, on=series, nulls_equal=True, maintain_order="left")
    ages, known = (
        cells[name].list.to_array(_FITTED_YEARS).to_numpy() for name in ("ages", "known")
    )
    used = known > 0
    slope = kannisto_slope(ages, known, used * 1e9)[:, None]
    levels = scipy.special.logit(np.where(used, known, 0.5)) - slope * ages
    level = ratio((levels * used).sum(axis=1), used.sum(axis=1) * 1.0, np.nan)[:, None]
    start, end = (cells[name].to_numpy()[:, None] for name in ("age_from", "age_until"))
    closed = scipy.special.expit(level + slope * (start + end) / 2)[:, 0]
    beyond = scipy.special.expit(level + slope * (start + 0.5 + np.arange(OLDEST - _YOUNGEST)))
    new = np.where(end[:, 0] == NO_LIMIT, 1 / _years_left(beyond), closed)
    return rates["value"].clone().scatter(rates["lacking"].arg_true(), new).fill_nan(None)


def extended_rates(rates: pl.DataFrame, series: list[str], open_age: int) -> pl.DataFrame:
    """Split open groups that begin below `open_age` into single ages, keeping life expectancy.

    `rates` has the `series` keys, age_from, age_until and value.
    """
    low, value = pl.col("age_from"), pl.col("value")
    rates = rates.with_columns(first=low.max().over(series))
    is_open = (pl.col("age_until") == NO_LIMIT) & (low == pl.col("first"))
    wanted = is_open & (low > _YOUNGEST) & (low < open_age) & value.is_between(0.01, 0.8)
    closed = ~is_open & (low >= (pl.col("first") - _FITTED_YEARS).clip(_YOUNGEST))
    closed &= pl.col("age_until") < NO_LIMIT

    groups = (
        rates.filter(wanted.any().over(series))
        .group_by(series, maintain_order=True)
        .agg(
            pl.col("first").first(),
            open=value.filter(wanted).first(),
            ages=_padded((low + pl.col("age_until")) / 2, closed),
            rates=_padded(value, closed),
        )
    )
    if groups.is_empty():
        return rates.select(*series, "age_from", "age_until", "value").clear()
    ages, known = (
        groups[name].list.to_array(_FITTED_YEARS).to_numpy() for name in ("ages", "rates")
    )
    # Supplied rates come with no numbers of deaths, so they get a weight that leaves no doubt.
    slope = kannisto_slope(ages, known, np.full(ages.shape, 1e9))
    rise = slope[:, None] * np.arange(OLDEST - _YOUNGEST)
    wanted_years = 1 / groups["open"].to_numpy()
    level = scipy.special.logit(1 / wanted_years)
    for _ in range(60):
        level = level + np.log(
            _years_left(scipy.special.expit(level[:, None] + rise)) / wanted_years
        )
    curve, count = scipy.special.expit(level[:, None] + rise), open_age - groups["first"].to_numpy()
    later = np.minimum(count[:, None] + np.arange(curve.shape[1]), curve.shape[1] - 1)
    curve[np.arange(len(count)), count] = 1 / _years_left(np.take_along_axis(curve, later, axis=1))
    row, offset = np.nonzero(np.arange(curve.shape[1]) <= count[:, None])
    return (
        groups[row]
        .select(*series, age_from=(pl.col("first") + pl.Series(offset)).cast(pl.Int32))
        .with_columns(
            age_until=pl.when(low < open_age).then(low + 1).otherwise(NO_LIMIT),
            value=pl.Series(curve[row, offset]),
        )
    )
