"""Counts of future migrants that name a scenario, observed net losses, and where immigrants go."""

import numpy as np
import pytest

from projects import SEXES, build, read, refusal, table, write
from regiopop_engine.scenarios.assumed import year_weights

AGES = [*(f"{age}-{age + 4}" for age in range(0, 60, 5)), "60+"]
# A has both flows with the world, B has arrival shares too, C has net migration, and D is a city.
REGIONS = ["A1", "A2", "B1", "B2", "C1", "C2", "D1"]
SCENARIOS = {
    "status_quo": {},
    "high": {},
    "doubled": {"extends": "high", "immigration": {"multiplier": 2}},
    "own": {"extends": "high"},
    "net": {},
    "by_age": {"method": "transition"},
}
IMMIGRATION = """region,year,value,scenario
A1,2019,100,
A2,2019,300,
B1,2019,90,
B2,2019,10,
A1,2022,200,high
A1,2026,600,high
B,2020,1000,high
A,2025,800,own
B1,2020,70,own
"""


def project(folder, step=1, **tables):
    settings = {"base_year": 2020, "end_year": 2030, "step": step, "open_age": 60}
    losses = table(-50, region="C1", sex=SEXES, age="20-24", year=2019)
    net = table(
        lambda region, **_: {"A1": -120, "C": 400}[region],
        region=["A1", "C"],
        year=2020,
        scenario="net",
    )
    given = {
        "regions": [{"region": region, "country": region[0]} for region in REGIONS],
        "population": table(1000, region=REGIONS, sex=SEXES, age=AGES, year=[2019, 2020]),
        "births": table(400, region=REGIONS, year=2019),
        "mortality_rates": table(0, region=REGIONS),
        "emigration": table(80, region=REGIONS[:4], year=2019),
        "immigration": IMMIGRATION,
        "arrival_shares": "region,value\nB1,0.2\nB2,0.8\n",
        "net_migration": losses + table(60, region="C2", year=2019) + net,
        "internal_migration": "origin,destination,sex,age_reached,year,value,scenario\n"
        "D1,,,,2019,400,\n,D1,,,2019,500,\n,D1,,,2020,900,high\n"
        ",D1,female,19,2020,700,by_age\n,D1,male,20,2020,0,by_age\n",
    }
    settings |= {"scenarios": SCENARIOS, "estimation": {"calibrate": "never"}}
    return write(folder, settings, **given | tables)


@pytest.fixture(scope="module")
def yearly(tmp_path_factory):
    return build(project(tmp_path_factory.mktemp("assumed")))


def booked(warehouse, scenario, region, component="external_in"):
    return warehouse.column(
        "select sum(value) from results.accounts where scenario = ? and region = ? "
        "and component = ? group by year order by year",
        scenario,
        region,
        component,
    )


def test_a_region_follows_its_own_years():
    covered = np.array([[1, 0], [0, 1], [1, 0]])
    weights = year_weights(np.array([2022, 2023, 2026]), covered, np.array([2021, 2023, 2030]))
    assert weights[..., 0].tolist() == [[0, 0, 0], [0.75, 0, 0.25], [0, 0, 1]]
    assert weights[..., 1].tolist() == [[0, 0, 0], [0, 1, 0], [0, 1, 0]]


@pytest.mark.builds
def test_the_numbers_hold_from_their_first_year_in_their_own_regions(yearly):
    path = [100, 100, 200, 300, 400, 500, 600, 600, 600, 600]
    assert booked(yearly, "high", "A1") == pytest.approx(path)
    assert booked(yearly, "high", "A2") == pytest.approx([300] * 10)
    assert booked(yearly, "status_quo", "A1") == pytest.approx([100] * 10)
    assert booked(yearly, "doubled", "A1") == pytest.approx([2 * each for each in path])
    # The country's 800 are shared as its 100 and 300 were.
    assert booked(yearly, "own", "A1") == pytest.approx(path[:5] + [200] * 5)
    assert "Its last numbers hold" in yearly.said("assumed_migrants")


