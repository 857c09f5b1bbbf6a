"""Fertility and mortality from two stocks, against populations whose rates are known."""

import numpy as np
import polars as pl
import pytest
from pytest import approx

import stable
from regiopop_engine.core.grid import Grid
from regiopop_engine.demography.life_table import survivorship
from regiopop_engine.demography.model_life_table import death_rates
from regiopop_engine.estimation.vital_rates.fertility import Childbearing, national_tfr, schedule
from regiopop_engine.estimation.vital_rates.mortality import Cohorts, national_mortality
from wpp import wpp_long


def grid_of(step=5, open_age=85):
    return Grid(("a",), ("a",), np.array([0]), step, open_age)


def estimate(first, second, years, step=5):
    """The life expectancies, the TFR and the doubt, from two stocks [sex, five-year group]."""
    fives = grid_of(5, 5 * first.shape[1] - 5)
    grid = grid_of(step, fives.open_age)
    first, second = (np.repeat(each / fives.widths, fives.widths, 1) for each in (first, second))
    stock = np.add.reduceat(second, grid.ages, axis=1)[..., None]
    immortal = np.ones((2, len(grid.ages) + 1, 1))
    rough = national_tfr(grid, Childbearing.behind(grid, stock, immortal))[0]
    cohorts = Cohorts(grid, first, second, years, (grid.open_age, grid.open_age))
    rates, doubtful = national_mortality(cohorts, rough)
    surviving = survivorship(rates, step)
    alive = np.cumprod(surviving[:, :-2, 0], axis=1)
    expectancy = step * (alive.sum(axis=1) + alive[:, -1] / (1 / surviving[:, -1, 0] - 1))
    return expectancy, national_tfr(grid, Childbearing.behind(grid, stock, surviving))[0], doubtful


def west(year, open_age=85):
    return np.tile(stable.people(6.5, year, open_age), (2, 1))


@pytest.mark.parametrize("chance", [0.005, 0.05, 0.3])
def test_the_models_level_is_the_chance_of_dying_before_five(chance):
    rates = death_rates(grid_of(1), np.log(np.full((2, 1), chance)))[..., 0]
    surviving = (1 - rates[:, 0] / (1 + 0.7 * rates[:, 0])) * np.exp(-rates[:, 1:5].sum(axis=1))
    assert 1 - surviving == approx([chance] * 2)


def test_childbearing_is_late_where_fertility_is_low():
    rates = schedule(grid_of(1), np.array([1.3, 2.5]))[0]
    assert rates.sum(axis=0) == approx([1, 1])
    assert (np.arange(86) + 0.5) @ rates == approx([30.5, 28.0], abs=0.05)


@pytest.mark.parametrize("step", [1, 5])
@pytest.mark.parametrize("years", [5, 10, 20])
def test_a_country_with_high_mortality(step, years):
    expectancy, tfr, _ = estimate(west(2020 - years), west(2020), years, step)
    assert expectancy[0] == approx(50, abs=5)
    assert tfr == approx(6.5, rel=0.06)


def test_overstated_ages_cannot_make_people_immortal_and_are_doubted():
    later = west(2020)
    later[:, 13:] *= np.array([1.3, 1.6, 2, 4, 10])
    expectancy, _, doubtful = estimate(west(2010), later, 10)
    assert doubtful and expectancy.max() < 72


def test_an_empty_country_or_a_very_low_open_age_still_has_rates():
    for first, second in ((0 * west(2015), 0 * west(2020)), (west(2015, 10), west(2020, 10))):
        expectancy, tfr, _ = estimate(first, second, 5)
        assert np.isfinite([*expectancy, tfr]).all()


def test_the_uns_estimates_for_europe(shared):
    stocks = (
        wpp_long(shared, "pop{}").sort("sex", "age").partition_by("region", "year", as_dict=True)
    )
    expectancies, fertility = (wpp_long(shared, name).filter(year=2010) for name in ("e0{}", "tfr"))
    errors = []
    for country, tfr in fertility.select("region", "value").rows():
        both = (1000 * stocks[country, y]["value"].to_numpy().reshape(2, -1) for y in (2010, 2015))
        found, children, _ = estimate(*both, 5)
        true = expectancies.filter(pl.col("region") == country).sort("sex")["value"].to_numpy()
        errors.append([*(found - true), children / tfr - 1])
    assert (np.median(np.abs(errors), axis=0) < [1, 1.5, 0.04]).all()
