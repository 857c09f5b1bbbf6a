"""What has to be written in both SQL and Python gives the same in both."""

import re

import numpy as np
import polars as pl
import pytest
import yaml
from numpy.testing import assert_allclose

from everything import SCENARIOS
from regiopop.config.scenarios import SETTINGS
from regiopop.database import ledger, resources
from regiopop.support.paths import DBT_PROJECT
from regiopop_engine.assumptions.adjustment_rows import read_adjustments, read_profiles
from regiopop_engine.assumptions.annual_rates import AnnualRates
from regiopop_engine.assumptions.schedules import Schedules, destinations_of, weights_by_year
from regiopop_engine.core.areas import Memberships
from regiopop_engine.core.errors import ONE_COUNTRY
from regiopop_engine.core.grid import NO_LIMIT, SEXES, Grid, positions
from regiopop_engine.demography.indicators import age_totals, stock_indicators

YEAR = 2030


@pytest.fixture(scope="module")
def grid(complete):
    return Grid.of(complete.frame("from harmonised.regions"), 5, 85)


def rows(warehouse, table, scenario, **where):
    return warehouse.frame(f"from {table}").filter(scenario=scenario, **where)


def engine_rates(warehouse, grid, scenario, weight="step_weight"):
    profiles = read_profiles(grid, rows(warehouse, "scenario.patterns", scenario))
    factors = rows(warehouse, "scenario.factors", scenario, year=YEAR)
    return AnnualRates(
        Schedules(grid, rows(warehouse, "scenario.schedules", scenario)),
        weights_by_year(warehouse.frame("from scenario.weights"), weight)[YEAR],
        grid.array(rows(warehouse, "results.population", scenario, year=YEAR), "population"),
        {
            component: read_adjustments(grid, component, part, profiles)
            for (component,), part in factors.partition_by("component", as_dict=True).items()
        },
    )


@pytest.mark.builds
def test_the_project_has_every_kind_of_rule(complete):
    used = complete.column("select replace(setting, 'hold', 'level') from scenario.rules")
    assert set(used) == {*SETTINGS, "controls"}


@pytest.mark.builds
@pytest.mark.parametrize("scenario", SCENARIOS)
def test_rates_under_rules(complete, grid, scenario):
    stored = rows(complete, "scenario.rates", scenario, year=YEAR)
    for component in ("mortality", "fertility", "immigration", "net_migration", "activity"):
        weight = "date_weight" if component == "activity" else "step_weight"
        rates = engine_rates(complete, grid, scenario, weight).annual(component)
        own = stored.filter(component=component)
        assert rates.value.any()
        assert_allclose(grid.array(own, "value"), rates.value, 1e-11, 1e-13, err_msg=component)
        assert_allclose(grid.array(own, "lower_value"), rates.lower, 1e-11, 1e-13)


@pytest.mark.builds
@pytest.mark.parametrize("component", ["internal_migration", "emigration"])
@pytest.mark.parametrize("scenario", SCENARIOS)
def test_migration_rates_under_rules(complete, grid, scenario, component):
    stored = rows(complete, "scenario.migration_rates", scenario, year=YEAR, component=component)
    engine = engine_rates(complete, grid, scenario)
    for country, block in enumerate(grid.blocks[:2]):
        origins, ends = grid.regions[block], destinations_of(grid, component, country)
        own = stored.filter(pl.col("origin").is_in(origins))
        cell = positions(own["sex"], SEXES), own["age"].to_numpy() // grid.step
        cell += positions(own["origin"], origins), positions(own["destination"], ends)
        in_sql = np.zeros((*grid.shape[:2], len(origins), len(ends)))
        in_sql[cell] = own["value"]
        # Each Lexis triangle holds half of a rate and half of a share.
        in_python = sum(
            2 * (rates.value - rates.lower)[..., None] * (shares.value - shares.lower)
            + 2 * rates.lower[..., None] * shares.lower
            for rates, shares in ((e.rates, e.shares) for e in engine.flows(component, [country]))
        )
        assert in_python.any()
        assert_allclose(in_sql, in_python, 1e-11, 1e-15)


@pytest.mark.builds
def test_dependency_ratios(complete, grid):
    people = grid.array(rows(complete, "results.population", "scaled", year=YEAR), "population")
    activity = rows(complete, "scenario.rates", "scaled", year=YEAR, component="activity")
    memberships = complete.frame("from intermediate.int_memberships")
    areas = Memberships.of(grid, memberships)
    totals = areas.total(age_totals(grid, (15, 65, 75), people, grid.array(activity, "value")))
    stored = rows(complete, "results.indicators", "scaled", year=YEAR).join(
        memberships.unique("area_id"), on=["level", "typology", "area"], nulls_equal=True
    )
    for name, (top, bottom) in stock_indicators(totals).items():
        assert_allclose(stored.filter(indicator=name).sort("area_id")["value"], top / bottom, 1e-12)


def test_constants():
    project = yaml.safe_load((DBT_PROJECT / "dbt_project.yml").read_text())
    assert project["vars"]["format_version"] == ledger.FORMAT_VERSION
    profile = yaml.safe_load((DBT_PROJECT / "profiles.yml").read_text())
    options = profile["regiopop"]["outputs"]["project"]["config_options"]
    assert options["storage_compatibility_version"] == resources.STORAGE
    macros = "".join(path.read_text() for path in (DBT_PROJECT / "macros" / "sql").iterdir())
    assert re.search(r"macro no_limit\(\) -%}\s*(\d+)", macros)[1] == str(NO_LIMIT)
    assert f"= '{ONE_COUNTRY}', 'the country'" in macros
