"""Read and check a whole project."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from regiopop.config.project_file import read_settings
from regiopop.config.settings import Settings
from regiopop.geography.areas import Areas
from regiopop.geography.choice import choose_areas
from regiopop.geography.zoning import Zoning
from regiopop.groups.reading import Birthplaces, birthplaces_of
from regiopop.inputs import checks, controls
from regiopop.inputs.backtest_checks import check_backtests
from regiopop.inputs.contents import contents
from regiopop.inputs.observations import observations
from regiopop.inputs.project_files import Inputs, read_inputs
from regiopop.scenarios.ancestors import note_uncertainty, scenario_table
from regiopop.scenarios.rules import rule_table
from regiopop.scenarios.sheets import with_sheets
from regiopop.scenarios.trend import with_trend
from regiopop.sources.cohort_tables import refuse_both_forms
from regiopop.sources.tables import TABLES
from regiopop.support.digests import checksum
from regiopop.support.errors import Problems, RegiopopError, listing
from regiopop.support.notes import COLUMNS, Notes
from regiopop.support.paths import DATA, PROJECT_FILE


@dataclass(frozen=True)
class Project:
    """Everything that the `raw` models store, and its digests from `contents`."""

    settings: Settings
    areas: Areas
    observations: pl.DataFrame
    scenarios: pl.DataFrame
    rules: pl.DataFrame
    controls: pl.DataFrame
    birthplaces: Birthplaces
    files: pl.DataFrame
    notes: pl.DataFrame
    data_digest: str
    scenario_digests: dict[str, str]
    # Kept only for back-tests, which cut them.
    inputs: Inputs | None


def _checksums(folder: Path, files: set[str]) -> pl.DataFrame:
    names = sorted({PROJECT_FILE, *files})
    return pl.DataFrame({"file": names, "sha256": [checksum(folder / name) for name in names]})


def _with_base_year(settings: Settings, stocks: pl.DataFrame, areas: Areas) -> Settings:
    """Without one, the latest of the years that have the most regions."""
    if settings.base_year:
        checks.check_base(stocks, areas, settings)
        return settings
    counted = stocks.filter(pl.col("region").is_in(areas.regions), pl.col("value").is_not_null())
    years = counted.group_by("year").agg(pl.col("region").n_unique()).sort("region", "year")
    if years.is_empty():
        raise RegiopopError(f"There is no population for any of {listing(areas.regions)}.")
    return settings.model_copy(update={"base_year": years["year"][-1]})


def _note_years(settings: Settings, notes: Notes) -> None:
    if settings.end_year is None and "scenarios" in settings.model_fields_set:
        notes.add("warning", "no_projection", "There is no end_year, so no scenario was run.")
    elif settings.end_year and settings.final_year != settings.end_year:
        message = (
            f"end_year {settings.end_year} falls between steps, so the run goes on to "
            f"{settings.final_year}."
        )
        notes.add("warning", "end_year_moved", message)


def assembled(
    folder: Path,
    settings: Settings,
    inputs: Inputs,
    notes: Notes,
    problems: Problems,
    areas: Areas | None = None,
) -> Project:
    """Raises RegiopopError with `problems`, and every other that can be told apart from them.

    `areas` are given for an earlier state of a project, whose scenarios are settled too.
    """
    with problems.gathered():
        settings = with_sheets(settings, inputs.sheets)
    if areas is None:
        named = [
            each.rows["scenario"].unique() for each in inputs.readings if "scenario" in each.rows
        ]
        settings = with_trend(settings, {name for names in named for name in names}, notes)
    with problems.gathered():
        scenarios = scenario_table(settings)
    by_table = {name: [r for r in inputs.readings if r.table.name == name] for name in TABLES}
    if not by_table["population"] and not problems.found:
        problems.add(
            f"There is no population. Fill {DATA}/population.csv "
            f"({listing(TABLES['population'].required)}), or map a file under `sources:`."
        )
    known = by_table["regions"] or (by_table["population"] and "population" not in inputs.broken)
    if "regions" in inputs.broken or not known:
        problems.stop_if_any()
    try:
        areas = areas or choose_areas(
            inputs.readings, inputs.region_lists, settings.geography, notes
        )
        zoning = None if inputs.weights is None else Zoning.of(inputs.weights, areas.regions)
    except RegiopopError as error:
        raise RegiopopError(*problems.found, *error.problems) from None

    checks.check_size(settings, len(areas.regions), problems)
    tables = {}
    for name, readings in by_table.items():
        if readings and TABLES[name].kind != "zones" and name != controls.TABLE:
            with problems.gathered():
                tables[name] = observations(readings, areas, zoning, settings, notes)
    if "population" in tables and "population" not in inputs.broken:
        with problems.gathered():
            settings = _with_base_year(settings, tables["population"], areas)
        with problems.gathered():
            check_backtests(settings, tables["population"], areas)
    if settings.base_year:
        with problems.gathered():
            rules = rule_table(settings, areas)
        with problems.gathered():
            refuse_both_forms(tables, settings.base_year)
    problems.stop_if_any()
    _note_years(settings, notes)
    note_uncertainty(settings.scenarios, tables.keys(), notes)
    if settings.end_year is None:
        scenarios, rules = scenarios.clear(), rules.clear()
    given = controls.control_table(by_table[controls.TABLE], settings, areas, scenarios, notes)
    files = _checksums(folder, inputs.files)
    birthplaces = birthplaces_of(tables, settings, areas, notes)
    observed = pl.concat(tables.values()).drop("component")
    digests = contents(settings, inputs, areas, scenarios, rules)
    noted = pl.DataFrame(notes.rows(), dict.fromkeys(COLUMNS, pl.String), orient="row")
    return Project(
        settings,
        areas,
        observed,
        scenarios,
        rules,
        given,
        birthplaces,
        files,
        noted,
        *digests,
        inputs if settings.backtest.base_years else None,
    )


def read_project(folder: Path, backtest: Mapping[str, object] | None = None) -> Project:
    """`backtest` takes the place of those settings of the project file's."""
    notes, problems = Notes(), Problems()
    settings = read_settings(folder, notes)
    if backtest:
        settings = settings.model_copy(
            update={"backtest": settings.backtest.model_copy(update=backtest)}
        )
    return assembled(
        folder, settings, read_inputs(folder, settings, notes, problems), notes, problems
    )
