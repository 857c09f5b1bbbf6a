"""Resolve the project file's scenarios into flat tables of lineage and rules."""

from typing import Any

import polars as pl

from regiopop.errors import Problems, RegiopopError, listing, suggestion
from regiopop.geography.areas import Areas
from regiopop.labels.ages import parse_age
from regiopop.paths import PROJECT_FILE
from regiopop.settings import COMPONENTS, Rule, Scenario, Settings, Where
from regiopop_engine.grid import NO_LIMIT, WORLD

_SCENARIOS = {
    "scenario": pl.String(),
    "extends": pl.String(),
    "method": pl.String(),
    "lineage": pl.List(pl.String),
}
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
    "years": pl.List(pl.Int32),
    "multipliers": pl.List(pl.Float64),
}


def _defined(settings: Settings) -> dict[str, Scenario]:
    """`status_quo` can be extended without being listed."""
    return {"status_quo": Scenario(), **settings.scenarios}


def lineage_of(name: str, settings: Settings) -> list[str]:
    """The scenario, then the one that it extends, and so on."""
    defined, chain = _defined(settings), [name]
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


def scenario_table(settings: Settings) -> pl.DataFrame:
    defined, rows, problems = _defined(settings), [], Problems()
    for name, scenario in settings.scenarios.items():
        with problems.gathered():
            chain = lineage_of(name, settings)
            method = next(filter(None, (defined[each].method for each in chain)), settings.method)
            rows.append((name, scenario.extends, method, chain))
    problems.stop_if_any()
    return pl.DataFrame(rows, schema=_SCENARIOS, orient="row")


def _ages(where: Where, settings: Settings) -> tuple[int, int]:
    if where.age is None:
        return 0, NO_LIMIT
    if isinstance(where.age, tuple):
        low, until = where.age[0], where.age[1] + 1
    elif where.age.isdigit():
        low, until = int(where.age), int(where.age) + settings.step
    elif (bounds := parse_age(where.age)) and bounds[0] >= 0:
        low, until = bounds
    else:
        raise ValueError(f"age '{where.age}' is not a range. Write [20, 39], 20-39 or 65+")
    until = NO_LIMIT if until > settings.open_age else until
    aligned = low % settings.step == 0 and (until == NO_LIMIT or until % settings.step == 0)
    if not (aligned and 0 <= low < until and low <= settings.open_age):
        raise ValueError(
            f"age {where.age} does not take whole age groups, which are {settings.step} wide up "
            f"to {settings.open_age}+. Give the first and the last age included, as in [20, 39]"
        )
    return low, until


def _of_type(where: Where, areas: Areas) -> set[str]:
    types = areas.types
    if where.type is None:
        raise ValueError("`typology` needs a `type` beside it")
    if where.typology is not None:
        if where.typology not in types["typology"]:
            hint = suggestion(where.typology, types["typology"]).rstrip(".")
            raise ValueError(f"there is no typology '{where.typology}'. {hint}")
        types = types.filter(pl.col("typology") == where.typology)
    for name in where.type:
        if name not in types["type"]:
            hint = suggestion(name, types["type"]).rstrip(".")
            raise ValueError(f"no region has type '{name}'. {hint}")
    chosen = types.filter(pl.col("type").is_in(where.type))
    if chosen["typology"].n_unique() > 1:
        clash = listing(chosen["typology"].unique().sort())
        raise ValueError(f"type {listing(where.type)} occurs in {clash}. Add `typology`")
    return set(chosen["region"])


def _within(codes: list[str], key: str, areas: Areas, known: list[str]) -> set[str]:
    for code in codes:
        if code not in known:
            raise ValueError(f"unknown {key} '{code}'. {suggestion(code, known).rstrip('.')}")
    return areas.regions_in(codes)


def _reach(component: str, where: Where, areas: Areas) -> tuple[list[str], list[str] | None]:
    """The regions whose figures change, and the destinations if only some do."""
    regions, destinations = set(areas.regions), None
    if where.region:
        regions &= _within(where.region, "region", areas, areas.codes)
    if where.country:
        regions &= _within(where.country, "country", areas, areas.countries)
    if where.type or where.typology:
        regions &= _of_type(where, areas)

    if component == "immigration":
        if where.origin not in (None, [WORLD]):
            raise ValueError(
                "`immigration` is from the rest of the world, so its origin can only be `world`. "
                "For moves between modelled countries, use `emigration` with a `destination`"
            )
        if where.destination:
            regions &= _within(where.destination, "destination", areas, areas.codes)
    elif component in ("internal_migration", "emigration"):
        if where.origin:
            regions &= _within(where.origin, "origin", areas, areas.codes)
        if where.destination and component == "emigration":
            _within(where.destination, "destination", areas, [*areas.countries, WORLD])
            destinations = where.destination
        elif where.destination:
            destinations = sorted(_within(where.destination, "destination", areas, areas.codes))
    elif where.origin or where.destination:
        raise ValueError(f"{component} has no origin or destination. Use `region`")
    if component == "fertility" and where.sex == "male":
        raise ValueError("fertility rates are women's, so `sex: male` matches nothing")
    if not regions:
        raise ValueError("no region meets all of `where`, so the rule matches nothing")
    return sorted(regions), destinations


def _resolve(component: str, rule: Rule, settings: Settings, areas: Areas) -> dict[str, Any]:
    regions, destinations = _reach(component, rule.where, areas)
    age_from, age_until = _ages(rule.where, settings)
    if isinstance(rule.multiplier, dict):
        if (first := min(rule.multiplier)) < settings.first_year:
            raise ValueError(
                f"the path has the year {first}, but it starts from the benchmark in "
                f"{settings.first_year - 1}. Give years from {settings.first_year} on"
            )
        path = {settings.first_year - 1: 1.0, **dict(sorted(rule.multiplier.items()))}
    else:
        path = {settings.first_year: rule.multiplier}
    return {
        "component": component,
        "regions": regions,
        "destinations": destinations,
        "sex": rule.where.sex,
        "age_from": age_from,
        "age_until": age_until,
        "years": list(path),
        "multipliers": list(path.values()),
    }


def rule_table(settings: Settings, areas: Areas) -> pl.DataFrame:
    """Each scenario's rules, after those of the scenarios that it extends."""
    own: dict[str, list[dict[str, Any]]] = {}
    problems = []
    for name, scenario in _defined(settings).items():
        own[name] = []
        for component in COMPONENTS:
            for number, rule in enumerate(getattr(scenario, component), 1):
                place = f"scenarios.{name}.{component}[{number}]"
                try:
                    own[name].append(
                        {"stated_in": place, **_resolve(component, rule, settings, areas)}
                    )
                except ValueError as error:
                    end = "" if str(error).endswith("?") else "."
                    problems.append(f"{PROJECT_FILE}, {place}: {error}{end}")
    if problems:
        raise RegiopopError(*problems)
    rows = [
        {"scenario": name, "rule": number, **rule}
        for name in settings.scenarios
        for number, rule in enumerate(
            (rule for each in reversed(lineage_of(name, settings)) for rule in own[each]), 1
        )
    ]
    return pl.DataFrame(rows, schema=_RULES)
