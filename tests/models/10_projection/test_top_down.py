"""`method: top_down` through a build, against figures worked out from the inputs."""

import json
import shutil

import duckdb
import numpy as np
import pytest

from history import project
from projects import SEXES, build, refusal, run, table, write

pytestmark = pytest.mark.builds

CONTROLS = """scenario,country,year,component,sex,age_reached,value
official,A,2021,births,male,,3000
official,A,2021,births,,,5900
official,B,2021,births,,20-29,1000
official,A,2021,deaths,female,70,44
official,A,2021,deaths,,,9000
official,A,2022,net_migration,,,20000
official,A,2023,net_migration,,,-4000
official,B,2022,immigration,,,10
official,B,2022,net_migration,,,-300
official,C,2022,emigration,female,25-29,77
child,A,2021,deaths,,,8000
"""
STILL = {
    name: {"converge_by": "never"}
    for name in ("fertility", "mortality", "internal_migration", "emigration", "immigration")
}
SOON = {name: {"converge_by": 2029} for name in STILL}
SCENARIOS = {
    "status_quo": {},
    "exact": {"whole_persons": False},
    "official": {"decompose": True},
    "child": {"extends": "official"},
    "still": STILL | {"whole_persons": False},
    "soon": SOON | {"whole_persons": False},
    "moving": SOON | {"method": "movement"},
    "targets": {"fertility": {"tfr": 1.9}, "mortality": {"life_expectancy": 80}},
}
INTERNATIONAL = {"in": "system_in + external_in", "out": "system_out + external_out"}


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    folder, more = tmp_path_factory.mktemp("top_down"), {"method": "top_down", "end_year": 2032}
    return build(project(folder, SCENARIOS, 1, more, national_controls=CONTROLS))


def total(warehouse, what, scenario, year, where):
    return warehouse.one(
        f"select sum({what}) from results.cohort_accounts where scenario = ? and year = ? and {where}",
        *(scenario, year),
    )


@pytest.mark.parametrize(
    ("what", "scenario", "year", "where", "expected"),
    [
        ("births", "official", 2021, "country = 'A' and sex = 'male'", 3000),
        ("births", "official", 2021, "country = 'A'", 5900),
        ("deaths", "official", 2021, "country = 'A' and sex = 'female' and age_reached = 70", 44),
        ("deaths", "official", 2021, "country = 'A'", 9000),
        ("deaths", "child", 2021, "country = 'A'", 8000),
        ("births", "child", 2021, "country = 'A'", 5900),
        (INTERNATIONAL["in"], "official", 2022, "country = 'B'", 10),
        (INTERNATIONAL["out"], "official", 2022, "country = 'B'", 310),
        (INTERNATIONAL["in"], "official", 2023, "country = 'A'", 0),
        (INTERNATIONAL["out"], "official", 2023, "country = 'A'", 4000),
        (
            "external_out",
            "official",
            2022,
            "country = 'C' and sex = 'female' and age_reached between 25 and 29",
            77,
        ),
    ],
)
def test_controls_are_met_exactly(warehouse, what, scenario, year, where, expected):
    assert total(warehouse, what, scenario, year, where) == expected


def test_a_net_gain_raises_immigration_and_other_years_are_the_models(warehouse):
    come, go = (
        total(warehouse, what, "official", 2022, "country = 'A'") for what in INTERNATIONAL.values()
    )
    assert come - go == 20_000
    assert go == pytest.approx(
        total(warehouse, INTERNATIONAL["out"], "exact", 2022, "country = 'A'"), rel=0.02
    )
    assert total(warehouse, "deaths", "official", 2020, "true") == total(
        warehouse, "deaths", "status_quo", 2020, "true"
    )
    by_mothers = 'fertility_rate * (start + "end") / 2'
    where = "country = 'B' and age_reached between 20 and 29"
    assert total(warehouse, by_mothers, "official", 2021, where) == pytest.approx(1000)
    assert "deaths of A jump" in warehouse.said("controls_end")


