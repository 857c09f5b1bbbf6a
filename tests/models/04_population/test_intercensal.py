"""A population that is known only at censuses, and their shares beside a projection."""

import numpy as np
import pytest
from pytest import approx

from projects import SEXES, build, read, table, write
from regiopop_engine.estimation.harmonising.censuses import Intercensal

# A fifth of the year has passed at both.
DATES = {2001: "2001-03-15", 2013: "15.3.2013"}


def people(age, date):
    """Each cohort gains 7 a year, and is 10 larger than the next younger."""
    return 500 + 10 * (age - (date - 2001)) + 7 * (date - 2001)


def censuses(part=1, **keys):
    rows = table(
        lambda age, year, **_: part * people(age, year + 0.2),
        region="A",
        sex=SEXES,
        age=range(61),
        year=DATES,
        **keys,
    )
    return [row | {"date": DATES[row["year"]]} for row in rows]


@pytest.mark.builds
def test_dated_censuses_give_every_first_of_january(tmp_path):
    settings = {
        "open_age": 60,
        "base_year": 2012,
        "end_year": 2013,
        "estimation": {"between_censuses": "cohort"},
    }
    folder = write(
        tmp_path,
        settings,
        population=censuses(),
        population_by_birthplace=censuses(0.25, birthplace="abroad"),
        mortality_rates=table(0.01, region="A"),
        fertility_rates=table(0.05, region="A", age="20-39"),
    )
    warehouse = build(folder)
    at_30 = "from harmonised.stocks where age = 30 and sex = 'male'"
    assert warehouse.pairs(f"select year, population {at_30}") == approx(
        {year: people(30, year) for year in range(2001, 2014)}
    )
    methods = warehouse.pairs(f"select year, method {at_30}")
    assert (methods[2001], methods[2007], methods[2013]) == ("shifted", "interpolated", "shifted")

    shares = (
        "select year, value from results.indicators where scenario = 'observed' "
        "and level = 'system' and indicator = 'birthplace_share_native'"
    )
    expected = approx(dict.fromkeys(range(2001, 2014), 0.75), abs=0.002)
    assert sorted(warehouse.rows(shares)) == sorted(warehouse.pairs(shares).items())
    assert warehouse.pairs(shares) == expected
    # They outlast a build that only adds a scenario.
    write(folder, settings | {"scenarios": {"status_quo": {}, "again": {}}})
    assert len(build(folder).rows(shares)) == 13


@pytest.mark.parametrize(("growth", "expected"), [("linear", 250), ("geometric", 200)])
def test_by_period(growth, expected):
    methods = np.zeros((2, 3, 1), dtype=int)
    stocks = {2000: (methods + 100.0, methods), 2020: (methods + 400.0, methods)}
    done = Intercensal(2020, "period", growth).completed(stocks, dict.fromkeys(stocks, np.zeros(1)))
    assert sorted(done) == list(range(2000, 2021))
    assert done[2010][0] == approx(methods + expected)


def test_a_lone_census_is_taken_as_at_the_years_start(tmp_path):
    rows = [row for row in censuses() if row["year"] == 2001]
    assert "2001 in A" in read(write(tmp_path, {}, population=rows)).said("census_date")


def test_the_last_day_of_a_year_is_the_start_of_the_next(tmp_path):
    rows = table(5, region="A", sex=SEXES, age="0+", year=2001, date="2001-12-31")
    assert read(write(tmp_path, {}, population=rows)).total(year=2002, elapsed=None) == 10


def completed(stocks, elapsed):
    stocks = {year: (value, np.zeros(value.shape, dtype=int)) for year, value in stocks.items()}
    elapsed = {year: np.array([elapsed.get(year, 0.0)]) for year in stocks}
    return Intercensal(max(stocks), "cohort").completed(stocks, elapsed)


def test_a_break_just_after_a_census_is_not_magnified():
    level = np.ones((2, 30, 1))
    stocks = {2010: 1000 * level, 2011: 1020 * level, 2012: 1020 * level}
    assert completed(stocks, {2010: 0.9})[2010][0][0, 10, 0] == approx(1000 - 20 * 0.9 / 1.1)


def test_one_tiny_cohort_does_not_set_the_size_of_those_born_since():
    earlier, later = np.full((2, 2, 30, 1), 5.0)
    earlier[:, 0], later[:, 10] = 10, 1
    assert completed({2001: earlier, 2011: later}, {})[2006][0][0, 2, 0] == approx(5, rel=0.1)
