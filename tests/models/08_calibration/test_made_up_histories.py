"""Histories that are simulated cohort by cohort, so that what really happened is known."""

from itertools import permutations

import numpy as np
import pytest
from pytest import approx

from projects import SEXES, build, write

pytestmark = pytest.mark.builds

AGES = np.arange(91)
DYING = np.minimum(0.002 + np.exp(0.1 * AGES - 10.5), 0.4)
BEARING = 0.12 * np.exp(-(((AGES - 30) / 8) ** 2)) * (AGES >= 15) * (AGES < 50)


def rows(cells, column="age", ages=AGES, **keys):
    """Rows from counts [sex, age]. The last age is open, and counts without a sex are births."""
    labels = [*map(str, ages[:-1]), f"{ages[-1]}+"]
    sexes = [{"sex": sex} for sex in SEXES] if cells.ndim == 2 else [{}]
    return [
        {**keys, **sex, column: label, "value": value}
        for sex, values in zip(sexes, np.atleast_2d(cells), strict=True)
        for label, value in zip(labels, values, strict=True)
    ]


def a_year_older(stock, births):
    later = np.hstack([np.full((2, 1), births / 2), stock[:, :-1]])
    later[:, -1] += stock[:, -1]
    return later


def test_a_year_counted_by_cohort_is_replayed_exactly(tmp_path):
    random, regions = np.random.default_rng(0), ["A", "B", "C"]
    names = ("population", "births", "deaths", "emigration", "immigration", "internal_migration")
    tables, end = {name: [] for name in names}, {}

    def by_triangle(events, **keys):
        upper = np.hstack([events[:, 1:] // 3, np.zeros((2, 1))])
        lower = events - np.roll(upper, 1, axis=1)
        return rows(lower, **keys, triangle="lower") + rows(upper, **keys, triangle="upper")

    for region in regions:
        keys, start = {"region": region, "year": 2020}, random.integers(300, 900, (2, 91))
        births = random.poisson(500 * BEARING)
        deaths = random.poisson(300 * DYING, (2, 91))
        leaving, arriving = random.poisson(8, (2, 2, 91))
        end[region] = a_year_older(start, births.sum()) - deaths - leaving + arriving
        tables["population"] += rows(start, **keys)
        tables["births"] += rows(births, "age_reached", **keys)
        tables["deaths"] += by_triangle(deaths, **keys)
        tables["emigration"] += by_triangle(leaving, **keys)
        tables["immigration"] += rows(arriving, "age_reached", **keys)
    for origin, destination in permutations(regions, 2):
        moves = random.poisson(1.5 + 60 * (AGES == 19), (2, 91))
        end[origin] -= moves
        end[destination] += moves
        counted = rows(moves, "age_reached", origin=origin, destination=destination, year=2020)
        tables["internal_migration"] += [row for row in counted if row["value"]]
    for region in regions:
        tables["population"] += rows(end[region], region=region, year=2021)
    settings = {
        "base_year": 2020,
        "end_year": 2021,
        "open_age": 90,
        "reference_years": [2020, 2020],
        "smoothing": "none",
        "male_birth_share": 0.5,
    }
    got = build(write(tmp_path, settings, **tables)).column(
        "select population from results.population where year = 2021 order by region, sex, age"
    )
    assert got == approx(np.ravel(list(end.values())), rel=1e-9)


def history(region, size, width, random, fertile=1, students=0):
    """Four years of a region, by age groups of that `width`. Only `students` move, in at age 19."""
    groups, tables = AGES[::width], {"population": [], "births": [], "deaths": []}
    shape = np.cumprod(1 - DYING)
    stock = random.poisson(size * shape / shape.sum() / 2, (2, 91))
    for year in range(2016, 2021):
        births, deaths = random.poisson(stock[0] * BEARING * fertile), random.binomial(stock, DYING)
        counts = {"population": stock} | (
            {"births": births, "deaths": deaths} if year < 2020 else {}
        )
        for name, cells in counts.items():
            grouped = np.add.reduceat(cells, groups, axis=-1)
            tables[name] += rows(grouped, ages=groups, region=region, year=year)
        stock = a_year_older(stock - deaths, 0).astype(int) + students * (AGES == 19)
        stock[:, 0] = random.multinomial(births.sum(), [0.488, 0.512])
    return tables


@pytest.fixture(scope="module", params=[1, 5])
def warehouse(request, tmp_path_factory):
    random = np.random.default_rng(1)
    regions = {
        **{f"V{n}": history(f"V{n}", 250 * n, 5, random) for n in range(1, 5)},
        "S1": history("S1", 20_000, 5, random, students=100),
        "T1": history("T1", 30_000, 1, random),
        "T2": history("T2", 70, 1, random, fertile=0),
    }
    tables = {
        name: [row for each in regions.values() for row in each[name]] for name in regions["V1"]
    }
    settings = {"base_year": 2020, "end_year": 2040, "open_age": 90, "step": request.param}
    countries = [{"region": region, "country": region[0]} for region in regions]
    return build(write(tmp_path_factory.mktemp("histories"), settings, regions=countries, **tables))


def test_splitting_age_groups_invents_no_migrants(warehouse):
    moved = "max(abs(internal_in - internal_out + external_in - external_out))"
    assert warehouse.select(moved, "results.cohort_accounts", country="V") < 1e-6


def test_migrants_that_age_groups_clearly_show_keep_their_number_and_ages(warehouse):
    net = warehouse.pairs(
        "select age_reached, sum(net_migration) from harmonised.residuals "
        "where region = 'S1' group by all"
    )
    assert sum(net.values()) == approx(200, rel=0.15)
    assert sum(value for age, value in net.items() if 15 <= age <= 25) > 160


def test_the_births_that_a_small_region_is_given_do_not_leave_as_migrants(warehouse):
    where = {"area": "T2", "year": 2020, "indicator": "tfr"}
    tfr = warehouse.select("value", "results.indicators", **where)
    assert tfr == approx(BEARING.sum(), rel=0.3)
    newborn = {"region": "T2", "age_reached": 0}
    assert abs(warehouse.select("sum(net_migration)", "harmonised.residuals", **newborn)) < 0.2
    assert "drawn to its parent's" in warehouse.said("smoothed")
