"""The definitions of the summary measures in `results.indicators`.

Targets, replacement migration and intervals all use these, so that what a scenario states is what
its results show.
"""

from collections.abc import Callable, Sequence

import numpy as np
import polars as pl

from regiopop_engine.core.areas import Memberships
from regiopop_engine.core.grid import FEMALE, SEXES, Floats, Grid, ratio
from regiopop_engine.demography.life_table import cohort_life_expectancy

# Sums the last axis, from regions to areas.
Total = Callable[[Floats], Floats]
# The groups of people that the indicators of a stock are made of.
AGE_TOTALS = ("young", "working_age", "old", "very_old", "labour_force", "active", "active_old")
# Patterns for the names of the built-in indicators, which no derived measure may have.
BUILT_IN = (
    "population(_young|_working_age|_old|_share)?",
    "labour_force(_[0-9_]+(plus)?)?",
    *("median_age", "old_share", "ydr", "odr", "eodr", "lmdr", "vodr", "mean_age_at_childbearing"),
    "(tfr|life_expectancy_(fe)?male)(_ex_ante)?",
    *("crude_(birth|death|net_migration)_rate", "growth_rate", "sex_ratio", "e65_(fe)?male"),
    *("birthplace_share_.*", "households", "household_size", "dwellings_needed"),
)
# Added to each exposure, so that an area with nobody at some age gets the mean of its regions'
# rates there, and not 0/0.
_EPSILON = 1e-30


def age_totals(
    grid: Grid, age_limits: Sequence[int], population: Floats, activity: Floats
) -> Floats:
    """The `AGE_TOTALS` as [total, region]. The limits are where working, old and very old begin."""
    ages, (working, old, very_old) = grid.ages, age_limits
    of_people = [ages < working, (ages >= working) & (ages < old), ages >= old, ages >= very_old]
    of_workers = [ages >= 0, ages >= working, ages >= old]
    people, workers = population.sum(axis=0), (population * np.minimum(activity, 1.0)).sum(axis=0)
    return np.concatenate([np.array(of_people) @ people, np.array(of_workers) @ workers])


def stock_indicators(totals: Floats) -> dict[str, tuple[Floats, Floats]]:
    """Each indicator's numerator and denominator, from `age_totals` along the first axis.

    The model int_stock_indicators has the same table in SQL, and a test holds the two equal.
    """
    young, working, old, very_old, labour_force, active, active_old = totals
    population, one = young + working + old, np.ones_like(young)
    # A draw's totals are each cut at zero, which can leave more workers than people.
    inactive_old, inactive = np.maximum(old - active_old, 0), np.maximum(working + old - active, 0)
    return {
        "population": (population, one),
        "population_young": (young, one),
        "population_working_age": (working, one),
        "population_old": (old, one),
        "labour_force": (labour_force, one),
        "old_share": (old, population),
        "ydr": (young, working),
        "odr": (old, working),
        "eodr": (inactive_old, active),
        "lmdr": (inactive, active),
        "vodr": (very_old, active),
    }


def childbearing(
    grid: Grid, fertility: Floats, exposure: Floats, total: Total
) -> tuple[Floats, Floats]:
    """Each area's TFR and mean age at childbearing, from age-specific fertility rates (ASFR)."""
    women = exposure[FEMALE] + _EPSILON
    rates = (total(fertility * women) / total(women))[1:-1]
    children = rates.sum(axis=0)
    return children, ratio(grid.ages[1:] @ rates, children)


def life_expectancies(
    grid: Grid, death: Floats, exposure: Floats, total: Total, lower: Floats | None = None
) -> Floats:
    """Life expectancy at birth [sex, area], from death rates [sex, cohort, region]. With `lower`,
    their part in the lower Lexis triangle, it is that at 65."""
    people = exposure + _EPSILON
    deaths, everyone = total(death * people), total(people)
    last = deaths[:, -2:].sum(axis=1) / everyone[:, -2:].sum(axis=1)
    closed = (deaths / everyone)[:, :-2]
    if lower is None:
        return cohort_life_expectancy(closed, last, grid.step)
    at = 65 // grid.step
    after_birthday = total(lower[:, at] * people[:, at]) / everyone[:, at]
    return cohort_life_expectancy(closed, last, grid.step, 65, after_birthday)


def vital_indicators(
    grid: Grid,
    areas: Memberships,
    death: Floats,
    fertility: Floats,
    exposure: Floats,
    lower_death: Floats | None = None,
) -> pl.DataFrame:
    """Rows of area_id, indicator and value. An area's rates are its regions', weighted by exposure.

    Where nobody dies there is no life expectancy, and where nobody is born no mean age.
    """
    tfr, mean_age = childbearing(grid, fertility, exposure, areas.total)
    kinds: dict[str, Floats | None] = {"life_expectancy": None}
    if lower_death is not None and grid.open_age > 65:
        kinds["e65"] = lower_death
    with np.errstate(invalid="ignore"):
        years = {
            f"{name}_{sex}": each
            for name, lower in kinds.items()
            for sex, each in zip(
                SEXES, life_expectancies(grid, death, exposure, areas.total, lower), strict=True
            )
        }
    values = {
        "tfr": tfr,
        "mean_age_at_childbearing": np.where(tfr > 0, mean_age, np.nan),
        **years,
    }
    wide = pl.DataFrame({"area_id": areas.area_ids, **values})
    rows = wide.unpivot(index="area_id", variable_name="indicator")
    return rows.filter(pl.col("value").is_finite())
