"""Put the numbers of migrants that scenarios assume on the project's regions, sexes and ages."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from regiopop_engine.core.cohorts import ByAge
from regiopop_engine.core.grid import NO_LIMIT, Floats, Grid, ratio, rows
from regiopop_engine.demography.model_schedules import model_schedule
from regiopop_engine.estimation.harmonising.ipf import fit
from regiopop_engine.estimation.harmonising.margins import margins_of
from regiopop_engine.estimation.schedule_rows import by_region

ASSUMED = pl.Schema(
    {
        **dict.fromkeys(("given_for", "component", "region", "sex"), pl.String()),
        **dict.fromkeys(("age", "year"), pl.Int32()),
        **dict.fromkeys(("value", "lower_value"), pl.Float64()),
        "national": pl.Boolean(),
    }
)
# This keeps a seed positive, so that migrants can go where there were none.
_EPSILON = 1e-9


def _by_completed_age(reached: Floats) -> ByAge:
    """Half of those who reach an age move while they are still a year younger."""
    lower = reached / 2
    lower[:, 0] *= 2
    value = lower.copy()
    value[:, :-1] += lower[:, 1:]
    return ByAge(value, lower)


@dataclass(frozen=True)
class AssumedMigrants:
    """What the rows leave open follows the base `schedules`, or else the model schedule."""

    grid: Grid
    area_hierarchy: pl.DataFrame
    models: pl.DataFrame
    schedules: pl.DataFrame
    population: Floats

    def _of_year(self, counts: pl.DataFrame, base: ByAge, signed: bool) -> ByAge:
        """The values [sex, age, region], which are NaN in regions that no count covers."""
        grid, bounds = self.grid, pl.concat([counts["age_from"], counts["age_until"]])
        ages = int(max([grid.open_age + 1, *bounds.filter(bounds < NO_LIMIT).unique()])) + 1
        group = np.minimum(np.arange(ages), grid.open_age) // grid.step
        model = model_schedule(self.models, "migration", ages)
        model = model * model_schedule(self.models, "population", ages) + _EPSILON**2
        own = (base.value / np.add.reduceat(model, grid.ages, axis=1))[:, group] * model
        sizes = self.population.sum(axis=(0, 1)) + _EPSILON
        seed = model / model.sum() * sizes / sizes.sum()
        margins = margins_of(counts, self.area_hierarchy, grid, ages, by_sex=True)
        if signed:
            # Net numbers cannot be scaled. They keep their base, and the difference is added.
            margins = [replace(m, value=m.value - m.sums(own)[:-1]) for m in margins]
            fitted = fit(seed, margins, signed=True)
            value: Floats = own + fitted.value
        else:
            fitted = fit(own + _EPSILON * seed, margins, smooth=False)
            value = fitted.value
        singles = ByAge(value, value * fitted.lower_share)
        if by_cohort := counts["reached"].any():
            singles = _by_completed_age(value)
        value = np.add.reduceat(singles.value, grid.ages, axis=1)
        if grid.step > 1:
            return ByAge.even(value)
        lower = singles.lower[:, : len(grid.ages)].copy()
        if by_cohort:
            return ByAge(value, lower)
        lower[:, -1] = value[:, -1] / 2
        # Where no single age is given, the Lexis triangles are those of the base.
        as_base = value * ratio(base.lower, base.value, 0.5)
        if signed:
            as_base = base.lower + (value - base.value) / 2
        return ByAge(value, np.where(fitted.finest[:, : len(grid.ages)] > 1, as_base, lower))

    def rows(self, counts: pl.DataFrame) -> pl.DataFrame:
        """`national` marks the countries whose counts of a year are all for the whole of them."""
        grid, frames = self.grid, [ASSUMED.to_frame()]
        for (component,), given in counts.partition_by("component", as_dict=True).items():
            base = by_region(grid, self.schedules, component)
            for (name, year), part in given.partition_by("scenario", "year", as_dict=True).items():
                values = self._of_year(part, base, signed=component == "net_migration")
                below = self.area_hierarchy.join(part, on="area", how="semi").filter(
                    pl.col("area") != pl.col("country")
                )
                frames.append(
                    grid.keys()
                    .with_columns(rows({"value": values.value, "lower_value": values.lower}))
                    .filter(pl.col("value").is_not_nan())
                    .with_columns(
                        given_for=pl.lit(name),
                        component=pl.lit(component),
                        year=year,
                        national=~pl.col("country").is_in(below["country"].implode()),
                    )
                    .select(ASSUMED.names())
                    .cast(ASSUMED)
                )
        return pl.concat(frames)
