"""Supplied death rates that end in zeros."""

import numpy as np
import pytest
from pytest import approx

from projects import SEXES, read, table, write


def logistic(age):
    return 1 / (1 + np.exp(11 - 0.1 * age))


def with_rates(folder, rate, ages):
    return read(
        write(
            folder,
            {"base_year": 2020, "end_year": 2021},
            population=table(100, region="A", sex=SEXES, age=range(101), year=2020),
            mortality_rates=table(lambda age, **_: rate(age), region="A", sex=SEXES, age=ages),
        )
    )


@pytest.mark.parametrize(("width", "first", "last"), [(1, 100, 100), (1, 96, 100), (5, 85, 90)])
def test_zeros_at_the_oldest_ages_follow_the_curve_below(tmp_path, width, first, last):
    ages = range(0, last + 1, width)
    got = with_rates(tmp_path, lambda age: logistic(age + width / 2) * (age < first), ages)
    rates = dict(got.parts("mortality_rates", sex="male").select("age_from", "value").rows())
    for age in ages[:-1]:
        assert rates[age] == approx(logistic(age + width / 2), rel=1e-3)
    # The open group's rate is one over its life expectancy, which is integrated here.
    years_left = np.exp(-np.cumsum(logistic(last + np.arange(0, 60, 0.001))) * 0.001).sum() * 0.001
    assert rates[last] == approx(1 / years_left, rel=0.01)
    assert "live for ever" in got.said("open_rate_zero")


def test_zeros_without_old_ages_to_follow_stay_with_a_warning(tmp_path):
    got = with_rates(tmp_path, lambda age: 0.01 * (age < 10), range(0, 101, 5))
    assert got.total("mortality_rates") == approx(0.04)
    assert "Give a rate above 0" in got.said("open_rate_zero")


@pytest.mark.parametrize("rate", [lambda age: 0, lambda age: 0.01 * (age != 90)])
def test_other_zeros_are_meant(tmp_path, rate):
    assert not with_rates(tmp_path, rate, range(0, 101, 5)).said("open_rate_zero")
