"""What a scenario's rules are resolved against, and where they record their paths."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from regiopop_engine.assumptions.annual_rates import AnnualRates
from regiopop_engine.assumptions.schedules import EMIGRATION, Schedules
from regiopop_engine.core.cohorts import ByAge
from regiopop_engine.core.grid import SEXES, Floats, ratio
from regiopop_engine.core.runs import Run
from regiopop_engine.demography.model_schedules import model_schedule, model_schedule_by_group
from regiopop_engine.scenarios.adjusted_rates import Step, standing
from regiopop_engine.scenarios.magnitudes import far_off
from regiopop_engine.scenarios.paths import path
from regiopop_engine.scenarios.rules import Rule

# A rule, ready to be applied to any step.
Action = Callable[[Step], None]


def in_turn(actions: list[Action]) -> Action:
    def apply(step: Step) -> None:
        for action in actions:
            action(step)

    return apply


@dataclass
class Context:
    run: Run
    rules: list[Rule]
    paths: list[pl.DataFrame] = field(default_factory=list)
    notes: list[dict[str, Any]] = field(default_factory=list)

    def __post_init__(self) -> None:
        run = self.run
        self.grid, self.calendar, self.load = run.grid, run.calendar, run.load
        self.base, self.reference = run.base, run.reference
        self.schedules = Schedules(run.grid, run.load("schedules"))

    def base_rates_on(self, population: Floats) -> Step:
        annual = AnnualRates(self.schedules, self.run.base_rate_weights, self.base)
        return Step(self.calendar.base_year - 1, annual, standing(population))

    @cached_property
    def base_rates(self) -> Step:
        """The rates of the reference years before any rule, on the population of those years."""
        return self.base_rates_on(self.reference)

    @cached_property
    def model_rates(self) -> Floats:
        """The model schedule of migration rates, as [sex, age, 1]."""
        rates = model_schedule_by_group(self.load("model_schedules"), "migration", self.grid)
        return self.grid.for_groups(rates)

    @cached_property
    def model_numbers(self) -> Floats:
        """The migrants [sex, age, 1] that the model schedule gives in a stationary population."""
        ages, models = self.grid.open_age + 1, self.load("model_schedules")
        rates = model_schedule(models, "migration", ages)
        people = model_schedule(models, "population", ages)
        return self.grid.for_groups(np.add.reduceat(rates * people, self.grid.ages, axis=1))

    @cached_property
    def _arriving_groups(self) -> Floats | float:
        """Each group's share [sex, 1, region] of immigrants who were never counted: its share of
        the people. By birthplace, they are not of the group that is born there."""
        grid, abroad = self.grid, self.schedules.groups_abroad
        if not grid.groups:
            return 1.0
        people = grid.group_totals(self.base) + 1e-9
        if abroad is not None:
            is_foreign = abroad == np.arange(len(abroad))[:, None]
            people *= np.repeat(is_foreign, len(SEXES), axis=0)[:, None]
        return len(SEXES) * ratio(people, people.sum(axis=0))

    @cached_property
    def gains(self) -> Floats:
        """The reference years' immigrants from the world, net or gross, as [sex, age, region]."""
        net = self.base_rates.annual("net_migration").value
        return self.base_rates.annual("immigration").value + np.maximum(net, 0.0)

    @cached_property
    def to_the_world(self) -> Floats:
        """The reference years' emigrants to the rest of the world, as [sex, age, region]."""
        annual, result = self.base_rates.before, np.zeros(self.grid.shape)
        countries = range(len(self.grid.countries))
        for flows in self.schedules.flows(EMIGRATION, annual.weights, countries):
            assert flows.rates
            block = self.grid.blocks[flows.country]
            result[..., block] = flows.rates.value * flows.shares.value[..., -1]
        return result * self.reference

    @cached_property
    def losses(self) -> Floats:
        net = self.base_rates.annual("net_migration").value
        return self.to_the_world + np.maximum(-net, 0.0)

    def structure(self, rule: Rule, loss: bool) -> ByAge:
        """Shares of an area's migrants by sex, age and region: stated, observed or modelled."""
        mask, people = rule.cells.mask, self.base.sum(axis=(0, 1))
        weights = self.run.base_rate_weights
        given = self.schedules.arrival_shares("world_arrivals", weights, self.base)
        arriving = given.mean(axis=(0, 1)) * self.grid.by_country(people)[self.grid.country_of]
        numbers = self.model_numbers * self._arriving_groups
        model = self.model_rates * self.base if loss else numbers * arriving
        shares = np.zeros(self.grid.shape)
        for offered in (self.losses if loss else self.gains, model, numbers, self.model_numbers):
            missing = rule.expand(rule.total(shares.sum(axis=(0, 1)))) == 0
            shares = np.where(missing & mask, offered, shares)
        stated = rule.schedule("loss_schedule") if loss else None
        if (stated := rule.schedule() if stated is None else stated) is not None:
            shares = stated * mask * self.grid.group_totals(shares)
        return ByAge.even(ratio(shares, rule.expand(rule.total(shares.sum(axis=(0, 1))))))

    def record(self, rule: Rule, values: Floats) -> Floats:
        """Keep values [year], [year, area] or [year, sex, area] for `scenario.paths`."""
        full = values.reshape(len(values), *[1] * (3 - values.ndim), *values.shape[1:])
        year, sex, area = np.indices(full.shape).reshape(3, -1)
        sexes = [name for name, reached in zip(SEXES, rule.cells.sexes, strict=True) if reached]
        one_sex = pl.lit(sexes[0] if len(sexes) == 1 else None, pl.String)
        rows = pl.select(
            year=pl.Series(self.calendar.years[year]),
            rule=rule.number,
            area=pl.Series(rule.areas)[area] if values.ndim > 1 else pl.lit(None, pl.String),
            sex=pl.Series(SEXES)[sex] if values.ndim == 3 else one_sex,
            value=pl.Series(full.ravel()),
        )
        self.paths.append(rows.filter(pl.col("sex").is_in(sexes).fill_null(True)))
        return values

    def path(self, rule: Rule, base_level: Floats | float, signed: bool = False) -> Floats:
        """The rule's value in each year, starting from `base_level` or from the rule's `start`."""
        start: Any = np.zeros_like(base_level, dtype=float) + rule.details.get("start", base_level)
        values = path(rule.stated, start, self.calendar, rule.details)
        if not np.isfinite(values[1:]).all():
            raise rule.refusal(
                "an exponential piece cannot start from zero, reach it or cross it. "
                "Give a `decay`, or another interpolation."
            )
        if not signed and (values < 0).any():
            raise rule.refusal("the path falls below zero. Give a gentler `initial_slope`.")
        if not signed:
            self.check_size(rule, base_level)
        return self.record(rule, values)

    def check_size(self, rule: Rule, level: Floats | float, gross: Floats | None = None) -> None:
        if message := far_off(rule, level, gross):
            self.note(rule, "warning", "rule_far_off", message)

    def note(self, rule: Rule, severity: str, kind: str, message: str) -> None:
        row = {"rule": rule.number, "severity": severity, "diagnostic": kind, "message": message}
        if row not in self.notes:
            self.notes.append(row)
