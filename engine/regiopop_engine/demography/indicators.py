"""Areas' fertility and life expectancy, as `results.indicators` has them.

`total` sums the last axis from regions to areas. An area's rates are weighted by `exposure`.
"""

from collections.abc import Callable

from regiopop_engine.core.grid import FEMALE, Floats, Grid, ratio
from regiopop_engine.demography.life_table import cohort_life_expectancy

Total = Callable[[Floats], Floats]
# Lets an empty cell keep its rate.
_TRACE = 1e-30


def childbearing(
    grid: Grid, fertility: Floats, exposure: Floats, total: Total
) -> tuple[Floats, Floats]:
    """The TFR and the mean age, from rates [cohort, region]."""
    women = exposure[FEMALE] + _TRACE
    rates = (total(fertility * women) / total(women))[1:-1]
    children = rates.sum(axis=0)
    return children, ratio(grid.ages[1:] @ rates, children)


def life_expectancies(grid: Grid, death: Floats, exposure: Floats, total: Total) -> Floats:
    """[sex, area], from rates [sex, cohort, region]."""
    people = exposure + _TRACE
    deaths, people = total(death * people), total(people)
    last = deaths[:, -2:].sum(axis=1) / people[:, -2:].sum(axis=1)
    return cohort_life_expectancy((deaths / people)[:, :-2], last, grid.step)
