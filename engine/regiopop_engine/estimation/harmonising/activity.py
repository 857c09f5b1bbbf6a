"""Activity rates by single age, from rates for broad groups that may overlap.

A model schedule is bent, on the logit scale, as little and smoothly as gives each group its rate.
"""

import numpy as np
import polars as pl
import scipy

from regiopop_engine.core.errors import ImpossibleError, named
from regiopop_engine.core.grid import NO_LIMIT, SEXES, Floats, Ints, positions, ratio

FIRST_AGE = 15
# Deviations from the model schedule at ages this far apart are about two-thirds alike.
_REACH = 8.0
# The variance allowed in a group's rate: next to none, and a survey's rounding for a group that
# only overlaps those which make up the series.
_EXACT, _ROUNDED = 1e-12, 1e-5
_USUAL_UNEMPLOYMENT = 0.07
_STEPS = 25
# A survey's population differs from the project's, which may explain a miss of up to this much.
_MOST_MISSED = 0.05


def _model_schedule(ages: Floats) -> Floats:
    """Typical activity rates: entry around age 20, a plateau, and retirement around 63."""
    entry, staying = (
        scipy.special.expit((ages - 20.5) / 2.4),
        scipy.special.expit((62.5 - ages) / 2.4),
    )
    rates: Floats = entry * (0.87 * staying + 0.03 * scipy.special.expit((72 - ages) / 4))
    return np.where(ages > FIRST_AGE, rates, 0.0)


def _smooth_covariance(ages: Ints) -> Floats:
    distance = np.abs(ages[:, None] - ages) / _REACH * np.sqrt(3)
    covariance: Floats = 1 + (1 + distance) * np.exp(-distance)
    return covariance


def bent(
    standard: Floats, shares: Floats, targets: Floats, variances: Floats, covariance: Floats
) -> Floats:
    """Rates [series, age] whose means, weighted by `shares[series, group, age]`, are `targets`.

    They are found by Gauss-Newton steps on a Gaussian process. Zeros of the standard stay zero.
    """
    start, change = scipy.special.logit(standard.clip(1e-12, 0.99)), np.zeros(standard.shape)
    noise = variances[..., None] * np.eye(targets.shape[1])
    for _ in range(_STEPS):
        rates = scipy.special.expit(start + change) * (standard > 0)
        slopes = shares * (rates * (1 - rates))[:, None]
        lack = targets[..., None] - shares @ rates[..., None] + slopes @ change[..., None]
        gain = (slopes @ covariance).swapaxes(1, 2)
        wanted = (gain @ np.linalg.solve(slopes @ gain + noise, lack))[..., 0]
        change += (wanted - change).clip(-1, 1)
    result: Floats = scipy.special.expit(start + change) * (standard > 0)
    return result


def _refuse_missed(groups: pl.DataFrame) -> None:
    """Refuse supplied rates of overlapping groups that cannot all hold. `reached` is the nearest."""
    miss = (pl.col("reached") - pl.col("value")).abs()
    closed = pl.col("age_until") < NO_LIMIT
    missed = groups.filter("own", ~pl.col("exact"), closed, miss > _MOST_MISSED)
    if len(missed):
        row = missed.sort(miss, descending=True).row(0, named=True)
        raise ImpossibleError(
            f"activity_rates of {named(row['area'])}, {row['sex']}, {row['year_from']}: the rate "
            f"{row['value']:g} at ages {row['age_from']}-{row['age_until'] - 1} cannot hold together "
            f"with those of the groups that it overlaps. The nearest possible is "
            f"{row['reached']:.2f}. Correct it, or leave it out with `where`."
        )


def single_age_rates(
    groups: pl.DataFrame, series: list[str], people: pl.DataFrame, open_age: int, smooth: bool
) -> pl.DataFrame:
    """Rows by single age: the `series` keys, with area and sex, and age_from, age_until and value.

    `groups` has those too, with `measure` (labour_force, or employed and unemployed), `exact`, and
    `own` for rates that the user supplied. `people` has area, sex, age and population. Without
    `smooth`, a rate holds across its group, or across the ages that no finer group has.
    """
    keys = groups.select(series).unique(maintain_order=True).with_row_index("series")
    groups = groups.join(keys, on=series, nulls_equal=True).with_columns(
        place=pl.int_range(pl.len()).over("series", "measure")
    )
    bounds = pl.concat([groups["age_from"], groups["age_until"]])
    ages = np.arange(max(open_age, *bounds.filter(bounds < NO_LIMIT).unique()) + 1)
    areas = keys["area"].unique().to_list()
    people = people.filter(pl.col("area").is_in(areas))
    stock = np.full((len(areas), len(SEXES), len(ages)), 1e-9)
    cell = (positions(people["area"], areas), positions(people["sex"], SEXES), people["age"])
    stock[cell] += people["population"].to_numpy()
    weights = stock[positions(keys["area"], areas), positions(keys["sex"], SEXES)]

    def fitted(part: pl.DataFrame, standard: Floats) -> Floats:
        if part.is_empty():
            return np.zeros(standard.shape)
        shape = (len(keys), int(part["place"].to_numpy().max()) + 1)
        at = (part["series"].to_numpy(), part["place"].to_numpy())
        members, targets = np.zeros((*shape, len(ages))), np.zeros(shape)
        variances = np.ones(shape)
        low, high = (part[name].to_numpy()[:, None] for name in ("age_from", "age_until"))
        members[at], targets[at] = (ages >= low) & (ages < high), part["value"].to_numpy()
        variances[at] = np.where(part["exact"].to_numpy(), _EXACT, _ROUNDED)
        exact = members * (variances == _EXACT)[..., None]
        constant: Floats = (exact * targets[..., None]).sum(axis=1)
        if not smooth and part["exact"].all():
            return constant
        shares = members * weights[:, None]
        shares = ratio(shares, shares.sum(axis=-1, keepdims=True))
        # The logit scale cannot reach 0 or 1, and no age outside all groups may gain workers.
        fixed = (exact * np.isin(targets, (0, 1))[..., None]).any(axis=1)
        covariance = _smooth_covariance(ages)
        if not smooth:
            # Ages that lie in the same groups move together, from a level start.
            fixed, standard = exact.any(axis=1), np.where(ages >= FIRST_AGE, 0.5, 0.0)
            covariance = members.swapaxes(1, 2) @ members
        free = members.any(axis=1) & ~fixed
        left = targets - (shares * (constant * fixed)[:, None]).sum(axis=-1)
        rates = np.where(
            fixed, constant, bent(standard * free, shares, left, variances, covariance)
        )
        _refuse_missed(part.with_columns(reached=(shares @ rates[..., None])[..., 0][at]))
        return rates

    jobless = pl.col("measure") == "unemployed"
    model = np.tile(_model_schedule(ages + 0.5), (len(keys), 1))
    working = fitted(groups.filter(~jobless), model)
    rates = np.minimum(working + fitted(groups.filter(jobless), working * _USUAL_UNEMPLOYMENT), 1)
    row, age = np.indices(rates.shape).reshape(2, -1)
    return keys[row].select(
        *series,
        age_from=pl.Series(age, dtype=pl.Int32),
        age_until=pl.Series(np.where(age == ages[-1], NO_LIMIT, age + 1), dtype=pl.Int32),
        value=pl.Series(rates.ravel()),
    )
