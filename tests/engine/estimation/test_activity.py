"""Supplied activity rates whose age groups overlap."""

import numpy as np
import polars as pl
import pytest
from pytest import approx

from projects import SEXES, read, table, write
from regiopop_engine.core.errors import ImpossibleError
from regiopop_engine.estimation.harmonising.given_rates import shaped_rates

SETTINGS = {"base_year": 2020, "end_year": 2021}
PEOPLE = table(100, region="A", sex=SEXES, age=range(101), year=2020)


def by_age(folder, groups, smooth=True, sexes=SEXES):
    """Women's rates by single age, from the rows that reading keeps."""
    rows = table(lambda age, **_: groups[age], region="A", sex=sexes, age=groups)
    project = read(write(folder, SETTINGS, population=PEOPLE, activity_rates=rows)).project
    kept = project.observations.filter(pl.col("role") != "total", input_table="activity_rates")
    given = kept.with_columns(component=pl.lit("activity"), area="region", year_from=2020)
    counted = given.clear().select("area", "sex", "age_from", "age_until", "value")
    people = pl.DataFrame(PEOPLE).rename({"region": "area", "value": "population"})
    rates = shaped_rates(given, counted, people, 2020, 100, True, smooth)
    return rates.filter(sex="female").sort("age_from")["value"].to_numpy()


@pytest.mark.parametrize("smooth", [True, False])
@pytest.mark.parametrize(
    "groups",
    [
        {"15-64": 0.7, "25-54": 0.85},
        {"15-24": 0.4, "20-64": 0.75},
        {"15-64": 0.7, "20-64": 0.75, "25-54": 0.85, "15-74": 0.6},
        {"15-19": 0.3, "16-19": 0.36},
    ],
)
def test_each_of_the_overlapping_groups_keeps_its_rate(tmp_path, groups, smooth):
    rates = by_age(tmp_path, groups, smooth)
    for label, rate in groups.items():
        low, high = map(int, label.split("-"))
        assert rates[low : high + 1].mean() == approx(rate, abs=0.005)
    assert not rates[:15].any() and not rates[75:].any()


def test_constant_rates_give_the_other_ages_the_difference(tmp_path):
    rates = by_age(tmp_path, {"15-64": 0.7, "25-54": 0.85}, smooth=False)
    assert rates[np.r_[15:25, 55:65]] == approx((3500 - 2550) / 2000, abs=0.001)


def test_rows_for_both_sexes_beside_those_by_sex_are_totals(tmp_path):
    rows = table(0.7, region="A", sex=[*SEXES, "total"], age=["15-64", "25-54"])
    cells = read(write(tmp_path, SETTINGS, population=PEOPLE, activity_rates=rows)).project
    both = cells.observations.filter(pl.col("sex").is_null(), input_table="activity_rates")
    assert set(both["role"]) == {"total"}


def test_groups_that_cannot_both_hold_are_refused(tmp_path):
    with pytest.raises(ImpossibleError, match=r"0\.3 at ages 15-64 .* possible is 0\.54"):
        by_age(tmp_path, {"15-64": 0.3, "25-54": 0.9})
