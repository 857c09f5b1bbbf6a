"""A nation's death rates, from the survival of its cohorts between two stocks.

Migration and errors of counting also change a cohort. So the level of a model life table is fitted
with most weight on the ages at which few move, and only the old ages follow the stocks themselves.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from regiopop_engine.core.cohorts import at_later_ages
from regiopop_engine.core.grid import FEMALE, Floats, Grid, Ints
from regiopop_engine.demography.graduation import WIDTH
from regiopop_engine.demography.life_table import survivorship
from regiopop_engine.demography.model_life_table import death_rates

# The levels that are tried: from 1 to 450 of 1,000 children die before the age of 5.
_LEVELS = np.linspace(np.log(0.001), np.log(0.45), 62)
# Boys die this much more often than girls, as a difference of levels.
_BY_SEX = np.log([[1.0], [1.15]])
# Child mortality stays within this factor of what is usual at the country's fertility.
_CHILDREN_WITHIN = np.log(2.5)
# How far five years of migration may change a nation's cohort, by the age that it reaches.
_MIGRATION = (10, 20, 35, 45, 60), (0.01, 0.04, 0.04, 0.015, 0.008)
# How far two counts may differ in their coverage, and true death rates from the model's.
_COVERAGE, _MODEL_ERROR = 0.01, 0.1
FOLLOWED_FROM, _LAST_BAND = 60, 95
# Old people's rates stay within this factor of the model's, and their ratio to it changes slowly.
_OLD_WITHIN, _OLD_SPREAD, _OLD_CHANGE = np.log(1.75), 0.4, 0.15
# Cohorts that stray further than this from a smooth curve show that ages are misreported.
_LEAST_NOISE, _DOUBTFUL_NOISE = 0.002, 0.03
_OPEN_AGE_NEEDED, _HIGH_TFR = 70, 3.0


@dataclass(frozen=True)
class Cohorts:
    """A nation's people [sex, single age] in two stocks, which are `years` apart.

    Their ages are known up to `open_ages`. Above those, they were extended on a model.
    """

    grid: Grid
    first: Floats
    second: Floats
    years: int
    open_ages: tuple[int, int]

    @cached_property
    def bands(self) -> Ints:
        """The lower bounds of the ages at the second stock in which cohorts are compared."""
        top = min(self.open_ages[0] + self.years, self.open_ages[1], self.grid.open_age, _LAST_BAND)
        # The youngest of the first stock are left out, since censuses miss many of them.
        return np.arange(-(-self.years // WIDTH) * WIDTH + WIDTH, top + 1, WIDTH)

    def _banded(self, people: Floats, width: int = 1) -> Floats:
        # Half a person is added, so that an empty band has a logarithm.
        return np.log(np.add.reduceat(people, self.bands // width, axis=1) + 0.5)

    @cached_property
    def at_start(self) -> Floats:
        return self._banded(at_later_ages(self.first[..., None], self.years))

    @cached_property
    def observed(self) -> Floats:
        """The log of each band's loss [sex, band, 1], which is its hazard if nobody migrates."""
        return self.at_start - self._banded(self.second[..., None])

    def expected(self, rates: Floats) -> Floats:
        """Each band's hazard [sex, band, table] under these rates, as the projection has it."""
        grid, alive = self.grid, self.first[..., None]
        width = grid.step if self.years % grid.step == 0 else 1
        if width == grid.step:
            alive = np.add.reduceat(alive, grid.ages, axis=1)
        else:
            rates = np.repeat(rates, grid.widths, axis=1)
        surviving = survivorship(rates, width)[:, 1:]
        for _ in range(self.years // width):
            alive = at_later_ages(alive * surviving, 1)
        return self.at_start - self._banded(alive, width)

    def chance(self, hazard: Floats) -> Floats:
        """The variance that the hazards have by chance alone."""
        variance: Floats = (np.expm1(hazard) + 0.01) / np.exp(self.at_start)
        return variance


def _usual_level(tfr: float) -> Floats:
    """Child mortality falls with fertility: about 9, 32 and 120 in 1,000 at a TFR of 1.5, 3, 6."""
    level: Floats = np.log(0.004 * np.clip(tfr, 1.2, 7.0) ** 1.9) + _BY_SEX
    return level


def _noise(cohorts: Cohorts, usual: Floats) -> float:
    """The standard error of a band's hazard, from how it zigzags between the ages of 35 and 75."""
    departures = cohorts.observed - cohorts.expected(death_rates(cohorts.grid, usual))
    middle = (cohorts.bands >= 35) & (cohorts.bands < min(75, cohorts.bands[-1]))
    bends = np.abs(np.diff(departures[:, middle], 2, axis=1))
    # The median of a second difference is 1.65 standard errors.
    return max(float(np.median(bends)) / 1.65 if bends.size else 0.0, _LEAST_NOISE)


def _adult_level(cohorts: Cohorts, usual: Floats, noise: float) -> Floats:
    """Each sex's level [sex, 1]: the mean of all, weighted by how well they fit the closed bands."""
    hazard = cohorts.expected(death_rates(cohorts.grid, np.tile(_LEVELS, (2, 1))))
    gaps, chance, hazard = (
        each[:, :-1].swapaxes(1, 2)
        for each in (cohorts.observed - hazard, cohorts.chance(hazard), hazard)
    )
    moved = np.interp(cohorts.bands[:-1], *_MIGRATION) * cohorts.years / WIDTH
    # Migration and the model's error are partly each band's own, and partly shared by all.
    identity, model = np.eye(len(moved)), _MODEL_ERROR * hazard
    shared = np.outer(moved, moved) + model[..., None] * model[..., None, :]
    covariance = shared * (1 + identity) + _COVERAGE**2 + identity * (chance + noise**2)[..., None]
    misfit = (gaps * np.linalg.solve(covariance, gaps[..., None])[..., 0]).sum(axis=-1)
    misfit += np.linalg.slogdet(covariance)[1] + (_LEVELS - usual) ** 2
    weights = np.exp((misfit.min(axis=1, keepdims=True) - misfit) / 2)
    level: Floats = (weights @ _LEVELS / weights.sum(axis=1))[:, None]
    return level


def _followed(cohorts: Cohorts, model: Floats, noise: float) -> tuple[Floats, bool]:
    """The rates with old ages fitted to their survival, and whether that met the bounds."""
    used = cohorts.bands >= min(FOLLOWED_FROM, cohorts.bands[-1])
    knots = cohorts.bands[used]
    ages, identity = cohorts.grid.ages, np.eye(len(knots))
    basis = np.array([np.interp(ages, [knots[0] - 10, *knots], [0, *unit]) for unit in identity]).T
    changes = np.diff(identity, axis=0, prepend=0)
    penalty = identity / _OLD_SPREAD**2 + changes.T @ changes / _OLD_CHANGE**2
    weights = 1 / (cohorts.chance(cohorts.expected(model)) + noise**2)[:, used]
    logs, nudges = np.zeros((2, len(knots), 1)), 1e-4 * np.eye(len(knots), len(knots) + 1, 1)
    for _ in range(8):
        hazard = cohorts.expected(model * np.exp(basis @ (logs + nudges)))[:, used]
        slopes = (hazard[..., 1:] - hazard[..., :1]) / 1e-4
        weighted = (slopes * weights).swapaxes(1, 2)
        pull = weighted @ (cohorts.observed[:, used] - hazard[..., :1]) - penalty @ logs
        logs += np.linalg.solve(weighted @ slopes + penalty, pull)
        logs = logs.clip(-_OLD_WITHIN, _OLD_WITHIN)
    return model * np.exp(basis @ logs), bool(np.abs(logs).max() >= _OLD_WITHIN)


def national_mortality(cohorts: Cohorts, tfr: float) -> tuple[Floats, bool]:
    """Death rates [sex, age, 1], and whether the stocks give reason to doubt them."""
    usual = _usual_level(tfr)
    if len(cohorts.bands) < 2:
        return death_rates(cohorts.grid, usual), True
    noise = _noise(cohorts, usual)
    adults = _adult_level(cohorts, usual, noise)
    # Where men die early, their children need not. So children's level is told by the women's.
    excess = (adults - usual)[FEMALE, 0]
    children = usual + excess.clip(-_CHILDREN_WITHIN, _CHILDREN_WITHIN)
    rates, bounded = _followed(cohorts, death_rates(cohorts.grid, adults, children), noise)
    # An exodus looks like high mortality, and overstated ages look like low mortality.
    unusual = excess > _CHILDREN_WITHIN or (excess < -_CHILDREN_WITHIN and tfr > _HIGH_TFR)
    unclear = noise > _DOUBTFUL_NOISE or cohorts.bands[-1] < _OPEN_AGE_NEEDED
    return rates, bool(bounded or unusual or unclear)
