"""Each choice of smoothing, for all regions at once. Arrays are [sex, age, region]."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from regiopop_engine.core.grid import Bools, Floats, ratio
from regiopop_engine.demography import rogers_castro
from regiopop_engine.estimation.smoothing.heligman_pollard import heligman_pollard
from regiopop_engine.estimation.smoothing.hierarchy import Hierarchy
from regiopop_engine.estimation.smoothing.splines import concave_spline, rising_spline
from regiopop_engine.estimation.smoothing.topals import chance_of_peak, smooth_curve, with_own_rates

# These are TOPALS' knots for a region, and the likely change of its ratio to the country between.
_KNOTS = {
    "mortality": ((0, 1, 10, 20, 40, 55, 70, 85, 100), 0.1),
    "fertility": ((15, 20, 25, 30, 35, 40, 50), 0.25),
    "migration": ((0, 10, 15, 18, 21, 25, 30, 40, 55, 70, 100), 0.25),
}
# These are the same for a country's ratio to the model schedule.
_COUNTRY_KNOTS = (0, 1, 5, 10, 15, 17, 19, 22, *range(25, 101, 5))
_COUNTRY_CHANGE = 0.25
_LOWEST_MORTALITY, _CHILDBEARING = 10, (14, 50)
CERTAIN = 1 - 1e-9


@dataclass(frozen=True)
class Counts:
    """Events and those exposed to them, at the exact `ages`."""

    ages: Floats
    events: Floats
    exposure: Floats


def _by_fit(fit: Callable[..., Floats], chosen: Bools, *arrays: Floats) -> Floats:
    """Run `fit` on the schedules marked in `chosen[sex, area]`. The others come back as NaN."""
    result = np.full(arrays[0].swapaxes(1, 2).shape, np.nan)
    if chosen.any():
        with np.errstate(all="ignore"):
            result[chosen] = fit(*(each.swapaxes(1, 2)[chosen] for each in arrays))
    return result.swapaxes(1, 2)


def _eurostat_mortality(ages: Floats, rates: Floats, people: Floats) -> Floats:
    """Heligman-Pollard, then a rising spline. The open group keeps its own rate if higher."""
    closed = heligman_pollard(ages[:-1], rates[:, :-1], people[:, :-1])
    if (rising := ages[:-1] >= _LOWEST_MORTALITY).sum() > 3:
        closed[:, rising] = rising_spline(ages[:-1][rising], closed[:, rising])
    return np.hstack([closed, np.maximum(rates[:, -1:], closed[:, -1:])])


def _eurostat_fertility(ages: Floats, rates: Floats, women: Floats) -> Floats:
    curve, inside = rates.copy(), (ages >= _CHILDBEARING[0]) & (ages <= _CHILDBEARING[1])
    if inside.sum() > 2:
        curve[:, inside] = concave_spline(ages[inside], rates[:, inside], women[:, inside])
    return curve


def _curve(choice: str, ages: Floats) -> tuple[Callable[[Floats, Floats], Floats], int]:
    """The fit to rates and exposures, and the fewest events that it can be trusted on."""
    if choice == "heligman_pollard":
        return lambda rates, people: _eurostat_mortality(ages, rates, people), 8
    if choice == "concave_spline":
        return lambda rates, women: _eurostat_fertility(ages, rates, women), 12
    count = int(choice.removeprefix("rogers_castro_"))

    def fit(rates: Floats, people: Floats) -> Floats:
        return rogers_castro.schedule(ages, rogers_castro.fit(ages, rates, people, count))

    return fit, count


def _relational(family: str, areas: Counts, hierarchy: Hierarchy, model: Floats) -> Floats:
    """Fit TOPALS to each country against the model, then to each region against its country."""
    some = areas.events.sum(axis=1) > 0
    place = np.arange(some.shape[1])
    ages, regions = areas.ages, hierarchy.chain.shape[1]
    is_country = np.isin(place, hierarchy.countries)
    own = (place < regions) & ~is_country
    model = np.broadcast_to(np.maximum(model, 1e-9), areas.events.shape)

    def of_countries(events: Floats, exposure: Floats) -> Floats:
        fit = partial(smooth_curve, ages, knots=_COUNTRY_KNOTS, change=_COUNTRY_CHANGE)
        curves = _by_fit(fit, is_country & some, events, exposure, model)
        return _by_fit(partial(with_own_rates, ages), is_country & some, events, exposure, curves)

    def of_regions(national: Floats) -> Floats:
        knots, change = _KNOTS[family]
        standard = national[..., np.append(hierarchy.countries, place[regions:])]
        fit = partial(smooth_curve, ages, knots=knots, change=change)
        return _by_fit(fit, own & some, areas.events, areas.exposure, standard)

    national = of_countries(areas.events, areas.exposure)
    curves = of_regions(national)
    # A student town's peaks would bend the standard of all other regions, so they are left out. The
    # first standard is still bent and hides some of them, which a second pass finds.
    for _ in range(2 if family == "migration" else 0):
        fitted = curves * areas.exposure
        peaks = _by_fit(partial(chance_of_peak, ages, reach=0), own & some, areas.events, fitted)
        usual = 1 - np.nan_to_num(peaks[..., :regions])
        parts = (usual * each[..., :regions] for each in (areas.events, areas.exposure))
        curves = of_regions(of_countries(*map(hierarchy.summed, parts)))
    blend = partial(with_own_rates, ages)
    return np.where(own, _by_fit(blend, own & some, areas.events, areas.exposure, curves), national)


def smoothed(
    choice: str, family: str, counts: Counts, hierarchy: Hierarchy, model: Floats
) -> tuple[Floats, Bools]:
    """The curves, and [sex, region] where a fit failed and a larger area's curve stands in.

    `family` is mortality, fertility or migration, and `model` its model schedule.
    """
    areas = Counts(counts.ages, hierarchy.summed(counts.events), hierarchy.summed(counts.exposure))
    regions, rates = hierarchy.chain.shape[1], ratio(areas.events, areas.exposure)
    # Another country's migration says nothing of this one's.
    top = int(family == "migration")
    usable = areas.exposure > 0
    if choice == "heligman_pollard":
        usable &= (rates > 0) & (rates < 1)
    rates = hierarchy.nearest(rates, usable, top)

    if choice == "topals":
        curves = _relational(family, areas, hierarchy, model)
    else:
        fit, fewest = _curve(choice, counts.ages)
        enough, own = areas.events.sum(axis=1) >= fewest, np.arange(rates.shape[2]) < regions
        curves = _by_fit(fit, enough & own, rates, areas.exposure)
        sex, region = np.nonzero(~np.isfinite(curves[..., :regions]).all(axis=1))
        above = np.zeros_like(enough)
        above[sex, hierarchy.chain[:, region]] = True
        curves = np.where(own, curves, _by_fit(fit, enough & above & ~own, rates, areas.exposure))
    good = np.asarray(np.isfinite(curves).all(axis=1, keepdims=True))
    curves = hierarchy.nearest(np.where(good, curves, rates), good, top)
    return curves[..., :regions], ~good[:, 0, :regions]


def at_level(
    curves: Floats, counts: Counts, most: float = np.inf, events: Floats | None = None
) -> Floats:
    """Scale the curves so that each region and sex gets these `events`, or else its observed ones."""
    events = counts.events.sum(axis=1, keepdims=True) if events is None else events
    # What the cap takes from one age goes to the others.
    for _ in range(1 if np.isinf(most) else 20):
        expected = (curves * counts.exposure).sum(axis=1, keepdims=True)
        curves = np.minimum(curves * ratio(events, expected, 1.0), most)
    return curves
