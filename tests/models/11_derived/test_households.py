"""Households and derived measures, against sums made here from the projected population."""

import polars as pl
import pytest

import history
import planned
from graph import assert_keys_are_unique
from projects import SEXES, build, run, table, write

pytestmark = pytest.mark.builds
SCENARIOS = {
    "status_quo": {},
    "drawn": {"extends": "status_quo", "uncertainty": {"draws": 40}},
    "alone": {
        "extends": "status_quo",
        "headship": {"multiplier": {2030: 1.2}, "where": {"household_type": "single"}},
        "prevalence": {"rate": {2030: 0.05}, "where": {"measure": "care beds", "age": "80+"}},
    },
    "on": {
        "extends": "status_quo",
        "headship": {"trend": [2010, 2020], "until": 2030, "where": {"household_type": "single"}},
    },
}
COUNTED = 30_000


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    households = table(COUNTED, region="A3", year=2020)
    folder = tmp_path_factory.mktemp("households")
    tables = planned.tables()
    tables["headship_rates"] = [
        row | {"year": year, "value": row["value"] - (2020 - year) * 0.003}
        for row in tables["headship_rates"]
        for year in (2010, 2015, 2020)
    ]
    return build(history.project(folder, SCENARIOS, households=households, **tables))


def people(built, scenario, year, region):
    sql = "select sex, age, population from results.population where scenario = ? and year = ? and region = ?"
    return built.pairs(sql, scenario, year, region)


def in_households(built, year, region):
    """Below 75 a number lives in institutions, and from then on a share."""
    base, now = (people(built, "status_quo", each, region) for each in (2020, year))
    for sex in SEXES:
        now[sex, 20] -= 40
        now[sex, 80] *= 1 - 30 / base[sex, 80]
        now[sex, 85] *= 1 - 50 / base[sex, 85]
    return now


def adults(built, year, region):
    return sum(value for (_, age), value in in_households(built, year, region).items() if age >= 20)


def indicator(built, name, area, year, scenario="status_quo"):
    where = {"indicator": name, "area": area, "year": year, "scenario": scenario}
    return built.select("value", "results.indicators", **where)


def test_households_are_rates_times_the_people_in_households(built):
    for kind, rate in planned.HEADSHIP.items():
        where = {"scenario": "status_quo", "year": 2035, "region": "A1", "household_type": kind}
        found = built.select("households", "results.households", **where)
        assert found == pytest.approx(rate * adults(built, 2035, "A1"))
    size = sum(in_households(built, 2035, "A1").values()) / (0.5 * adults(built, 2035, "A1"))
    assert indicator(built, "household_size", "A1", 2035) == pytest.approx(size)


def test_rates_are_scaled_to_a_counted_total(built):
    growth = adults(built, 2035, "A3") / adults(built, 2020, "A3")
    assert indicator(built, "households", "A3", 2035) == pytest.approx(COUNTED * growth)
    assert indicator(built, "households", "A3", 2020, "observed") == pytest.approx(COUNTED)
    assert "A3" in built.said("households_scaled")


def test_dwellings_keep_their_ratio_to_households_at_every_level(built):
    needed = {
        region: stock * adults(built, 2035, region) / adults(built, 2020, region)
        for region, stock in planned.DWELLINGS.items()
    }
    # A3 has more households than dwellings.
    assert planned.DWELLINGS["A3"] < COUNTED
    for area, regions in (("A3", ["A3"]), ("B", history.B), ("town", ["A1", "B1", "C1"])):
        expected = sum(needed[each] for each in regions)
        assert indicator(built, "dwellings_needed", area, 2035) == pytest.approx(expected)


def test_a_band_across_age_groups_is_an_estimate_and_says_so(built):
    now = people(built, "status_quo", 2030, "B2")
    expected = 0.9 * sum(0.8 * now[sex, 5] + 0.4 * now[sex, 10] for sex in SEXES)
    where = {"scenario": "status_quo", "year": 2030, "region": "B2", "measure": "pupils"}
    assert built.select("value", "results.derived", **where) == pytest.approx(expected)
    assert "pupils" in built.said("ages_estimated") and "care" not in built.said("ages_estimated")


