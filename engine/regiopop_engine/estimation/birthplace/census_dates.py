"""The dates at which regions' groups are known, and the estimates from them for other dates."""

from dataclasses import dataclass, field

import numpy as np

from regiopop_engine.core.grid import Bools, Floats, Ints
from regiopop_engine.estimation.birthplace.setting import NONE, Method, Setting
from regiopop_engine.estimation.birthplace.shares import by_cohort, by_period, propagated, shares_of

_EXTRAPOLATION = {
    Method.COHORT_INTERPOLATION: Method.COHORT_EXTRAPOLATION,
    Method.PERIOD_INTERPOLATION: Method.PERIOD_EXTRAPOLATION,
}
_PROPAGATION = range(Method.COHORT_PROPAGATION, Method.WEIGHTED_PROPAGATION + 1)


@dataclass
class Estimate:
    """Shares or people, and each cell's method: NONE in a region without an estimate."""

    value: Floats
    method: Ints

    @classmethod
    def empty(cls, shape: tuple[int, ...]) -> "Estimate":
        return cls(np.zeros(shape), np.full(shape, NONE, dtype=np.int8))

    @property
    def known(self) -> Bools:
        known: Bools = self.method[0, 0, 0] != NONE
        return known

    def take(self, value: Floats, method: Ints | int, regions: Bools) -> None:
        np.copyto(self.value, value, where=regions)
        np.copyto(self.method, method, where=regions, casting="unsafe")


@dataclass
class CensusDates:
    """The people by group at each census date, from which other dates' shares are estimated."""

    setting: Setting
    people: dict[float, Estimate] = field(default_factory=dict)

    def add(self, date: float, people: Estimate, regions: Bools) -> None:
        if regions.any():
            kept = self.people.setdefault(date, Estimate.empty(self.setting.shape))
            kept.take(people.value, people.method, regions)

    def known(self, first: float, last: float) -> Bools:
        """Whether each region has a census date from `first` to `last`."""
        found = np.full(self.setting.shape[-1], False)
        for date, people in self.people.items():
            found |= people.known & (first <= date <= last)
        return found

    def _choice(self, dates: list[float], date: float, wanted: int) -> tuple[int, list[float]]:
        """The method for regions known at `dates`, and the one or two dates that it works from."""
        earlier = [each for each in dates if each < date]
        later = dates[len(earlier) :]
        if wanted in _PROPAGATION:
            return wanted, earlier[-1:] or later[:1]
        if earlier and later:
            method = wanted if wanted in _EXTRAPOLATION else Method.COHORT_INTERPOLATION
            return method, [earlier[-1], later[0]]
        if wanted in _EXTRAPOLATION and len(dates) > 1:
            return _EXTRAPOLATION[Method(wanted)], earlier[-2:] or later[:2]
        return Method.MIXED_PROPAGATION, earlier[-1:] or later[:1]

    def _shares(self, method: int, dates: list[float], date: float, regions: Bools) -> Floats:
        setting, choices = self.setting, self.setting.choices
        people = [self.people[each].value[..., regions] for each in dates]
        if method in _PROPAGATION:
            weights = choices.cohort_weights(method, setting.grid.by_single_age.ages)

            def population(year: int) -> Floats:
                return setting.population(year)[..., regions]

            return propagated(people[0], dates[0], round(date), weights, population)
        of_cohorts = method in (Method.COHORT_INTERPOLATION, Method.COHORT_EXTRAPOLATION)
        between = by_cohort if of_cohorts else by_period
        return between(people[0], people[1], date - dates[0], dates[1] - date, choices.growth)

    def shares(self, date: float) -> Estimate:
        """The groups' shares at `date`. Regions alike in dates and method are done together."""
        result = Estimate.empty(self.setting.shape)
        dates = sorted(self.people)
        wanted = self.setting.choices.wanted(self.setting.grid, round(date))
        cases = np.array([wanted, *(self.people[each].known for each in dates)])
        for case in np.unique(cases, axis=1).T:
            regions = (cases == case[:, None]).all(axis=0)
            own = [each for each, known in zip(dates, case[1:], strict=True) if known]
            if date in own:
                result.value[..., regions] = shares_of(self.people[date].value[..., regions])
                result.method[..., regions] = self.people[date].method[..., regions]
            elif own:
                method, used = self._choice(own, date, case[0])
                result.value[..., regions] = self._shares(method, used, date, regions)
                theirs = [self.people[each].method[0, 0, 0, regions] for each in used]
                # Shares that came from a larger area stay marked so, however they are carried.
                borrowed = (np.array(theirs) == Method.BORROWED).all(axis=0)
                result.method[..., regions] = np.where(borrowed, Method.BORROWED, method)
        return result
