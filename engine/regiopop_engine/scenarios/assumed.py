"""The numbers of migrants that a scenario's rows in the input tables give for future years."""

import numpy as np
import polars as pl

from regiopop_engine.assumptions.schedules import EMIGRATION, FROM_REST
from regiopop_engine.core.cohorts import ByAge
from regiopop_engine.core.grid import GROUP, WORLD, Floats, positions
from regiopop_engine.core.runs import year_weights
from regiopop_engine.scenarios.adjusted_rates import Profiles, Step
from regiopop_engine.scenarios.context import Action, Context
from regiopop_engine.scenarios.numbers import IMMIGRATION, NET, on_cells
from regiopop_engine.scenarios.rules import Rule


def assumed(rule: Rule, context: Context) -> Action:
    """Put the given numbers in place of a component's, from each region's first given year on."""
    grid, calendar, component = context.grid, context.calendar, rule.component
    rows = context.load("assumed").filter(given_for=rule.details["given_for"], component=component)
    if grid.groups:
        # Rows without a group have been shared among all, and have a rule of their own.
        group = rule.details.get(GROUP)
        rows = (
            rows.filter(~pl.col("shared"), population_group=group)
            if group
            else rows.filter("shared")
        )
    given = rows["year"].unique().sort().to_numpy()
    year, region = np.searchsorted(given, rows["year"]), positions(rows["region"], grid.regions)
    covered, national = np.zeros((2, len(given), len(grid.regions)))
    covered[year, region], national[year, region] = 1, rows["national"].to_numpy()
    parts = rows.sort("year").partition_by("year")
    values = [np.stack([grid.array(p, name) for p in parts]) for name in ("value", "lower_value")]
    weights, profiles = (
        year_weights(given, covered, calendar.years),
        Profiles(f"rule {rule.number}"),
    )
    regional = len(grid.regions) > len(grid.countries) and (covered > national).any()
    if context.run.method == "top_down" and component != FROM_REST and regional:
        message = (
            "top_down shares a country's migrants out by its regions' populations in each step, so "
            "regional results will drift from these numbers."
        )
        context.note(rule, "warning", "target_drifts", message)

    def mixed(weight: Floats) -> ByAge:
        return ByAge(*(np.einsum("ysar,yr->sar", each, weight) for each in values))

    def apply(step: Step) -> None:
        weight = calendar.mean(weights, step.year)
        if not weight.any():
            return
        numbers, kept = mixed(weight), np.round(1 - weight.sum(axis=0), 12)
        if component == IMMIGRATION:
            net = np.abs(step.annual(NET).value * rule.cells.mask).sum(axis=(0, 1)) * (kept == 0)
            rule.refuse(
                rule.total(net) > 0,
                "net_migration stands in for the flows with the world in {}, so these rows "
                "contradict it. Give them as net_migration, or add counts of both flows.",
            )
            # A whole country's immigrants settle by the scenario's arrival shares, if it has any.
            whole, before = mixed(weight * national), step.before
            whole = context.schedules.settled(whole, before.weights, before.population)
            numbers = mixed(weight * (1 - national)).plus(whole)
        if component == NET:
            step.adjusted(IMMIGRATION).scale(rule.cells, kept, shape=True)
            step.adjusted(EMIGRATION).scale(rule.cells.to(WORLD), kept, shape=True)
        step.adjusted(component).scale(rule.cells, kept, shape=True)
        step.adjusted(component).add(*profiles.named(numbers), on_cells(rule.cells, 1.0))

    return apply
