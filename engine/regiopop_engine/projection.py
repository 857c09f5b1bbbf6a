"""A scenario's steps, one after another, as rows of `results.cohort_accounts`."""

from collections.abc import Iterator, Sequence
from dataclasses import fields

import numpy as np
import polars as pl

from regiopop_engine.assumptions import Assumptions, ScenarioTables
from regiopop_engine.cohorts import age_groups
from regiopop_engine.grid import FEMALE, Grid, rows
from regiopop_engine.movement import Accounts, project_step
from regiopop_engine.transition import project_transitions

COHORT_ACCOUNTS = pl.Schema(
    {
        "scenario": pl.String(),
        "year": pl.Int32(),
        "country": pl.String(),
        "region": pl.String(),
        "sex": pl.String(),
        "age_reached": pl.Int32(),
        **{field.name: pl.Float64() for field in fields(Accounts)},
        "death_rate": pl.Float64(),
        "fertility_rate": pl.Float64(),
    }
)


METHODS = {"movement": project_step, "transition": project_transitions}


def project(
    scenario: str,
    grid: Grid,
    base: pl.DataFrame,
    years: Sequence[int],
    tables: ScenarioTables,
    method: str = "movement",
) -> Iterator[pl.DataFrame]:
    """A frame for each step. `base` has region, sex, age and population at the first year."""
    assumptions = Assumptions(grid, tables)
    population = grid.array(base, "population")
    keys = grid.keys(np.arange(len(grid.ages) + 1) * grid.step).rename({"age": "age_reached"})
    for year in years:
        rates = assumptions.rates(year, population)
        accounts = METHODS[method](grid, population, rates)
        population = age_groups(accounts.end)
        fertility = np.zeros_like(rates.death)
        fertility[FEMALE, 1:] = rates.fertility[1:]
        columns = {**accounts.columns(), "death_rate": rates.death, "fertility_rate": fertility}
        yield keys.select(
            pl.lit(scenario).alias("scenario"),
            pl.lit(year, pl.Int32).alias("year"),
            pl.all(),
            *rows(columns),
        )
