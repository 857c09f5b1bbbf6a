"""What the report says beside its numbers: areas, flows, assumptions, accuracy and sources."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from regiopop.backtesting.summary import LONGEST_HORIZONS
from regiopop.database.query import area_names, records
from regiopop.labels.ages import ALL_AGES, describe
from regiopop.labels.years import NEW_YEAR, day_name
from regiopop.support.errors import area_name, listing
from regiopop.support.paths import DATA, DOWNLOADS
from regiopop_engine.assumptions.schedules import BY_DATE

# These details of a rule come from the project's settings, so the report does not list them.
_UNSTATED = ("since", "age_limits", "given_for", "population_group")
_IN_WORDS = {
    "controls": "migration makes up the gap to the controls",
    "probabilities": "the given probabilities apply to each cohort at the start of the year",
    "improvement": "death rates fall by {:.1%} a year, and by less above age 75",
    "damping": "net migration with other countries is {:.0%} smaller",
    "age_damping": "a region's out-migrants take on {:.0%} of the age profile of its in-migrants",
}
_AREAS = """
select level, typology, area as code, list(region order by region) as regions
from members group by place, level, typology, area order by place
"""
# This keeps the ten largest flows to and from each place, as the page shows one area at a time.
_FLOWS = """
select level, origin, destination, round(sum(migrants) / ?) as migrants
from results.migration_flows
where scenario = ? and year = ?
group by level, origin, destination having sum(migrants) >= 0.5 * ?
qualify least(
    row_number() over (partition by level, origin is null, destination order by sum(migrants) desc),
    row_number() over (partition by level, origin, destination is null order by sum(migrants) desc)
) <= 10
order by migrants desc, origin, destination
"""
_METHODS = """
with counts as (
    select 'population in ' || year as what, method, population as people
    from harmonised.stocks where year = (select min(year) from scenario.years)
    union all
    select
        case component
            when 'internal_out' then 'internal out-migration'
            when 'internal_in' then 'internal in-migration'
            when 'to_rest_of_country' then 'migration to the rest of the country'
            when 'from_rest_of_country' then 'migration from the rest of the country'
            when 'world_immigration' then 'immigration from the rest of the world'
            else replace(component, '_', ' ')
        end,
        method, abs(events)
    from harmonised.events semi join intermediate.int_pooled_years using (component, region, year)
)
select what, method, sum(people) / sum(sum(people)) over (partition by what) as share
from counts group by what, method qualify share >= 0.0005 and isfinite(share)
order by what not like 'population%', what, share desc
"""


def areas(warehouse: DuckDBPyConnection) -> list[dict[str, Any]]:
    """List the report's areas with their names, in the order in which `Series` has them."""
    names, found = area_names(warehouse), records(warehouse, _AREAS)
    for area in found:
        code, is_place = area["code"], area["level"] in ("region", "country")
        area["name"] = area_name(names.get(code, code)) if is_place else code
    return found


def _stated(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{_stated(each)} by {year}" for year, each in value.items())
    if isinstance(value, list):
        return "an age schedule" if isinstance(value[0], list) else "-".join(map(_stated, value))
    return f"{value:,.10g}" if isinstance(value, float) else str(value)


def _rule(rule: dict[str, Any], regions: int) -> list[str]:
    details, ages = json.loads(rule["details"]), (rule["age_from"], rule["age_until"])
    stated = [
        _IN_WORDS[key].format(value)
        if key in _IN_WORDS and not isinstance(value, dict)
        else f"{key.replace('_', ' ')}: {_stated(value)}"
        for key, value in details.items()
        if key not in _UNSTATED and value is not None
    ]
    where = [
        listing(rule["regions"], 6) if len(rule["regions"]) < regions else None,
        rule.get("population_group"),
        rule["sex"],
        f"ages {describe(*ages)}" if ages != ALL_AGES else None,
        "to " * (rule["component"] not in BY_DATE) + listing(rule["destinations"], 6)
        if rule["destinations"]
        else None,
    ]
    component = rule["component"].replace("_", " ").capitalize()
    return [component, "; ".join(stated), "; ".join(filter(None, where)) or "everywhere"]


def of_scenario(warehouse: DuckDBPyConnection, name: str, regions: int) -> dict[str, Any]:
    (run,) = records(warehouse, "from results.runs where scenario = ?", name)
    rules = records(warehouse, "from scenario.rules where scenario = ? order by rule", name)
    flows = records(warehouse, _FLOWS, run["step"], name, run["base_year"], run["step"])
    return {
        "method": run["method"],
        "built": f"regiopop {run['version']} on {run['built_at']:%Y-%m-%d}",
        "rules": [_rule(rule, regions) for rule in rules],
        "flows": [list(flow.values()) for flow in flows],
    }


def _sources(warehouse: DuckDBPyConnection, folder: Path) -> list[list[str]]:
    """List the input files by name alone, so that the report hides the author's folders."""
    fetched = {}
    with suppress(OSError, ValueError, AttributeError, KeyError, TypeError):
        listed = json.loads((folder / DATA / DOWNLOADS).read_bytes()).values()
        fetched = {each["sha256"]: f"{each['url']} ({each['fetched_at'][:10]})" for each in listed}
    files = warehouse.sql("select file, sha256 from raw.files order by file").fetchall()
    return [[Path(file).name, fetched.get(sha256, ""), sha256[:12]] for file, sha256 in files]


def of_project(warehouse: DuckDBPyConnection, folder: Path) -> dict[str, Any]:
    notes = "select scenario, severity, message from results.diagnostics"
    settings = "first_reference_year, last_reference_year, working_age, old_age"
    # A warehouse of format 1 may be older than the setting.
    day = records(warehouse, "select * from raw.settings")[0].get("stock_date") or NEW_YEAR
    return {
        "accuracy": records(warehouse, LONGEST_HORIZONS),
        "methods": records(warehouse, _METHODS),
        "notes": records(warehouse, f"{notes} order by severity desc, kind, message"),
        "stockDate": day_name(day),
        "sources": _sources(warehouse, folder),
        **records(warehouse, f"select {settings} from raw.settings")[0],
    }
