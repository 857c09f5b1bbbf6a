"""A scenario's national projection and ex-ante indicators, as rows."""

from collections.abc import Iterator
from dataclasses import fields

import numpy as np
import polars as pl

from regiopop_engine.assumptions.scenario import Assumptions
from regiopop_engine.cohort_component.methods import TopDown
from regiopop_engine.cohort_component.movement import StepRates
from regiopop_engine.cohort_component.top_down.national import NationalAccounts, fixed_exposure
from regiopop_engine.core.cohorts import age_groups
from regiopop_engine.core.grid import SEXES, Floats, Grid, positions, rows
from regiopop_engine.core.runs import Run
from regiopop_engine.demography.indicators import childbearing, life_expectancies

# Rows of accounts have a country, and those of indicators an area_id.
NATIONAL = pl.Schema(
    {
        "scenario": pl.String(),
        "year": pl.Int32(),
        "country": pl.String(),
        "sex": pl.String(),
        "age_reached": pl.Int32(),
        **{field.name: pl.Float64() for field in fields(NationalAccounts)},
        "area_id": pl.Int32(),
        "indicator": pl.String(),
        "value": pl.Float64(),
    }
)


class _Areas:
    def __init__(self, grid: Grid, memberships: pl.DataFrame, people: Floats) -> None:
        self._grid, self._people = grid, people
        own = memberships.filter(level="region")
        larger = memberships.filter(pl.col("level") != "region")
        ids, area = np.unique(larger["area_id"], return_inverse=True)
        self._members = np.zeros((len(grid.regions), len(ids)))
        self._members[positions(larger["region"], grid.regions), area] = 1
        order = np.argsort(positions(own["region"], grid.regions))
        self._ids = np.append(own["area_id"].to_numpy()[order], ids)

    def _total(self, values: Floats) -> Floats:
        return np.concatenate([values, values @ self._members], axis=-1)

    def ex_ante(self, rates: StepRates) -> pl.DataFrame:
        years = life_expectancies(self._grid, rates.death, self._people, self._total)
        values = {
            "tfr_ex_ante": childbearing(self._grid, rates.fertility, self._people, self._total)[0],
            **{
                f"life_expectancy_{sex}_ex_ante": each
                for sex, each in zip(SEXES, years, strict=True)
            },
        }
        wide = pl.DataFrame({"area_id": self._ids, **values})
        return wide.unpivot(index="area_id", variable_name="indicator").filter(
            pl.col("value").is_finite()
        )


def project_nations(run: Run) -> Iterator[pl.DataFrame]:
    grid, method, assumptions = run.grid, TopDown(run), Assumptions(run)
    nations, population = method.nations, grid.by_country(method.base)
    areas = _Areas(grid, run.load("memberships"), fixed_exposure(run.reference))
    cohorts = np.arange(len(grid.ages) + 1) * grid.step
    keys = nations.grid.keys(cohorts).drop("region").rename({"age": "age_reached"})
    for year in run.calendar.steps:
        rates = assumptions.rates(year, run.reference)
        accounts = nations.step(year, population, rates)
        population = age_groups(accounts.end)
        parts = (
            NATIONAL.to_frame(),
            keys.with_columns(rows(accounts.columns())),
            areas.ex_ante(rates),
        )
        together = pl.concat(parts, how="diagonal_relaxed")
        yield together.with_columns(scenario=pl.lit(run.scenario), year=year).cast(NATIONAL)
