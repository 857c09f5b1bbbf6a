"""The input tables that a project can have, and their columns."""

from dataclasses import dataclass
from typing import Literal

from regiopop_engine.core.grid import GROUP


@dataclass(frozen=True)
class Table:
    name: str
    # Stocks and events are counts: they are summed to larger areas, checked against totals and
    # moved between zones. A stock is at a date, and events are of a year. Rates and shares must
    # have no blanks. Zones describe the regions themselves.
    kind: Literal["zones", "stocks", "events", "rates", "shares"]
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()

    @property
    def columns(self) -> tuple[str, ...]:
        return self.required + self.optional + ("flag",) * (self.kind != "zones")

    @property
    def is_count(self) -> bool:
        return self.kind in ("stocks", "events")

    @property
    def is_written_as_count(self) -> bool:
        """Controls are not summed as counts are, but they have the same units and separators."""
        return self.is_count or self.name in (CONTROLS, "national_controls")


LABOUR = ("labour_force", "employed", "unemployed")
# These tables hold changes, which may be negative, so that parts may exceed their total.
SIGNED = ("net_migration", "changes_by_birthplace")
# These rates may be given as probabilities.
PROBABLE = (
    "mortality_rates",
    "emigration_rates",
    "internal_migration_rates",
    "group_transition_rates",
)
BOUNDARY_CHANGES = "boundary_changes"
OTHER_PROJECTIONS = "other_projections"
TRANSITIONS, TRANSITION_RATES, BIRTH_GROUPS = BETWEEN_GROUPS = (
    "group_transitions",
    "group_transition_rates",
    "birth_groups",
)
SPECIAL, CONTROLS = "special_population", "controls"
# Households, homes and all else that follows from a population, or holds it to a plan.
PLANNING = (
    *("households", "headship_rates", "institutional_population", "dwellings"),
    *("prevalence_rates", SPECIAL, CONTROLS),
)
COORDINATES = ("latitude", "longitude")
_AGES = ("age", "age_reached", "triangle")
_SEX_AGES = ("sex", *_AGES)
_PEOPLE = (*_SEX_AGES, GROUP)
_GROUPS = ("origin_group", "destination_group")
_CENSUS = ("sex", "age", "date")
_COHORT = ("sex", "age_reached")
_COUNT = ("region", "year", "value")
_RATE = ("region", "value")
_ENDS = ("origin", "destination")
_PATH = ("year", "scenario")

TABLES = {
    table.name: table
    for table in (
        Table("regions", "zones", ("region",), ("name", "country", "parent", *COORDINATES)),
        Table("region_types", "zones", ("typology", "region", "type")),
        Table(BOUNDARY_CHANGES, "zones", ("year", "old_region", "new_region"), ("share",)),
        Table("population", "stocks", ("region", "sex", "age", "year", "value"), ("date", GROUP)),
        Table(
            "population_by_birthplace", "stocks", ("birthplace", *_COUNT), (*_CENSUS, "citizenship")
        ),
        Table("population_by_citizenship", "stocks", ("citizenship", *_COUNT), _CENSUS),
        Table("changes_by_birthplace", "events", ("birthplace", "component", *_COUNT), _SEX_AGES),
        *(Table(name, "stocks", _COUNT, ("sex", "age", GROUP)) for name in LABOUR),
        Table("births", "events", _COUNT, _PEOPLE),
        Table("deaths", "events", _COUNT, _PEOPLE),
        Table("emigration", "events", _COUNT, _PEOPLE),
        Table("immigration", "events", _COUNT, ("origin", *_PEOPLE, "scenario")),
        Table("net_migration", "events", _COUNT, (*_PEOPLE, "scenario")),
        Table(
            "internal_migration",
            "events",
            ("year", "value"),
            (*_ENDS, *_PEOPLE, "interval", "scenario"),
        ),
        Table(
            "last_residence", "events", ("duration", "year", "value"), (*_ENDS, "sex", "age", GROUP)
        ),
        Table(
            "international_migration", "events", (*_ENDS, "year", "value"), (*_PEOPLE, "reporter")
        ),
        Table(TRANSITIONS, "events", (*_GROUPS, *_COUNT), _SEX_AGES),
        Table(TRANSITION_RATES, "rates", (*_GROUPS, *_RATE), (*_SEX_AGES, *_PATH)),
        Table(BIRTH_GROUPS, "shares", ("mother_group", "child_group", "value"), ("region", *_PATH)),
        Table("mortality_rates", "rates", _RATE, (*_PEOPLE, *_PATH)),
        Table("fertility_rates", "rates", _RATE, (*_AGES, GROUP, *_PATH)),
        Table("emigration_rates", "rates", _RATE, (*_PEOPLE, *_PATH)),
        Table(
            "internal_migration_rates",
            "rates",
            ("origin", "value"),
            ("destination", *_PEOPLE, *_PATH),
        ),
        Table("survival_ratios", "rates", (*_RATE, "age"), (*_COHORT, GROUP, *_PATH)),
        Table(
            "migration_proportions", "rates", (*_ENDS, "age", "value"), (*_COHORT, GROUP, *_PATH)
        ),
        Table("activity_rates", "rates", (*_RATE, "age"), ("sex", GROUP, *_PATH)),
        Table("destination_shares", "shares", (*_ENDS, "value"), ("sex", "age", GROUP, *_PATH)),
        Table("arrival_shares", "shares", _RATE, ("origin", "sex", GROUP, *_PATH)),
        Table("departure_shares", "shares", _RATE, ("sex", GROUP)),
        Table("return_shares", "shares", ("value",), _ENDS),
        Table("economic_index", "shares", _RATE),
        Table(
            "national_controls",
            "events",
            ("country", "year", "component", "value"),
            (*_COHORT, "scenario"),
        ),
        Table("households", "stocks", _COUNT, ("sex", "age", "household_type")),
        Table("headship_rates", "rates", _RATE, ("sex", "age", "household_type", GROUP, *_PATH)),
        Table("institutional_population", "stocks", _COUNT, ("sex", "age")),
        Table("dwellings", "stocks", _COUNT),
        Table(
            "prevalence_rates",
            "rates",
            ("measure", "value"),
            ("region", "sex", "age", GROUP, *_PATH),
        ),
        Table(SPECIAL, "stocks", ("region", "sex", "age", "year", "value"), ("name", "scenario")),
        Table(CONTROLS, "shares", ("measure", *_COUNT), ("scenario",)),
        Table("male_birth_shares", "shares", ("country", "value"), ("year",)),
        Table(OTHER_PROJECTIONS, "stocks", ("name", *_COUNT), ("sex", "age")),
    )
}
