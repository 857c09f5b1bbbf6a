"""Read and check a whole project."""

import hashlib
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from regiopop.errors import Problems, RegiopopError, listing
from regiopop.inputs import checks
from regiopop.inputs.areas import Areas, lineage_from, types_from
from regiopop.inputs.cells import CELL, cells_of, refuse_overlap
from regiopop.inputs.mapping import mapped
from regiopop.inputs.parsing import parsed, require_filled
from regiopop.inputs.partitions import with_roles
from regiopop.inputs.sheet import FILE, ROW, read_sheet
from regiopop.inputs.sources import check_source, find_sources
from regiopop.inputs.tables import TABLES
from regiopop.notes import Notes
from regiopop.paths import DATA, PROJECT_FILE
from regiopop.project_file import read_settings
from regiopop.scenarios import rule_table, scenario_table
from regiopop.settings import Settings, Source


@dataclass(frozen=True)
class Project:
    """Everything that the `raw` models store."""

    settings: Settings
    areas: Areas
    observations: pl.DataFrame
    scenarios: pl.DataFrame
    rules: pl.DataFrame
    files: pl.DataFrame
    notes: pl.DataFrame


def _read(folder: Path, source: Source) -> pl.DataFrame:
    check_source(folder, source)
    table = TABLES[source.table]
    rows = mapped(read_sheet(folder / source.file, source.file), source, table)
    if table.kind != "zones":
        return cells_of(parsed(rows, source, table), table)
    require_filled(rows, table)
    return rows.select(FILE, ROW, *(column for column in table.columns if column in rows.columns))


def _refuse_hidden_total(population: pl.DataFrame) -> None:
    """Without a list of regions, the nation's own rows would pass for one more region."""
    parts = with_roles(population, TABLES["population"]).filter(pl.col("role") == "part")
    sizes = parts.group_by("year", "region").agg(pl.col("value").sum())
    whole = sizes.filter(
        (pl.len().over("year") > 2)
        & ((2 * pl.col("value") / pl.col("value").sum().over("year") - 1).abs() < 1e-4)
    )
    if whole["year"].n_unique() == sizes["year"].n_unique() and whole["region"].n_unique() == 1:
        raise RegiopopError(
            f"{population[FILE][0]}: '{whole['region'][0]}' is the sum of the other regions, and "
            "would be counted twice. List the regions in `regions`, with it as their country if "
            "it is one."
        )


def _areas(tables: dict[str, pl.DataFrame], notes: Notes) -> Areas:
    regions = tables.get("regions")
    if regions is None:
        _refuse_hidden_total(tables["population"])
        regions = tables["population"].select(FILE, ROW, "region").unique("region", keep="first")
    lineage = lineage_from(regions)
    return Areas(lineage, types_from(tables.get("region_types"), lineage, notes))


def _observations(
    name: str, cells: pl.DataFrame, areas: Areas, settings: Settings, notes: Notes
) -> pl.DataFrame:
    table = TABLES[name]
    refuse_overlap(cells)
    cells = with_roles(checks.placed(cells, table, areas, notes), table)
    checks.check(cells, table, areas, settings)
    return cells.select(
        pl.lit(name).alias("input_table"),
        *CELL,
        "reached",
        "value",
        "lower_value",
        "role",
        prorated=pl.lit(False),
        file=FILE,
        row=ROW,
    )


def _checksums(folder: Path, sources: list[Source]) -> pl.DataFrame:
    def sha256(name: str) -> str:
        with (folder / name).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    names = sorted({PROJECT_FILE, *(source.file for source in sources)})
    return pl.DataFrame({"file": names, "sha256": [sha256(name) for name in names]})


def read_project(folder: Path) -> Project:
    """Raises RegiopopError with every problem that can be told apart from the others."""
    settings, notes, problems = read_settings(folder), Notes(), Problems()
    sources = find_sources(folder, settings, notes)
    with problems.gathered():
        scenarios = scenario_table(settings)
    read = defaultdict(list)
    for source in sources:
        with problems.gathered():
            if not (rows := _read(folder, source)).is_empty():
                read[source.table].append(rows)
    problems.stop_if_any()
    tables = {name: pl.concat(frames, how="diagonal") for name, frames in read.items()}
    if "population" not in tables:
        raise RegiopopError(
            f"There is no population. Fill {DATA}/population.csv "
            f"({listing(TABLES['population'].required)}), or map a file under `sources:`."
        )

    areas, observations = _areas(tables, notes), []
    for name, cells in tables.items():
        if TABLES[name].kind != "zones":
            with problems.gathered():
                observations.append(_observations(name, cells, areas, settings, notes))
    with problems.gathered():
        rules = rule_table(settings, areas)
    problems.stop_if_any()
    if settings.final_year != settings.end_year:
        message = (
            f"end_year {settings.end_year} falls between steps, so the run goes on to "
            f"{settings.final_year}."
        )
        notes.add("warning", "end_year_moved", message)
    files = _checksums(folder, sources)
    return Project(settings, areas, pl.concat(observations), scenarios, rules, files, notes.frame())
