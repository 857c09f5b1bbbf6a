"""A register with flaws projects as the same register without them."""

import pytest

from graph import assert_keys_are_unique
from projects import build
from register import register

pytestmark = pytest.mark.builds
SIZES = (80_000, 50_000, 150_000, 60_000)
INDICATORS = """
select area, value from results.indicators
where scenario = 'status_quo' and level = 'region' and indicator = ? and year = ?
"""


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    scenarios = {"status_quo": {}, "boom": {"fertility": {"tfr": 5}}}
    return build(register(SIZES).project(tmp_path_factory.mktemp("sound"), scenarios=scenarios))


@pytest.fixture(scope="module")
def flawed(tmp_path_factory):
    """Until 2018, a fifth of R1 was counted in R0. 2020 has half of its events. In 2019 an
    epidemic doubled the deaths, which the user excludes."""
    data = register(SIZES)
    earlier = ~data.since(2018)
    for values in (data.stocks, data.births, data.deaths):
        when = earlier[: len(values)]
        values[when, 0] += 0.2 * values[when, 1]
        values[when, 1] *= 0.8
    data.births[-1] /= 2
    data.deaths[-1] /= 2
    data.deaths[-2] *= 2
    folder = tmp_path_factory.mktemp("flawed")
    return build(data.project(folder, exclude_years={"deaths": [2019]}))


@pytest.mark.parametrize(
    ("indicator", "year", "tolerance"),
    [("population", 2041, 0.025), ("tfr", 2021, 0.04), ("life_expectancy_female", 2021, 0.01)],
)
def test_the_flaws_do_not_reach_the_projection(sound, flawed, indicator, year, tolerance):
    true = sound.pairs(INDICATORS, indicator, year)
    assert len(true) == len(SIZES)
    assert flawed.pairs(INDICATORS, indicator, year) == pytest.approx(true, rel=tolerance)


def test_each_flaw_is_listed(sound, flawed):
    listed = "select check_name, input_table, region, year, action from harmonised.data_checks"
    assert sound.rows(listed) == []
    assert set(flawed.rows(listed)) == {
        *(("stock_break", "population", region, 2018, "left_out") for region in ("R0", "R1")),
        *(("partial_year", table, "all", 2020, "left_out") for table in ("births", "deaths")),
    }
    assert_keys_are_unique(flawed, "harmonised_data_checks")


def test_the_summary_leads_with_the_flaws(flawed):
    first, rest = flawed.output.split("These move the result most")[1].split("Assumed or adjusted")
    assert "a break in the series" in first and "only part of the year" in first
    assert "model life table" in rest


def test_a_result_far_from_the_regions_past_is_warned_of(sound):
    said = sound.said("implausible")
    assert "The TFR of R0, R1, R2, R3 is implausible in boom." in said
    assert "a jump from the last counted year" in said
    assert "status_quo" not in said
