"""A cohort-component projection at constant rates, from Polars frames to Polars frames."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import polars as pl

from regiopop_engine.assumptions.adjustment_rows import FACTORS, PATTERNS
from regiopop_engine.cohort_component.methods import METHODS
from regiopop_engine.cohort_component.top_down.controls import CONTROLS
from regiopop_engine.core.errors import ONE_COUNTRY, ImpossibleError
from regiopop_engine.core.grid import SEXES, WORLD, Grid
from regiopop_engine.core.runs import Calendar, Run
from regiopop_engine.demography.model_schedules import model_schedules
from regiopop_engine.demography.rogers_castro import usual_parameters
from regiopop_engine.projection.steps import project as projected_steps

__all__ = ["ImpossibleError", "Projection", "project"]

_CELL = ["region", "sex", "age"]
_PAIR = ["origin", "destination", "sex", "age"]
_TEXT = dict.fromkeys(("component", "area", "destination", "sex"), pl.String())
_SCHEDULES = pl.Schema(_TEXT | {"age": pl.Int32(), "value": pl.Float64()})


@dataclass(frozen=True)
class Projection:
    """As `results.population` and `results.cohort_accounts`, without their scenario."""

    population: pl.DataFrame
    cohort_accounts: pl.DataFrame


def _checked(name: str, rows: pl.DataFrame, keys: list[str], cells: pl.DataFrame) -> pl.DataFrame:
    """Validate an input table, which may have only the regions and ages of `cells`."""
    if not isinstance(rows, pl.DataFrame):
        raise ImpossibleError(f"{name} must be a Polars DataFrame.")
    if name == "fertility_rates" and "sex" not in rows.columns:
        rows = rows.with_columns(sex=pl.lit("female"))
    if missing := [column for column in (*keys, "value") if column not in rows.columns]:
        raise ImpossibleError(f"{name} lacks the column '{missing[0]}'.")
    texts = pl.col(key for key in keys if key != "age").cast(pl.String)
    rows = rows.select(*keys, "value").with_columns(texts)
    if not rows.schema["age"].is_integer():
        raise ImpossibleError(f"{name}: the column age must be of an integer type.")
    if not rows.schema["value"].is_numeric():
        raise ImpossibleError(f"{name}: the column value must be of a numeric type.")
    value = pl.col("value").cast(pl.Float64)
    faults = {
        "is not a number of 0 or more": ~value.is_finite()
        | ((value < 0) & (name != "net_migration")),
        "has a rate that is not per person: divide by 100 or 1,000": (value > 1)
        & name.endswith("_rates")
        & ((pl.col("age") < 80) | (name != "mortality_rates")),
        "is not of women": (pl.col("sex") == "male") & (name == "fertility_rates"),
        "is there twice": pl.struct(keys).is_duplicated(),
        "has a sex other than female or male": ~pl.col("sex").is_in(SEXES),
    }
    for key in set(keys) - {"sex"}:
        known = cells["age" if key == "age" else "region"].cast(rows.schema[key], strict=False)
        article = "an" if key in ("age", "origin") else "a"
        unknown = ~pl.col(key).is_in(known.implode())
        faults[f"has {article} {key} that the population lacks"] = unknown
    for fault, test in faults.items():
        if len(wrong := rows.filter(test.fill_null(True))):
            raise ImpossibleError(f"{name}: the row {wrong.row(0, named=True)} {fault}.")
    return rows.with_columns(value, pl.col("age").cast(pl.Int32))


def _grid(population: pl.DataFrame) -> Grid:
    ages = population["age"].unique().sort().to_list()
    step = ages[1] if len(ages) > 1 else 0
    if step not in (1, 5) or ages != list(range(0, ages[-1] + 1, step)):
        raise ImpossibleError("population: the ages must run from 0 in steps of 1 or 5.")
    regions = population.select("region", country=pl.lit(ONE_COUNTRY)).unique()
    return Grid.of(regions, step, ages[-1])


def _schedules(tables: dict[str, pl.DataFrame], male_birth_share: float) -> pl.DataFrame:
    parts = [
        rows.rename({"region": "area", "origin": "area"}, strict=False).with_columns(
            component=pl.lit(name.removesuffix("_rates"))
        )
        for name, rows in tables.items()
    ]
    fixed = [
        ("male_births", ONE_COUNTRY, None, "male", None, male_birth_share),
        *(("emigration_destinations", ONE_COUNTRY, WORLD, sex, None, 1.0) for sex in SEXES),
    ]
    rows = pl.concat([pl.DataFrame(fixed, _SCHEDULES, orient="row"), *parts], how="diagonal")
    return rows.with_columns(period=1, lower_value=pl.col("value") / 2, by_cohort=False)


def project(
    population: pl.DataFrame,
    *,
    base_year: int,
    end_year: int,
    mortality_rates: pl.DataFrame,
    fertility_rates: pl.DataFrame,
    internal_migration_rates: pl.DataFrame | None = None,
    emigration_rates: pl.DataFrame | None = None,
    immigration: pl.DataFrame | None = None,
    net_migration: pl.DataFrame | None = None,
    method: Literal["movement", "transition", "top_down"] = "movement",
    male_birth_share: float = 0.512,
) -> Projection:
    """Project one country's regions from a jump-off population, at constant annual rates.

    Frames have region (or origin and destination), sex, age and value, by the population's own age
    groups. The age-specific fertility rates (ASFR) need no sex. The population and the mortality
    rates need every cell, and elsewhere a cell without a row is zero. Nothing is estimated or
    smoothed. Bad input raises ImpossibleError.
    """
    population = _checked("population", population, _CELL, population)
    grid = _grid(population)
    if method not in METHODS:
        raise ImpossibleError(f"method '{method}' is not one of {', '.join(METHODS)}.")
    if not 0 <= male_birth_share <= 1:
        raise ImpossibleError("male_birth_share must be from 0 to 1.")
    if end_year <= base_year or (end_year - base_year) % grid.step:
        raise ImpossibleError(f"end_year must be a multiple of {grid.step} years after base_year.")
    given = {
        "mortality_rates": mortality_rates,
        "fertility_rates": fertility_rates,
        "internal_migration_rates": internal_migration_rates,
        "emigration_rates": emigration_rates,
        "immigration": immigration,
        "net_migration": net_migration,
    }
    tables = {
        name: _checked(name, rows, _PAIR if "internal" in name else _CELL, population)
        for name, rows in given.items()
        if rows is not None
    }
    for name, rows in (("population", population), ("mortality_rates", tables["mortality_rates"])):
        if len(missing := grid.keys().select(_CELL).join(rows, on=_CELL, how="anti")):
            raise ImpossibleError(f"{name} has no row for {missing.row(0, named=True)}.")
    if (moves := tables.get("internal_migration_rates")) is not None:
        tables["internal_migration_rates"] = moves.filter(pl.col("origin") != pl.col("destination"))

    calendar = Calendar(base_year, end_year, grid.step)
    base = population.with_columns(population="value", reference_population="value")
    weights = pl.DataFrame({"year": np.array(calendar.steps), "period": 1, "step_weight": 1.0})
    migration = pl.DataFrame([{"sex": sex, **usual_parameters()} for sex in SEXES])
    loaded = {
        "base": base,
        "special": base.clear(),
        "schedules": _schedules(tables, male_birth_share),
        "weights": weights,
        "factors": FACTORS.to_frame().with_columns(year=base_year),
        "patterns": PATTERNS.to_frame(),
        "controls": CONTROLS.to_frame(),
        "model_schedules": model_schedules(migration),
    }
    run = Run("", grid, calendar, loaded.__getitem__, method, whole_persons=method == "top_down")
    accounts = pl.concat(projected_steps(run, METHODS[method](run))).drop("scenario", "country")
    reached, keys = pl.col("age_reached"), ["year", *_CELL]
    first = accounts.filter(reached > 0, year=base_year)
    start = first.with_columns(age=reached - grid.step, population="start")
    later = accounts.with_columns(
        pl.col("year") + grid.step, age=reached.clip(0, grid.open_age), population="end"
    )
    stocks = pl.concat([start, later]).group_by(keys).agg(pl.sum("population")).sort(keys)
    return Projection(stocks, accounts)
