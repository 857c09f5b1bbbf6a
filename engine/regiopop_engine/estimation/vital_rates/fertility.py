"""Fertility by reverse survival: the children under five, and the women who could have borne them."""

from dataclasses import dataclass

import numpy as np

from regiopop_engine.core.cohorts import ByAge, cohort_rates
from regiopop_engine.core.grid import FEMALE, Floats, Grid, ratio

CHILDHOOD = 5
# Childbearing is late and short where fertility is low, and long where it is high.
_TFR, _MEAN_AGE, _SPREAD = (1.5, 2.5, 6.0), (30.5, 28.0, 29.5), (5.5, 6.3, 7.3)
_YOUNGEST, _SPAN = 13, 38


def schedule(grid: Grid, tfr: Floats) -> Floats:
    """Rates [sex, age, area] with a TFR of 1, on the beta curve that suits each area's `tfr`."""
    mean = (np.interp(tfr, _TFR, _MEAN_AGE) - _YOUNGEST) / _SPAN
    size = mean * (1 - mean) / (np.interp(tfr, _TFR, _SPREAD) / _SPAN) ** 2 - 1
    part = ((np.arange(grid.open_age + 1)[:, None] + 0.5 - _YOUNGEST) / _SPAN).clip(0, 1)
    curve = part ** (mean * size - 1) * (1 - part) ** ((1 - mean) * size - 1)
    # Most women of an open group are past childbearing.
    curve[-1] = 0
    rates = np.zeros((2, len(grid.ages), len(tfr)))
    rates[FEMALE] = np.add.reduceat(ratio(curve, curve.sum(axis=0)), grid.ages) / grid.step
    return rates


@dataclass(frozen=True)
class Childbearing:
    """The `births` [region] of five years, and the `women` [cohort, region] of their steps."""

    step: int
    births: Floats
    women: Floats

    @classmethod
    def behind(cls, grid: Grid, stock: Floats, surviving: Floats) -> "Childbearing":
        """Take a stock [sex, age, region] back five years, with the cohorts' survival ratios.

        Children are set against the women whom they live among, so a family that moved in does not
        raise the rates.
        """
        end, births, women = stock, np.zeros(stock.shape[-1]), np.zeros_like(surviving[FEMALE])
        for _ in range(CHILDHOOD // grid.step):
            # The open group does not say how many entered it, so the group below stands in.
            end = np.concatenate([end[:, :-1], end[:, -2:-1]], axis=1)
            start = ratio(end, surviving[:, :-1], end)
            births += start[:, 0].sum(axis=0)
            women[1:-1] += (start + end)[FEMALE, 1:] / 2
            end = np.concatenate([start[:, 1:], start[:, -1:]], axis=1)
        return cls(grid.step, births, women)

    def between(self, first: Floats, second: Floats) -> "Childbearing":
        """The same births, to the women who were counted at both ends of a five-year step."""
        women = np.zeros_like(self.women)
        women[1:-1] = (first[FEMALE, :-1] + second[FEMALE, 1:]) / 2
        women[-2] = first[FEMALE, -2]
        return Childbearing(self.step, self.births, women)

    def expected(self, rates: Floats) -> Floats:
        """The births [region] that these rates [sex, age, region] give."""
        by_cohort = cohort_rates(ByAge.even(rates), self.step)[FEMALE]
        births: Floats = (by_cohort * self.women).sum(axis=0)
        return births


def national_tfr(grid: Grid, childbearing: Childbearing) -> Floats:
    """Each country's TFR. The schedule depends on it, so it takes a few passes."""
    tfr = np.full(len(grid.countries), 2.0)
    for _ in range(3):
        expected = childbearing.expected(schedule(grid, tfr)[..., grid.country_of])
        tfr = ratio(grid.by_country(childbearing.births), grid.by_country(expected))
    return tfr
