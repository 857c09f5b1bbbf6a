"""Each scenario's rules as rows, checked against the project's areas and years."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from regiopop.config.scenarios import COMPONENTS, Statement, Where, statements
from regiopop.config.settings import Settings
from regiopop.geography.areas import SYSTEM, Areas
from regiopop.scenarios.age_schedules import Reading, on_groups
from regiopop.scenarios.ancestors import ancestors_of, defined_in, method_of
from regiopop.scenarios.cells import ages_of, areas_of, categories_in, end_outside, groups_of, reach
from regiopop.support.errors import RegiopopError
from regiopop.support.paths import PROJECT_FILE
from regiopop_engine.assumptions.schedules import (
    BY_DATE,
    GROUP_TRANSITIONS,
    INTERNAL,
    REST_OF_COUNTRY,
    ROUTED,
)
from regiopop_engine.core.grid import GROUP, SEXES

_RULES = {
    "scenario": pl.String(),
    "rule": pl.Int32(),
    "component": pl.String(),
    "stated_in": pl.String(),
    "regions": pl.List(pl.String),
    "destinations": pl.List(pl.String),
    "sex": pl.String(),
    "age_from": pl.Int32(),
    "age_until": pl.Int32(),
    "setting": pl.String(),
    "details": pl.String(),
    "areas": pl.List(pl.String),
    "distance": pl.Int32(),
    GROUP: pl.String(),
}
# These settings change each rate by itself, so they need no area in which to meet a target.
_CELLWISE = ("multiplier", "chained", "zero_by", "mean", "trend", "schedule", "improvement")
# These are the keys of `where` that each setting cannot be combined with.
_NOT_BY = {
    "mean_age": ("age",),
    "share": ("age",),
    "mean": ("age", "destination"),
    "trend": ("age", "destination"),
    **dict.fromkeys(
        ("arrivals", "converge_by", "damping", "age_damping"),
        tuple(set(Where.model_fields) - {"country"}),
    ),
    "level": ("sex", "age"),
}
# Eurostat says only that its regions converge after the end of its projection.
_CONVERGING_YEARS = 200
_TREND_BOUNDS = (0.5, 2.0)


def _check_where(component: str, rule: Statement, areas: Areas, regions: list[str]) -> None:
    where, setting = rule.where, rule.setting
    outside = end_outside(component, where, areas)
    if outside and setting == "share":
        raise ValueError(
            f"`share` cannot be of `{REST_OF_COUNTRY}`. Give `migrants` or a `multiplier`"
        )
    # Each region's moves with the rest of the country have their own past.
    allowed = {"destination"} if outside and setting in ("mean", "trend") else set()
    allowed |= {"age"} if component in BY_DATE else set()
    for key in sorted(set(_NOT_BY.get(setting, ())) - allowed):
        if getattr(where, key) is not None:
            raise ValueError(f"`{'hold' if setting == 'level' else setting}` cannot be by `{key}`")
    if setting == "share" and component in ROUTED and not where.destination:
        raise ValueError("`share` needs the `destination` whose share it is, under `where`")
    if setting == "share" and component not in ROUTED:
        countries = areas.hierarchy.filter(pl.col("region").is_in(regions))["country"].unique()
        if areas.regions_in(countries.to_list()) == set(regions):
            raise ValueError("`share` needs some of a country's regions under `where`, not all")


def _able_to_reach(component: str, regions: list[str], ends: list[str], areas: Areas) -> list[str]:
    """Keep the regions whose migrants can go to `ends`: at home if internal, or else abroad."""
    country = dict(areas.hierarchy.select("area", "country").rows())
    if component == "emigration":
        able = [region for region in regions if set(ends) != {country[region]}]
        problem = "nobody emigrates to their own country, so the rule matches nothing"
    else:
        countries = {country[end] for end in ends}
        able = [region for region in regions if country[region] in countries]
        problem = "origin and destination are in different countries, so the rule matches nothing"
    if not able:
        raise ValueError(problem)
    return able


def _check_years(rule: Statement, settings: Settings) -> None:
    stated, base = rule.details.get(rule.setting), settings.first_year
    if rule.setting == "zero_by" and stated is not None and stated <= base:
        raise ValueError(f"`zero_by` must be after base_year {base}. For none, use `multiplier: 0`")
    if rule.setting == "converge_by" and isinstance(stated, int) and stated < base:
        raise ValueError(f"`converge_by` cannot be before base_year {base}")
    if not isinstance(stated, dict) or rule.setting == "mean":
        return
    if (first := min(stated)) < base:
        raise ValueError(
            f"the path has the year {first}, but it starts from the base rates in {base - 1}. "
            f"Give years from {base} on, and `start` for another value in {base - 1}"
        )
    if rule.setting == "chained" and (off := [y for y in stated if (y - base) % settings.step]):
        raise ValueError(
            f"no step starts in {off[0]}. They start in {base}, {base + settings.step} and so on"
        )
    if rule.setting == "record_gain" and first > base:
        raise ValueError(f"`record_gain` needs a gain from {base} on")


def _details(component: str, rule: Statement, settings: Settings, arriving: bool) -> dict[str, Any]:
    """A rule's settings for the engine, with each schedule's values in place of its name.

    `arriving` says that the rule is on arrivals from the rest of the country.
    """
    details, (low, until) = rule.details, ages_of(rule.where, settings)
    reading: Reading = "rates" if component in ROUTED and not arriving else "numbers"
    reading = "activity" if component in BY_DATE else reading
    ages = np.arange(0, settings.open_age + 1, settings.step)
    reached = np.outer([rule.where.sex in (None, s) for s in SEXES], (ages >= low) & (ages < until))

    def by_age(name: str) -> Any:
        values = on_groups(name, settings, reading)
        if not (values[reached] >= 0 if reading == "activity" else values[reached] > 0).any():
            raise ValueError(f"the schedule '{name}' has nothing for the sexes and ages of `where`")
        return np.where(np.isnan(values), None, values).tolist()  # type: ignore[call-overload]

    for key in details.keys() & {"schedule", "loss_schedule"}:
        named = details[key]
        by_year = isinstance(named, dict)
        details[key] = {y: by_age(name) for y, name in named.items()} if by_year else by_age(named)
    if rule.setting == "trend":
        details.setdefault("bounds", _TREND_BOUNDS)
    if rule.setting == "improvement":
        first, last = settings.reference_period
        latest = settings.smoothers.level == "latest_year"
        details["since"] = ((last if latest else first) + last + 1) / 2
    if rule.where.origin == [SYSTEM]:
        details["origin"] = SYSTEM
    if arriving:
        details["origin"] = REST_OF_COUNTRY
    if component == "replacement":
        details["age_limits"] = settings.age_limits.model_dump()
    return details


def _row(component: str, rule: Statement, settings: Settings, areas: Areas) -> dict[str, Any]:
    where, setting = rule.where, rule.setting
    regions, destinations = reach(component, setting, where, areas)
    outside = end_outside(component, where, areas)
    # A multiplier that applies to no flow does no harm, so it is not refused.
    if destinations and not outside and setting != "multiplier" and component != GROUP_TRANSITIONS:
        regions = _able_to_reach(component, regions, destinations, areas)
    age_from, age_until = ages_of(where, settings)
    _check_where(component, rule, areas, regions)
    _check_years(rule, settings)
    if component == GROUP_TRANSITIONS and settings.population_groups:
        raise ValueError("by birthplace, nobody changes group")
    leaving = component in ROUTED and outside != "origin"
    named = where.region or (where.origin if leaving else where.destination)
    details = _details(component, rule, settings, outside == "origin")
    if component == INTERNAL and not outside and (named or where.type):
        # Its regions alone cannot tell a rule on all of them from one on every origin.
        details["from_regions"] = True
    if setting in _CELLWISE or (setting == "share" and component not in ROUTED):
        named = None
    return {
        "component": component,
        "regions": regions,
        "destinations": destinations,
        "sex": where.sex,
        "age_from": age_from,
        "age_until": age_until,
        "setting": "hold" if component == "replacement" else setting,
        "details": json.dumps(details, sort_keys=True),
        "areas": areas_of(regions, named, areas),
    }


def _of_top_down(settings: Settings, areas: Areas) -> list[dict[str, Any]]:
    """The rules of partial convergence that `top_down` implies. A scenario's own replace them."""
    stated = {"converge_by": settings.first_year + _CONVERGING_YEARS}
    implied = {"stated_in": "method: top_down"}
    return [
        implied | _row(name, model.model_validate(stated), settings, areas)
        for name, model in COMPONENTS.items()
        if "converge_by" in model.model_fields and len(areas.regions) > len(areas.countries)
    ]


