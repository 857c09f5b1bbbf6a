import numpy as np
import polars as pl
import pytest
from pytest import approx

from regiopop_engine.estimation.history.errors import standard_errors
from regiopop_engine.estimation.history.fertility import latest_fertility
from regiopop_engine.estimation.history.levels import (
    Constants,
    filtered,
    national_level,
    regional_level,
)
from regiopop_engine.estimation.history.series import History, Series


def series(rates, people=1e6, gap=1):
    rates = np.asarray(rates, float).reshape(len(rates), -1)
    last = 2020.0 - gap * np.arange(len(rates))[::-1]
    return Series(last - gap, last, np.broadcast_to(people, rates.shape), rates)


@pytest.mark.parametrize("people", [500, 1e6])
def test_the_filter_gives_the_conditional_mean_of_a_normal_vector(people):
    years, rates = np.array([10.0, 5, 1, 4]), np.array([0.02, -0.01, 0.03, 0.005])
    ends, lasting = np.cumsum(years), np.pi / 2 * 0.01**2
    signal = lasting * 0.8 ** (np.abs(ends - ends[:, None]) / 5)
    noise = np.diag((0.2 / people + 0.5 * 5 * lasting) / years)
    expected = signal[-1] @ np.linalg.solve(signal + noise, rates)
    constants = Constants(persistence=0.8, passing=0.5)
    assert filtered(rates, np.full(4, people), years, 0.01, constants) == approx(expected)


def test_a_small_regions_last_rate_is_believed_less_than_a_large_ones():
    rates = [[0, 0, 0, 0], [0.01, -0.01, 0.01, -0.01]]
    large, _, small, _ = regional_level(series(rates, [1e6, 1e6, 300, 300], 5), Constants())
    assert 0.01 > large > 2 * small > 0


@pytest.mark.parametrize("gap", [1, 5, 10])
def test_a_steady_national_rate_is_kept(gap):
    assert national_level(series([0.008] * 3, gap=gap), Constants()) == approx(0.008)


def test_a_boom_is_damped_towards_the_usual_rate_and_not_towards_zero():
    boom, slump = (national_level(series([0.008] * 15 + [r] * 3), Constants()) for r in (0.02, 0))
    assert 0.012 < boom < 0.018
    assert 0.002 < slump < 0.006


def test_two_years_that_swing_do_not_show_what_is_usual():
    # The manual's example: 0.6 × 1.167% + 0.4 × 1.012% / 11.
    assert national_level(series([0.005, 0.015]), Constants()) == approx(0.00737, abs=1e-5)
    assert national_level(series([0.005, 0.015] * 15), Constants()) > 0.009


def growing(years, excluded=()):
    """Every cohort dies at 1% a year, and gains 2% a year in one region."""
    ages, rates = np.arange(91)[:, None], np.array([0.02, 0.0]) - 0.01
    stock = np.broadcast_to(1000 * np.exp(rates * ages), (2, 91, 2))
    return History(0, dict.fromkeys(years, stock), frozenset(excluded))


def test_uneven_intervals_give_the_same_annual_rate():
    found = growing([1990, 2001, 2008, 2009]).series(np.full((2, 91, 2), 0.01))
    assert found.regional @ [1, -1] == approx([0.02] * 3, rel=0.01)


def test_the_higher_mortality_of_the_past_is_not_taken_for_emigration():
    # A closed population, whose death rates fell by 2% a year to 1% in 2010-15.
    stocks = {1995: np.full((2, 91, 1), 1000.0)}
    for year in range(1995, 2015):
        stocks[year + 1] = np.roll(stocks[year], 1, 1) * np.exp(-0.01 * 1.02 ** (2012 - year))
    censuses = {year: stocks[year] for year in range(1995, 2016, 5)}
    found = History(0, censuses, frozenset()).series(np.full((2, 91, 1), 0.01))
    assert found.national == approx([0] * 4, abs=2e-5)


def test_excluded_years_and_far_censuses_give_no_interval():
    history = growing([1970, 1990, 2000, 2001, 2002, 2003], excluded=[2001])
    assert history.intervals == [(1990, 2000), (2000, 2001), (2002, 2003)]


def test_a_step_apart_is_preferred_to_single_years():
    history = growing(range(2010, 2021))
    assert history.periods(5) == [[(2015, 2020)], [(2010, 2015)]]
    assert history.periods(1)[0] == [(year, year + 1) for year in range(2015, 2020)]


def test_errors_are_those_of_the_regions_past_by_their_size():
    people = np.repeat([1e3, 1e5], 300)
    spread = 0.002 * np.sqrt(1 + 1e4 / people)
    random = np.random.default_rng(1)
    past, following = np.split(spread * random.standard_normal((7, 600)), [6])
    known = series(past, people, 5)
    missed = np.abs(following[0] - regional_level(known, Constants()))
    inside = missed < 1.2816 * standard_errors(known)[1]
    assert inside.reshape(2, -1).mean(axis=1) == approx([0.8, 0.8], abs=0.07)


def test_a_country_that_has_swung_has_the_larger_error():
    steady, swinging = ([0.002, rate] * 3 for rate in (0.002, -0.012))
    steady, swinging = (standard_errors(series(each, gap=5))[0] for each in (steady, swinging))
    assert swinging > 4 * steady > 0


@pytest.mark.parametrize(("women", "factor"), [(6250, 0.9), (6.25e6, 0.8002)])
def test_the_latest_births_count_as_far_as_they_are_more_than_chance(women, factor):
    # At 625 expected births, chance is as large as a drift of 4%, so half of the change counts.
    cell = {"sex": "female", "age": 25}
    schedule = {"component": "fertility", "country": "A", "area": "A1", "destination": None}
    schedules = pl.DataFrame([schedule | cell | {"value": 0.1, "lower_value": 0.05}])
    latest = pl.DataFrame([cell | {"region": "A1", "births": 0.08 * women, "exposure": women}])
    assert latest_fertility(schedules, latest)["value"].item() == approx(0.1 * factor, rel=1e-4)
