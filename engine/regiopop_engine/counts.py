"""Stocks and events, however they were counted, on a project's regions and age groups."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from regiopop_engine.grid import FEMALE, NO_LIMIT, SEXES, Floats, Grid, rows
from regiopop_engine.margins import METHODS, Fit, fit, layers_of

_PATTERN_OF = {"births": "fertility", "deaths": "mortality"}
_FROM_ABROAD = ("immigration", "world_immigration", "net_migration")
# Keeps a prior positive, so that a count in a cell without people still has somewhere to go.
_TRACE = 1e-12

COUNTS = pl.Schema(
    {
        "component": pl.String(),
        "region": pl.String(),
        "sex": pl.String(),
        "age": pl.Int32(),
        "year": pl.Int32(),
        "value": pl.Float64(),
        "lower_value": pl.Float64(),
        "method": pl.String(),
    }
)


@dataclass(frozen=True)
class Harmoniser:
    """`lineage` is as in `margins.layers_of`, and `patterns` is from `model_patterns`."""

    grid: Grid
    lineage: pl.DataFrame
    patterns: pl.DataFrame

    def _single_ages(self, counts: pl.DataFrame) -> int:
        """How many single ages it takes to tell all groups apart, the last being open."""
        bounds = pl.concat([counts["age_from"], counts["age_until"]])
        return int(max([self.grid.open_age, *bounds.filter(bounds < NO_LIMIT).unique()])) + 1

    def _pattern(self, name: str, ages: int) -> Floats:
        """[sex, age, 1], the last age standing for all above it."""

        def of(pattern: str) -> Floats:
            rows = self.patterns.filter(pl.col("pattern") == pattern).sort("sex", "age")
            return rows["value"].to_numpy().reshape(len(SEXES), -1, 1)

        people = of("population")
        total = np.add.reduceat(people, np.arange(ages), axis=1)
        if name == "population":
            return total
        return np.add.reduceat(of(name) * people, np.arange(ages), axis=1) / total

    def _rows(self, component: str, year: int, fitted: Fit) -> pl.DataFrame:
        grid = self.grid
        value = np.add.reduceat(fitted.value, grid.ages, axis=1)
        lower = np.add.reduceat(fitted.lower, grid.ages, axis=1)
        method = np.maximum.reduceat(fitted.method, grid.ages, axis=1)
        if component == "births":
            # So far by the child's sex; from here on a birth is an event of the mother's.
            value = np.stack([value.sum(axis=0), np.full_like(value[FEMALE], np.nan)])
            method[FEMALE] = method.max(axis=0)
        # Annual triangles say nothing of a five-year step's. Births and deaths change so evenly
        # with age that they need none.
        if grid.step > 1 or component in _PATTERN_OF:
            lower = value / 2
        lower[:, -1] = value[:, -1] / 2
        return (
            grid.keys()
            .with_columns(rows({"value": value, "lower_value": lower, "method": method}))
            .filter(pl.col("value").is_not_nan())
            .with_columns(
                component=pl.lit(component),
                year=pl.lit(year, pl.Int32),
                method=pl.col("method").replace_strict(dict(enumerate(METHODS))),
            )
            .select(COUNTS.names())
        )

    def stocks(self, counts: pl.DataFrame) -> pl.DataFrame:
        """For the years in which a region has counts of its own."""
        ages = self._single_ages(counts)
        prior = np.repeat(self._pattern("population", ages), len(self.grid.regions), axis=2)
        frames = [COUNTS.to_frame()]
        for (year,), part in sorted(counts.partition_by("year", as_dict=True).items()):
            fitted = fit(prior, layers_of(part, self.lineage, self.grid, ages, by_sex=True))
            counted = pl.col("region").is_in(part["area"].unique().implode())
            frames.append(self._rows("population", year, fitted).filter(counted))
        return pl.concat(frames)

    def events(self, counts: pl.DataFrame, exposures: pl.DataFrame) -> pl.DataFrame:
        """For every component and year of `counts`; `exposures` must cover those years."""
        grid, frames = self.grid, [COUNTS.to_frame()]
        ages = self._single_ages(counts)
        group = np.minimum(np.arange(ages), grid.open_age) // grid.step
        people = self._pattern("population", ages)
        within_group = people / np.add.reduceat(people, grid.ages, axis=1)[:, group]
        for (year,), of_year in sorted(counts.partition_by("year", as_dict=True).items()):
            at_risk = grid.array(exposures.filter(pl.col("year") == year), "exposure")
            at_risk = (at_risk[:, group] + _TRACE) * within_group
            for (name,), part in sorted(of_year.partition_by("component", as_dict=True).items()):
                births = name == "births"
                pattern = self._pattern(_PATTERN_OF.get(name, "migration"), ages) + _TRACE**2
                prior = pattern * (at_risk[[FEMALE, FEMALE]] if births else at_risk)
                if name in _FROM_ABROAD:
                    # A country's ages say nothing of its immigrants', only of where they settle.
                    prior *= people / grid.by_country(at_risk)[..., grid.country_of]
                layers = layers_of(part, self.lineage, grid, ages, by_sex=not births)
                fitted = fit(prior, layers, signed=name == "net_migration")
                frames.append(self._rows(name, year, fitted))
        return pl.concat(frames)
