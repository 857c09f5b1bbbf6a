"""A project as it would have stood in an earlier year."""

from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from regiopop.config.birthplace import Birthplace
from regiopop.config.settings import Backtest, Settings
from regiopop.geography.areas import Areas
from regiopop.inputs.contents import layout_digest, rows_of
from regiopop.inputs.project import Project, assembled
from regiopop.inputs.project_files import Inputs
from regiopop.scenarios.ancestors import ancestors_of, backtested, defined_in
from regiopop.sources.reading import Reading
from regiopop.support.digests import digest
from regiopop.support.errors import Problems
from regiopop.support.notes import Notes
from regiopop_engine.core.grid import GROUP

# What a back-test gives. A row is a cell's projection, or without a sex a quantile of a total.
ROWS = pl.Schema(
    {
        **dict.fromkeys(("base_year", "year", "age"), pl.Int32()),
        **dict.fromkeys(("model", "region", "sex", GROUP), pl.String()),
        **dict.fromkeys(("quantile", "projected"), pl.Float64()),
    }
)
_OF_BIRTHPLACES = ("population_by_citizenship", "changes_by_birthplace")


def _known(reading: Reading, base_year: int, scenarios: list[str]) -> Reading:
    """Keep the stocks up to the base year, and the events and rates of years that had ended."""
    table, year = reading.table, pl.col("year")
    if table.kind == "zones":
        return reading
    ends = year + pl.col("interval").fill_null(1)
    if table.kind == "stocks" or table.name == "last_residence":
        ends = year
    elif not table.is_count:
        ends = pl.max_horizontal(ends, "year_to")
    own = pl.col("scenario").is_in(scenarios).fill_null(True)
    rows = reading.rows.filter((ends <= base_year).fill_null(True), own)
    return replace(reading, rows=rows, origin=digest(reading.origin, base_year, scenarios))


def _settings(settings: Settings, base_year: int, last_year: int) -> Settings:
    span = min(last_year - base_year, settings.backtest.horizon or last_year)
    first, last = (year + base_year - settings.first_year for year in settings.reference_period)
    late = max(last - base_year + 1, 0)
    needed = {name for each in backtested(settings) for name in ancestors_of(each, settings)}
    scenarios = {
        name: scenario.model_copy(update={"decompose": False, "control_migration": None})
        for name, scenario in defined_in(settings).items()
        if name in needed
    }
    return settings.model_copy(
        update={
            "base_year": base_year,
            "end_year": base_year + span // settings.step * settings.step,
            "reference_years": (first - late, last - late),
            "scenarios": scenarios,
            "backtest": Backtest(),
            "birthplace": settings.birthplace if settings.population_groups else Birthplace(),
        }
    )


@dataclass(frozen=True)
class Past:
    """All that one back-test is given. `tested` names the scenarios whose results are wanted."""

    folder: Path
    settings: Settings
    inputs: Inputs
    areas: Areas
    tested: list[str]

    def digest(self) -> str:
        """It stays the same when only later data changes, or a scenario that is not tested."""
        scenarios = self.settings.model_dump_json(include={"scenarios", "age_schedules"})
        rows = [rows_of(self.inputs, name) for name in (None, *self.settings.scenarios)]
        layout = layout_digest(self.settings, self.inputs, self.areas)
        return digest("backtest", layout, scenarios, rows, self.tested)

    def project(self) -> Project:
        return assembled(self.folder, self.settings, self.inputs, Notes(), Problems(), self.areas)


def as_known_in(project: Project, folder: Path, base_year: int) -> Past:
    """The rows are cut before anything is summed, checked or estimated from them."""
    assert project.inputs
    stocks = project.tables.stock_dates.drop_nulls("value")
    stocks = stocks.filter(pl.col("region").is_in(project.areas.regions))
    settings = _settings(project.settings, base_year, stocks.select(pl.max("year")).item())
    unused = (
        "national_controls",
        "controls",
        *(() if settings.population_groups else _OF_BIRTHPLACES),
    )
    readings = [
        _known(each, base_year, list(settings.scenarios))
        for each in project.inputs.readings
        if each.table.name not in unused
    ]
    inputs = Inputs([each for each in readings if len(each.rows)], weights=project.inputs.weights)
    return Past(folder, settings, inputs, project.areas, backtested(project.settings))
