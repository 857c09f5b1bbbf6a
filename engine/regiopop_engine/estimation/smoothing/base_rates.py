"""Smooth the base rates, which are pooled over the reference years, as the project chooses."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np
import polars as pl

from regiopop_engine.core.cohorts import ByAge, cohort_rates
from regiopop_engine.core.grid import FEMALE, Bools, Floats, Grid, positions, ratio, rows
from regiopop_engine.demography.model_schedules import model_schedule_by_group
from regiopop_engine.estimation.schedule_rows import FROM_STOCKS, SCHEDULES, by_region, from_cohorts
from regiopop_engine.estimation.smoothing.hierarchy import Hierarchy
from regiopop_engine.estimation.smoothing.levels import drawn_events
from regiopop_engine.estimation.smoothing.lexis import Pooled, from_probabilities
from regiopop_engine.estimation.smoothing.open_cohort import with_shared_destinations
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
_VITAL = ("mortality", "fertility")


def _as_schedules(frame: pl.DataFrame) -> pl.DataFrame:
    return frame.select(SCHEDULES.names()).cast(SCHEDULES)


# Smoothing works on logarithms, and leaves a trace of fertility at all ages. Rounded to whole
# persons, that could give a child to an infant.
_NO_FERTILITY = 1e-7


@dataclass(frozen=True)
class _Estimate:
    """Rates, with masks [sex, region] of where there are `some`, and of fits that `failed`."""

    rates: ByAge
    some: Bools
    failed: Bools
    choice: str
    by_cohort: bool = False

    def frame(self, grid: Grid, component: str, wanted: pl.DataFrame) -> pl.DataFrame:
        some = self.some
        if component == "fertility":
            some = some & (np.arange(2) == FEMALE)[:, None]
        flags = {"some": some, "failed": self.failed}
        cells = {key: np.broadcast_to(on[:, None], grid.shape) for key, on in flags.items()}
        usual = "pooled" if self.choice == "none" else "smoothed"
        method = pl.when("failed").then(pl.lit("parent")).otherwise(pl.lit(usual))
        values = {"value": self.rates.value, "lower_value": self.rates.lower}
        return _as_schedules(
            grid.keys()
            .with_columns(rows({**values, **cells}))
            .rename({"region": "area"})
            .filter("some")
            .join(wanted, on=["area", "sex"], how="semi")
            .with_columns(
                component=pl.lit(component),
                destination=None,
                method="cohort_" + method if self.by_cohort else method,
            )
        )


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

    @property
    def _latest(self) -> bool:
        return bool(self.settings["smoothing_level"] == "latest_year")

    def _pooled(self, component: str, latest: bool) -> Pooled:
        shares = self.schedules.filter(component="male_births")
        male = np.full(len(self.grid.countries), self.settings["male_birth_share"])
        male[positions(shares["area"], self.grid.countries)] = shares["value"]
        chosen = self.counts.filter(component=_EVENTS[component], latest=latest)
        return Pooled.of(self.grid, chosen, male[self.grid.country_of])

    def _vital_counts(self, component: str, latest: bool, by_cohort: bool) -> Counts:
        pooled = self._pooled(component, latest)
        if not by_cohort:
            return pooled.by_age()
        return pooled.deaths_by_cohort() if component == "mortality" else pooled.births_by_cohort()

    def _at_level(
        self, curves: Floats, counts: Counts, choice: str, most: float, keep: bool
    ) -> Floats:
        """Scale to each region's events. With `keep`, one that has none is left as it is."""
        events = counts.events.sum(axis=1, keepdims=True)
        if choice == "topals":
            events = drawn_events(counts, self.hierarchy)
        return np.where(keep & (events == 0), curves, at_level(curves, counts, most, events))

    def _vital(self, component: str, choice: str, by_cohort: bool) -> _Estimate:
        """Smoothed mortality or ASFR."""
        deaths = component == "mortality"
        model = model_schedule_by_group(self.models, component, self.grid)
        counts = self._vital_counts(component, False, by_cohort)
        most = CERTAIN if deaths and by_cohort else np.inf
        some = counts.exposure.sum(axis=1) > 0
        if choice == "none":
            events, people = map(self.hierarchy.summed, (counts.events, counts.exposure))
            usable = (people > 0) & (ratio(events - 1e-6, people) <= most)
            # An open group without deaths would live for ever.
            usable[:, -1] &= (events[:, -1] > 0) | (not deaths)
            curves = self.hierarchy.nearest(ratio(events, people), usable)[..., : some.shape[1]]
            failed = np.zeros_like(some)
        else:
            model = np.concatenate([model, model[:, -1:]], axis=1)[:, : len(counts.ages)]
            curves, failed = smoothed(choice, component, counts, self.hierarchy, model)
            curves = curves if deaths else np.where(curves < _NO_FERTILITY, 0.0, curves)
            # A region with no deaths keeps its parent's level, or its people would be immortal.
            curves = self._at_level(curves, counts, choice, most, keep=deaths)
        if self._latest:
            latest = self._vital_counts(component, True, by_cohort)
            curves = self._at_level(curves, latest, choice, most, keep=True)
        curves = np.minimum(curves, most)
        if not by_cohort:
            return _Estimate(ByAge.even(curves), some, failed, choice)
        rates = from_probabilities(curves) if deaths else from_cohorts(curves, 1)
        return _Estimate(rates, some, failed, choice, by_cohort=True)

    def _movers(self, component: str) -> Pooled:
        """The migrants behind the pooled rates, which may be more than were counted."""
        rates = by_region(self.grid, self.schedules, component)
        counted = self._pooled(component, False)
        # Rates from a census, or from a country's total, stand on one year of the base population.
        has_counts = counted.exposure.any(axis=1, keepdims=True)
        exposure = np.where(has_counts, counted.exposure, self.base)
        # A cohort can have events at an age at which neither stock has anyone.
        unexposed = counted.events.times((exposure == 0) * counted.triangles * 1.0)
        return replace(counted, events=rates.times(exposure).plus(unexposed), exposure=exposure)

    def _migration(self, component: str, choice: str) -> _Estimate:
        movers = self._movers(component)
        counts = movers.by_age()
        # Going through completed ages would spread a cohort's peak over its neighbours.
        by_cohort = movers.triangles & (choice == "topals")
        if by_cohort.any():
            cohorts = movers.by_cohort()
            events = np.where(by_cohort, cohorts.events, counts.events)
            counts = Counts(
                counts.ages, events, np.where(by_cohort, cohorts.exposure, counts.exposure)
            )
        model = model_schedule_by_group(self.models, "migration", self.grid)
        curves, failed = smoothed(choice, "migration", counts, self.hierarchy, model)
        curves = at_level(curves, counts)
        of_cohorts = from_cohorts(np.concatenate([curves, curves[:, -1:]], axis=1), 1)
        value = np.where(by_cohort, of_cohorts.value, curves)
        rates = ByAge(value, np.where(by_cohort, of_cohorts.lower, curves / 2))
        return _Estimate(rates, counts.events.sum(axis=1) > 0, failed, choice)

    def _as_counted(self, component: str) -> _Estimate:
        """Each cohort's own rates, in the regions whose events were counted by cohort."""
        vital = component in _VITAL
        pooled = self._pooled(component, False) if vital else self._movers(component)
        usual = by_region(self.grid, self.schedules, component)
        rates = pooled.cohort_rates(usual, needs_events=component == "mortality")
        if vital and self._latest:
            latest = self._pooled(component, True).by_cohort()
            expected = (cohort_rates(rates, 1)[:, :-1] * latest.exposure).sum(axis=1, keepdims=True)
            events = latest.events.sum(axis=1, keepdims=True)
            rates = rates.times(ratio(events, expected * (events > 0), 1.0))
        some = (pooled.exposure.sum(axis=1) > 0) & pooled.triangles
        return _Estimate(rates, some, np.zeros_like(some), "none", by_cohort=vital)

    def _with_drawn_levels(self, component: str, kept: pl.DataFrame) -> pl.DataFrame:
        """Add `factor`, which draws the level of rates whose ages are modelled or borrowed."""
        counts = self._pooled(component, False).by_age()
        factor = ratio(
            drawn_events(counts, self.hierarchy), counts.events.sum(axis=1, keepdims=True), 1.0
        )
        keys = self.grid.keys(self.grid.ages[:1]).select("sex", area="region")
        factors = keys.with_columns(rows({"factor": factor}))
        scaled = pl.col("value", "lower_value") * pl.col("factor")
        return kept.join(factors, on=["area", "sex"]).with_columns(scaled)

    def _estimates(self, component: str, choice: str, own: pl.DataFrame) -> Iterator[pl.DataFrame]:
        """New rows for some regions and sexes. Where two frames have the same, the first holds."""
        vital = component in _VITAL
        by_cohort = self.grid.step == 1 and (self.settings["by_cohort"] or choice in _OF_EUROSTAT)
        only_the_shape = not vital or not (self._latest or by_cohort)
        wanted = own.filter(pl.col("destination").is_null())
        counted = wanted.filter(~pl.col("method").is_in(_NOT_COUNTED))
        if choice == "none" and not (vital and by_cohort) and self._has_triangles(component):
            yield self._as_counted(component).frame(self.grid, component, counted)
        if choice == "topals" and only_the_shape:
            wanted = counted
        if wanted.is_empty() or (choice == "none" and only_the_shape):
            return
        estimate = (
            self._vital(component, choice, by_cohort)
            if vital
            else self._migration(component, choice)
        )
        yield estimate.frame(self.grid, component, wanted)

    def _has_triangles(self, component: str) -> bool:
        return not self.counts.filter("triangles", component=_EVENTS[component]).is_empty()

    def _rows(self, component: str) -> pl.DataFrame:
        vital = component in _VITAL
        choice = self.settings[f"{component if vital else 'migration'}_smoothing"]
        own, series = self.schedules.filter(component=component), ["area", "sex"]
        # Estimates from the stocks are smooth already, and their levels are drawn.
        own = own.filter(~pl.col("method").is_in(FROM_STOCKS))
        new = SCHEDULES.to_frame()
        for frame in self._estimates(component, choice, own):
            new = pl.concat([new, frame.join(new, on=series, how="anti")])
        kept, changed = own.join(new, on=series, how="anti"), new.select("country")
        if vital and choice == "topals" and not kept.is_empty():
            kept = self._with_drawn_levels(component, kept)
            moved = kept.filter((pl.col("factor") - 1).abs() > 1e-12)
            changed = pl.concat([changed, moved.select(pl.col("country").cast(pl.String))])
        return pl.concat([new, _as_schedules(kept.join(changed, on="country", how="semi"))])

    def smoothed_rows(self) -> Iterator[pl.DataFrame]:
        """All of a country's rows of a component, if any of them changes."""
        return (self._rows(name) for name in _EVENTS)

    def destination_rows(self, load: Callable[[], pl.DataFrame]) -> Iterator[pl.DataFrame]:
        """The internal destinations that go with unsmoothed rates by cohort. `load` gives all."""
        if self.settings["migration_smoothing"] == "none" and self._has_triangles(
            "internal_migration"
        ):
            movers = self._movers("internal_migration")
            regions = list(compress(self.grid.regions, movers.triangles))
            yield _as_schedules(with_shared_destinations(self.grid, load(), movers.events, regions))
