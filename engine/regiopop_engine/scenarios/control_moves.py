"""The migrants that controls add or take away: their ages, and where they come from and go to."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from regiopop_engine.assumptions.adjustments import Factor
from regiopop_engine.assumptions.schedules import EMIGRATION, FROM_REST, INTERNAL, TO_REST
from regiopop_engine.cohort_component.methods import Exposures
from regiopop_engine.cohort_component.movement import Moves
from regiopop_engine.core.cohorts import ByAge, cohort_exposure
from regiopop_engine.core.grid import Bools, Floats, ratio
from regiopop_engine.scenarios.adjusted_rates import Step
from regiopop_engine.scenarios.context import Context
from regiopop_engine.scenarios.numbers import IMMIGRATION

# A little of the model is added to a region's own ages, so that a small one has no empty cells.
_MODEL_SHARE = 1e-3


def by_age(exposure: Floats) -> Floats:
    """The exposure [sex, cohort, region] on which an age group's yearly rate acts."""
    doubled = exposure.copy()
    doubled[:, [0, -1]] *= 2
    return (doubled[:, :-1] + doubled[:, 1:]) / 2


def _of_ages(cohorts: Floats) -> Floats:
    """Rates by age group, as the mean of the two cohorts that pass through it."""
    return (cohorts[:, :-1] + cohorts[:, 1:]) / 2


def _or_model(own: Floats, model: Floats) -> Floats:
    scale = ratio(own.sum(axis=(0, 1)), model.sum(axis=(0, 1)))
    return own + model * np.where(scale > 0, _MODEL_SHARE * scale, 1.0)


class UsualMigrants:
    """Each region's yearly `arrivals` and rates of `departures` [sex, age, region] at the base rates,
    of all kinds of migration together."""

    def __init__(self, context: Context) -> None:
        grid, people = context.grid, context.reference
        rates, exposure = context.base_rates.annual_rates().rates(), cohort_exposure(people)
        moves = Moves.at(grid, rates)
        into = (
            np.add(*moves.in_migrants(exposure))
            + rates.immigrants
            + np.maximum(rates.net_migrants, 0)
        )
        out = (
            moves.internal.out_rate(exposure) + moves.system.out_rate(exposure) + rates.to_the_world
        )
        if rates.rest:
            into, out = into + rates.rest.arrivals, out + rates.rest.departures
        model = context.model_numbers / context.model_numbers.sum()
        self.arrivals = _or_model(
            by_age(into) / grid.step, 0.02 * model * (grid.group_totals(people) + 1e-9)
        )
        self.departures = _or_model(_of_ages(out) / grid.step, context.model_rates + 0 * people)


@dataclass(frozen=True)
class ControlMoves:
    """One step's added moves. `more` and `fewer` [region] multiply the profiles. `partners` marks the
    regions that supply their country's, and `with_rest` the countries whose rest does."""

    context: Context
    profiles: UsualMigrants
    population: Floats
    more: Floats
    fewer: Floats
    partners: Bools
    with_rest: Bools

    @cached_property
    def _inside(self) -> Bools:
        grid = self.context.grid
        return (grid.by_country(self.partners * 1.0) > 0)[grid.country_of]

    @cached_property
    def _supply(self) -> tuple[Floats, Floats]:
        """The partners' rates of leaving for the controlled regions, and each of those's share."""
        grid = self.context.grid
        wanted = self.profiles.arrivals * self.more * self._inside
        total = grid.by_country(wanted)[..., grid.country_of]
        people = grid.by_country(self.population * self.partners)[..., grid.country_of]
        return total / (people + 1e-9) * (people > 1e-6) * self.partners, ratio(wanted, total)

    def _within(self, step: Step) -> None:
        grid, profiles, adjusted = step.grid, self.profiles, step.adjusted(INTERNAL)
        countries = {
            at: grid.blocks[at] for at in np.unique(grid.country_of[self.partners]).tolist()
        }
        if (self.more * self._inside).any():
            rates, shares = self._supply
            towards = {at: shares[:, :, None, block] for at, block in countries.items()}
            adjusted.add("control supply", ByAge.even(np.ones((1, 1, 1))), Factor(rates, towards))
        if (fewer := self.fewer * self._inside).any():
            sizes = grid.group_totals(profiles.arrivals) * self.partners
            shares = ratio(sizes, grid.by_country(sizes)[..., grid.country_of])
            towards = {at: shares[:, :, None, block] for at, block in countries.items()}
            factor = Factor(Factor.one(grid).level * fewer, towards)
            adjusted.add("control departures", ByAge.even(profiles.departures), factor)

    def apply(self, step: Step) -> None:
        grid, profiles, ones = step.grid, self.profiles, Factor.one(step.grid).level
        if self.partners.any():
            self._within(step)
        rest = self.with_rest[grid.country_of] & ~self._inside
        world = np.broadcast_to(
            np.arange(len(grid.countries) + 1) == len(grid.countries),
            (len(ones), 1, 1, len(grid.countries) + 1),
        )
        for regions, arriving, leaving in (
            (rest, FROM_REST, TO_REST),
            (~rest & ~self._inside, IMMIGRATION, EMIGRATION),
        ):
            if (more := self.more * regions).any():
                step.adjusted(arriving).add(
                    f"control {arriving}", ByAge.even(profiles.arrivals), Factor(ones * more)
                )
            if (fewer := self.fewer * regions).any():
                countries = (
                    np.unique(grid.country_of[fewer > 0]).tolist() if leaving == EMIGRATION else []
                )
                factor = Factor(ones * fewer, dict.fromkeys(countries, world * 1.0))
                step.adjusted(leaving).add(
                    f"control {leaving}", ByAge.even(profiles.departures), factor
                )

    def migrants(self, exposures: Exposures) -> Floats:
        """The people [region] who were added in the step, less those who were taken away."""
        grid, moving = self.context.grid, by_age(exposures.moving)
        rates, shares = self._supply
        supplied = grid.by_country(rates * moving)[..., grid.country_of] * shares
        added = np.where(self._inside, supplied, self.profiles.arrivals * self.more)
        at_home = self._inside | self.with_rest[grid.country_of]
        exposed = np.where(at_home, moving, by_age(exposures.emigrating))
        taken = self.profiles.departures * self.fewer * exposed
        return np.asarray((added - taken).sum(axis=(0, 1)) * grid.step)