@dataclass(frozen=True)
class FromInputs:
    """What the input tables add to the rules."""

    groups: list[str]
    # The household types and the measures, for the components that have rates.
    categories: dict[str, list[str]]
    # Rules that hold in every scenario, before all others.
    for_all: list[dict[str, Any]]
    # By scenario, the rules that stand for its rows of future migrants, and for its controls.
    assumed: dict[str, list[dict[str, Any]]]
    controls: dict[str, dict[str, Any]]


def rule_table(settings: Settings, areas: Areas, inputs: FromInputs) -> pl.DataFrame:
    """Each scenario's rules, after those of the scenarios that it extends. Of its own, those
    that stand for its future migrants come first, and its controls last."""
    own: dict[str, list[dict[str, Any]]] = {}
    problems = []
    for name, scenario in defined_in(settings).items():
        own[name] = [*inputs.assumed.get(name, [])]
        for component in COMPONENTS:
            for number, rule in enumerate(statements(scenario, component), 1):
                place = f"scenarios.{name}.{component}" + f"[{number}]" * (rule.setting != "level")
                try:
                    named = groups_of(component, rule.where, inputs.groups)
                    row = {
                        "stated_in": rule._row or place,
                        **_row(component, rule, settings, areas),
                    }
                    if chosen := categories_in(component, rule.where, inputs.categories):
                        row["destinations"] = chosen
                    own[name] += [row | {GROUP: group} for group in named]
                except ValueError as error:
                    end = "" if str(error).endswith("?") else "."
                    problems.append(f"{rule._row or f'{PROJECT_FILE}, {place}'}: {error}{end}")
    if problems:
        raise RegiopopError(*problems)
    rows = []
    for name in settings.scenarios:
        ancestors = reversed(list(enumerate(ancestors_of(name, settings))))
        rules = [rule | {"distance": far} for far, each in ancestors for rule in own[each]]
        top_down = method_of(name, settings) == "top_down"
        implied = _of_top_down(settings, areas) if top_down else inputs.for_all
        rules = [rule | {"distance": len(own)} for rule in implied] + rules
        rules += [inputs.controls[name]] if name in inputs.controls else []
        rows += [{"scenario": name, "rule": number, **rule} for number, rule in enumerate(rules, 1)]
    return pl.DataFrame(rows, schema=_RULES)
