"""From a rule's `where` to its regions and ages, and the areas in which its target holds."""

import polars as pl

from regiopop.config.scenarios import Where
from regiopop.config.settings import Settings
from regiopop.geography.areas import SYSTEM, Areas
from regiopop.labels.ages import parse_age
from regiopop.support.errors import area_suggestion, listing, suggestion
from regiopop_engine.assumptions.schedules import REST_OF_COUNTRY
from regiopop_engine.core.grid import NO_LIMIT, WORLD


def ages_of(where: Where, settings: Settings) -> tuple[int, int]:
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
            raise ValueError(f"unknown {key} '{code}'. {area_suggestion(code, known).rstrip('.')}")
    return areas.regions_in(codes)


def end_outside(component: str, where: Where, areas: Areas) -> str | None:
    """Which of `origin` and `destination` is the rest of the country, if either is."""
    ends = [
        key for key in ("origin", "destination") if REST_OF_COUNTRY in (getattr(where, key) or ())
    ]
    if not ends or REST_OF_COUNTRY in areas.code_set:
        return None
    if component != "internal_migration":
        raise ValueError(f"moves with `{REST_OF_COUNTRY}` are `internal_migration`")
    if len(ends) > 1:
        raise ValueError(f"`{REST_OF_COUNTRY}` is either the origin or the destination, not both")
    if len(getattr(where, ends[0])) > 1:
        raise ValueError(f"`{REST_OF_COUNTRY}` needs a rule of its own, without other {ends[0]}s")
    return ends[0]


def reach(
    component: str, setting: str, where: Where, areas: Areas
) -> tuple[list[str], list[str] | None]:
    """Give the regions that a rule applies to, and its destinations if it names any."""
    regions, destinations = set(areas.regions), None
    if where.region:
        regions &= _within(where.region, "region", areas, areas.codes)
    if where.country:
        regions &= _within(where.country, "country", areas, areas.countries)
    if where.type or where.typology:
        regions &= _of_type(where, areas)

    if outside := end_outside(component, where, areas):
        inside = "origin" if outside == "destination" else "destination"
        if codes := getattr(where, inside):
            regions &= _within(codes, inside, areas, areas.codes)
        destinations = [REST_OF_COUNTRY] if outside == "destination" else None
    elif component == "immigration":
        if where.origin not in (None, [WORLD], [SYSTEM] if setting == "share" else None):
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
    elif component == "group_transitions":
        if where.origin:
            raise ValueError("the group that is left is `population_group`, and not `origin`")
        destinations = where.destination
    elif where.origin or where.destination:
        raise ValueError(f"{component} has no origin or destination. Use `region`")
    if component == "fertility" and where.sex == "male":
        raise ValueError("fertility rates are women's, so `sex: male` matches nothing")
    if not regions:
        raise ValueError("no region meets all of `where`, so the rule matches nothing")
    return sorted(regions), destinations


def areas_of(regions: list[str], named: list[str] | None, areas: Areas) -> list[str]:
    """For each region, the named area that it is in, or else its country."""
    hierarchy = areas.hierarchy.filter(
        pl.col("region").is_in(regions),
        pl.col("area").is_in(named) if named else pl.col("area") == pl.col("country"),
    ).unique(["region", "area"])
    if len(twice := hierarchy.filter(pl.col("region").is_duplicated())):
        overlapping = listing(twice["area"].unique().sort())
        raise ValueError(f"{overlapping} overlap, so that their targets contradict each other")
    area = dict(hierarchy.select("region", "area").rows())
    return [area[region] for region in regions]


def groups_of(component: str, where: Where, groups: list[str]) -> list[str | None]:
    """The groups that each get the rule. None stands for all of them together."""
    joined = where.destination if component == "group_transitions" else None
    if not groups and (where.population_group or component == "group_transitions"):
        raise ValueError("the population has no groups, so the rule matches nothing")
    for name in (*(where.population_group or ()), *(joined or ())):
        if name not in groups:
            raise ValueError(f"unknown group '{name}'. {suggestion(name, groups).rstrip('.')}")
    return [*dict.fromkeys(where.population_group)] if where.population_group else [None]


def categories_in(component: str, where: Where, known: dict[str, list[str]]) -> list[str] | None:
    """The household types or the measures that a rule names, if any."""
    keys = {"headship": "household_type", "prevalence": "measure"}
    for other, key in keys.items():
        if getattr(where, key) and other != component:
            raise ValueError(f"`{key}` is for rules on {other}")
    if component not in keys:
        return None
    if component not in known:
        raise ValueError(f"there are no {component}_rates, so the rule matches nothing")
    names: list[str] | None = getattr(where, keys[component])
    for name in names or ():
        if name not in known[component]:
            hint = suggestion(name, known[component]).rstrip(".")
            raise ValueError(f"unknown {keys[component]} '{name}'. {hint}")
    return names
