"""The ways in which people pass between population groups in a step."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from regiopop_engine.core.grid import SEXES, Floats, Grid, Ints


@dataclass(frozen=True)
class Mixing:
    """Each way is None where nobody takes it."""

    # The rates [sex, cohort, region, destination group] of changing group.
    transitions: Floats | None = None
    # The shares [mother's group, region, child's group] of births.
    births: Floats | None = None
    # The group [group, region] in which a region's emigrants arrive in another modelled country.
    abroad: Ints | None = None

    def of(self, cohorts: slice) -> "Mixing":
        if self.transitions is None:
            return self
        return replace(self, transitions=self.transitions[:, cohorts])

    def out_rate(self) -> Floats | float:
        return 0.0 if self.transitions is None else np.asarray(self.transitions.sum(axis=-1))

    def entrants(self, exposure: Floats) -> Floats | float:
        """Those [sex, cohort, region] whom this population at risk sends into each group."""
        if self.transitions is None:
            return 0.0
        by_group = (-1, len(SEXES), *exposure.shape[1:])
        rates = self.transitions.reshape(*by_group, self.transitions.shape[-1])
        entering = np.einsum("gscr,gscrh->hscr", exposure.reshape(by_group), rates)
        return np.asarray(entering.reshape(exposure.shape))

    def children(self, births: Floats, male_share: Floats) -> Floats:
        """The newborn [sex, 1, region] of the births [region], or [mother's group, region]."""
        by_sex = np.stack([births * (1 - male_share), births * male_share], axis=-2)
        if self.births is not None:
            by_sex = np.einsum("gsr,grh->hsr", by_sex, self.births)
        return by_sex.reshape(-1, 1, births.shape[-1])

    def arrivals(self, grid: Grid, send: Callable[[Floats], Floats], exposure: Floats) -> Floats:
        """The immigrants that `send` makes of a population at risk, in their groups abroad."""
        if self.abroad is None:
            return send(exposure)
        abroad = np.repeat(self.abroad, len(SEXES), axis=0)[:, None]
        changing = abroad != np.arange(len(abroad))[:, None, None] // len(SEXES)
        arriving = send(exposure * ~changing)
        for group in np.unique(abroad[changing]).tolist():
            others = send(exposure * (changing & (abroad == group)))
            arriving[grid.of_group(group)] += grid.by_sex(others)
        return arriving
