"""A project as it would have stood in an earlier year."""

from dataclasses import replace
from pathlib import Path

import polars as pl

from regiopop.config.birthplace import Birthplace
from regiopop.config.settings import Backtest, Settings
from regiopop.inputs.project import Project, assembled
from regiopop.scenarios.ancestors import ancestors_of, backtested, defined_in
from regiopop.sources.reading import Reading
from regiopop.support.errors import Problems, RegiopopError
from regiopop.support.notes import Notes

_NOT_PROJECTED = ("population_by_citizenship", "changes_by_birthplace", "national_controls")


def _known(reading: Reading, base_year: int, scenarios: list[str]) -> Reading:
    """Stocks up to the base year, and whatever else had ended by then."""
    table, year = reading.table, pl.col("year")
    if table.kind == "zones":
        return reading
    ends = year + pl.col("interval").fill_null(1)
    if table.kind == "stocks" or table.name == "last_residence":
        ends = year
    elif not table.is_count:
        ends = pl.max_horizontal(ends, "year_to")
    own = pl.col("scenario").is_in(scenarios).fill_null(True)
    return replace(reading, rows=reading.rows.filter((ends <= base_year).fill_null(True), own))


def _settings(settings: Settings, base_year: int, last_year: int) -> Settings:
    span = min(last_year - base_year, settings.backtest.horizon or last_year)
    first, last = (year + base_year - settings.first_year for year in settings.reference_period)
    late = max(last - base_year + 1, 0)
    needed = {name for each in backtested(settings) for name in ancestors_of(each, settings)}
    scenarios = {
        name: scenario.model_copy(update={"decompose": False})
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
            "birthplace": Birthplace(),
        }
    )


def as_known_in(project: Project, folder: Path, base_year: int) -> Project:
    """The rows are cut before anything is summed, checked or estimated from them."""
    assert project.inputs
    stocks = project.observations.filter(
        pl.col("region").is_in(project.areas.regions), input_table="population"
    ).drop_nulls("value")
    settings = _settings(project.settings, base_year, stocks.select(pl.max("year")).item())
    readings = [
        _known(each, base_year, list(settings.scenarios))
        for each in project.inputs.readings
        if each.table.name not in _NOT_PROJECTED
    ]
    inputs = replace(project.inputs, readings=[e for e in readings if len(e.rows)], sheets=[])
    try:
        return assembled(folder, settings, inputs, Notes(), Problems(), project.areas)
    except RegiopopError as error:
        message = f"In the back-test from {base_year}: {' '.join(error.problems)}"
        raise RegiopopError(message) from None
