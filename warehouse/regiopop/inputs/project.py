"""Read and check a whole project."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import polars as pl

from regiopop.config.project_file import read_settings
from regiopop.config.settings import Settings
from regiopop.files.sheet import FILE
from regiopop.geography.areas import Areas
from regiopop.groups.birthplace.reading import NO_BIRTHPLACES, Birthplaces, birthplaces_of
from regiopop.groups.names import named_groups, without_groups
from regiopop.inputs import checks, controls
from regiopop.inputs.area_controls import control_rules
from regiopop.inputs.assumed import with_both_sexes, with_probabilities_as_rates
from regiopop.inputs.backtest_checks import check_backtests
from regiopop.inputs.checked_tables import CheckedTables, areas_of, checked_tables
from regiopop.inputs.contents import Contents, contents, layout_digest, rows_of
from regiopop.inputs.future_counts import ASSUMED, assumed_rules, note_unused
from regiopop.inputs.other_projections import other_projections
from regiopop.inputs.parts import may_be_a_part
from regiopop.inputs.planning import categories_of, check_measures, check_planning
from regiopop.inputs.population_groups import Groups, check_groups, groups_of
from regiopop.inputs.probabilities import probability_rules
from regiopop.inputs.project_files import Inputs, read_inputs
from regiopop.inputs.scenario_roles import with_role
from regiopop.inputs.vital_gaps import vital_gaps
from regiopop.quality.data_checks import Verdict, judged
from regiopop.quality.findings import Finding
from regiopop.scenarios.ancestors import note_uncertainty, scenario_table
from regiopop.scenarios.rules import FromInputs, rule_table
from regiopop.scenarios.sheets import with_sheets
from regiopop.scenarios.trend import TREND, has_trend, with_trend
from regiopop.sources.cohort_tables import refuse_both_forms
from regiopop.sources.tables import CONTROLS, OTHER_PROJECTIONS, PLANNING, TABLES
from regiopop.support import cache
from regiopop.support.digests import checksum
from regiopop.support.errors import Problems, RegiopopError, listing
from regiopop.support.notes import COLUMNS, Notes
from regiopop.support.paths import DATA, PROJECT_FILE

# What a project may have beside its input tables. Models name them under `needs` in their YAML.
FEATURES = (
    "rates",
    "two_stocks",
    "vital_gaps",
    "findings",
    "exclusions",
    "rules",
    "activity_rules",
    "history",
    "top_down",
    "decompose",
    "uncertainty",
    "backtest",
    "rest_of_country",
    "assumed_migrants",
    "groups",
)


@dataclass(frozen=True)
class Project:
    """Everything that dbt's first models store."""

    settings: Settings
    areas: Areas
    tables: CheckedTables
    scenarios: pl.DataFrame
    rules: pl.DataFrame
    controls: pl.DataFrame
    other_projections: pl.DataFrame
    birthplaces: Birthplaces
    groups: Groups
    verdict: Verdict
    vital_gaps: pl.DataFrame
    files: pl.DataFrame
    notes: pl.DataFrame
    contents: Contents
    # The readings are kept only for back-tests, which cut them at a past year.
    inputs: Inputs | None

    @cached_property
    def observations(self) -> pl.DataFrame:
        return pl.concat(self.tables.values()).drop("component")

    @property
    def features(self) -> frozenset[str]:
        """The names of its input tables, and those of the `FEATURES` that it has."""
        has = {
            "rates": any(TABLES[name].kind == "rates" for name in self.tables),
            "two_stocks": self.tables.stock_dates["year"].n_unique() > 1,
            "vital_gaps": len(self.vital_gaps) > 0,
            "findings": len(self.verdict.findings) > 0,
            "exclusions": len(self.verdict.excluded) > 0,
            "rules": len(self.rules) > 0,
            "activity_rules": "activity" in self.rules["component"],
            "history": "history" in self.scenarios["base_rates"],
            "top_down": "top_down" in self.scenarios["method"],
            "decompose": self.scenarios["decompose"].any(),
            "uncertainty": self.scenarios["uncertainty"].count() > 0,
            "rest_of_country": may_be_a_part(self.tables, self.areas, self.settings),
            "assumed_migrants": ASSUMED in self.rules["setting"],
            "groups": bool(self.groups.names),
            "backtest": bool(self.settings.backtest.base_years),
        }
        others = [OTHER_PROJECTIONS] * (len(self.other_projections) > 0)
        others += [CONTROLS] * (CONTROLS in self.rules["component"])
        return frozenset({*self.tables, *others, *(name for name in FEATURES if has[name])})