def test_rules_reach_only_the_type_or_the_measure_that_they_name(built):
    ratios = built.pairs(
        "select household_type, year, sum(households) filter (scenario = 'alone') / "
        "sum(households) filter (scenario = 'status_quo') from results.households "
        "where year in (2025, 2035) group by all"
    )
    assert ratios == pytest.approx(
        {("single", 2025): 1.1, ("single", 2035): 1.2, ("family", 2025): 1, ("family", 2035): 1}
    )
    for measure, ratio in (("care beds", 0.5), ("pupils", 1)):
        ours, plain = (indicator(built, measure, "A", 2035, s) for s in ("alone", "status_quo"))
        assert ours == pytest.approx(ratio * plain)


def test_a_trend_carries_the_past_slope_on_until_its_year(built):
    for year, rate in ((2020, 0.15), (2025, 0.165), (2035, 0.18)):
        where = {"scenario": "on", "year": year, "region": "B1", "household_type": "single"}
        found = built.select("households", "results.households", **where)
        assert found == pytest.approx(rate * adults(built, year, "B1"))


def test_every_year_of_the_stocks_is_observed(built):
    for source in ("households", "derived"):
        years = f"select distinct year from results.{source} where scenario = 'observed' order by 1"
        assert built.column(years) == list(range(2015, 2021))
    assert_keys_are_unique(built, "results_households", "results_derived")


def test_intervals_lie_around_the_projection(built):
    for name in ("households", "dwellings_needed", "household_size", "pupils", "care beds"):
        for area in ("A3", "B"):
            sql = "select value from results.intervals where indicator = ? and area = ? and year = ? order by quantile"
            first, last = (built.column(sql, name, area, year) for year in (2020, 2035))
            assert first == pytest.approx([indicator(built, name, area, 2020)] * len(first))
            assert last[0] < indicator(built, name, area, 2035) < last[-1]


def test_the_report_and_the_exports_have_them(built):
    assert run("report", "-p", built.folder).exit_code == 0
    assert run("export", "csv", "-p", built.folder).exit_code == 0
    for name in ("households", "derived"):
        (path,) = (built.folder / "export").rglob(f"*{name}.csv")
        assert len(pl.read_csv(path)) == built.one(f"select count(*) from results.{name}")


def test_counted_households_give_rates_and_totals_alone_a_model(tmp_path):
    ages = {"0-19": 400, "20-59": 800, "60+": 500}
    population = table(
        lambda age, year, **_: ages[age] * (2 if year == 2025 else 1),
        region=["aged", "bare"],
        sex=SEXES,
        age=ages,
        year=[2020, 2025],
    )
    counted = [
        {"region": "aged", "age": "20-59", "year": 2020, "value": 700},
        {"region": "aged", "age": "60+", "year": 2020, "value": 600},
        {"region": "bare", "age": "total", "year": 2020, "value": 123.4},
    ]
    settings = {"base_year": 2020, "step": 5, "open_age": 85}
    built = build(write(tmp_path, settings, population=population, households=counted))
    found = built.pairs("select region, year, household_type, households from results.households")
    assert found == pytest.approx(
        {
            ("aged", 2020, "all"): 1300,
            ("aged", 2025, "all"): 2600,
            ("bare", 2020, "all"): 123.4,
            ("bare", 2025, "all"): 246.8,
        }
    )
    rates = built.pairs(
        "select age, avg(value) from harmonised.rates where component = 'headship' and region = 'aged' group by all"
    )
    assert [rates.get(10, 0), rates[30], rates[70]] == pytest.approx([0, 700 / 1600, 0.6])
    assert "Households in bare" in built.said("modelled")
    assert "Households in bare have 27.6" in built.said("implausible")
