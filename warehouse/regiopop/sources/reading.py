"""One source, from its file to typed rows of a native table."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import polars as pl

from regiopop.config.settings import Source
from regiopop.files.expected import Expected
from regiopop.files.reader import open_file
from regiopop.files.sheet import DAY, FILE, ROW, SHEET, Sheet
from regiopop.files.stacking import table_in
from regiopop.labels.dictionary import fold
from regiopop.sources import eurostat
from regiopop.sources.cells import GROUPS
from regiopop.sources.columns import with_joined_keys
from regiopop.sources.dates import note_year_ending
from regiopop.sources.mapping import SUMMED, mapped
from regiopop.sources.parsing import parsed, require_filled
from regiopop.sources.probabilities import as_rates
from regiopop.sources.selection import kept_rows
from regiopop.sources.tables import TABLES, Table
from regiopop.sources.unused import attributes_of_areas, names_in, without_other_columns
from regiopop.support.digests import digest, rows_digest
from regiopop.support.errors import RegiopopError
from regiopop.support.notes import Notes
from regiopop.support.packing import PacksRows

_NATIVE_COLUMNS = {column for table in TABLES.values() for column in table.columns}


@dataclass(frozen=True)
class Reading(PacksRows):
    file: str
    table: Table
    rows: pl.DataFrame
    # This is 0 for the project's own files, and for Eurostat's the dataset's order of preference.
    rank: int = 0
    # A file may also give the names of places by code, and the code of their total.
    names: dict[str, str] = field(default_factory=dict)
    total: str | None = None
    # What `where` calls the columns of region and year, and what other columns say of each area.
    headers: dict[str, str] = field(default_factory=dict)
    attributes: dict[str, dict[str, str]] = field(default_factory=dict)
    # The year that each of the file's own labels was read as.
    years: dict[str, int] = field(default_factory=dict)
    # The digest of the file and of how it was read, which covers the numbers of its rows too.
    origin: str = ""
    # Whether its rates were given as probabilities.
    probabilities: bool = False

    @cached_property
    def contents(self) -> dict[str | None, str]:
        """The digest of what each scenario's rows say, wherever in the file they stand. The rows
        for all scenarios are under None."""
        rows = self.rows.drop(FILE, ROW, SHEET, strict=False)
        parts: dict[str | None, pl.DataFrame] = {None: rows}
        if "scenario" in rows and rows["scenario"].null_count() < len(rows):
            by_name = rows.partition_by("scenario", as_dict=True, include_key=False)
            parts = {name: part for (name,), part in by_name.items()}
        how = self.table.name, self.rank, self.names, self.total, self.probabilities
        return {name: digest(how, rows_digest(part)) for name, part in parts.items()}

    @cached_property
    def groups(self) -> frozenset[str]:
        """The labels that it gives to population groups."""
        columns = (self.rows[name].drop_nulls().unique() for name in GROUPS if name in self.rows)
        return frozenset(label for column in columns for label in column)

    @cached_property
    def states_days(self) -> bool:
        """Whether the file says to which day of the year its rows refer."""
        return DAY in self.rows


class UnplacedError(RegiopopError):
    """A file that was read, but of which nothing says what table it fills."""

    def __init__(self, file: str, sheet: Sheet, dataset: str | None) -> None:
        why = (
            f"Eurostat's {dataset} is not a dataset that regiopop knows"
            if dataset
            else "it is not named after a table or a Eurostat dataset"
        )
        remedy = "Say which table it fills under `sources:`, with `table:`."
        super().__init__(f"{file}: {why}. {remedy}")
        self.sheet, self.why = sheet, why


def expected_of(source: Source) -> Expected:
    table = TABLES.get(source.table or "")
    names = {
        *(table.columns if table else _NATIVE_COLUMNS - {"name", "type", "parent", "share"}),
        *(header for headers in source.columns.values() for header in headers),
        *source.where,
        *source.sum_over,
    }
    value = None if table and table.kind == "zones" else source.header("value")
    return Expected(
        source.file,
        frozenset(map(fold, names)),
        value,
        tuple(source.across),
        table.columns if table else (),
        table.required if table else (),
        frozenset({*source.columns, *source.constants}),
        {fold(header): ours for ours, headers in source.columns.items() for header in headers},
        table=source.table,
    )


def _one_spelling(labels: pl.Series) -> pl.Series:
    """Give labels such as `Rural` and `rural` their commonest spelling, so that they are one."""
    counts = labels.drop_nulls().value_counts(name=" n")
    commonest_first = counts.sort(" n", labels.name, descending=[True, False])[labels.name]
    spellings: dict[str, str] = {}
    same = {each: spellings.setdefault(fold(each).rstrip("."), each) for each in commonest_first}
    return labels.replace(same) if same else labels


def read_source(folder: Path, source: Source, notes: Notes, sheet: Sheet | None = None) -> Reading:
    if sheet is None:
        sheet = table_in(
            open_file(folder / source.file, source, notes), source, expected_of(source)
        )
    code = eurostat.dataset_of(sheet, source.file)
    dataset = eurostat.registry().get(code or "")
    if dataset and source.table in (None, dataset.table) and not source.columns:
        sheet = kept_rows(eurostat.with_ids(sheet), source)
        sheet, source = eurostat.as_native(sheet, source, dataset)
    elif source.table is None:
        raise UnplacedError(source.file, sheet, code)
    else:
        sheet = kept_rows(with_joined_keys(sheet, source), source)
    table = TABLES[source.table or ""]
    rows, pairs = mapped(sheet, source, table)
    if table.kind == "zones":
        require_filled(rows, table)
        kept = [column for column in table.columns if column in rows.columns]
        labels = [column for column in kept if not column.endswith(("region", "name"))]
        rows = rows.with_columns(_one_spelling(rows[column]) for column in labels)
        return Reading(source.file, table, rows.select(FILE, ROW, *kept))
    places = [pairs[key] for key in ("region", "origin", "destination") if key in pairs]
    names = {code: name for c in places for code, name in sheet.labels.get(c, {}).items()}
    attributes = {}
    if not dataset:
        rows = without_other_columns(rows, sheet, source, table, pairs, notes)
        attributes = attributes_of_areas(rows)
        note_year_ending(rows, source, table, notes)
        if "year" in pairs:
            before = f"^{SUMMED}year before recode$"
            rows = rows.with_columns(year_label=pl.coalesce(before, "year"))
    rows = parsed(rows, source, table, sheet.decimal_point, bool(dataset), notes)
    rows = as_rates(rows) if source.unit else rows
    years = rows.select("year_label", "year").unique().rows() if "year_label" in rows else []
    return Reading(
        source.file,
        table,
        rows.drop("year_label", strict=False),
        years=dict(sorted(each for each in years if each[0])),
        rank=dataset.rank if dataset else 0,
        names=names or names_in(attributes),
        total=sheet.totals.get(pairs.get("region", "")),
        headers={name: source.header(name) for name in ("region", "year") if name in pairs},
        attributes=attributes if table.name == "population" else {},
        probabilities=bool(source.unit),
    )
