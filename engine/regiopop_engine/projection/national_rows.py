"""A scenario's national projection and ex-ante indicators, as rows."""

from collections.abc import Iterator
from dataclasses import fields

import numpy as np
import polars as pl

from regiopop_engine.assumptions.scenario import Assumptions
from regiopop_engine.cohort_component.methods import TopDown
from regiopop_engine.cohort_component.top_down.national import NationalAccounts, fixed_exposure
from regiopop_engine.core.areas import Memberships
from regiopop_engine.core.cohorts import age_groups
from regiopop_engine.core.grid import rows
from regiopop_engine.core.runs import Run
from regiopop_engine.demography.indicators import vital_indicators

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


def project_nations(run: Run) -> Iterator[pl.DataFrame]:
    grid, method, assumptions = run.grid, TopDown(run), Assumptions(run)
    nations, population = method.nations, grid.by_country(method.base)
    areas, people = Memberships.of(grid, run.load("memberships")), fixed_exposure(run.reference)
    indicator = pl.col("indicator")
    cohorts = np.arange(len(grid.ages) + 1) * grid.step
    keys = nations.grid.keys(cohorts).drop("region").rename({"age": "age_reached"})
    for year in run.calendar.steps:
        rates = assumptions.rates(year, run.reference)
        accounts = nations.step(year, population, rates)
        population = age_groups(accounts.end)
        ex_ante = vital_indicators(grid, areas, rates.death, rates.fertility, people)
        ex_ante = ex_ante.filter(indicator != "mean_age_at_childbearing")
        counts = keys.with_columns(rows(vars(accounts)))
        parts = NATIONAL.to_frame(), counts, ex_ante.with_columns(indicator + "_ex_ante")
        together = pl.concat(parts, how="diagonal_relaxed")
        yield together.with_columns(scenario=pl.lit(run.scenario), year=year).cast(NATIONAL)
