"""A scenario's growth by cause, after Bongaarts & Bulatao (1999).

Projections run side by side, each with one cause more than the last. A cause's part is the
difference that it makes, so the parts sum to the whole.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import polars as pl

from regiopop_engine.assumptions.annual_rates import AnnualRates
from regiopop_engine.assumptions.scenario import Assumptions
from regiopop_engine.cohort_component.methods import METHODS
from regiopop_engine.cohort_component.movement import StepRates
from regiopop_engine.core.cohorts import age_groups
from regiopop_engine.core.grid import Floats, Grid, ratio
from regiopop_engine.core.runs import Run
from regiopop_engine.demography.life_table import cohort_survivorship

CAUSES = (
    "age_structure",
    "mortality",
    "fertility",
    "internal_migration",
    "system_migration",
    "external_migration",
)
DECOMPOSITION = pl.Schema(
    {
        "scenario": pl.String(),
        "year": pl.Int32(),
        **dict.fromkeys(("country", "region", "cause"), pl.String()),
        "value": pl.Float64(),
    }
)


def _at_replacement(grid: Grid, rates: StepRates, fertility: Floats) -> StepRates:
    """The rates with this age profile of fertility, scaled to a net reproduction rate of 1."""
    alive = np.cumprod(cohort_survivorship(rates.death), axis=1)
    women = ((alive[:, :-1] + alive[:, 1:]) / 2)[grid.women]
    daughters = (fertility[..., 1:, :] * women).sum(axis=-2) * (1 - rates.male_share)
    scaled = ratio(fertility, daughters[..., None, :])
    return replace(rates, fertility=scaled, fertility_reached=None)


def _variants(grid: Grid, rates: StepRates, base_rates: StepRates) -> list[StepRates]:
    """One set of rates for each of `CAUSES`, with that cause and all before it at work."""
    nothing = np.zeros_like(rates.death)
    system = replace(
        rates, external_out=nothing, immigrants=nothing, net_migrants=nothing, net_loss=None
    )
    internal = replace(system, system=[])
    natural = replace(internal, internal=[], rest=None)
    held = replace(natural, death=base_rates.death, male_share=base_rates.male_share)
    replacing = [_at_replacement(grid, each, base_rates.fertility) for each in (held, natural)]
    return [*replacing, natural, internal, system, rates]


def decompose(run: Run) -> Iterator[pl.DataFrame]:
    """A frame for each step: the growth from the base year to the step's end."""
    grid, assumptions, method = run.grid, Assumptions(run), METHODS[run.method](run)
    base_rates = AnnualRates(assumptions.schedules, run.base_rate_weights, run.base).rates()

    def without_controls(table: str) -> pl.DataFrame:
        return run.load(table).clear() if table == "controls" else run.load(table)

    free = METHODS[run.method](replace(run, load=without_controls, whole_persons=False))
    causes = dict.fromkeys(CAUSES, free)
    if run.method == "top_down":
        causes["national_controls"] = method
    populations = [method.base] * len(causes)
    places = {"country": np.array(grid.countries)[grid.country_of], "region": grid.regions}
    for year in run.calendar.steps:
        rates = assumptions.rates(year, method.share_basis(populations[-1]))
        variants = [*_variants(grid, rates, base_rates), rates]
        populations = [
            age_groups(each.step(year, people, variant).accounts.end)
            for each, people, variant in zip(causes.values(), populations, variants, strict=False)
        ]
        parts = np.diff([people.sum(axis=(0, 1)) for people in (method.base, *populations)], axis=0)
        growth = dict(zip(causes, parts, strict=True))
        if (first := run.special(run.calendar.base_year)) is not None:
            growth["special_population"] = run.everyone(year + grid.step, -first).sum(axis=(0, 1))
        yield (
            pl.DataFrame(places | growth)
            .unpivot(index=list(places), variable_name="cause")
            .with_columns(scenario=pl.lit(run.scenario), year=year + grid.step)
            .select(DECOMPOSITION.names())
            .cast(DECOMPOSITION)
        )
