"""Pooled counts on the Lexis diagram: age-period, or period-cohort (Lanzieri 2021, eqs. 2, 7)."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from regiopop_engine.core.cohorts import ByAge, age_groups, at_later_ages, cohort_numbers
from regiopop_engine.core.grid import Bools, Floats, Grid, ratio
from regiopop_engine.demography.life_table import cohort_death_rates
from regiopop_engine.estimation.schedule_rows import from_cohorts
from regiopop_engine.estimation.smoothing.smoothers import Counts

# Where triangles are not known: the share of infants who die in the year of their birth.
_DYING_AT_ONCE = 0.85


@dataclass(frozen=True)
class Pooled:
    """A component's sums over some years. `start` and `end` are the stocks around them."""

    grid: Grid
    events: ByAge
    exposure: Floats
    start: Floats
    end: Floats
    births: Floats  # [sex, 1, region]
    triangles: Bools  # [region]: whether events were counted by age reached or Lexis triangle

    @classmethod
    def of(cls, grid: Grid, rows: pl.DataFrame, male_share: Floats) -> "Pooled":
        events, lower, exposure, start, end, births = (
            grid.array(rows, name)
            for name in ("events", "lower_events", "exposure", "start", "end", "births")
        )
        by_sex = births[:, :1] * np.stack([1 - male_share, male_share])[:, None]
        triangles = np.isin(grid.regions, rows.filter("triangles")["region"].unique().to_list())
        return cls(grid, ByAge(events, lower), exposure, start, end, by_sex, triangles)

    def by_age(self) -> Counts:
        return Counts(self.grid.ages + self.grid.step / 2, self.events.value, self.exposure)

    def by_cohort(self) -> Counts:
        """Each cohort's events, and its mean size in the year. The last two cohorts are one."""
        events = age_groups(cohort_numbers(self.events, 1))
        people = (at_later_ages(self.start, 1) + self.end) / 2
        return Counts(self.grid.ages.astype(float), events, people)

    def cohort_rates(self, otherwise: ByAge, needs_events: bool) -> ByAge:
        """The rates with which the movement accounts give each cohort its counted events.

        A cohort without people takes `otherwise`. So does the open one without events, if it
        `needs_events`.
        """
        cohorts, events = self.by_cohort(), self.events
        people, usual_upper = cohorts.exposure, otherwise.value - otherwise.lower
        # The newborn spend all of their exposure in one triangle, so its rate is doubled in use.
        people[:, 0] *= 2
        lower = ratio(events.lower, people, otherwise.lower)
        upper = usual_upper.copy()
        upper[:, :-1] = ratio((events.value - events.lower)[:, :-1], people[:, 1:], upper[:, :-1])
        # The two cohorts that end in the open group have one rate, in all three of their triangles.
        shared = ratio(cohorts.events[:, -1:], 2 * people[:, -1:])
        known = (people[:, -1:] > 0) & ((shared > 0) | (not needs_events))
        np.copyto(lower[:, -1:], np.where(known, shared, otherwise.lower[:, -1:]))
        np.copyto(upper[:, -2:], np.where(known, shared, usual_upper[:, -2:]))
        return ByAge(lower + upper, lower)

    def deaths_by_cohort(self) -> Counts:
        """Each cohort's deaths, and its people alive at the start. The last two cohorts are one."""
        value, lower = self.events.value, self.events.lower.copy()
        halved = np.isclose(lower[:, 0].sum(), value[:, 0].sum() / 2, rtol=1e-9)
        lower[:, 0] = _DYING_AT_ONCE * value[:, 0] if halved else lower[:, 0]
        deaths = sum(ByAge(value, lower).triangles(), np.zeros(1))
        born = np.where(self.births > 0, self.births, self.end[:, :1] + deaths[:, :1])
        counted = self.exposure.sum(1, keepdims=True) > 0
        people = np.concatenate([born * counted, self.start], axis=1)
        merged = (np.add.reduceat(each, self.grid.ages, axis=1) for each in (deaths, people))
        return Counts(self.grid.ages.astype(float), *merged)

    def births_by_cohort(self) -> Counts:
        nobody = np.zeros_like(self.start[:, :1])
        women = (np.hstack([nobody, self.start]) + np.hstack([self.end, nobody])) / 2
        births = sum(self.events.triangles(), np.zeros(1))
        return Counts(np.arange(women.shape[1], dtype=float), births, women)


def from_probabilities(dying: Floats) -> ByAge:
    """The rates with which each cohort of the accounts dies with that probability."""
    surviving = 1 - np.concatenate([dying, dying[:, -1:]], axis=1)
    return from_cohorts(cohort_death_rates(surviving), 1)
