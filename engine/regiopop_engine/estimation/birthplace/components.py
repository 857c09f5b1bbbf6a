"""The component method (section 3.4): a year's changes by group and by the age reached in it."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from regiopop_engine.core.grid import Bools, Floats, ratio
from regiopop_engine.demography.model_schedules import model_schedule
from regiopop_engine.estimation.birthplace.setting import Setting
from regiopop_engine.estimation.birthplace.shares import shares_of
from regiopop_engine.estimation.harmonising.ipf import fit

# The sign with which each component changes a group: those of equation 3, and deaths.
SIGNS = {"deaths": -1, "immigration": 1, "emigration": -1, "regularisations": 1, "adjustments": 1}
_EPSILON = 1e-12


def a_year_on(people: Floats, births: Floats, changes: dict[str, Floats]) -> Floats:
    """Age the groups by a year (equations 3 and 4). `births` is [group, sex, region]."""
    later = np.concatenate([births[:, :, None], people[:, :, :-1]], axis=2)
    later[:, :, -1] += people[:, :, -1]
    for component, events in changes.items():
        later += SIGNS[component] * events
    return later


@dataclass(frozen=True)
class Changes:
    """The groups' changes, as in `CensusCounts`, with `year`, `component` and `reached`."""

    setting: Setting
    counts: pl.DataFrame
    models: pl.DataFrame

    def _events(self, component: str, counts: pl.DataFrame, people: Floats) -> tuple[Floats, Bools]:
        """Events by age reached, and the regions that have any. An unlisted group had none."""
        setting, ages = self.setting, people.shape[2]
        name = "mortality" if component == "deaths" else "migration"
        seed = model_schedule(self.models, name, ages) * people + _EPSILON
        events, known = np.zeros_like(people), np.full(people.shape[-1], False)
        parts = counts.partition_by("label", "reached", as_dict=True)
        groups_of = setting.choices.groups_of
        for (label, reached), part in sorted(parts.items(), key=lambda e: -len(groups_of(e[0][0]))):
            if not (margins := setting.margins(part)):
                continue
            groups = groups_of(label)
            fitted = fit(seed[groups].sum(axis=0), margins, component == "adjustments")
            value = np.nan_to_num(fitted.value)
            if not reached:
                upper = value[:, :-1] * (1 - fitted.lower_share[:, :-1])
                value[:, :-1] -= upper
                value[:, 1:] += upper
            covered = (fitted.method >= 0).any(axis=(0, 1))
            shared = value * ratio(seed[groups], seed[groups].sum(axis=0))
            events[groups] = np.where(covered, shared, events[groups])
            known |= covered
        return events, known

    def shares(self, year: int, people: Floats, part: Floats) -> tuple[Floats, Bools]:
        """The shares at the start of `year` from the people a year before, and the usable regions.

        `part` is how much of the year's changes is still to come in each region. Unknown changes
        fall on the groups in proportion (equations 5 and 6). Migration is of use only if both ways
        are counted.
        """
        nowhere = np.full(people.shape[-1], False)
        changes: dict[str, Floats] = {}
        known = dict.fromkeys(SIGNS, nowhere)
        parts = self.counts.filter(year=year - 1).partition_by("component", as_dict=True)
        if not parts:
            return people, nowhere
        for (component,), counts in sorted(parts.items()):
            events, known[component] = self._events(component, counts, people)
            changes[component] = events * part
        both_or_neither = known["immigration"] == known["emigration"]
        usable = np.any(list(known.values()), axis=0) & both_or_neither

        later = np.maximum(a_year_on(people, np.zeros_like(people[:, :, 0]), changes), 0.0)
        arrived = later[:, :, 0]
        newborn = self.setting.population(year)[:, 0]
        # The births are those that the population implies, all in the group of most infants.
        infants = shares_of(people)[:, :, 0]
        native = np.arange(len(people))[:, None] == infants.sum(axis=1).argmax(axis=0)
        births = native[:, None] * np.maximum(newborn - (arrived * ~native[:, None]).sum(axis=0), 0)
        first = np.where(native[:, None], births, arrived)
        later[:, :, 0] = np.where(known["immigration"], first, infants * newborn)
        return shares_of(later), usable
