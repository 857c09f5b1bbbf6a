"""A scenario's steps, one after another, as rows of `results.cohort_accounts`."""

from collections.abc import Iterator
from dataclasses import fields, replace

import numpy as np
import polars as pl

from regiopop_engine.assumptions.scenario import Assumptions
from regiopop_engine.cohort_component.methods import METHODS, BrokenDown, Movement
from regiopop_engine.cohort_component.movement import Accounts
from regiopop_engine.core.cohorts import age_groups
from regiopop_engine.core.grid import GROUP, Floats, rows
from regiopop_engine.core.runs import Run

_CHANGES = ("group_in", "group_out")
COHORT_ACCOUNTS = pl.Schema(
    {
        "scenario": pl.String(),
        "year": pl.Int32(),
        "country": pl.String(),
        "region": pl.String(),
        "sex": pl.String(),
        "age_reached": pl.Int32(),
        **{field.name: pl.Float64() for field in fields(Accounts) if field.name not in _CHANGES},
        "death_rate": pl.Float64(),
        "fertility_rate": pl.Float64(),
        "lower_death_rate": pl.Float64(),
    }
)
BY_GROUP = pl.Schema(
    {**COHORT_ACCOUNTS, GROUP: pl.String(), **dict.fromkeys(_CHANGES, pl.Float64())}
)


def _with_special(accounts: Accounts, before: Floats | None, after: Floats | None) -> Accounts:
    """Put a special population back. Those who replace its cohorts are migrants."""
    if before is None or after is None:
        return accounts
    nobody = np.zeros_like(before[:, :1])
    start, end = np.hstack([nobody, before]), np.hstack([after, nobody])
    return replace(
        accounts,
        start=accounts.start + start,
        end=accounts.end + end,
        external_in=accounts.external_in + np.maximum(end - start, 0.0),
        external_out=accounts.external_out + np.maximum(start - end, 0.0),
    )


def project(run: Run, method: Movement | None = None) -> Iterator[pl.DataFrame]:
    """A frame for each step. By default, `top_down` takes its nations from the run's tables."""
    grid, assumptions = run.grid, Assumptions(run)
    method = method or (METHODS | {"top_down": BrokenDown})[run.method](run)
    population = method.base
    keys = grid.keys(np.arange(len(grid.ages) + 1) * grid.step).rename({"age": "age_reached"})
    for year in run.calendar.steps:
        annual = assumptions.annual_rates(year, method.share_basis(population))
        rates = annual.rates(assumptions.earlier)
        outcome = method.step(year, population, rates)
        population = age_groups(outcome.accounts.end)
        accounts = _with_special(outcome.accounts, run.special(year), run.special(year + grid.step))
        fertility = np.zeros_like(outcome.death)
        fertility[grid.women, 1:] = outcome.fertility[..., 1:, :]
        lower = outcome.death * annual.lower_shares(rates.death, assumptions.earlier)
        vital = {
            "death_rate": outcome.death,
            "fertility_rate": fertility,
            "lower_death_rate": lower,
        }
        nobody = dict.fromkeys(_CHANGES if grid.groups else (), np.zeros_like(fertility))
        frame = keys.select(
            pl.lit(run.scenario).alias("scenario"),
            pl.lit(year, pl.Int32).alias("year"),
            pl.all(),
            *rows(nobody | accounts.columns | vital),
        )
        yield frame.select(BY_GROUP.names()) if grid.groups else frame
