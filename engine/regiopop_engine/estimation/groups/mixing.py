"""A group's cohorts also change by what it gains from the other groups, which is no migration."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from regiopop_engine.cohort_component.groups import Mixing
from regiopop_engine.cohort_component.movement import Moves, StepRates
from regiopop_engine.core.cohorts import cohort_exposure
from regiopop_engine.core.grid import Bools, Floats, Grid, positions, ratio
from regiopop_engine.estimation.schedule_rows import BORN_TO_OTHERS, step_rates


@dataclass(frozen=True)
class Exchange:
    """`schedules` has the base rates of all the grid's groups. `base` is their jump-off population,
    and `reference` that of the reference years."""

    grid: Grid
    schedules: pl.DataFrame
    base: Floats
    reference: Floats

    @cached_property
    def _rates(self) -> StepRates:
        return step_rates(self.grid, self.schedules, self.base)

    @cached_property
    def _births(self) -> Floats:
        """A step's births [group, region], by the mother's group and by the child's."""
        rates, women = self._rates, cohort_exposure(self.reference)[self.grid.women]
        births = (rates.fertility * women).sum(axis=1)
        shares = rates.mixing.births
        return np.array(
            [births, births if shares is None else np.einsum("gr,grh->hr", births, shares)]
        )

    def with_own_births(self, group: str, schedules: pl.DataFrame) -> pl.DataFrame:
        """Scale a group's fertility to give the children who are born into it, of any mother."""
        if self._rates.mixing.births is None:
            return schedules
        to_mothers, to_group = self._births[:, self.grid.groups.index(group)]
        factor = ratio(to_group, to_mothers, np.sign(to_group))
        factors = pl.DataFrame(
            {"area": self.grid.regions, "component": "fertility", "factor": factor}
        )
        return (
            schedules.join(factors, on=["component", "area"], how="left")
            .with_columns(
                pl.col("value", "lower_value") * pl.col("factor").fill_null(1),
                method=pl.when(pl.col("factor") == 0)
                .then(pl.lit(BORN_TO_OTHERS))
                .otherwise("method"),
            )
            .drop("factor")
        )

    def gains(self, exposure: Floats, chained: Bools | bool = False) -> tuple[Floats, Floats]:
        """Each group's net gain [sex, cohort, region] by changes of group, and by the immigrants
        who were in another group where they came from.

        Where a step is `chained` from one year's ratios, entrants keep their ratio to the group
        that they join.
        """
        rates, moves = self._rates, Moves.at(self.grid, self._rates)
        entrants = np.zeros_like(exposure) + rates.mixing.entrants(exposure)
        usual = cohort_exposure(self.reference)
        in_ratio = ratio(rates.mixing.entrants(usual) * exposure, usual, entrants)
        changes = np.where(chained, in_ratio, entrants) - rates.mixing.out_rate() * exposure
        # A group without mothers has no fertility that could be scaled to its newborn.
        to_mothers, to_group = self._births
        changes[:, :1] += Mixing().children(to_group * (to_mothers == 0), rates.male_share)
        unmixed = replace(moves, mixing=Mixing())
        return changes, moves.in_migrants(exposure)[1] - unmixed.in_migrants(exposure)[1]

    def as_migration(self, residuals: pl.DataFrame, plan: pl.DataFrame) -> pl.DataFrame:
        """Take the changes of group out of the groups' residuals, which followed that `plan`."""
        yearly = plan.filter(
            pl.col("last_year") - pl.col("first_year") == 1, method="vital_statistics"
        )
        chained = np.isin(self.grid.regions, yearly["region"].to_list()) & (self.grid.step > 1)
        (exposure,) = self.grid.cohort_arrays(residuals, "exposure")
        cells = (
            self.grid.sexes_of(residuals),
            residuals["age_reached"].to_numpy() // self.grid.step,
            positions(residuals["region"], self.grid.regions),
        )
        changes, arrivals = (pl.Series(each[cells]) for each in self.gains(exposure, chained))
        known = pl.col("known_migration") + arrivals
        net = (
            pl.when(pl.col("method").is_null())
            .then(known)
            .otherwise(pl.col("net_migration") - changes)
        )
        return residuals.with_columns(known_migration=known, net_migration=net)

    def forecast_gains(self, group: str) -> Floats:
        """Both gains of one group, as they are in a forecast of its past rates of change."""
        gains = np.add(*self.gains(cohort_exposure(self.base), chained=True))
        return np.asarray(gains[self.grid.of_group(self.grid.groups.index(group))])
