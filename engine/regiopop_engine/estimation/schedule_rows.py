"""Convert between arrays and the rows in which estimated schedules are stored."""

from collections.abc import Iterable, Sequence

import numpy as np
import polars as pl

from regiopop_engine.assumptions.annual_rates import AnnualRates
from regiopop_engine.assumptions.schedules import Schedules
from regiopop_engine.cohort_component.movement import StepRates
from regiopop_engine.core.cohorts import ByAge
from regiopop_engine.core.grid import SEXES, Floats, Grid

# Rates from the stocks alone, and those that share out the births or deaths of a larger area.
ESTIMATED, APPORTIONED = FROM_STOCKS = "estimated", "apportioned"
# The fertility of a group into which nobody is born, as the foreign-born.
BORN_TO_OTHERS = "born_to_others"

SCHEDULES = pl.Schema(
    {
        **dict.fromkeys(("component", "country", "area", "destination", "sex"), pl.String()),
        "age": pl.Int32(),
        "value": pl.Float64(),
        "lower_value": pl.Float64(),
        "method": pl.String(),
    }
)


_BETWEEN_GROUPS = ("group_transitions", "birth_groups", "groups_abroad")


def together(frames: Iterable[pl.DataFrame]) -> pl.DataFrame:
    return pl.concat([SCHEDULES.to_frame(), *frames])


def by_region(grid: Grid, schedules: pl.DataFrame, component: str) -> ByAge:
    """A component's values [sex, age, region], from its rows without a destination."""
    rows = schedules.filter(pl.col("destination").is_null(), component=component)
    rows = rows.rename({"area": "region"})
    return ByAge(grid.array(rows, "value"), grid.array(rows, "lower_value"))


def step_rates(grid: Grid, schedules: pl.DataFrame, population: Floats) -> StepRates:
    """What the projection would run on, if these schedules held and no rule changed them."""
    if not grid.groups:
        schedules = schedules.filter(~pl.col("component").is_in(_BETWEEN_GROUPS))
    rows = schedules.with_columns(period=0, by_cohort=pl.col("method").str.starts_with("cohort"))
    return AnnualRates(Schedules(grid, rows), {0: 1.0}, population).rates()


def from_cohorts(values: Floats, per: float) -> ByAge:
    """Values by age group whose Lexis triangles give each cohort back exactly its value.

    `per` is the step for rates, and 1 for shares.
    """
    lower, upper = values[:, :-1] / (2 * per), values[:, 1:] / (2 * per)
    return ByAge(lower + upper, lower)


def from_cohort_numbers(numbers: Floats, step: int) -> ByAge:
    """As `from_cohorts`, for counts. The newborn and the open cohort have only one triangle."""
    doubled = numbers.copy()
    doubled[:, [0, -1]] *= 2
    return from_cohorts(doubled, step)


def country_rows(
    grid: Grid,
    country: int,
    component: str,
    values: ByAge,
    method: str,
    destinations: Sequence[str] | None = None,
) -> pl.DataFrame:
    """A country's rows, from values [sex, age, region] or from shares with a destination axis."""
    regions, name = grid.regions[grid.blocks[country]], grid.countries[country]
    value, lower = values.value, values.lower
    cells = np.nonzero(np.full(value.shape, True) if destinations is None else value > 0)
    shared = destinations is not None and value.shape[2] == 1
    return pl.select(
        component=pl.lit(component),
        country=pl.lit(name),
        area=pl.Series([name] if shared else regions)[cells[2]],
        destination=pl.Series(destinations)[cells[3]] if destinations else None,
        sex=pl.Series(SEXES)[cells[0]],
        age=pl.Series(grid.ages[cells[1]]) if value.shape[1] > 1 else None,
        value=pl.Series(value[cells]),
        lower_value=pl.Series(lower[cells]),
        method=pl.lit(method),
    ).cast(SCHEDULES)
