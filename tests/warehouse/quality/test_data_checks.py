"""Faults are put into a register of random events, and must be found there and nowhere else."""

import numpy as np
import polars as pl
import pytest

from projects import read, refusal
from register import AGES, register


def found(folder):
    findings = read(folder).project.verdict.findings
    return set(findings.select("check_name", "input_table", "region", "year").rows())


def breaks(regions, year):
    return {("stock_break", "population", region, year) for region in regions}


def excluded(folder, table):
    rows = read(folder).project.verdict.excluded.filter(input_table=table)
    return set(rows.select("region", "year").rows())


@pytest.mark.parametrize("seed", range(3))
def test_chance_raises_no_alarm_in_regions_of_any_size(tmp_path, seed):
    sizes = np.geomspace(150, 2_000_000, 25)
    assert found(register(sizes, seed=seed).project(tmp_path)) == set()


@pytest.mark.parametrize(("year", "factor"), [(2015, 1.03), (2018, 0.98), (2021, 1.012)])
def test_a_revision_of_every_region_is_a_break(tmp_path, year, factor):
    data = register()
    data.stocks[data.since(year)] *= factor
    folder = data.project(tmp_path)
    assert found(folder) == breaks(data.regions, year)
    assert excluded(folder, "population") == {(region, year - 1) for region in data.regions}


def test_a_census_that_corrects_regions_in_both_directions_is_a_break(tmp_path):
    data = register([90_000] * 15)
    factors = np.linspace(0.985, 1.015, 15)
    data.stocks[data.since(2019)] *= factors[:, None, None]
    assert found(data.project(tmp_path)) == breaks(data.regions, 2019)


@pytest.mark.parametrize("years", [range(2014, 2022), range(2018, 2022)])
@pytest.mark.parametrize("share", [0.1, 1])
def test_a_moved_border_or_a_merger_is_a_break_on_both_sides(tmp_path, share, years):
    data = register(years=years)
    later = data.since(2020)
    for values, when in (
        (data.stocks, later),
        (data.births, later[:-1]),
        (data.deaths, later[:-1]),
    ):
        values[when, 0] += share * values[when, 1]
        values[when, 1] *= 1 - share
    assert found(data.project(tmp_path)) == breaks(["R0", "R1"], 2020)


def test_a_boom_of_several_years_is_no_break(tmp_path):
    boom = dict.fromkeys(range(2017, 2020), (0.04, 0, 0))
    assert found(register(arrivals=boom).project(tmp_path)) == set()


def test_one_years_wave_of_young_migrants_is_kept(tmp_path):
    wave = {2018: np.linspace(0, 0.06, 15)}
    project = read(register([90_000] * 15, arrivals=wave).project(tmp_path))
    assert set(project.project.verdict.findings["check_name"]) == {"stock_jump"}
    assert project.project.verdict.excluded.is_empty()
    assert "`exclude_years: [2018]`" in project.said("stock_jump")


def test_an_epidemic_is_no_fault(tmp_path):
    data = register()
    data.deaths[-1] *= 1.4
    data.births[-1] *= 0.85
    assert found(data.project(tmp_path)) == set()


@pytest.mark.parametrize(
    ("factor", "check"), [(0, "empty_year"), (0.75, "partial_year"), (1000, "wrong_scale")]
)
def test_a_faulty_year_of_events_is_left_out(tmp_path, factor, check):
    data = register()
    data.births[-2] *= factor
    data.deaths[-2] *= factor
    folder = data.project(tmp_path)
    assert found(folder) == {(check, table, "all", 2019) for table in ("births", "deaths")}
    assert excluded(folder, "deaths") == {(region, 2019) for region in data.regions}


def test_one_regions_missing_year_is_left_out_there_alone(tmp_path):
    data = register()
    data.deaths[-1, 1] = 0
    folder = data.project(tmp_path)
    assert excluded(folder, "deaths") == {("R1", 2020)}
    # It is one of five reference years.
    assert "would have changed the rates by -20%" in read(folder).said("empty_year")


def test_a_population_in_thousands_is_refused(tmp_path):
    data = register([80_000_000, 50_000_000])
    data.stocks /= 1000
    assert "`scale`" in refusal(data.project(tmp_path), "check")


def test_one_stock_in_thousands_is_refused(tmp_path):
    data = register([80_000_000, 50_000_000])
    data.stocks[0] /= 1000
    assert "another unit than the stock before" in refusal(data.project(tmp_path), "check")


def test_an_impossible_sex_ratio_is_noted(tmp_path):
    data = register()
    data.stocks[:, 2, 1] *= 2
    assert found(data.project(tmp_path)) == {("sex_ratio", "population", "R2", 2021)}


def test_heaping_is_noted_with_whipples_index(tmp_path):
    data = register()
    data.stocks[...] = np.where(AGES % 5 == 0, 1400, 900)
    assert "Whipple's index of 140" in read(data.project(tmp_path, step=1)).said("age_heaping")


def test_an_accepted_check_neither_warns_nor_leaves_out(tmp_path):
    data = register()
    data.stocks[data.since(2018)] *= 1.04
    project = read(data.project(tmp_path, accept="stock_break"))
    assert project.project.verdict.excluded.is_empty()
    assert project.said("stock_break") == ""


def test_years_are_excluded_for_the_tables_named(tmp_path):
    data = register()
    folder = data.project(tmp_path, exclude_years={"deaths": [2020]})
    assert excluded(folder, "deaths") == {(region, 2020) for region in data.regions}
    assert excluded(folder, "births") == set()


@pytest.mark.parametrize("stated", [False, True])
def test_a_life_tables_probabilities_become_its_rates(tmp_path, stated):
    ages = np.arange(0, 95, 5)
    rates = 0.0001 * np.exp(0.08 * ages)
    chances = np.append(1 - np.exp(-5 * rates[:-1]), 1)
    given = pl.DataFrame({"region": "R0", "age": ages, "value": chances})
    source = {"file": "data/mortality_rates.csv", "table": "mortality_rates", "unit": "probability"}
    sources = {"sources": [source]} if stated else {}
    project = read(register([80_000]).project(tmp_path, {"mortality_rates": given}, **sources))
    *closed, last = project.parts("mortality_rates").sort("age_from")["value"]
    assert closed == pytest.approx(rates[:-1])
    assert rates[-1] < last < 2 * rates[-1]
    assert bool(project.said("probabilities")) != stated


def test_a_population_of_one_sex_has_nobody_of_the_other(tmp_path):
    women = {"population": lambda rows: rows.filter(sex="female")}
    data = register()
    project = read(data.project(tmp_path, women))
    assert project.total(sex="male") == 0
    assert project.total(sex="female") == data.stocks[:, :, 0].sum()
    assert "females only" in project.said("one_sex")