def _checksums(folder: Path, files: set[str]) -> pl.DataFrame:
    names = sorted({PROJECT_FILE, *files})
    return pl.DataFrame({"file": names, "sha256": [checksum(folder / name) for name in names]})


def _with_base_year(settings: Settings, stocks: pl.DataFrame, areas: Areas) -> Settings:
    """Check the base year. If none is given, take the latest of the years with the most regions."""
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


def _lacks_change(
    settings: Settings, inputs: Inputs, tables: CheckedTables, rules: pl.DataFrame, notes: Notes
) -> bool:
    """Whether there is only one stock, and no events, rates or rules of the user's own."""
    built_in = ["method: ", *[f"scenarios.{TREND}."] * has_trend(settings)]
    if (
        tables.stock_dates["year"].n_unique() > 1
        or any(
            each.table.kind in ("events", "rates")
            and each.table.name not in PLANNING
            and len(each.rows)
            for each in inputs.readings
        )
        or not rules["stated_in"].str.contains_any(built_in).all()
    ):
        return False
    message = (
        f"There is nothing to project from: the population of {settings.base_year} is the only "
        "one, and there are no events or rates. No projection is published. Add an earlier "
        "population, or births and deaths, or their rates."
    )
    notes.add("warning", "no_projection", message)
    return True


def _note_idle_conversion(inputs: Inputs, notes: Notes) -> None:
    if inputs.weights is not None and not any(kind == "rezoned" for _, kind, *_ in notes.rows()):
        message = (
            f"{inputs.weights[FILE][0]}: geography.conversion changed nothing, as no file's codes show it "
            "to be in the old zones. List the new zones in `regions`, or give the year of the change "
            "in the table boundary_changes."
        )
        notes.add("warning", "conversion_unused", message)


def _verdict(
    settings: Settings, inputs: Inputs, areas: Areas, tables: CheckedTables, earlier: list[Finding]
) -> Verdict:
    key = "verdict", layout_digest(settings, inputs, areas), rows_of(inputs, None), earlier
    return cache.kept(lambda: key, lambda: judged(tables, settings, areas, earlier))


def _vital_gaps(
    layout: str,
    inputs: Inputs,
    areas: Areas,
    tables: CheckedTables,
    scenarios: pl.DataFrame,
    groups: list[str],
) -> pl.DataFrame:
    origins = [each.origin for each in inputs.readings]
    key = "vital gaps", layout, origins, scenarios["ancestors"].to_list(), groups
    return cache.kept(lambda: key, lambda: vital_gaps(tables, areas, scenarios, groups))


