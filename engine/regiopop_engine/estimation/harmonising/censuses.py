"""Stocks at the start of the year, from counts that are years apart or of another day."""

from dataclasses import dataclass

import numpy as np

from regiopop_engine.core.grid import Floats, Ints
from regiopop_engine.demography.interpolation import Growth, blend, interpolated
from regiopop_engine.estimation.harmonising.margins import Method
from regiopop_engine.estimation.harmonising.other_years import FARTHEST

Stocks = dict[int, tuple[Floats, Ints]]


@dataclass(frozen=True)
class Intercensal:
    """Makes intercensal estimates. `between` is the setting `between_censuses`."""

    base_year: int
    between: str = "none"
    growth: Growth = "linear"

    def _estimate(self, earlier: Floats, later: Floats, since: float, until: float) -> Floats:
        if self.between == "period":
            return blend(earlier, later, since / (since + until), self.growth)
        return interpolated(earlier, later, since, until, self.growth)

    def _years(self, counted: list[int], dates: list[float]) -> list[int]:
        """The years that regions with these counts lack, and can be given."""
        if self.between != "none":
            last = max(counted[-1], min(self.base_year, int(np.ceil(dates[-1]))))
            return [year for year in range(counted[0], last + 1) if year not in dates]
        base, after = self.base_year, np.searchsorted(counted, self.base_year)
        near = 0 < after < len(counted) and counted[after] - counted[after - 1] <= FARTHEST
        return [year for year in sorted({*counted, *[base] * bool(near)}) if year not in dates]

    def completed(self, stocks: Stocks, elapsed: dict[int, Floats]) -> Stocks:
        """Add the missing years to `stocks`, and shift counts of other days to 1 January.

        Each stock is [sex, single age, region] with its methods, and NaN where not counted.
        `elapsed[year]` is the part of that year that had passed at each region's count.
        """
        years = np.array(sorted(stocks))
        known = np.array([~np.isnan(stocks[year][0]).any(axis=(0, 1)) for year in years])
        dates = np.where(known, [year + elapsed[year] for year in years], -1.0)
        result = {year: (value.copy(), method.copy()) for year, (value, method) in stocks.items()}
        like = stocks[years[0]]
        for own in np.unique(dates, axis=1).T:
            counted, when = years[own >= 0].tolist(), own[own >= 0].tolist()
            if not when or when[-1] - when[0] < 1:
                continue
            cells = np.s_[..., (dates == own[:, None]).all(axis=0)]
            for year in self._years(counted, when):
                later = int(np.searchsorted(when, year).clip(1, len(when) - 1))
                earlier = later - 1
                # A line through two counts that are months apart would magnify their gap.
                if year < when[0]:
                    later = int(np.searchsorted(when, when[0] + 1))
                elif year > when[-1]:
                    earlier = int(np.searchsorted(when, when[-1] - 1, "right")) - 1
                empty = like[0] * np.nan, np.full_like(like[1], -1)
                value, method = result.setdefault(year, empty)
                value[cells] = self._estimate(
                    stocks[counted[earlier]][0][cells],
                    stocks[counted[later]][0][cells],
                    year - when[earlier],
                    when[later] - year,
                )
                method[cells] = Method.SHIFTED if year in counted else Method.INTERPOLATED
        return result
