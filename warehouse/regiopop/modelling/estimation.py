"""Set up the engine's estimators from the relations that a dbt Python model is given."""

from typing import Any

from pydantic import TypeAdapter

from regiopop.modelling.graph import grid_of
from regiopop_engine.estimation.birthplace.setting import Choices
from regiopop_engine.estimation.harmonising.censuses import Intercensal
from regiopop_engine.estimation.harmonising.counts import Harmoniser
from regiopop_engine.estimation.migration.matrix import Gravity


def settings_of(relation: Any) -> dict[str, Any]:
    row: dict[str, Any] = relation.pl().row(0, named=True)
    return row


def harmoniser_of(settings: Any, area_hierarchy: Any, models: Any) -> Harmoniser:
    chosen = settings.select("base_year", "age_split", "old_age_mortality").pl().row(0)
    return Harmoniser(grid_of(settings, area_hierarchy), area_hierarchy.pl(), models.pl(), *chosen)


def intercensal_of(settings: Any) -> Intercensal:
    return Intercensal(*settings.select("base_year", "between_censuses", "growth").pl().row(0))


def choices_of(settings: Any) -> Choices:
    return TypeAdapter(Choices).validate_json(settings_of(settings)["birthplace"])


def gravity_of(settings: dict[str, Any], places: Any) -> Gravity:
    by = settings["gravity_by"] if settings["internal_flows"] == "gravity" else None
    return Gravity(places.pl(), by, settings["gravity_exponent"])
