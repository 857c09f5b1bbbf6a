"""A project's population groups, and the rows that each is estimated from."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import polars as pl

from regiopop.config.settings import Settings
from regiopop.geography.areas import Areas
from regiopop.groups.birthplace.natives import NATIVES, natives_of
from regiopop.groups.birthplace.reading import Birthplaces
from regiopop.groups.names import refuse_strange_groups
from regiopop.inputs import checks
from regiopop.inputs.checked_tables import CheckedTables
from regiopop.sources.reading import Reading
from regiopop.sources.tables import BETWEEN_GROUPS, TABLES
from regiopop.support.errors import Problems, RegiopopError, listing
from regiopop.support.notes import Notes
from regiopop.support.paths import PROJECT_FILE
from regiopop_engine.core.grid import GROUP

_INTERNAL = (
    "internal_migration",
    "internal_migration_rates",
    "migration_proportions",
    "last_residence",
)
_RATES_ABROAD = ("emigration_rates", "destination_shares", "arrival_shares", "departure_shares")
_ABROAD = ("emigration", "immigration", "net_migration", "international_migration", *_RATES_ABROAD)
# If one of these tables has groups, each group's estimate needs those rates and shares as well.
_ESTIMATED_WITH = {
    ("deaths",): ("mortality_rates", "survival_ratios"),
    ("births",): ("fertility_rates",),
    ("last_residence",): ("return_shares",),
    _ABROAD: _RATES_ABROAD,
}


@dataclass(frozen=True)
class Groups:
    """A project without groups has no `names`."""

    names: list[str] = field(default_factory=list)
    # The input tables that have groups in rows for all scenarios.
    tables: list[str] = field(default_factory=list)
    # By birthplace: each region's native group, and the group that its natives are in abroad.
    natives: pl.DataFrame = field(default_factory=NATIVES.to_frame)

    @property
    def by_birthplace(self) -> bool:
        return len(self.natives) > 0

    @property
    def mix(self) -> bool:
        """Whether anyone is in another group than their mother."""
        return self.by_birthplace or not set(self.tables).isdisjoint(BETWEEN_GROUPS)

    @property
    def own_migration(self) -> list[str]:
        """Which of internal and international migration is known for each group."""
        kinds = {"internal": _INTERNAL, "international": _ABROAD}
        return [kind for kind, tables in kinds.items() if not set(self.tables).isdisjoint(tables)]

    def rows(self, tables: CheckedTables) -> Iterator[pl.DataFrame]:
        """The groups' rows, with copies of those for all groups that their estimates need."""
        yield from map(tables.of_groups, tables)
        wanted = (rates for own, rates in _ESTIMATED_WITH.items() if set(own) & set(self.tables))
        series = ["region", "origin", "scenario", GROUP]
        for name in (name for rates in wanted for name in rates if name in tables):
            rows = tables[name].with_columns(flag=pl.lit(None, pl.String))
            copies = pl.concat(rows.with_columns(pl.lit(each).alias(GROUP)) for each in self.names)
            yield copies.join(tables.of_groups(name), on=series, how="anti", nulls_equal=True)


def _by_birthplace(
    readings: list[Reading],
    birthplaces: Birthplaces,
    settings: Settings,
    areas: Areas,
    notes: Notes,
) -> pl.DataFrame:
    setting = "`population_groups: birthplace`"
    if not birthplaces.choices.groups:
        raise RegiopopError(f"{PROJECT_FILE}: {setting} needs the table population_by_birthplace.")
    for each in readings:
        if each.table.name in BETWEEN_GROUPS:
            raise RegiopopError(
                f"{each.file}: with {setting}, nobody changes group and all who are born are "
                f"native. Remove {each.table.name}, or the setting."
            )
        if each.table.name == "population" and each.groups:
            raise RegiopopError(
                f"{each.file}: has groups of its own, beside {setting}. Remove the setting, or add "
                f"them up with `sum_over: [{GROUP}]`."
            )
    return natives_of(birthplaces.choices, settings.birthplace, areas, notes)


def _note_absent(groups: Groups, tables: CheckedTables, notes: Notes) -> None:
    for name in (each for each in groups.tables if each not in BETWEEN_GROUPS):
        rows = tables.of_groups(name).filter(pl.col("scenario").is_null())
        years = rows.group_by(GROUP).agg(pl.col("year").n_unique())
        whole = years.filter(pl.col("year") == rows["year"].n_unique())[GROUP]
        counted = TABLES[name].kind == "events" or name == "population"
        if counted and (absent := sorted({*groups.names} - {*whole})):
            taken = {
                "population": "Those years are not used for any group.",
                **dict.fromkeys(
                    ("births", "deaths"),
                    "They take what a total leaves, or else the others' rates.",
                ),
            }.get(name, "They take what a total leaves, or else nobody.")
            message = f"{name} has no rows for {listing(absent)} in some or all years. {taken}"
            notes.add("warning", "group_absent", message, name)


def groups_of(
    names: list[str],
    readings: list[Reading],
    tables: CheckedTables,
    birthplaces: Birthplaces,
    settings: Settings,
    areas: Areas,
    notes: Notes,
) -> Groups:
    """`names` are the population's own groups, if it has any."""
    natives, problems = NATIVES.to_frame(), Problems()
    if settings.population_groups:
        natives = _by_birthplace(readings, birthplaces, settings, areas, notes)
        names = sorted(birthplaces.choices.groups)
    for each in readings:
        with problems.gathered():
            refuse_strange_groups(each, names)
    problems.stop_if_any()
    grouped = [name for name in tables if tables.of_groups(name)["scenario"].has_nulls()]
    groups = Groups(names, sorted(grouped), natives)
    _note_absent(groups, tables, notes)
    return groups


def check_groups(
    groups: Groups, tables: CheckedTables, areas: Areas, settings: Settings, scenarios: pl.DataFrame
) -> None:
    """Refuse a group without a jump-off population, and a method that cannot project groups."""
    if groups.names and len(refused := scenarios.filter(method="top_down")):
        raise RegiopopError(
            f"{PROJECT_FILE}: `method: top_down` cannot project population groups, in "
            f"{listing(refused['scenario'])}. Use `method: movement` or `transition`, or project "
            f"the whole population with `sum_over: [{GROUP}]` in each source."
        )
    for (name,), rows in sorted(
        tables.of_groups("population").partition_by(GROUP, as_dict=True).items()
    ):
        try:
            checks.check_base(rows, areas, settings)
        except RegiopopError as error:
            raise RegiopopError(f"For the group '{name}', {error}") from None