def test_the_nations_do_not_depend_on_how_their_regions_converge(warehouse):
    still, soon = (
        total(warehouse, '"end"', name, 2031, "country = 'A'") for name in ("still", "soon")
    )
    assert still == pytest.approx(soon, rel=1e-3)


@pytest.mark.parametrize("scenario", ["soon", "moving"])
@pytest.mark.parametrize("component", ["fertility", "mortality", "emigration"])
def test_a_regions_ratio_to_its_country_falls_in_a_straight_line(warehouse, scenario, component):
    rates = warehouse.pairs(
        "select scenario, year, region, value from scenario.rates "
        "where component = ? and sex = 'female' and age = 30",
        component,
    )
    national = rates[scenario, 2030, "A1"]
    assert rates[scenario, 2030, "A3"] == pytest.approx(national)
    assert rates[scenario, 2024, "A3"] == pytest.approx((rates["still", 2024, "A3"] + national) / 2)
    assert rates["still", 2024, "A3"] != pytest.approx(national, rel=1e-3)


def test_immigrants_come_to_be_as_many_per_resident_everywhere(warehouse):
    def per_resident(scenario, region):
        where = f"region = '{region}' and sex = 'male' and age_reached = 30"
        return total(warehouse, f"({INTERNATIONAL['in']}) / start", scenario, 2030, where)

    assert per_resident("soon", "A1") == pytest.approx(per_resident("soon", "A3"), rel=1e-3)


def test_internal_migration_shrinks_and_its_shares_near_the_populations(warehouse):
    cell = "sex = 'male' and age_reached = 30 and"

    def share(what, scenario, year):
        parts = (
            total(warehouse, what, scenario, year, f"{cell} {where}")
            for where in ("region = 'A3'", "country = 'A'")
        )
        return np.divide(*parts)

    halfway = (share("internal_in", "still", 2024) + share("start", "still", 2020)) / 2
    assert share("internal_in", "soon", 2024) == pytest.approx(halfway)
    soon, still = (
        total(warehouse, "internal_out / start", name, 2024, f"{cell} region = 'A3'")
        for name in ("soon", "still")
    )
    assert soon / still == pytest.approx(0.5, rel=1e-3)
    for scenario in ("soon", "moving"):
        assert total(warehouse, "internal_out", scenario, 2030, "true") == 0


def test_targets_hold_ex_ante_and_nearly_ex_post(warehouse):
    values = warehouse.pairs(
        "select indicator, list(value) from results.indicators where scenario = 'targets' "
        "and level = 'country' group by all"
    )
    np.testing.assert_allclose(values["tfr_ex_ante"], 1.9, atol=1e-4)
    np.testing.assert_allclose(values["tfr"], 1.9, atol=0.005)
    np.testing.assert_allclose(values["life_expectancy_male_ex_ante"], 80, atol=0.01)
    np.testing.assert_allclose(values["life_expectancy_male"], 80, atol=0.4)


def test_flows_and_causes_are_those_of_the_accounts(warehouse):
    where = {"scenario": "official", "year": 2021}
    moved = warehouse.select("sum(migrants)", "results.migration_flows", destination="A3", **where)
    assert moved == total(warehouse, "internal_in", "official", 2021, "region = 'A3'")
    grown = total(warehouse, '"end" ', "official", 2031, "true") - total(
        warehouse, "start", "official", 2020, "true"
    )
    assert warehouse.select("sum(value)", "results.decomposition", year=2032) == pytest.approx(
        grown
    )


COHORT = "scenario = 'official' and year = 2021 and age_reached = 70 and sex = 'female'"


