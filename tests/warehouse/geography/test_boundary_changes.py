"""Past counts on today's boundaries."""

import pytest

from projects import SEXES, read, refusal, table, write

HEADER = "year,old_region,new_region,share\n"


def project(folder, changes, people, **more):
    """`people[year][region]` is spread over two sexes and two ages. A tenth of it is born."""
    stocks = [
        row
        for year, sizes in people.items()
        for region, size in sizes.items()
        for row in table(size / 4, region=region, sex=SEXES, age=["0-49", "50+"], year=year)
    ]
    births = [
        {"region": region, "year": year, "value": size / 100}
        for year, sizes in people.items()
        for region, size in sizes.items()
    ]
    tables = {"boundary_changes": HEADER + changes} if changes else {}
    settings = {"base_year": max(people), "step": 5, "open_age": 50} | more.pop("settings", {})
    return write(folder, settings, population=stocks, births=births, **tables | more)


def totals(folder, year, name="population"):
    rows = read(folder).parts(name, year=year).select("region", "value")
    return dict(rows.group_by("region").sum().rows())


def test_a_strip_passes_between_regions_that_keep_their_codes(tmp_path):
    people = {2019: {"A": 1000, "B": 400}, 2020: {"A": 800, "B": 600}}
    folder = project(tmp_path, "2020,A,B,0.2\n", people)
    assert totals(folder, 2019) == totals(folder, 2020) == pytest.approx({"A": 800, "B": 600})
    assert totals(folder, 2019, "births") == pytest.approx({"A": 8, "B": 6})


def test_changes_follow_each_other(tmp_path):
    people = {
        2018: {"A": 1000, "B": 400, "C": 200},
        2019: {"AB": 1400, "C": 200},
        2020: {"AB": 1050, "C": 200, "D": 350},
    }
    folder = project(tmp_path, "2019,A,AB,\n2019,B,AB,\n2020,AB,D,0.25\n", people)
    assert totals(folder, 2018) == totals(folder, 2019) == pytest.approx(people[2020])
    assert read(folder).project.areas.regions == ["AB", "C", "D"]


def test_a_dissolved_region_may_stay_in_the_files_as_zeros(tmp_path):
    people = {2019: {"A": 1000, "B": 400}, 2020: {"A": 1400, "B": 0}}
    assert totals(project(tmp_path, "2020,B,A,1\n", people), 2019) == {"A": 1400}


def test_moves_between_merged_regions_are_no_migration(tmp_path):
    people = {2019: {"A": 1000, "B": 400, "C": 200}, 2020: {"A": 1400, "C": 200}}
    flows = "origin,destination,year,value\nA,B,2019,9\nB,C,2019,5\nA,C,2019,2\n"
    folder = project(tmp_path, "2020,B,A,1\n", people, internal_migration=flows)
    moves = read(folder).parts("internal_migration").select("origin", "destination", "value")
    assert moves.rows() == [("A", "C", 7)]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ("2020,B,Z,1\n", "no region 'Z'"),
        ("2020,B,A,0.5\n", "Say where the rest went"),
        ("2020,B,A,\n2020,B,C,\n", "sum to more than 1"),
        ("2020,B,A,half\n", "not a year and a share"),
        ("2030,B,A,1\n", "after the last stock"),
    ],
)
def test_a_change_that_cannot_be_is_refused(tmp_path, changes, cause):
    people = {2019: {"A": 1000, "B": 400, "C": 200}, 2020: {"A": 1400, "C": 200}}
    assert cause in refusal(project(tmp_path, changes, people), "check")


def test_a_file_of_that_name_with_other_columns_is_left_unread(tmp_path):
    other = {"boundary_changes.csv": "when,what\n1974,reform\n"}
    folder = project(tmp_path, "", {2020: {"A": 1000}}, **other)
    assert "boundary_changes.csv" in read(folder).said("file_unread")


def converted(folder, people):
    conversion = {"file": "data/weights.csv", "from": "old", "to": "new", "weight": "people"}
    weights = {"weights.csv": "old,new,people\nA,A,3\nA,B,1\n"}
    return project(
        folder, "", people, settings={"geography": {"conversion": conversion}}, **weights
    )


def test_a_conversion_splits_a_region_whose_code_survives(tmp_path):
    people = {2019: {"A": 1000}, 2020: {"A": 750, "B": 250}}
    assert totals(converted(tmp_path, people), 2019) == pytest.approx(people[2020])


def test_a_conversion_that_changes_nothing_says_so(tmp_path):
    people = {year: {"A": 750, "B": 250} for year in (2019, 2020)}
    assert "boundary_changes" in read(converted(tmp_path, people)).said("conversion_unused")
