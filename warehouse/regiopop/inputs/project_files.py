"""Read a project's files, each as what it is."""

from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import polars as pl

from regiopop.config.settings import Conversion, Settings, Source
from regiopop.files.archives import unpacked
from regiopop.files.expected import Expected
from regiopop.files.jsonstat import parse_json
from regiopop.files.reader import is_workbook, open_file
from regiopop.files.sheet import FILE, ROW, Sheet
from regiopop.files.stacking import table_in
from regiopop.files.workbook import read_workbook
from regiopop.geography import nuts
from regiopop.inputs.side_by_side import side_by_side
from regiopop.inputs.stock_dates import on_one_day, on_the_day
from regiopop.labels.dictionary import fold
from regiopop.scenarios.sheets import SHEETS, read_sheet
from regiopop.sources.columns import pairs_of
from regiopop.sources.eurostat import dataset_in_name, dataset_of, registry
from regiopop.sources.listing import in_data_folder, matching, with_logs
from regiopop.sources.mapping import mapped
from regiopop.sources.reading import Reading, UnplacedError, expected_of, read_source
from regiopop.sources.tables import (
    BETWEEN_GROUPS,
    BOUNDARY_CHANGES,
    OTHER_PROJECTIONS,
    PLANNING,
    TABLES,
    Table,
)
from regiopop.sources.values import with_values
from regiopop.support import cache
from regiopop.support.digests import checksum, digest
from regiopop.support.errors import Problems, RegiopopError, listing, suggestion
from regiopop.support.notes import Notes
from regiopop.support.paths import PROJECT_FILE
from regiopop.support.progress import report
from regiopop.support.text import decode

_WEIGHTS = Table("weights", "stocks", ("old", "new", "value"))
# Projects had files of these names before they were tables', with other columns.
_NEWER = (BOUNDARY_CHANGES, OTHER_PROJECTIONS, *BETWEEN_GROUPS, *PLANNING)


@dataclass
class Inputs:
    """What a project's files hold."""

    readings: list[Reading] = field(default_factory=list)
    region_lists: dict[str, pl.DataFrame] = field(default_factory=dict)
    weights: pl.DataFrame | None = None
    # Files that nothing places, each with its table if it has one.
    unplaced: dict[str, Sheet | None] = field(default_factory=dict)
    # The tables of which a file could not be read, and those files.
    broken: set[str | None] = field(default_factory=set)
    refused: set[str] = field(default_factory=set)
    files: set[str] = field(default_factory=set)
    # Assumptions and age schedules, each with its table's name and its file's.
    sheets: list[tuple[str, str, Sheet]] = field(default_factory=list)
    # The day of the year to which the stocks refer.
    stock_date: str | None = None
    # These stay apart from the readings, so that no estimate, check or back-test can see them.
    other_projections: list[Reading] = field(default_factory=list)

    def extend(self, other: "Inputs") -> None:
        self.readings += other.readings
        self.region_lists |= other.region_lists
        self.unplaced |= other.unplaced
        self.files |= other.files
        self.sheets += other.sheets


def _region_list(project: Path, name: str, notes: Notes) -> pl.DataFrame | None:
    content = unpacked(project / name, name)
    if is_workbook(content):
        return nuts.workbook_list(read_workbook(content, name))
    if nuts.is_geojson(content):
        return nuts.geojson_list(parse_json(decode(content, name, notes), name))
    return None


def _weights(project: Path, conversion: Conversion, notes: Notes) -> pl.DataFrame:
    (name, *_) = matching(project, conversion.file, "geography.conversion")
    columns = {"old": conversion.old, "new": conversion.new, "value": conversion.weight}
    source = Source(file=name, columns={ours: [theirs] for ours, theirs in columns.items()})
    expected = Expected(name, frozenset(map(fold, columns.values())), conversion.weight)
    sheet = table_in(open_file(project / name, source, notes), source, expected)
    rows = with_values(mapped(sheet, source, _WEIGHTS)[0], source, _WEIGHTS, sheet.decimal_point)
    return rows.select(FILE, ROW, "old", "new", weight="value")


def _read(project: Path, source: Source, inputs: Inputs, notes: Notes) -> None:
    if source.table in SHEETS:
        inputs.sheets.append((source.table, source.file, read_sheet(project, source, notes)))
        inputs.files.add(source.file)
        return
    if source.table is not None and source.table not in TABLES:
        raise RegiopopError(
            f"{PROJECT_FILE}, sources: unknown table '{source.table}' for {source.file}. "
            + suggestion(source.table, [*TABLES, *SHEETS])
        )
    if not (reading := read_source(project, source, notes)).rows.is_empty():
        inputs.readings.append(reading)
    inputs.files.add(source.file)