@pytest.mark.builds
def test_arrival_shares_divide_a_countrys_number_but_not_a_regions(yearly):
    first = {name: booked(yearly, name, "B1")[0] for name in ("status_quo", "high", "own")}
    assert first == pytest.approx({"status_quo": 20, "high": 200, "own": 70})


@pytest.mark.builds
def test_the_rates_show_the_immigrants_that_were_used(yearly):
    shown = yearly.pairs(
        "select scenario, year, region, sum(value) from scenario.rates "
        "where component = 'immigration' and region < 'C' group by all having sum(value) > 0"
    )
    used = yearly.pairs(
        "select scenario, year, region, sum(value) from results.accounts "
        "where component = 'external_in' and region < 'C' and (scenario, region) != ('net', 'A1') "
        "group by all"
    )
    assert shown == pytest.approx(used)


@pytest.mark.builds
def test_net_migration_replaces_both_flows_with_the_world(yearly):
    def net(region):
        come, go = (booked(yearly, "net", region, f"external_{way}") for way in ("in", "out"))
        return come[0] - go[0]

    assert net("A1") == pytest.approx(-120)
    assert net("A2") == pytest.approx(220, abs=5)
    # C's balance was -100 + 60. Its regions are of one size, so each gains half of the 440 more.
    assert (net("C1"), net("C2")) == pytest.approx((120, 280))


@pytest.mark.builds
def test_a_city_takes_its_assumed_arrivals(yearly):
    assert booked(yearly, "high", "D1", "internal_in") == pytest.approx([900] * 10)
    students = yearly.select(
        "internal_in",
        "results.cohort_accounts",
        scenario="by_age",
        year=2021,
        region="D1",
        sex="female",
        age_reached=19,
    )
    assert students == pytest.approx(700)


@pytest.mark.builds
def test_observed_losses_shrink_with_the_cohorts_that_they_come_from(yearly):
    """50 of 1,000 women aged 20-24 left in a year, so five years leave about exp(-0.25)."""
    cohort = {"scenario": "status_quo", "region": "C1", "sex": "female"}
    before = yearly.select("population", "results.population", **cohort, year=2020, age=18)
    after = yearly.select("population", "results.population", **cohort, year=2028, age=26)
    assert after / before == pytest.approx(np.exp(-0.25), rel=0.01)
    assert booked(yearly, "status_quo", "C2") == pytest.approx([60] * 10)


@pytest.mark.builds
def test_five_year_steps_sum_the_years_and_a_changed_row_is_taken_up(tmp_path):
    assert booked(build(project(tmp_path, 5)), "doubled", "A1") == pytest.approx([2200, 5800])
    (tmp_path / "data/immigration.csv").write_text(IMMIGRATION.replace("2026,600", "2026,200"))
    assert booked(build(tmp_path), "doubled", "A1") == pytest.approx([1600, 2000])


def test_future_counts_without_a_scenario_are_named(tmp_path):
    folder = project(
        tmp_path,
        immigration=IMMIGRATION + "A1,2020,5,\nA1,2024,5,\nA2,2018,5,high\n",
        deaths="region,year,value,scenario\nA1,2019,9,\nA1,2025,9,high\n",
    )
    found = read(folder)
    assert "immigration of 2020-2024 is not used" in found.said("future_unused")
    assert "deaths of 2025 is not used" in found.said("future_unused")
    assert "deaths takes no `scenario`" in found.said("columns_unused")
    assert "immigration of 2018 names a scenario" in found.said("rows_unused")


def test_only_arrivals_can_be_assumed_of_internal_moves(tmp_path):
    moves = "origin,destination,year,value,scenario\nD1,,2025,400,high\n"
    assert "internal_migration_rates" in refusal(
        project(tmp_path, internal_migration=moves), "check"
    )
