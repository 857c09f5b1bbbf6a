"""What the dbt Python models call: the project being built, and frames as DuckDB takes them."""

import json
import os
from dataclasses import asdict
from importlib.metadata import version
from typing import Any

import polars as pl

from regiopop.inputs.project import Project, read_project
from regiopop.sources.tables import LABOUR
from regiopop.support.paths import project_of_dbt
from regiopop_engine.core.grid import GROUP, Grid

_current: dict[str, Project] = {}


def use_project(checked: Project | None) -> None:
    """Give the coming dbt run a project that is read already, or none so that it reads its own."""
    _current.clear()
    if checked:
        _current[os.fspath(project_of_dbt())] = checked


def current_project() -> Project:
    """Read once for all the raw models of a run, so that they cannot see different files."""
    folder = project_of_dbt()
    if os.fspath(folder) not in _current:
        use_project(read_project(folder))
    return _current[os.fspath(folder)]


def observation_rows() -> pl.DataFrame:
    """Totals have been checked by now, and are a third of Eurostat's cells. Those with a flag are
    stored for harmonised.flags, and those of the labour force since its age groups overlap."""
    stored = (pl.col("role") != "total") | pl.col("flag").is_not_null()
    project, stored = current_project(), stored | pl.col("input_table").is_in(LABOUR)
    frames = *project.tables.values(), *project.groups.rows(project.tables)
    return pl.concat(rows.filter(stored).drop("component") for rows in frames)


def settings_row() -> pl.DataFrame:
    settings = current_project().settings
    first, last = settings.reference_period
    estimation = settings.estimation
    row = {
        "base_year": settings.base_year,
        "final_year": settings.final_year,
        "step": settings.step,
        "open_age": settings.open_age,
        "stock_date": settings.stock_date,
        "part_of_country": bool(settings.geography and settings.geography.part_of_country),
        "first_reference_year": first,
        "last_reference_year": last,
        **{f"{name}_smoothing": choice for name, choice in settings.smoothers if name != "level"},
        "smoothing_level": settings.smoothers.level,
        "by_cohort": settings.method == "top_down",
        **estimation.model_dump(exclude={"gravity", "migration_parameters"}),
        "migration_parameters": json.dumps(estimation.migration_parameters),
        **{f"gravity_{name}": value for name, value in estimation.gravity},
        "birthplace": json.dumps(asdict(current_project().birthplaces.choices)),
        "by_birthplace": bool(settings.population_groups),
        "institutional_share_from": settings.institutional_share_from,
        "male_birth_share": settings.male_birth_share,
        **{f"{name}_age": age for name, age in settings.age_limits},
        "version": version("regiopop"),
    }
    groups = current_project().groups
    lists = {
        "population_groups": groups.names,
        "grouped_tables": groups.tables,
        "own_migration": groups.own_migration,
    }
    texts = (pl.Series(name, [each], pl.List(pl.String)) for name, each in lists.items())
    return pl.DataFrame([row]).cast({pl.Int64: pl.Int32}).with_columns(texts)


def grid_of(settings: Any, regions: Any) -> Grid:
    """The engine's grid, from the relations of the settings and of regions with their countries.
    It has population groups if `regions` has."""
    step, open_age = settings.select("step", "open_age").pl().row(0)
    keys = [key for key in ("region", "country", GROUP) if key in regions.columns]
    return Grid.of(regions.select(*keys).distinct().pl(), step, open_age)