def assembled(
    folder: Path,
    settings: Settings,
    inputs: Inputs,
    notes: Notes,
    problems: Problems,
    areas: Areas | None = None,
) -> Project:
    """Check the inputs against each other and the settings, and put them together.

    Raises RegiopopError with `problems` and all others found. A back-test gives its `areas`, and
    its scenarios are then taken as they are.
    """
    settings = settings.model_copy(update={"stock_date": inputs.stock_date or settings.stock_date})
    stated, findings = inputs, list[Finding]()
    names, readings = named_groups(inputs.readings, bool(settings.population_groups), notes)
    methods = {settings.method, *(each.method for each in settings.scenarios.values())}
    if len(names) == 1 and "top_down" in methods:
        names, readings = [], without_groups(readings)
    inputs = replace(inputs, readings=with_both_sexes(readings, notes))
    if "probabilities" not in settings.accept:
        inputs.readings, findings = with_probabilities_as_rates(inputs.readings)
    with problems.gathered():
        settings = with_sheets(settings, inputs.sheets)
    if areas is None:
        named = {name for each in inputs.readings for name in each.contents if name}
        settings = with_trend(settings, named, notes)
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
        areas = areas or areas_of(settings, inputs, notes)
        checks.check_size(settings, len(areas.regions), len(names))
        tables = checked_tables(settings, inputs, areas, notes, problems)
    except RegiopopError as error:
        raise RegiopopError(*problems.found, *error.problems) from None

    if "population" in tables and "population" not in inputs.broken:
        with problems.gathered():
            settings = _with_base_year(settings, tables.stock_dates, areas)
        with problems.gathered():
            check_backtests(settings, tables.stock_dates, areas)
    if settings.population_groups:
        problems.stop_if_any()
    birthplaces, groups = NO_BIRTHPLACES, Groups(names)
    with problems.gathered():
        if not problems.found:
            birthplaces = birthplaces_of(tables, settings, areas, notes)
        groups = groups_of(names, inputs.readings, tables, birthplaces, settings, areas, notes)
        if not problems.found:
            check_groups(groups, tables, areas, settings, scenarios)
    if settings.base_year and (groups.names or not settings.population_groups):
        with problems.gathered():
            of_inputs = FromInputs(
                groups.names,
                categories_of(tables),
                probability_rules(inputs.readings, areas),
                assumed_rules(tables, settings, areas, groups.names, notes),
                control_rules(inputs.readings, settings, areas, notes),
            )
            rules = rule_table(settings, areas, of_inputs)
            if not inputs.broken:
                check_measures(tables, rules)
        with problems.gathered():
            refuse_both_forms(tables, settings.base_year)
    problems.stop_if_any()
    verdict = _verdict(settings, inputs, areas, tables, findings)
    notes.extend(verdict.notes)
    _note_years(settings, notes)
    _note_idle_conversion(inputs, notes)
    note_unused(tables, settings, notes)
    check_planning(tables, settings, scenarios, notes)
    note_uncertainty(settings.scenarios, tables, notes)
    layout = layout_digest(settings, inputs, areas)
    gaps = _vital_gaps(layout, inputs, areas, tables, scenarios, groups.names)
    if settings.end_year is None or _lacks_change(settings, inputs, tables, rules, notes):
        scenarios, rules = scenarios.clear(), rules.clear()
    given = controls.control_table(by_table[controls.TABLE], settings, areas, scenarios, notes)
    others = other_projections(inputs, settings, areas, tables.stock_dates, notes)
    files = _checksums(folder, inputs.files)
    noted = pl.DataFrame(notes.rows(), dict.fromkeys(COLUMNS, pl.String), orient="row")
    return Project(
        settings,
        areas,
        tables,
        with_role(scenarios, settings, inputs.readings, rules, given),
        rules,
        given,
        others,
        birthplaces,
        groups,
        verdict,
        gaps,
        files,
        noted,
        contents(settings, inputs, areas, scenarios, rules, gaps),
        stated if settings.backtest.base_years else None,
    )


def read_project(folder: Path, backtest: Mapping[str, object] | None = None) -> Project:
    """Read and check a project. `backtest` overrides those settings of the project file."""
    notes, problems = Notes(), Problems()
    settings = read_settings(folder, notes)
    if backtest:
        settings = settings.model_copy(
            update={"backtest": settings.backtest.model_copy(update=backtest)}
        )
    return assembled(
        folder, settings, read_inputs(folder, settings, notes, problems), notes, problems
    )
