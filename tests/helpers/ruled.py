"""Two made-up countries under rules, projected by the engine alone."""

import json
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import polars as pl

from regiopop_engine.assumptions.adjustment_rows import FACTORS, PATTERNS
from regiopop_engine.assumptions.scenario import Assumptions
from regiopop_engine.cohort_component.methods import METHODS
from regiopop_engine.cohort_component.top_down.controls import CONTROLS
from regiopop_engine.core.cohorts import age_groups
from regiopop_engine.core.grid import NO_LIMIT, SEXES, Grid
from regiopop_engine.core.runs import Calendar, Run
from regiopop_engine.demography.model_schedules import model_schedules
from regiopop_engine.demography.rogers_castro import usual_parameters
from regiopop_engine.scenarios.context import Context
from regiopop_engine.scenarios.resolver import RESOLVED, resolve
from regiopop_engine.scenarios.rules import read_rules

A, B = ("A1", "A2", "A3", "A4"), ("B1", "B2")
REGIONS, BASE_YEAR, OPEN_AGE = (*A, *B), 2020, 80
INTERNAL = "internal_migration"
CONVERGING = ("fertility", "mortality", INTERNAL, "emigration", "immigration", "net_migration")
MODELS = model_schedules(pl.DataFrame([{"sex": sex, **usual_parameters()} for sex in SEXES]))
# Each region's net migrants a year, where only those are known.
NET = dict(zip(REGIONS, (400, 60, -90, -70, 50, -30), strict=True))


def rule(component, regions=A, to=None, each=False, sex=None, ages=(0, NO_LIMIT), **details):
    """A row of `raw.rules`. A target holds in the country, or else in `each` region."""
    return {
        "component": component,
        "regions": list(regions),
        "destinations": to and list(to),
        "areas": [region if each else region[0] for region in regions],
        "sex": sex,
        "age_from": ages[0],
        "age_until": ages[1],
        "setting": next(iter(details)),
        "details": json.dumps(details),
    }


def _rows(grid, component, values, areas, destinations=(None,)):
    values = np.broadcast_to(values, (2, len(grid.ages), len(areas), len(destinations)))
    sex, age, area, end = np.indices(values.shape).reshape(4, -1)
    return pl.DataFrame(
        {
            "area": pl.Series(areas)[area],
            "destination": pl.Series(destinations, dtype=pl.String)[end],
            "sex": pl.Series(SEXES)[sex],
            "age": pl.Series(grid.ages[age], dtype=pl.Int32),
            "value": values.ravel(),
        }
    ).with_columns(component=pl.lit(component))


def _internal(grid, kind, names, rates, people):
    """The same moves, as rates by destination, as shares of each origin, or as a pool."""
    rates = rates * (1 - np.eye(len(names)))
    if kind == "matrix":
        return [_rows(grid, INTERNAL, rates, names, names)]
    flows, origins = rates * people, names
    if kind == "pool":
        flows, origins = flows.sum(axis=2, keepdims=True), [names[0][0]]
    return [
        _rows(grid, INTERNAL, rates.sum(axis=3, keepdims=True), names),
        _rows(grid, "internal_destinations", flows / flows.sum(3, keepdims=True), origins, names),
    ]


