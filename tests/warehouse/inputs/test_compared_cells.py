"""What becomes of the rows of `other_projections`."""

import json

import pytest
from pytest import approx

from projects import SEXES, read, refusal, run, table, write
from regiopop.building import dbt_runner
from small import SETTINGS, small

OPEN = 999


def given(folder, *parts, **more):
    rows = [row for part in parts for row in part]
    return write(small(folder), SETTINGS, other_projections=rows, **more)


def theirs(value, name="office", region="A1", year=2025, **keys):
    return table(value, name=name, region=region, year=year, **keys)


def cells(got, name="office"):
    rows = got.project.other_projections.filter(name=name)
    return {row[:-1]: row[-1] for row in rows.drop("name", "year").rows()}


def test_each_name_has_its_own_ages_summed_to_common_groups(tmp_path):
    got = read(
        given(
            tmp_path,
            theirs(1, "single", age=range(91)),
            theirs(2, "fives", age=range(0, 55, 5)),
            theirs(3, "broad", age=["0-17", "18-39", "40-64", "65+"]),
            theirs(4, "school", age=["5-9", "10-14"]),
        )
    )
    fives = {("A1", None, age, age + 5): 5 for age in range(0, 60, 5)}
    assert cells(got, "single") == fives | {("A1", None, 60, OPEN): 31}
    assert list(cells(got, "fives"))[-2:] == [("A1", None, 45, 50), ("A1", None, 50, OPEN)]
    assert cells(got, "broad") == {("A1", None, 0, 40): 6, ("A1", None, 40, OPEN): 6}
    assert cells(got, "school") == {("A1", None, 5, 10): 4, ("A1", None, 10, 15): 4}
    assert not got.said("not_compared")


def test_each_area_has_its_own_open_group(tmp_path):
    rows = theirs(1, age=range(0, 55, 5)), theirs(1, region="B", age=range(0, 90, 5))
    found = cells(read(given(tmp_path, *rows)))
    assert (found["A1", None, 50, OPEN], found["B", None, 60, OPEN]) == (1, 6)


def test_totals_beside_their_parts_are_left_out(tmp_path):
    def people(region, sex, age, **_):
        return 10 * 2 ** [region == "A", sex == "total", age == "total"].count(True)

    keys = {"region": ["A", "A1", "A2"], "sex": [*SEXES, "total"], "age": ["0-19", "20+", "total"]}
    got = read(given(tmp_path, theirs(people, **keys), theirs(80, "nation", region="A")))
    assert list(cells(got).values()) == [10] * 8
    assert cells(got, "nation") == {("A", None, 0, OPEN): 80}
    assert not got.said("not_compared")


def test_ages_of_both_sexes_go_before_a_total_for_each_sex(tmp_path):
    rows = theirs(10, age=["0-19", "20-39", "40+"]), theirs(15, sex=SEXES)
    assert list(cells(read(given(tmp_path, *rows))).values()) == [10, 10, 10]


@pytest.mark.parametrize(
    ("rows", "kept", "said"),
    [
        (theirs(5, region=["A", "A1"]), 1, "row 2 (office, region A, year 2025) is not compared"),
        (theirs(5, sex=["female", "total"]), 1, "do not make it up"),
        (theirs(5, age=["60+", "total"]), 1, "do not make it up"),
        (theirs(5, age=["0-4", "5-7", "9-9", "10+"]), 2, "only a part of the project's age groups"),
        (theirs(5) + theirs(":", region="A2"), 1, "its value is missing"),
        (theirs(5, year=[2023, 2025, 2040]), 3, "nothing to be compared with in 2023, 2040"),
    ],
)
def test_what_cannot_be_compared_is_named(tmp_path, rows, kept, said):
    got = read(given(tmp_path, rows))
    assert len(got.project.other_projections) == kept
    assert said in got.said("not_compared")


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (theirs(5, region="A11"), "other_projections.csv, row 2: unknown region 'A11'. Did you"),
        (theirs(5) * 2, "row 3: a duplicate"),
        (theirs(5, age=range(15, 65)), "Write it as 64+"),
        (theirs(5, age=["0-19", "10-29"]), "overlaps"),
        (theirs(5, name=["", "office"]), "name is empty"),
        (theirs(-5), "is negative"),
    ],
)
def test_bad_rows_are_refused(tmp_path, rows, said):
    assert said in refusal(given(tmp_path, rows), "check")


def test_a_stock_of_31_december_is_the_next_years(tmp_path):
    got = read(given(tmp_path, theirs(5, year="2024-12-31")))
    assert got.project.other_projections["year"].to_list() == [2025]


def test_another_day_and_older_boundaries_are_warned_of(tmp_path):
    changes = "year,old_region,new_region,share\n2020,A1,A2,0.1\n"
    rows = theirs(5, year=["2019-07-01", "2025-07-01"])
    said = read(given(tmp_path, rows, boundary_changes=changes)).said("compared_as_given")
    assert "another day" in said and "before the boundaries of A1 changed" in said


@pytest.mark.parametrize("text", ["source,note\nIPSS,2018\n", "region,year,value\nA1,2025,5\n"])
def test_a_file_of_that_name_without_the_columns_is_not_read(tmp_path, text):
    got = read(write(small(tmp_path), SETTINGS, other_projections=text))
    assert "other_projections" not in got.project.features
    assert "lacks one of the columns name, region" in got.said("file_unread")


def test_nothing_that_is_estimated_or_tested_depends_on_them(tmp_path):
    settings = SETTINGS | {"step": 1, "backtest": {"base_years": [2019]}}
    before = read(write(small(tmp_path), settings)).project
    after = read(write(tmp_path, settings, other_projections=theirs(1e9, year=2019))).project
    assert after.contents == before.contents
    assert list(after.tables) == list(before.tables)
    assert len(after.inputs.readings) == len(before.inputs.readings)


@pytest.mark.builds
def test_they_come_and_go_without_a_new_projection(built, monkeypatch):
    ran, build_graph = set(), dbt_runner.build_graph
    monkeypatch.setattr(
        dbt_runner, "build_graph", lambda *given: ran.update(given[-1]) or build_graph(*given)
    )

    def rebuilt():
        outcome = run("build", "-p", built.folder, "--json")
        assert outcome.exit_code == 0, outcome.output
        assert json.loads(outcome.stdout)["projected"] == []
        assert not [name for name in ran if name.startswith(("harmonised", "results_cohort"))]

    assert built.rows("from results.comparisons") == []
    given(built.folder, theirs(9000, region="A", year=[2020, 2023, 2025]))
    rebuilt()
    projected = built.select(
        "sum(population)", "results.population", scenario="status_quo", year=2025, country="A"
    )
    # A1 has 300 people of each sex in each of 13 age groups, and A2 has 370.
    people = 2 * 13 * (300 + 370)
    assert built.rows(
        "select year, region, sex, age, theirs, ours, observed from results.comparisons "
        "where scenario = 'status_quo' order by year"
    ) == [
        (2020, "A", None, None, 9000, approx(people), people),
        (2023, "A", None, None, 9000, None, None),
        (2025, "A", None, None, 9000, approx(projected), None),
    ]
    assert run("export", "csv", "-p", built.folder, "--wide", "--table=comparisons").exit_code == 0
    (built.folder / "data/other_projections.csv").unlink()
    rebuilt()
    assert built.rows("from results.comparisons") == []