@pytest.mark.parametrize(
    ("test", "fault"),
    [
        (
            "whole_persons",
            f"update results.cohort_accounts set deaths = deaths + 0.5 where {COHORT}",
        ),
        (
            "regions_sum_to_the_nation",
            f"update results.cohort_accounts set deaths = deaths + 1 where {COHORT}",
        ),
        ("controls_are_met", "update scenario.national_controls set value = 45 where value = 44"),
    ],
)
def test_a_wrong_row_fails_its_data_test(warehouse, tmp_path, test, fault):
    folder = shutil.copytree(warehouse.folder, tmp_path / "wrong")
    with duckdb.connect(folder / "warehouse.duckdb") as connection:
        connection.execute(fault)
    assert run("dbt", "-p", folder, "test", "--select", test).exit_code == 1
    results = json.loads((folder / ".regiopop/target/run_results.json").read_text())["results"]
    assert [r["status"] for r in results if test in r["unique_id"]] == ["fail"]


def test_five_year_steps_sum_their_years_controls(tmp_path):
    controls = table(7000, country="A", year=range(2020, 2027), component="births")
    warehouse = build(project(tmp_path, {}, 5, {"method": "top_down"}, national_controls=controls))
    assert total(warehouse, "births", "status_quo", 2020, "country = 'A'") == 35_000
    assert 14_000 < total(warehouse, "births", "status_quo", 2025, "country = 'A'") < 35_000


def test_deaths_and_births_follow_equations_2_and_7(tmp_path):
    """In one year of a closed population, on unsmoothed counts by age reached."""
    regions, ages = {"a": 1, "b": 2}, range(41)
    settings = {"base_year": 2020, "end_year": 2021, "open_age": 40, "smoothing": "none"}
    scenarios = {"status_quo": STILL | {"whole_persons": False}}
    keys = {"region": regions, "sex": SEXES}
    warehouse = build(
        write(
            tmp_path,
            settings
            | {"method": "top_down", "scenarios": scenarios, "estimation": {"calibrate": "never"}},
            population=table(
                lambda age, year, **_: 1000 + age * (1 + year % 2),
                **keys,
                age=ages,
                year=[2019, 2020],
            ),
            deaths=table(
                lambda region, age_reached, **_: regions[region] * (5 + age_reached % 3),
                **keys,
                age_reached=ages,
                year=2019,
            ),
            births=table(
                lambda age_reached, **_: 50 + 30 * (age_reached % 2),
                region=regions,
                age_reached=range(20, 30),
                year=2019,
            ),
        )
    )
    cohort = "region = 'b' and sex = 'female' and age_reached = 25"
    deaths = 2 * (5 + 25 % 3) / (1000 + 2 * 24) * (1000 + 24)
    assert total(warehouse, "deaths", "status_quo", 2020, cohort) == pytest.approx(deaths, rel=1e-3)
    rate = total(warehouse, "fertility_rate", "status_quo", 2020, cohort)
    assert rate == pytest.approx(80 / ((1048 + 1025) / 2), rel=1e-3)


@pytest.mark.parametrize(
    ("rows", "command", "said"),
    [
        (
            "A,2020,deaths,male,50,9000",
            "build",
            "deaths of A, 2020, male, age_reached 50 cannot be 9,000: the people there",
        ),
        (
            "A,2020,births,male,,5\nA,2020,births,female,,5\nA,2020,births,,,11",
            "build",
            "its finer controls sum to 10",
        ),
        (
            "A,2020,net_migration,,,-9000000",
            "build",
            "net_migration of A, 2020 cannot be -9,000,000",
        ),
        ("A,2020,deaths,,,-1", "check", "row 2: value -1 is negative"),
        ("A,2020,death rate,,,1", "check", "cannot be controlled"),
        ("A1,2020,deaths,,,1", "check", "A1"),
        (
            "A,2020,deaths,,,1\nA,2020,deaths,,,2",
            "check",
            "row 3: deaths of region A, year 2020 is also in another row",
        ),
    ],
)
def test_controls_that_cannot_be_met_are_refused_by_their_cell(
    tmp_path_factory, rows, command, said
):
    controls = f"country,year,component,sex,age_reached,value\n{rows}\n"
    folder, more = (
        tmp_path_factory.getbasetemp() / "controls",
        {"method": "top_down", "end_year": 2021},
    )
    assert said in refusal(project(folder, {}, 1, more, national_controls=controls), command)
