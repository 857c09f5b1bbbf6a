import polars as pl
import pytest
from pytest import approx

import regiopop
from projects import SEXES, table

REGIONS, AGES = ["A", "B"], range(0, 60, 5)


def cells(value, **keys):
    return pl.DataFrame(table(value, **{"region": REGIONS, "sex": SEXES, "age": AGES} | keys))


def project(population=None, **more):
    given = {
        "base_year": 2020,
        "end_year": 2030,
        "mortality_rates": cells(0.0),
        "fertility_rates": cells(0.1, sex="female", age=25),
        "internal_migration_rates": cells(0.02, region="A")
        .rename({"region": "origin"})
        .with_columns(destination=pl.lit("B")),
        "male_birth_share": 0.5,
    }
    return regiopop.project(cells(1000) if population is None else population, **given | more)


def people(projection, **keys):
    return projection.population.filter(**keys)["population"].sum()


@pytest.mark.parametrize(
    ("method", "moved"), [("movement", 100 / 1.05), ("transition", 100 / 1.05), ("top_down", 100)]
)
def test_a_step_worked_by_hand(method, moved):
    projection = project(method=method)
    assert people(projection, year=2020) == 48_000
    assert people(projection, year=2025, region="B", sex="male", age=40) == approx(1000 + moved)
    # 2,000 women have 0.1 children a year.
    assert people(projection, year=2025, age=0) == approx(1000)
    assert people(projection, year=2025, age=55) == approx(8000)


def test_migration_with_the_world():
    projection = project(
        emigration_rates=cells(0.02), immigration=cells(30), net_migration=cells(-10)
    )
    # Half of the step's 100 net arrivals are there to emigrate.
    assert people(projection, year=2025, sex="male", age=40) == approx(2 * (950 + 100) / 1.05)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"mortality_rates": cells(0.1, region="A")},
            "mortality_rates has no row for {'region': 'B'",
        ),
        ({"immigration": cells(1, region="Z")}, "has a region that the population lacks"),
        ({"immigration": cells(1, age=3)}, "has an age that the population lacks"),
        ({"immigration": cells(-1)}, "not a number of 0 or more"),
        ({"immigration": cells(1, sex="f")}, "other than female or male"),
        ({"immigration": cells(1, age=[5, 5])}, "is there twice"),
        ({"immigration": cells(1).drop("sex")}, "lacks the column 'sex'"),
        ({"population": cells(1, age=[0, 5, 15])}, "in steps of 1 or 5"),
        ({"fertility_rates": cells(80, sex="female")}, "not per person"),
        ({"fertility_rates": cells(0.1)}, "is not of women"),
        ({"immigration": {}}, "must be a Polars DataFrame"),
        ({"end_year": 2032}, "a multiple of 5"),
    ],
)
def test_bad_frames_are_refused(changes, message):
    with pytest.raises(regiopop.ImpossibleError, match=message):
        project(**changes)
