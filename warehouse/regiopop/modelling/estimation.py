"""Set up the engine's estimators from the relations that a dbt Python model is given."""

from typing import Any

import polars as pl
from pydantic import TypeAdapter

from regiopop.modelling.graph import grid_of
from regiopop_engine.core.grid import Grid
from regiopop_engine.demography.model_schedules import model_schedule_by_group
from regiopop_engine.estimation.birthplace.setting import Choices
from regiopop_engine.estimation.harmonising.censuses import Intercensal
from regiopop_engine.estimation.harmonising.counts import Harmoniser
from regiopop_engine.estimation.harmonising.subpopulations import Among
from regiopop_engine.estimation.history.series import YEARS_OF_HISTORY, History, histories
from regiopop_engine.estimation.migration.calibration import SeedFlows
from regiopop_engine.estimation.migration.matrix import Gravity


def settings_of(relation: Any) -> dict[str, Any]:
    row: dict[str, Any] = relation.pl().row(0, named=True)
    return row


def harmoniser_of(settings: Any, area_hierarchy: Any, models: Any) -> Harmoniser:
    chosen = settings.select("base_year", "age_split", "old_age_mortality").pl().row(0)
    return Harmoniser(grid_of(settings, area_hierarchy), area_hierarchy.pl(), models.pl(), *chosen)


def intercensal_of(settings: Any) -> Intercensal:
    return Intercensal(*settings.select("base_year", "between_censuses", "growth").pl().row(0))


def choices_of(settings: Any) -> Choices:
    return TypeAdapter(Choices).validate_json(settings_of(settings)["birthplace"])


def seed_flows_of(grid: Grid, settings: Any, models: Any, places: Any) -> SeedFlows:
    chosen = settings_of(settings)
    return SeedFlows(
        model_schedule_by_group(models.pl(), "migration", grid),
        chosen["internal_rate"],
        by_pair=chosen["internal_flows"] in ("matrix", "gravity"),
        gravity=gravity_of(chosen, places),
    )


def past_of(
    grid: Grid, settings: Any, stocks: Any, excluded: Any
) -> tuple[list[History], pl.DataFrame]:
    """Each country's history up to the end of the reference years, with its stocks as rows. Those
    include the jump-off population."""
    chosen = settings_of(settings)
    base_year, end = chosen["base_year"], chosen["last_reference_year"] + 1
    counted = f"method != 'interpolated' and year between {end - YEARS_OF_HISTORY} and {end}"
    rows = stocks.filter(f"{counted} or year = {base_year}").pl()
    past = rows.filter(pl.col("method") != "interpolated", pl.col("year") <= end)
    return list(histories(grid, past, excluded.pl())), rows


def gravity_of(settings: dict[str, Any], places: Any) -> Gravity:
    by = settings["gravity_by"] if settings["internal_flows"] == "gravity" else None
    return Gravity(places.pl(), by, settings["gravity_exponent"])


def among_of(settings: Any, area_hierarchy: Any, stocks: Any) -> Among:
    people = stocks.select("region, sex, age, year, population").pl()
    return Among(grid_of(settings, area_hierarchy), area_hierarchy.pl(), people)


def counts_of(observations: Any, table: str) -> pl.DataFrame:
    """An input table's counts, without their totals over sexes and ages."""
    rows: pl.DataFrame = observations.filter(f"input_table = '{table}' and role != 'total'").pl()
    return rows.rename({"region": "area"})
