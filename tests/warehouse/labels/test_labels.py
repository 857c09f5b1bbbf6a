import pytest

from regiopop.labels.ages import in_context, parse_age
from regiopop.labels.dictionary import meaning

AGES = {
    (0, 1): ["Y_LT1", "Under 1 year", "Less than 1 year", "In 1st year", "0 år", "unter 1 Jahr"],
    (0, 5): ["Y_LT5", "00–04", "0 - 4", "-4", "Moins de 5 ans", "4 years and under", "Y0T4"],
    (15, 20): [
        "Y15-19",
        "15-19 years",
        "From 15 to 19 years",
        "15 bis unter 20 Jahre",
        "De 15 à 19 ans",
        "De 15 a 19 años",
        "15 tot 20 jaar",
        "15-19 lat",
        "Aged 15 to 19",
    ],
    (85, 999): [
        "85+",
        "Y_GE85",
        "85 years or over",
        "85 und mehr",
        "85 ans ou plus",
        "85 y más años",
        "85 -",
        "≥85",
    ],
    (0, 999): ["TOTAL", "All ages", "Insgesamt", "Yhteensä", "All categories: Age"],
    None: ["young", "3 months", "20-15", "15 19", "999", "1 year To West"],
}


@pytest.mark.parametrize(
    ("label", "bounds"), [(a, b) for b, labels in AGES.items() for a in labels]
)
def test_ages(label, bounds):
    assert parse_age(label) == bounds


@pytest.mark.parametrize(
    ("labels", "last"),
    [
        (["0-64", "over 65"], (65, 999)),
        (["0-65", "over 65"], (66, 999)),
        (["0-5", "5-10", "10-15"], (10, 15)),
    ],
)
def test_other_groups_settle_a_label_that_reads_two_ways(labels, last):
    assert in_context({label: parse_age(label) for label in labels})[labels[-1]] == last


@pytest.mark.parametrize(
    ("labels", "sex"),
    [
        (["F", "Females", "Frauen", "Mujeres", "Kvinnor", "Kobiety", "Γυναίκες"], "female"),
        (["M", "MALES", "männlich", "Hommes", "Miehet", "Мъже"], "male"),
        (["T", "Both sexes", "I alt"], "total"),
        (["1", "2", "x"], None),
    ],
)
def test_sexes(labels, sex):
    assert {meaning("sex", label) for label in labels} == {sex}