@cache
def tables(step, internal, external):
    """Rates of moving are low, so that a rule hardly changes who is at risk within a step."""
    rng = np.random.default_rng(17)
    regions = pl.DataFrame({"region": REGIONS, "country": [name[0] for name in REGIONS]})
    grid = Grid.of(regions, step, OPEN_AGE)
    age = grid.ages[:, None, None] + step / 2

    def varied(*shape):
        return rng.uniform(0.7, 1.3, (2, 1, *(shape or (len(REGIONS), 1))))

    sizes = np.array([3000, 1500, 1000, 700, 900, 600])[:, None]
    people = step * sizes * varied() * np.exp(-((age / 75) ** 4) + 0.003 * age * varied())
    young = 0.3 + np.exp(-(((age - 25) / 12) ** 2))
    births = 0.11 * np.exp(-(((age - 30) / 8) ** 2)) * (abs(age - 32.5) < 17.5) * varied()
    parts = [
        _rows(grid, "mortality", (3e-4 + 3e-5 * np.exp(age / 10)) * varied(), REGIONS),
        _rows(grid, "fertility", births, REGIONS).filter(sex="female"),
        _rows(grid, "male_births", 0.512, ["A", "B"]),
        _rows(grid, "activity", 0.6 * (age > 15) * varied(), REGIONS),
    ]
    for names, block in zip((A, B), grid.blocks, strict=True):
        pull = np.array([3, 1, 1, 0.5])[: len(names)] * varied(len(names), len(names))
        parts += _internal(grid, internal, names, 4e-4 * young * pull, people[:, :, block])
    if external == "net":
        net = np.array(list(NET.values()))[:, None] * young / young.sum() / 2
        parts.append(_rows(grid, "net_migration", net, REGIONS))
        parts.append(_rows(grid, "net_loss_rates", np.maximum(-net, 0) / people, REGIONS))
    else:
        shares = np.array([[0, 0.2, 0.8], [0.3, 0, 0.7]])
        parts += [
            _rows(grid, "emigration", 0.002 * young * varied(), REGIONS),
            _rows(grid, "emigration_destinations", shares, ["A", "B"], ["A", "B", "world"]),
            _rows(grid, "immigration", 0.002 * young * people * varied(), REGIONS),
        ]
    if external == "part":
        parts += [
            _rows(grid, "to_rest_of_country", 0.003 * young * varied(4, 1), A),
            _rows(grid, "from_rest_of_country", 0.004 * young * (people * varied())[:, :, :4], A),
        ]
    base = _rows(grid, "", people, REGIONS).rename({"area": "region", "value": "population"})
    schedules = pl.concat(parts).with_columns(period=1, lower_value=pl.col("value") / 2)
    years = pl.DataFrame({"year": range(BASE_YEAR, 2060), "period": 1})
    return grid, {
        "base": base.with_columns(reference_population="population"),
        "special": base.clear(),
        "schedules": schedules.with_columns(by_cohort=False),
        "weights": years.with_columns(step_weight=1.0, date_weight=1.0),
        "base_rate_weights": pl.DataFrame({"period": [1], "weight": [1.0]}),
        "controls": CONTROLS.to_frame(),
        "model_schedules": MODELS,
    }


@dataclass
class Projected:
    step: int
    resolved: pl.DataFrame
    rates: list
    outcomes: list

    def of(self, name, regions=A):
        """A column of the accounts, as [step, sex, cohort, region]."""
        places = [REGIONS.index(region) for region in regions]
        return np.array([getattr(each.accounts, name)[..., places] for each in self.outcomes])

    def yearly(self, name, regions=A):
        return self.of(name, regions).sum(axis=(1, 2, 3)) / self.step

    def people(self, regions=A):
        return (self.yearly("start", regions) + self.yearly("end", regions)) / 2 * self.step

    def net(self, regions=A):
        return self.yearly("external_in", regions) - self.yearly("external_out", regions)

    def said(self, kind):
        return " ".join(self.resolved.filter(diagnostic=kind)["message"])


def project(rules, method="movement", step=5, internal="pool", external="gross", steps=3):
    grid, given = tables(step, internal, external)
    calendar = Calendar(BASE_YEAR, BASE_YEAR + steps * step, step)
    run = Run("test", grid, calendar, given.__getitem__, method, whole_persons=False)
    implied = [rule(name, REGIONS, converge_by=2220) for name in CONVERGING if method == "top_down"]
    rows = [
        row | {"scenario": "test", "rule": n, "stated_in": "", "distance": int(n < len(implied))}
        for n, row in enumerate([*implied, *rules])
    ]
    frames = resolve(Context(run, read_rules(grid, pl.DataFrame(rows)))) if rows else []
    resolved = pl.concat([RESOLVED.to_frame(), *frames])
    loaded = given | {
        "factors": resolved.filter(kind="factor").select("year", *FACTORS),
        "patterns": resolved.filter(kind="pattern").select(*PATTERNS),
    }
    run = replace(run, load=loaded.__getitem__)
    assumptions, projector = Assumptions(run), METHODS[method](run)
    result, population = Projected(step, resolved, [], []), projector.base
    for year in calendar.steps:
        result.rates.append(assumptions.rates(year, projector.share_basis(population)))
        result.outcomes.append(projector.step(year, population, result.rates[-1]))
        population = age_groups(result.outcomes[-1].accounts.end)
    return result
