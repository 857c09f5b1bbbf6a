"""The rules by which moves that are given as a cohort's probabilities come back as such."""

import json
from typing import Any

from regiopop.geography.areas import Areas
from regiopop.scenarios.cells import areas_of
from regiopop.sources.reading import Reading
from regiopop.sources.tables import TRANSITION_RATES, TRANSITIONS
from regiopop_engine.core.grid import NO_LIMIT

PROBABILITIES = "probabilities"
_COMPONENTS = {
    "emigration_rates": "emigration",
    "internal_migration_rates": "internal_migration",
    TRANSITION_RATES: TRANSITIONS,
}


def probability_rules(readings: list[Reading], areas: Areas) -> list[dict[str, Any]]:
    """A row of `raw.rules` for each such component. It acts only on the rates that were so given."""
    files = {
        _COMPONENTS[each.table.name]: each.file
        for each in readings
        if each.probabilities and each.table.name in _COMPONENTS and each.rows["reached"].any()
    }
    regions = sorted(areas.regions)
    return [
        {
            "component": component,
            "stated_in": f"{file}, unit: probability",
            "regions": regions,
            "age_from": 0,
            "age_until": NO_LIMIT,
            "setting": PROBABILITIES,
            "details": json.dumps({PROBABILITIES: True}),
            "areas": areas_of(regions, None, areas),
        }
        for component, file in sorted(files.items())
    ]
