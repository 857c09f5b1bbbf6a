"""A file's totals over ages, sexes and other columns, against what was read."""

import pytest
from pytest import approx

from projects import read, refusal, write

SETTINGS = {"open_age": 10}


def table(ages):
    rows = (f"A,2020,{age},{count},{count}" for age, count in ages.items())
    return "\n".join(["region,year,age,male,female", *rows])


@pytest.mark.parametrize("label", ["999", "Gesamtbestand", ""])
def test_an_unknown_label_that_is_the_sum_of_the_ages(tmp_path, label):
    text = table({"0-4": 100, "5-9": 250, "10+": 400, label: 750})
    assert read(write(tmp_path, SETTINGS, population=text)).total() == 1500


def test_an_unknown_label_that_is_not(tmp_path):
    text = table({"0-4": 100, "5-9": 250, "10+": 400, "999": 30})
    assert "age '999' is not understood" in refusal(
        write(tmp_path, SETTINGS, population=text), "check"
    )


@pytest.mark.parametrize(
    ("total", "words"), [(6000, "exceeds their total of 6,000"), (12000, "sum to only 7,500")]
)
def test_parts_that_contradict_their_total(tmp_path, total, words):
    text = table({"0-4": 1000, "5-9": 2500, "10+": 4000, "Total": total})
    assert words in refusal(write(tmp_path, SETTINGS, population=text), "check")


@pytest.mark.parametrize(("total", "people"), [(7502, 15000), (7498, 15000), (7600, 15200)])
def test_rounding_is_let_be_and_people_without_an_age_are_counted(tmp_path, total, people):
    text = table({"0-4": 1000, "5-9": 2501, "10+": 3999, "Total": total})
    assert read(write(tmp_path, SETTINGS, population=text)).total() == approx(people)


def test_overlapping_ages_without_a_complete_set_are_refused(tmp_path):
    text = table({"0-6": 100, "5-9": 250, "10+": 400})
    assert "overlaps age" in refusal(write(tmp_path, SETTINGS, population=text), "check")


def test_an_open_group_of_mothers_beside_its_parts(tmp_path):
    births = "region,year,age,value\nA,2019,15-44,90\nA,2019,45+,7\nA,2019,45-49,5\nA,2019,50+,2\n"
    got = read(write(tmp_path, SETTINGS, population=table({"0+": 9000}), births=births))
    assert got.total("births") == 97


@pytest.mark.parametrize("subtotal", ["", "Abroad"])
def test_sum_over_leaves_out_a_subtotal(tmp_path, subtotal):
    cells = {"0-4": (700, 31, 55), "5-9": (820, 64, 12), "10+": (900, 17, 140)}
    rows = [
        f"A,2020,{age},{label},{count},{count + 3 * (label != subtotal) + 6 * (label == subtotal)}"
        for age, (home, eu, other) in cells.items()
        for label, count in {"Home": home, "EU": eu, "Other": other, subtotal: eu + other}.items()
    ]
    text = "\n".join(["region,year,age,nationality,male,female", *rows])
    source = {"file": "data/population.csv", "table": "population", "sum_over": "nationality"}
    got = read(write(tmp_path, SETTINGS | {"sources": [source]}, population=text))
    assert got.total(sex="male") == sum(map(sum, cells.values()))


def test_a_group_of_mothers_that_holds_a_younger_one(tmp_path):
    births = "region,year,age,value\nA,2019,Under 18,30\nA,2019,Under 20,90\nA,2019,20+,500\n"
    got = read(write(tmp_path, SETTINGS, population=table({"0+": 9000}), births=births))
    assert got.project.observations.filter(role="margin").select("age_until", "value").rows() == [
        (20, 90)
    ]
