"""Model age schedules, for counts that come without ages. Only their shape matters."""

import numpy as np
import polars as pl

from regiopop_engine.core.grid import FEMALE, SEXES, Floats, Grid
from regiopop_engine.demography.rogers_castro import PARAMETERS, schedule

OLDEST = 130


def _fertility(ages: Floats) -> Floats:
    """A bell around age 30.5 with a standard deviation of 5.5 years, as in today's Europe."""
    bell: Floats = np.exp(-0.5 * ((ages - 30.5) / 5.5) ** 2) * ((ages > 12) & (ages < 55))
    return np.asarray(bell / bell.sum())


def _mortality(ages: Floats, sex: int) -> Floats:
    """Infant deaths, a constant and a logistic rise: life expectancies near 83 and 78."""
    infant, constant, level, slope = (
        (0.0030, 0.0001, 4.0e-6, 0.114) if sex == FEMALE else (0.0036, 0.0002, 2.2e-5, 0.100)
    )
    senescent = level * np.exp(slope * ages)
    rates: Floats = infant * (ages < 1) + constant + senescent / (1 + senescent)
    return rates


def model_schedules(migration: pl.DataFrame) -> pl.DataFrame:
    """Rows of schedule, sex, single age and value, given each sex's Rogers-Castro parameters.

    The schedule `population` is the stationary population of the schedule `mortality`.
    """
    middle = np.arange(OLDEST + 1) + 0.5
    parameters = PARAMETERS[len(migration.drop("sex").columns)]
    frames = []
    for index, sex in enumerate(SEXES):
        mortality = _mortality(middle, index)
        row = migration.filter(pl.col("sex") == sex).select(parameters).row(0)
        by_name = {
            "population": np.exp(mortality / 2 - np.cumsum(mortality)),
            "mortality": mortality,
            "fertility": _fertility(middle),
            "migration": schedule(middle, np.array(row)),
        }
        frames += [
            pl.DataFrame(
                {"schedule": name, "sex": sex, "age": middle.astype(np.int32), "value": values}
            )
            for name, values in by_name.items()
        ]
    return pl.concat(frames)


def model_schedule(models: pl.DataFrame, name: str, ages: int) -> Floats:
    """One model schedule as [sex, single age, 1]. The last age stands for all above it."""

    def of(wanted: str) -> Floats:
        rows = models.filter(pl.col("schedule") == wanted).sort("sex", "age")
        return rows["value"].to_numpy().reshape(len(SEXES), -1, 1)

    people = of("population")
    total = np.add.reduceat(people, np.arange(ages), axis=1)
    if name == "population":
        return total
    return np.add.reduceat(of(name) * people, np.arange(ages), axis=1) / total


def model_schedule_by_group(models: pl.DataFrame, name: str, grid: Grid) -> Floats:
    """One model schedule of rates on the project's age groups, as [sex, age, 1]."""
    singles = model_schedule(models, name, grid.open_age + 1)
    return np.add.reduceat(singles, grid.ages, axis=1) / grid.widths[:, None]
