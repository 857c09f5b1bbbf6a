"""One step of the movement accounts (Kupiszewska & Kupiszewski 2010, section 4.3).

The paper inverts I + M/2 over all regions, once per cohort. But internal moves stay inside a
country and international ones pass through country totals, so M times a vector is cheap, and
Jacobi sweeps solve all cohorts at once. No more than half of a cell's error reaches other cells
in a sweep, so they always converge.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from regiopop_engine.grid import FEMALE, Floats, Grid, ratio
from regiopop_engine.routes import Route

# Above this total of exit rates, the accounts would take more people than a cell has.
_MOST_EXITS = 2.0
_TOLERANCE = 1e-13
# The error at least halves with each sweep, so this many leave none that a double can hold.
_MOST_SWEEPS = 200


@dataclass(frozen=True)
class StepRates:
    """What a step runs on. Arrays are [sex, cohort, region], per step, unless noted."""

    death: Floats
    fertility: Floats  # [cohort, region], per woman
    male_share: Floats  # [region], of births
    internal: Sequence[Route]  # to the regions of the origins' own country
    system: Sequence[Route]  # to countries
    system_arrival: Floats  # [sex, 1, region]: each region's share of its country's arrivals
    external_out: Floats
    immigrants: Floats  # people
    net_migrants: Floats  # people, signed


@dataclass(frozen=True)
class Accounts:
    """People by [sex, cohort, region]. Births stand with the newborn cohort, by their own sex."""

    start: Floats
    births: Floats
    deaths: Floats
    internal_in: Floats
    internal_out: Floats
    system_in: Floats
    system_out: Floats
    external_in: Floats
    external_out: Floats
    end: Floats
    exit_scale: Floats  # below 1 where exit rates were cut to leave nobody negative
    unmet_loss: Floats  # net emigrants who were not there to leave

    def columns(self) -> dict[str, Floats]:
        return {field.name: getattr(self, field.name) for field in fields(self)}


def leaving(routes: Sequence[Route], like: Floats) -> Floats:
    total = np.zeros_like(like)
    for route in routes:
        total[..., route.origins] += route.leaving
    return total


def arrivals(grid: Grid, rates: StepRates, exposure: Floats) -> tuple[Floats, Floats]:
    """From other regions of the country, and from other countries of the system."""
    internal = np.zeros_like(exposure)
    for route in rates.internal:
        internal[..., route.origins] += route.arrivals(exposure)
    countries = np.zeros((*exposure.shape[:2], len(grid.countries)))
    for route in rates.system:
        countries += route.arrivals(exposure)
    return internal, countries[..., grid.country_of] * rates.system_arrival


def _solve(grid: Grid, rates: StepRates, start: Floats, births: Floats, newborn: bool) -> Accounts:
    internal, system = leaving(rates.internal, start), leaving(rates.system, start)
    moving = internal + system + rates.external_out
    # The newborn start from nobody, so that no death rate can make them negative.
    limited = moving if newborn else moving + rates.death
    scale = _MOST_EXITS / np.maximum(limited, _MOST_EXITS)
    death = rates.death if newborn else rates.death * scale
    half_exits = (death + moving * scale) / 2
    fixed = start * np.maximum(1 - half_exits, 0.0) + births + rates.immigrants + rates.net_migrants

    def step_end(arriving: Floats | float) -> Floats:
        return np.maximum(fixed + arriving, 0.0) / (1 + half_exits)

    end = step_end(0.0)
    for _ in range(_MOST_SWEEPS):
        internal_in, system_in = arrivals(grid, rates, (start + end) * (scale / 2))
        previous, end = end, step_end(internal_in + system_in)
        if np.all(end - previous <= _TOLERANCE * (start + end)):
            break

    exposure = (start + end) / 2
    loss = np.maximum(-rates.net_migrants, 0.0)
    unmet = np.clip(-(fixed + internal_in + system_in), 0.0, loss)
    return Accounts(
        start=start,
        births=births,
        deaths=death * exposure,
        internal_in=internal_in,
        internal_out=internal * scale * exposure,
        system_in=system_in,
        system_out=system * scale * exposure,
        external_in=rates.immigrants + np.maximum(rates.net_migrants, 0.0),
        external_out=rates.external_out * scale * exposure + (loss - unmet),
        end=end,
        exit_scale=scale,
        unmet_loss=unmet,
    )


def _for_cohorts(rates: StepRates, cohorts: slice) -> StepRates:
    def cut(route: Route) -> Route:
        share = route.share if route.share.shape[1] == 1 else route.share[:, cohorts]
        part = Route(route.origins, route.rate[:, cohorts], share)
        # Summing a full matrix costs as much as a sweep; steps that share it share the sum.
        part.__dict__["leaving"] = route.leaving[:, cohorts]
        return part

    return replace(
        rates,
        death=rates.death[:, cohorts],
        internal=[cut(route) for route in rates.internal],
        system=[cut(route) for route in rates.system],
        external_out=rates.external_out[:, cohorts],
        immigrants=rates.immigrants[:, cohorts],
        net_migrants=rates.net_migrants[:, cohorts],
    )


def project_step(grid: Grid, population: Floats, rates: StepRates) -> Accounts:
    """The accounts of the step that starts from `population[sex, age, region]`."""
    alive = _solve(
        grid, _for_cohorts(rates, slice(1, None)), population, np.zeros_like(population), False
    )
    born = (rates.fertility[1:] * (alive.start[FEMALE] + alive.end[FEMALE]) / 2).sum(axis=0)
    births = np.stack([born * (1 - rates.male_share), born * rates.male_share])[:, None]
    newborn = _solve(grid, _for_cohorts(rates, slice(0, 1)), np.zeros_like(births), births, True)
    older = alive.columns()
    return Accounts(
        **{
            name: np.concatenate([values, older[name]], axis=1)
            for name, values in newborn.columns().items()
        }
    )


def population_shares(grid: Grid, population: Floats) -> Floats:
    """[region]: its share of its country's people; equal shares in an empty country."""
    people = population.sum(axis=(0, 1))
    equal = 1 / grid.by_country(np.ones_like(people))[grid.country_of]
    return ratio(people, grid.by_country(people)[grid.country_of], equal)
