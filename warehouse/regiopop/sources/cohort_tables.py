"""Survival ratios and migration proportions, which follow a cohort over one step."""

from collections.abc import Mapping

import polars as pl

from regiopop.config.settings import Settings
from regiopop.files.sheet import FILE, ROW, refuse
from regiopop.labels.dictionary import fold
from regiopop.sources.cells import SERIES, describe_cell
from regiopop.sources.tables import Table
from regiopop_engine.core.grid import GROUP, NO_LIMIT

SURVIVAL, PROPORTIONS = COHORT_TABLES = "survival_ratios", "migration_proportions"
_NEWBORN = {"birth", "births", "born", "newborn"}


def with_newborn(rows: pl.DataFrame) -> pl.DataFrame:
    """Read the age label `births` as the cohort born during the step, which has no age yet."""
    labels = [label for label in rows["age"].drop_nulls().unique() if fold(label) in _NEWBORN]
    born = pl.col("age").is_in(labels).fill_null(False)
    return rows.with_columns(
        age=pl.when(~born).then("age"),
        age_reached=pl.when(born).then(pl.lit("<1")).otherwise("age_reached"),
    )


def by_age_reached(rows: pl.DataFrame, table: Table, settings: Settings) -> pl.DataFrame:
    """Express each cohort by its ages at the end of the step, and refuse one that does not fit."""
    step, oldest = settings.step, settings.open_age + settings.step
    low, until = pl.col("age_from"), pl.col("age_until")
    shift = pl.when(pl.col("reached")).then(0).otherwise(step)
    moved = rows.with_columns(
        first=low + shift,
        last=pl.when(until == NO_LIMIT)
        .then(until)
        .when(until == 1)
        .then(step + shift)
        .otherwise(until + shift),
    )
    first, last = pl.col("first"), pl.col("last")
    whole = (first % step == 0) & ((last == NO_LIMIT) | (last % step == 0)) & (first <= oldest)
    if table.name == SURVIVAL:
        whole &= (last - first == step) | ((last == NO_LIMIT) & (first >= settings.open_age))
    refuse(
        moved.filter(~whole | ((until == 1) & ~pl.col("reached") & (step > 1))),
        lambda row: (
            f"{describe_cell(row)} is not among the project's cohorts, which are {step} wide up to "
            f"{settings.open_age}+. Give {table.name} for those, or change `step` or `open_age`."
        ),
    )
    ranges = {"age_from": first.cast(pl.Int32), "age_until": last.cast(pl.Int32)}
    return moved.with_columns(**ranges, reached=False).drop("first", "last")


def check_cohorts(cells: pl.DataFrame, table: Table, settings: Settings) -> None:
    """Refuse survival ratios that lack a cohort, and migration proportions that sum to over 1."""
    until = pl.col("age_until").clip(0, settings.open_age + settings.step + 1)
    cells = cells.with_columns(cohort=pl.int_ranges("age_from", until, settings.step))
    cells = cells.explode("cohort")
    series = [*(key for key in SERIES if key != "destination"), "sex"]

    def named(row: dict[str, object]) -> str:
        return describe_cell(row | {"age_from": -1, "destination": None})

    if table.name == SURVIVAL:
        count = settings.open_age // settings.step + 2
        refuse(
            cells.filter(pl.col("cohort").n_unique().over(series) < count),
            lambda row: (
                f"survival_ratios for {named(row)} lack some cohorts. Give one for `births`, and "
                f"one for each age group up to {settings.open_age}+."
            ),
        )
        return
    refuse(
        cells.filter(pl.col("value").sum().over(*series, "cohort") > 1 + 1e-9),
        lambda r: f"the proportions of {named(r)} who reach age {r['cohort']} sum to more than 1.",
    )


def refuse_both_forms(tables: Mapping[str, pl.DataFrame], year: int) -> None:
    """Refuse deaths or moves given both by cohort and as rates, which would count twice."""
    keys = ["region", "origin", "destination", GROUP, "scenario", "year"]
    for name, rates in ((SURVIVAL, "mortality_rates"), (PROPORTIONS, "internal_migration_rates")):
        if name in tables and rates in tables:
            dated = pl.col("year").fill_null(year)
            one, other = (tables[each].with_columns(dated) for each in (name, rates))
            both = one.join(other, on=keys, how="semi", nulls_equal=True)
            why = f"{rates} has the same area and year. Keep one of the two."
            refuse(both.rename({"file": FILE, "row": ROW}), why)
