"""Smooth the base rates, which are pooled over the reference years, as the project chooses."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from regiopop_engine.core.cohorts import ByAge
from regiopop_engine.core.grid import FEMALE, Bools, Floats, Grid, positions, ratio, rows
from regiopop_engine.demography.model_schedules import model_schedule_by_group
from regiopop_engine.estimation.schedule_rows import SCHEDULES, by_region, from_cohorts
from regiopop_engine.estimation.smoothing.hierarchy import Hierarchy
from regiopop_engine.estimation.smoothing.lexis import Pooled, from_probabilities
from regiopop_engine.estimation.smoothing.smoothers import CERTAIN, Counts, at_level, smoothed

_EVENTS = {
    "mortality": "deaths",
    "fertility": "births",
    "internal_migration": "internal_out",
    "emigration": "emigration",
}
# Rates whose ages are not the region's own counts have no noise to take out.
_NOT_COUNTED = ["modelled", "borrowed", "standardised", "census", "last_residence"]
_OF_EUROSTAT = ("heligman_pollard", "concave_spline")


@dataclass(frozen=True)
class BaseRates:
    """`schedules` has the pooled rates, and `counts` their events in all years and the `latest`."""

    grid: Grid
    schedules: pl.DataFrame
    counts: pl.DataFrame
    base: Floats
    hierarchy: Hierarchy
    models: pl.DataFrame
    settings: Mapping[str, Any]

    def _pooled(self, component: str, latest: bool) -> Pooled:
        shares = self.schedules.filter(component="male_births")
        male = np.full(len(self.grid.countries), self.settings["male_birth_share"])
        male[positions(shares["area"], self.grid.countries)] = shares["value"]
        chosen = self.counts.filter(component=_EVENTS[component], latest=latest)
        return Pooled.of(self.grid, chosen, male[self.grid.country_of])

    def _vital(self, component: str, choice: str, by_cohort: bool) -> tuple[ByAge, Bools, Bools]:
        """Smoothed mortality or ASFR, with masks [sex, region] of exposure and of failed fits."""
        deaths = component == "mortality"
        model = model_schedule_by_group(self.models, component, self.grid)

        def counts_of(latest: bool) -> Counts:
            pooled = self._pooled(component, latest)
            if not by_cohort:
                return pooled.by_age()
            return pooled.deaths_by_cohort() if deaths else pooled.births_by_cohort()

        counts, most = counts_of(False), CERTAIN if deaths and by_cohort else np.inf
        some = counts.exposure.sum(axis=1) > 0
        if choice == "none":
            events, people = map(self.hierarchy.summed, (counts.events, counts.exposure))
            usable = (people > 0) & (events <= most * people + 1e-6)
            # An open group without deaths would live for ever.
            usable[:, -1] &= (events[:, -1] > 0) | (not deaths)
            curves = self.hierarchy.nearest(ratio(events, people), usable)[..., : some.shape[1]]
            failed = np.zeros_like(some)
        else:
            model = np.concatenate([model, model[:, -1:]], axis=1)[:, : len(counts.ages)]
            curves, failed = smoothed(choice, component, counts, self.hierarchy, model)
            # A region with no deaths keeps its parent's level, or its people would be immortal.
            keep = deaths & (counts.events.sum(axis=1, keepdims=True) == 0)
            curves = np.where(keep, curves, at_level(curves, counts, most))
        if self.settings["smoothing_level"] == "latest_year":
            latest = counts_of(True)
            any_events = latest.events.sum(axis=1, keepdims=True) > 0
            curves = np.where(any_events, at_level(curves, latest, most), curves)
        curves = np.minimum(curves, most)
        if not by_cohort:
            return ByAge.even(curves), some, failed
        return from_probabilities(curves) if deaths else from_cohorts(curves, 1), some, failed

    def _migration(self, component: str, choice: str) -> tuple[ByAge, Bools, Bools]:
        rates = by_region(self.grid, self.schedules, component)
        counted = self._pooled(component, False)
        # Rates from a census, or from a country's total, stand on one year of the base population.
        has_counts = counted.exposure.any(axis=1, keepdims=True)
        exposure = np.where(has_counts, counted.exposure, self.base)
        counts = Counts(counted.by_age().ages, rates.value * exposure, exposure)
        model = model_schedule_by_group(self.models, "migration", self.grid)
        curves, failed = smoothed(choice, "migration", counts, self.hierarchy, model)
        curves = at_level(curves, counts)
        return ByAge.even(curves), counts.events.sum(axis=1) > 0, failed

    def _rows(self, component: str) -> pl.DataFrame | None:
        vital = component in ("mortality", "fertility")
        choice = self.settings[f"{component if vital else 'migration'}_smoothing"]
        own = self.schedules.filter(component=component)
        by_cohort = self.grid.step == 1 and (self.settings["by_cohort"] or choice in _OF_EUROSTAT)
        pooled_level = self.settings["smoothing_level"] == "pooled"
        only_the_shape = not vital or (pooled_level and not by_cohort)
        wanted = own.filter(pl.col("destination").is_null())
        if choice == "topals" and only_the_shape:
            wanted = wanted.filter(~pl.col("method").is_in(_NOT_COUNTED))
        if wanted.is_empty() or (choice == "none" and only_the_shape):
            return None
        if vital:
            rates, some, failed = self._vital(component, choice, by_cohort)
        else:
            rates, some, failed = self._migration(component, choice)
        if component == "fertility":
            some = some & (np.arange(2) == FEMALE)[:, None]
        flags = {"some": some, "failed": failed}
        cells = {key: np.broadcast_to(on[:, None], self.grid.shape) for key, on in flags.items()}
        usual = "pooled" if choice == "none" else "smoothed"
        method = pl.when("failed").then(pl.lit("parent")).otherwise(pl.lit(usual))
        new = (
            self.grid.keys()
            .with_columns(rows({"value": rates.value, "lower_value": rates.lower, **cells}))
            .rename({"region": "area"})
            .filter("some")
            .join(wanted, on=["area", "sex"], how="semi")
            .with_columns(
                component=pl.lit(component),
                method="cohort_" + method if vital and by_cohort else method,
            )
        )
        kept = own.join(new, on=["area", "sex"], how="anti").join(new, on="country", how="semi")
        both = pl.concat([new, kept], how="diagonal_relaxed")
        return both.select(SCHEDULES.names()).cast(SCHEDULES)

    def smoothed_rows(self) -> Iterator[pl.DataFrame]:
        """All of a country's rows of a component, if any of them changes."""
        return (frame for name in _EVENTS if (frame := self._rows(name)) is not None)
