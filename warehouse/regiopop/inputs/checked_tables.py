"""The input tables, checked and put on the project's areas, or taken as such from the cache."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import polars as pl

from regiopop.config.settings import Settings
from regiopop.geography.areas import Areas
from regiopop.geography.boundary_changes import BoundaryChanges
from regiopop.geography.choice import choose_areas
from regiopop.geography.own_regions import EMPTY
from regiopop.geography.zoning import Zoning
from regiopop.inputs import controls
from regiopop.inputs.contents import layout_digest
from regiopop.inputs.observations import Boundaries, observations
from regiopop.inputs.project_files import Inputs
from regiopop.inputs.side_by_side import side_by_side
from regiopop.sources.reading import Reading
from regiopop.sources.tables import BOUNDARY_CHANGES, CONTROLS, TABLES
from regiopop.support import cache
from regiopop.support.digests import rows_digest
from regiopop.support.errors import Problems
from regiopop.support.notes import Notes
from regiopop.support.packing import PacksRows
from regiopop_engine.core.grid import GROUP

_FLOWS = "international_migration"


@dataclass(frozen=True)
class _Checked(PacksRows):
    rows: pl.DataFrame
    notes: Notes
    dates: pl.DataFrame
    last_years: pl.DataFrame
    of_groups: pl.DataFrame


@dataclass(frozen=True)
class CheckedTables(Mapping[str, pl.DataFrame]):
    """The whole population's rows of each input table that has any, by the table's name."""

    _tables: dict[str, _Checked]

    def __getitem__(self, name: str) -> pl.DataFrame:
        return self._tables[name].rows

    def __contains__(self, name: object) -> bool:
        return name in self._tables

    def __iter__(self) -> Iterator[str]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)

    def of_groups(self, name: str) -> pl.DataFrame:
        """A table's rows that name a population group."""
        return self._tables[name].of_groups

    def with_groups(self, name: str) -> pl.DataFrame:
        return pl.concat([self[name], self.of_groups(name)])

    @property
    def stock_dates(self) -> pl.DataFrame:
        """A row per area, date and file of the population. `value` is null if all its cells are."""
        return self._tables["population"].dates

    def last_years(self, name: str) -> pl.DataFrame:
        """A table's last `year` by `scenario` and `published`. Unlike its rows, this costs nothing
        to take from the cache."""
        return self._tables[name].last_years


def _used(labels: list[str], readings: list[Reading]) -> frozenset[str]:
    """Those of the `labels` for which some table has a value other than zero."""
    return frozenset(
        label
        for each in readings
        if labels and each.table.kind != "zones"
        for column in ("region", "origin", "destination")
        for label in each.rows.filter(pl.col("value") != 0, pl.col(column).is_in(labels))[column]
    )


def areas_of(settings: Settings, inputs: Inputs, notes: Notes) -> Areas:
    tables = ("regions", "region_types", "population", BOUNDARY_CHANGES)
    readings = [each for each in inputs.readings if each.table.name in tables]
    lists = [(name, rows_digest(rows)) for name, rows in inputs.region_lists.items()]
    geography = settings.model_dump_json(include={"geography"}, exclude_unset=True)

    def chosen(used: frozenset[str]) -> tuple[Areas, Notes]:
        def choose() -> tuple[Areas, Notes]:
            own = Notes()
            return choose_areas(readings, inputs.region_lists, settings.geography, own, used), own

        key = "areas", [each.origin for each in readings], lists, geography, sorted(used)
        return cache.kept(lambda: key, choose)

    areas, said = chosen(frozenset())
    # A new town has no people yet, but may have migrants.
    empty = [label for label, why in areas.left_out.items() if why == EMPTY]
    if used := _used(empty, inputs.readings):
        areas, said = chosen(used)
    notes.extend(said)
    return areas


def _needed(readings: list[Reading]) -> tuple[str, ...]:
    """The other tables that these readings are checked with."""
    return ("emigration", "immigration") if readings[0].table.name == _FLOWS else ()


def checked_tables(
    settings: Settings, inputs: Inputs, areas: Areas, notes: Notes, problems: Problems
) -> CheckedTables:
    zoning = None if inputs.weights is None else Zoning.of(inputs.weights, areas.regions)
    changes = BoundaryChanges.of(inputs.readings)
    layout = layout_digest(settings, inputs, areas), zoning and zoning.file
    stated = changes and (changes.file, rows_digest(changes.shares), changes.dissolved)
    jobs, tables = {}, dict[str, _Checked]()

    def check(readings: list[Reading]) -> _Checked:
        totals = {
            name: CheckedTables(tables).with_groups(name)
            for name in _needed(readings)
            if name in tables
        }
        rows = observations(
            readings, areas, Boundaries(zoning, changes), settings, own := Notes(), totals
        )
        last_years = rows.group_by("scenario", "published").agg(pl.max("year"))
        if len(of_groups := rows.drop_nulls(GROUP)):
            rows = rows.filter(pl.col(GROUP).is_null())
        stocks = rows.filter(input_table="population").group_by("region", "year", "elapsed", "file")
        return _Checked(rows, own, stocks.agg(pl.max("value")), last_years, of_groups)

    def kept(readings: list[Reading]) -> _Checked:
        # Rows that name a scenario are checked against the project's list of those.
        names = any(any(each.contents) for each in readings) and list(settings.scenarios)
        others = [each.origin for each in inputs.readings if each.table.name in _needed(readings)]
        key = "table", [each.origin for each in readings], layout, stated, names, others
        return cache.kept(lambda: key, partial(check, readings))

    for name, table in TABLES.items():
        readings = [each for each in inputs.readings if each.table.name == name]
        if readings and table.kind != "zones" and name not in (controls.TABLE, CONTROLS):
            jobs[name] = partial(kept, readings)
    last = {name: jobs.pop(name) for name in jobs.keys() & {_FLOWS}}
    for turn in (jobs, last):
        for name, outcome in zip(turn, side_by_side(turn.values()), strict=True):
            with problems.gathered():
                tables[name] = outcome.result()
                notes.extend(tables[name].notes)
    return CheckedTables(tables)
