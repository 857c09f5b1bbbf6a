"""Old ages that a source lacks, from a curve fitted to the others (section 3.7, equation 18)."""

import numpy as np

from regiopop_engine.core.grid import Bools, Floats, ratio
from regiopop_engine.demography import rogers_castro
from regiopop_engine.estimation.harmonising.ipf import Fit

# The curve needs the peak, and some of the fall after it.
_FEWEST_AGES = 45
_LAST_AGES = 10


def tail(people: Floats, known: Bools) -> Floats:
    """The Rogers-Castro curve [fit, age] through the known ages of `people`."""
    ages = np.arange(people.shape[1]) + 0.5
    parameters = rogers_castro.fit(ages, np.where(known, people, 0.0), known * 1.0, 7)
    return rogers_castro.schedule(ages, parameters)


def with_tails(
    seed: Floats, fits: dict[int, Fit], population: Floats, regions: Bools
) -> tuple[Floats, Bools]:
    """Fill the seed's missing old ages in `regions` from the curve, and mark the cells filled.

    The largest group takes what the others leave. The curve levels off where a population dies
    out, so no age gets a larger share than any of the last ten known ages has.
    """
    seed, cells = seed.copy(), np.full(seed.shape, False)
    ages = np.arange(seed.shape[2])[:, None]
    for group, fitted in fits.items():
        known = (fitted.method >= 0) & fitted.has_ages
        ends = np.where(known, ages + 1, 0).max(axis=1)
        people = np.where(known, fitted.value, 0.0)
        minor = people.sum(axis=1) < (population * known).sum(axis=1) / 2
        sex, region = np.nonzero(regions & minor & (ends >= _FEWEST_AGES) & (ends < len(ages)))
        if not len(sex):
            continue
        own, end = np.s_[sex, :, region], ends[sex, region, None]
        last = (end > ages.T) & (end - _LAST_AGES <= ages.T)
        most = (ratio(people[own], population[own]) * last).max(axis=1, keepdims=True)
        curve = np.minimum(tail(people[own], known[own]), most * population[own])
        cells[group][own] = end <= ages.T
        seed[group][own] = np.where(end <= ages.T, curve + 1e-12, seed[group][own])
    return seed, cells
