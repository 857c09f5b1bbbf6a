"""Rules in the project file reach the moves of a part of a country with the rest of it."""

import pytest

from projects import SEXES, build, no_births_or_deaths, table, write

pytestmark = pytest.mark.builds

REST = "rest_of_country"
AGES = [*(f"{age}-{age + 4}" for age in range(0, 60, 5)), "60+"]
# A1 is a lone region, with totals. B's two regions have flows. In 2018 all were half as many.
MOVES = {
    (None, "A1"): 780,
    ("A1", None): 520,
    ("B1", "B2"): 260,
    ("B2", "B1"): 130,
    (REST, "B1"): 780,
    (REST, "B2"): 260,
    ("B1", REST): 520,
    ("B2", REST): 390,
}
# Each rule, and then the arrivals and departures of A1, and those of B1.
RULES = {
    "none": ({"multiplier": 0}, (0, 0, 0, 0)),
    "staying": ({"multiplier": 0.5, "where": {"destination": REST}}, (780, 260, 780, 260)),
    "coming": ({"migrants": 99, "where": {"origin": REST, "region": "B1"}}, (780, 520, 99, 520)),
    "from_city": ({"multiplier": 2, "where": {"origin": "A1"}}, (780, 1040, 780, 520)),
    "to_city": ({"migrants": 1000, "where": {"destination": "A1"}}, (1000, 520, 780, 520)),
    "earlier": ({"mean": [2018, 2018]}, (390, 260, 390, 260)),
    "left_earlier": ({"mean": [2018, 2018], "where": {"destination": REST}}, (780, 260, 780, 260)),
    "young": ({"schedule": "young"}, (780, 520, 780, 520)),
}


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    regions, moves = ["A1", "B1", "B2"], []
    for (origin, destination), people in MOVES.items():
        keys = {"origin": origin, "destination": destination, "sex": SEXES, "age": AGES}
        moves += table(people / 26, **keys, year=2019) + table(people / 52, **keys, year=2018)
    settings = {
        "base_year": 2020,
        "end_year": 2025,
        "step": 5,
        "open_age": 60,
        "reference_years": [2019, 2019],
        "estimation": {"calibrate": "never"},
        "smoothing": "none",
        "age_schedules": {"young": {"20-39": 1}},
        "scenarios": {name: {"internal_migration": rule} for name, (rule, _) in RULES.items()},
    }
    folder = write(
        tmp_path_factory.mktemp("rules_on_parts"),
        settings,
        regions=[{"region": region, "country": region[0]} for region in regions],
        population=table(1000, region=regions, sex=SEXES, age=AGES, year=[2018, 2019, 2020]),
        internal_migration=moves,
        **no_births_or_deaths(regions),
    )
    return build(folder)


@pytest.mark.parametrize("scenario", RULES)
def test_a_rule_changes_the_side_that_it_names(warehouse, scenario):
    found = warehouse.pairs(
        "select region, component, sum(value * if(component like 'to%', 1000, 1)) "
        "from scenario.rates where scenario = ? and year = 2020 group by all",
        scenario,
    )
    sides = [found[region, f"{way}_{REST}"] for region in ("A1", "B1") for way in ("from", "to")]
    assert sides == pytest.approx(RULES[scenario][1])


def test_the_flows_between_the_regions_keep_their_own_past(warehouse):
    where = {"scenario": "earlier", "origin": "B1", "destination": "B2", "year": 2020}
    assert 1000 * warehouse.select(
        "sum(value)", "scenario.migration_rates", **where
    ) == pytest.approx(130)
    assert not warehouse.said("rule_idle") and not warehouse.said("events_unused")
