"""Find the migrants with whom some areas end a step at their targets.

Replacement migration and controls are both this problem. It is solved by Newton's method, with
slopes from the share of a step's migrants who are still there at its end.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
import polars as pl
import scipy

from regiopop_engine.cohort_component.methods import Exposures
from regiopop_engine.cohort_component.movement import Outcome
from regiopop_engine.core.cohorts import ByAge, age_groups, cohort_numbers
from regiopop_engine.core.grid import Bools, Floats, Grid, Ints, ratio
from regiopop_engine.scenarios.adjusted_rates import Step
from regiopop_engine.scenarios.rules import Rule

# The sums [total, region] that targets are made of, at a date, of the people who are projected.
Totals = Callable[[int, Floats], Floats]


class Held(Protocol):
    """A rule that adds migrants to each step until its targets are met."""

    rule: Rule

    def start(self, year: int, population: Floats) -> None: ...

    def apply(self, step: Step) -> None: ...

    def improve(self, outcome: Outcome) -> bool:
        """Come nearer to the targets. Returns False once they are met."""

    def record(self, outcome: Outcome, exposures: Exposures) -> None: ...

    def report(self) -> pl.DataFrame: ...


def _still_there(grid: Grid, outcome: Outcome, migrants: Floats) -> Floats:
    """What yearly migrants [sex, age, region] add to the population at the step's end."""
    accounts = outcome.accounts
    exits = accounts.deaths + accounts.internal_out + accounts.system_out + accounts.external_out
    cohorts = cohort_numbers(ByAge.even(migrants), grid.step)
    cohorts /= 1 + np.minimum(ratio(exits, accounts.start + accounts.end), 1.0)
    births = (outcome.fertility * cohorts[grid.women]).sum(axis=-2) / 2
    cohorts[:, 0] += np.repeat(births.reshape(-1, len(grid.regions)), 2, axis=0) / 2
    return age_groups(cohorts)


@dataclass
class Balance:
    """One step's problem. `members[region, target]` is a sparse matrix of ones, and `owner[region]`
    names the target whose migrants a region takes, or is -1. `shortfall` gives the gap of each target
    from its `totals`, and is positive if more migrants are needed."""

    grid: Grid
    totals: Callable[[Floats], Floats]
    members: Any
    owner: Ints
    shortfall: Callable[[Floats], Floats]
    migrants: Floats
    _last: Floats | None = None
    _boost: Floats | float = field(default=1.0)

    def by_area(self, outcome: Outcome) -> Floats:
        return np.asarray(
            np.nan_to_num(self.totals(age_groups(outcome.accounts.end))) @ self.members
        )

    def slopes(self, outcome: Outcome, profile: Floats) -> Any:
        """How much one more yearly migrant of each target (columns) closes each gap (rows).
        `profile[sex, age, region]` sums to 1 in the regions of each owner."""
        end, by_area = age_groups(outcome.accounts.end), self.by_area(outcome)
        effect = np.nan_to_num(
            self.totals(end + _still_there(self.grid, outcome, profile)) - self.totals(end)
        )
        gap = self.shortfall(by_area)
        weights = np.array(
            [gap - self.shortfall(by_area + unit[:, None]) for unit in np.eye(len(by_area))]
        )
        region, target = self.members.nonzero()
        region, target = (each[self.owner[region] >= 0] for each in (region, target))
        values = (weights[:, target] * effect[:, region]).sum(axis=0)
        return scipy.sparse.csr_array((values, (target, self.owner[region])), (len(gap), len(gap)))

    def advance(self, gap: Floats, size: Floats, slopes: Any, free: Bools) -> None:
        """Take a step for the targets whose migrants are `free` to change."""
        if self._last is not None:
            # The widest gaps show how far the slopes were off. Others move with their neighbours.
            widths = np.abs(self._last) / size * free
            closed = np.clip(1 - ratio(gap, self._last), 0.25, 3.0)
            self._boost = np.clip(
                self._boost / np.where(widths > 0.3 * widths.max(), closed, 1.0), 0.2, 50
            )
        at, change = np.flatnonzero(free), np.zeros_like(gap)
        change[at] = scipy.sparse.linalg.spsolve(slopes[at][:, at], gap[at])
        self.migrants, self._last = self.migrants + self._boost * change, gap