def _read_unlisted(
    project: Path, name: str, lists_wanted: bool, inputs: Inputs, notes: Notes
) -> None:
    """Read a file that is named after no table. It may be Eurostat's, or a list of regions."""
    source, scratch = Source(file=name), Notes()
    expected_to_read = dataset_in_name(name) is not None
    try:
        if not expected_to_read and (listed := _region_list(project, name, scratch)) is not None:
            if lists_wanted:
                inputs.region_lists[name] = listed
                inputs.files.add(name)
                return
            why, sheet = "`geography.files` names other lists of regions", None
        elif "json" in name.lower() and nuts.is_geojson(unpacked(project / name, name)):
            # Boundaries, for the report's map.
            return
        else:
            opened = open_file(project / name, source, scratch)
            sheet = table_in(opened, source, expected_of(source))
            if not (expected_to_read := dataset_of(sheet, name) in registry()):
                raise UnplacedError(name, sheet, dataset_of(sheet, name))
            inputs.readings.append(read_source(project, source, scratch, sheet))
            inputs.files.add(name)
            notes.extend(scratch)
            return
    except UnplacedError as error:
        why, sheet = error.why, error.sheet
    except RegiopopError:
        if expected_to_read:
            raise
        why, sheet = "it is not named after a table, nor listed under `sources:`", None
    if (stem := Path(name).name.lower().partition(".")[0]) in _NEWER:
        why = f"it lacks one of the columns {listing(TABLES[stem].required)}"
    inputs.unplaced[name] = sheet
    notes.add("warning", "file_unread", f"{name} was not read: {why}.")


def _has_columns(project: Path, source: Source) -> bool:
    """Whether a file that is named after a table has that table's columns."""
    if source.table is None:
        return False
    try:
        sheet = table_in(
            open_file(project / source.file, source, Notes()), source, expected_of(source)
        )
        pairs_of(sheet, source, TABLES[source.table])
    except RegiopopError:
        return False
    return True


def _kept(project: Path, source: Source, lists_wanted: bool | None = None) -> tuple[Inputs, Notes]:
    """What one file holds. A file that was read in this way before comes from the cache.

    `lists_wanted` is given for a file that neither the project file nor its own name places.
    """
    name, how = source.file, (source.model_dump_json(exclude_unset=True), lists_wanted)

    def key() -> str:
        return digest("file", name, how, [checksum(project / e) for e in with_logs(project, name)])

    def make() -> tuple[Inputs, Notes]:
        report(f"reading {name}")
        found, notes, origin = Inputs(), Notes(), key()
        if lists_wanted is None or _has_columns(project, source):
            _read(project, source, found, notes)
        else:
            _read_unlisted(project, name, lists_wanted, found, notes)
        found.readings = [replace(each, origin=origin) for each in found.readings]
        # Asking now lets the cache keep the answers beside the rows, which can then stay packed.
        for each in found.readings:
            _ = each.contents, each.states_days, each.groups
        return found, notes

    return cache.kept(key, make)


def read_inputs(project: Path, settings: Settings, notes: Notes, problems: Problems) -> Inputs:
    """Read the files that the project file names, and then the other files in `data/`."""
    inputs, geography, listed_sources = Inputs(), settings.geography, list[Source]()

    def read(sources: list[tuple[Source, bool | None]]) -> None:
        outcomes = side_by_side(partial(_kept, project, *each) for each in sources)
        for (source, _), outcome in zip(sources, outcomes, strict=True):
            with problems.gathered():
                if outcome.exception():
                    inputs.broken.add(source.table)
                    inputs.refused.add(source.file)
                found, said = outcome.result()
                inputs.extend(found)
                notes.extend(said)

    for source in settings.sources:
        names = []
        with problems.gathered():
            names = matching(project, source.file, "sources")
        if not names:
            inputs.broken.add(source.table)
        listed_sources += [source.model_copy(update={"file": name}) for name in names]
    read([(source, None) for source in listed_sources])
    for pattern in (geography.files if geography else None) or []:
        with problems.gathered():
            for name in matching(project, pattern, "geography.files"):
                if (listed := _region_list(project, name, notes)) is None:
                    raise RegiopopError(f"{name}: is neither GISCO's GeoJSON nor a NUTS workbook.")
                inputs.region_lists[name] = listed
                inputs.files.add(name)
    if geography and geography.conversion:
        with problems.gathered():
            inputs.weights = _weights(project, geography.conversion, notes)
            inputs.files.add(inputs.weights[FILE][0])

    named = {source.file for source in listed_sources} | inputs.files
    taken, others = (
        {(project / name).resolve() for name in named},
        list[tuple[Source, bool | None]](),
    )
    for name in in_data_folder(project):
        if (project / name).resolve() in taken:
            continue
        if (stem := Path(name).name.lower().partition(".")[0]) in (*TABLES, *SHEETS):
            others.append((Source(file=name, table=stem), False if stem in _NEWER else None))
        else:
            others.append((Source(file=name), not (geography and geography.files)))
    read(others)
    theirs = [each for each in inputs.readings if each.table.name == OTHER_PROJECTIONS]
    ours = [each for each in inputs.readings if each.table.name != OTHER_PROJECTIONS]
    inputs.stock_date, inputs.readings = on_one_day(ours, settings, notes)
    inputs.other_projections = on_the_day(theirs, inputs.stock_date, notes)
    return inputs
