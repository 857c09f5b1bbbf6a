"""Which scenario extends which."""

from collections.abc import Container

import polars as pl

from regiopop.config.scenarios import Scenario
from regiopop.config.settings import Settings
from regiopop.scenarios.trend import TREND, has_trend, trend
from regiopop.support.errors import Problems, RegiopopError, suggestion
from regiopop.support.notes import Notes
from regiopop.support.paths import PROJECT_FILE

_SCENARIOS = {
    "scenario": pl.String(),
    "extends": pl.String(),
    "method": pl.String(),
    "decompose": pl.Boolean(),
    "whole_persons": pl.Boolean(),
    "uncertainty": pl.String(),
    "base_rates": pl.String(),
    "ancestors": pl.List(pl.String),
}


def defined_in(settings: Settings) -> dict[str, Scenario]:
    """All scenarios by name, with the built-in ones, which can be extended without being listed."""
    return {"status_quo": Scenario(), TREND: trend(settings), **settings.scenarios}


def backtested(settings: Settings) -> list[str]:
    return settings.backtest.scenarios or ["status_quo", *[TREND] * has_trend(settings)]


def ancestors_of(name: str, settings: Settings) -> list[str]:
    """The scenario, then the one that it extends, and so on."""
    defined, chain = defined_in(settings), [name]
    while (parent := defined[chain[-1]].extends) is not None:
        if parent not in defined:
            raise RegiopopError(
                f"{PROJECT_FILE}, scenarios.{chain[-1]}: extends '{parent}', which is not a "
                f"scenario. {suggestion(parent, set(defined) - {chain[-1]})}"
            )
        if parent in chain:
            cycle = chain[chain.index(parent) :]
            first = cycle.index(min(cycle))
            path = " -> ".join([*cycle[first:], *cycle[: first + 1]])
            raise RegiopopError(
                f"{PROJECT_FILE}, scenarios: `extends` goes in a cycle: {path}. Remove one link."
            )
        chain.append(parent)
    return chain


def method_of(name: str, settings: Settings) -> str:
    stated = (defined_in(settings)[each].method for each in ancestors_of(name, settings))
    return next(filter(None, stated), settings.method)


def scenario_table(settings: Settings) -> pl.DataFrame:
    defined, rows, problems = defined_in(settings), [], Problems()
    for name, scenario in settings.scenarios.items():
        with problems.gathered():
            chain = ancestors_of(name, settings)
            method = method_of(name, settings)
            if method != "top_down" and scenario.whole_persons is not None:
                raise RegiopopError(
                    f"{PROJECT_FILE}, scenarios.{name}: `whole_persons` is for `method: top_down`."
                )
            stated = (defined[each].whole_persons for each in chain)
            whole = method == "top_down" and next((x for x in stated if x is not None), True)
            asked = scenario.uncertainty and scenario.uncertainty.model_dump_json(exclude_none=True)
            bases = (defined[each].base_rates for each in chain)
            how = (
                method,
                scenario.decompose,
                whole,
                asked,
                next(filter(None, bases), "reference_years"),
            )
            rows.append((name, scenario.extends, *how, chain))
    problems.stop_if_any()
    return pl.DataFrame(rows, schema=_SCENARIOS, orient="row")


def note_uncertainty(scenarios: dict[str, Scenario], tables: Container[str], notes: Notes) -> None:
    """Warn of settings under `uncertainty` that will not do what they seem to."""
    gross = ("emigration", "emigration_rates", "international_migration")
    net_only = "net_migration" in tables and not any(name in tables for name in gross)
    for name, scenario in scenarios.items():
        if not (asked := scenario.uncertainty):
            continue
        doubts = []
        if not {0.1, 0.9} <= set(asked.quantiles):
            doubts.append(
                "without the quantiles 0.1 and 0.9, neither reports nor back-tests have its 80% "
                "interval."
            )
        if net_only and asked.emigration.model_fields_set:
            doubts.append(
                "`emigration` varies nothing, as migration is given as net. That follows "
                "`immigration`."
            )
        if (asked.internal_migration.regional or 0) > 0.02:
            doubts.append(
                "`internal_migration.regional` is a share of the people a year, usually near 0.003. "
                "One so large is cut to what flows can give."
            )
        for doubt in doubts:
            notes.add("warning", "uncertainty", f"{name}, uncertainty: {doubt}", scenario=name)
