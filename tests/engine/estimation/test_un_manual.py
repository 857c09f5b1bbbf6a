"""The manual's worked tables. Those that SQL computes are in tests/models/07_migration/test_censuses.py."""

from pathlib import Path

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

import un_tables as un
from regiopop_engine.core.cohorts import at_later_ages
from regiopop_engine.core.ipf import Margin, proportional_adjustment
from regiopop_engine.demography import rogers_castro
from regiopop_engine.estimation.migration import survival
from regiopop_engine.estimation.migration.matrix import scaled_in_migrants
from regiopop_engine.estimation.migration.transitions import probabilities

MODELS = pl.read_csv(Path(__file__).parents[3] / "seeds/reference/migration_models.csv")


def test_table_1_rates_are_shares_of_survivors():
    stayers = np.diag(un.TABLE_1B)
    assert_allclose(probabilities(un.TABLE_1B - np.diag(stayers), stayers), un.TABLE_1C, atol=5e-5)


def test_table_2_arrivals_are_scaled_to_departures():
    out_migrants, in_migrants, adjusted = un.TABLE_2.T
    assert_allclose(scaled_in_migrants(in_migrants, out_migrants), adjusted, atol=0.51)


def test_table_6_census_survival():
    nation_60, nation_70, manila_60, manila_70, printed = un.TABLE_6.T[:, None, :, None]
    surviving = nation_70 / at_later_ages(nation_60, 2).clip(1)
    net = survival.net_migration(at_later_ages(manila_60, 2), manila_70, surviving, "forward")
    net = survival.with_children(net, manila_70, periods=2, width=5)
    assert_allclose(net[:, 2:], printed[:, 2:], atol=0.51)
    # The manual's own sums for the mothers are a few people out.
    assert_allclose(net[:, :2], printed[:, :2], atol=4)


@pytest.mark.parametrize(
    ("direction", "expected"), [("forward", 20), ("reverse", 25), ("averaged", 22.5)]
)
def test_the_directions_differ_by_the_migrants_who_died(direction, expected):
    first, second, surviving = np.array([[100.0], [100.0], [0.8]])
    assert_allclose(survival.net_migration(first, second, surviving, direction), expected)


def test_table_7_ten_years_to_five():
    ten, five = un.TABLE_7.T
    assert_allclose(survival.shortened(ten[None, :, None], 2).ravel(), five, atol=0.76)


def test_table_9_broad_groups_on_a_model_schedule():
    people, model, printed = un.numbers("""
        342124 295779 276244 276427 265069 251569 221029 197569 191059 180559 155232 107935 87384 60414 65262
        .0190 .0187 .1301 .3391 .1938 .0809 .0384 .0247 .0205 .0192 .0188 .0186 .0186 .0186 .0186
        34331 29154 25632 66861 85118 33709 14060 8088 13018 11520 9698 6700 5949 4110 4439
    """)
    groups = np.repeat(range(5), [2, 2, 4, 4, 3])
    reported = Margin("census", (0,), np.array([63485, 92493, 140976, 40936, 14498.0]), {0: groups})
    errors = np.abs(proportional_adjustment(people * model, reported) / printed - 1)
    # The rates are printed with three digits; the 6,700 at ages 60-64 needs 0.0187, not 0.0186.
    assert np.delete(errors, 11).max() < 0.002
    assert errors[11] < 0.004


@pytest.mark.parametrize(("column", "crude_rate"), [(1, 0.0117), (3, 0.0022)])
def test_table_a1_a_model_scaled_to_a_crude_rate(column, crude_rate):
    table = un.TABLE_A1.T[:, None]
    scaled = rogers_castro.scaled_to(table[column], table[0], crude_rate)
    assert_allclose(scaled, table[column + 1], atol=5.5e-5)


@pytest.mark.parametrize(("sex", "table"), [("male", un.TABLE_A3), ("female", un.TABLE_A4)])
def test_tables_a3_and_a4_follow_from_the_shipped_parameters(sex, table):
    parameters = MODELS.filter(sex=sex).select(rogers_castro.PARAMETERS[7]).to_numpy()
    singles = rogers_castro.schedule(np.arange(85) + 0.5, parameters)
    # A cohort's five ages each pass through five: a triangle of weights.
    weights = np.convolve(
        np.ones(5),
        np.ones(5),
    )
    rates = [singles[:, first : first + 9] @ weights / 5 for first in range(0, 80, 5)]
    assert_allclose(rates, table[1:], atol=3.5e-4)
