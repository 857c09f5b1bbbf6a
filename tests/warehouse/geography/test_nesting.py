"""Parents, twins and second geographies, told by their numbers alone."""

import json
import random

import numpy as np
import pytest

from offices import LOWEST, long_rows, population, unrelated
from projects import read, refusal, write

SETTINGS = {"open_age": 85}


def regions(folder, people, **tables):
    return read(
        write(folder, SETTINGS, population=long_rows(people), **tables)
    ).project.areas.regions


def summed(people, *areas):
    return sum(people[area] for area in areas)


@pytest.mark.parametrize("seed", range(4))
def test_parents_at_any_depth_and_in_any_order(tmp_path, seed):
    people = list(population(seed).items())
    random.Random(seed).shuffle(people)
    areas = read(write(tmp_path, SETTINGS, population=long_rows(dict(people)))).project.areas
    assert areas.regions == sorted(LOWEST)
    assert areas.countries == ["Avalon"]
    assert areas.regions_in(["Southshire"]) == {"Dunmow", "Elmet"}


def test_a_scattered_parent_among_more_areas_than_cells(tmp_path):
    people = unrelated(90)
    parent = summed(people, "A03", "A17", "A40", "A41", "A88")
    assert regions(tmp_path, people | {"P": parent}) == list(people)


def test_a_parent_that_was_rounded_on_its_own(tmp_path):
    people = unrelated(8)
    people["P"] = summed(people, "A02", "A03", "A04")
    rounded = {area: np.round(cells, -1) for area, cells in people.items()}
    assert regions(tmp_path, rounded) == list(unrelated(8))


def test_a_nation_that_also_has_people_in_no_region(tmp_path):
    people = unrelated(8)
    assert regions(tmp_path, {"Avalon": summed(people, *people) + 4} | people) == list(people)


def test_an_area_with_the_same_total_as_two_others_is_no_parent(tmp_path):
    people = unrelated(5)
    people["P"] = summed(people, "A03", "A04")[:, ::-1]
    assert "P" in regions(tmp_path, people)


def test_equal_areas_are_regions_unless_codes_or_a_total_say_otherwise(tmp_path):
    people = unrelated(4)
    twin = {"B": people["A01"]}
    got = read(write(tmp_path, SETTINGS, population=long_rows(people | twin)))
    assert "B" in got.project.areas.regions and "A01 and B" in got.said("areas_alike")
    both = {"Total": summed(people | twin, *people, "B")}
    assert len(regions(tmp_path, people | twin | both)) == 5
    assert len(regions(tmp_path, people | twin | {"Total": summed(people, *people)})) == 4
    assert regions(tmp_path, people | {"A011": people["A01"]}) == ["A00", "A011", "A02", "A03"]


def test_a_parent_that_the_table_of_regions_lists_beside_its_parts(tmp_path):
    people = unrelated(4)
    listed = [{"region": area} for area in [*people, "P"]]
    assert regions(tmp_path, people | {"P": summed(people, "A00", "A02")}, regions=listed) == list(
        people
    )


def test_an_empty_area_is_no_region_unless_people_move_there(tmp_path):
    people = unrelated(3) | {"New": np.zeros((1, 2, 18), int)}
    assert "New" not in regions(tmp_path, people)
    assert "New" in regions(tmp_path, people, immigration="region,year,value\nNew,2019,40\n")


def test_some_of_a_nations_regions_with_its_total(tmp_path):
    people = unrelated(5)
    some = {area: people[area] for area in ("A00", "A01")}
    assert regions(tmp_path, some | {"Total": summed(people, *people)}) == ["A00", "A01"]


def test_events_of_parents_and_totals_are_not_counted_twice(tmp_path):
    births = {"Total": 63, "Avalon": 63, "Northshire": 7, "Ashby": 1, "Brindle": 2, "Corve": 4}
    births |= {"Dunmow": 8, "Elmet": 16, "Isle": 32}
    rows = [{"region": area, "year": 2019, "value": count} for area, count in births.items()]
    got = read(write(tmp_path, SETTINGS, population=long_rows(population(1)), births=rows))
    assert got.total("births", region="Avalon") == 63
    rows[3]["value"] = 500
    assert "exceeds the total" in refusal(write(tmp_path, SETTINGS, births=rows), "check")


def test_a_list_of_nuts_regions_without_types_is_not_passed_over(tmp_path):
    features = [{"properties": {"NUTS_ID": code}} for code in ("BE100", "BE211")]
    boundaries = json.dumps({"type": "FeatureCollection", "features": features})
    people = long_rows(dict(zip(("BE100", "BE211"), unrelated(2).values(), strict=True)))
    got = read(write(tmp_path, SETTINGS, population=people, **{"nuts.geojson": boundaries}))
    assert "gives these regions no types" in got.said("no_region_types")


def test_parents_that_only_the_events_have(tmp_path):
    births = {"Avalon": 70, "North": 30, "A00": 10, "A01": 20, "A02": 40}
    rows = [{"region": area, "year": 2019, "value": count} for area, count in births.items()]
    got = read(write(tmp_path, SETTINGS, population=long_rows(unrelated(3)), births=rows))
    assert got.total("births") == 70


def test_equal_made_up_regions_whose_numbers_seem_to_nest(tmp_path):
    people = {f"R{n}": np.full((1, 2, 18), 100) for n in range(1, 13)}
    assert len(regions(tmp_path, people)) == 12
