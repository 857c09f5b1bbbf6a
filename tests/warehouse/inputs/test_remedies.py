"""A remedy that a message proposes, copied from the message, gives the right numbers."""

import re

import pytest
import xlsxwriter
import yaml

from offices import long_rows, unrelated
from projects import read, refusal, run, write

PEOPLE = unrelated(6)
TRUE = sum(cells.sum() for cells in PEOPLE.values())
A, B, C, D, E, F = PEOPLE.values()
CROSSING = {"H1": A + B // 2, "H2": B - B // 2 + C + D // 3, "H3": D - D // 3 + E + F}
TOTAL = {"Total": sum(PEOPLE.values())}


def kind(area):
    return "Health board" if area in CROSSING else "Council"


def split_by_status():
    rows = long_rows(PEOPLE)
    shares = {"single": lambda n: n // 3, "married": lambda n: n - n // 3, "T": lambda n: n}
    return [
        row | {"status": k, "value": of(row["value"])} for row in rows for k, of in shares.items()
    ]


FAULTS = {
    "a second geography": long_rows(PEOPLE | CROSSING),
    "one with its kind in a column": long_rows(PEOPLE | CROSSING, kind=kind),
    "one under a nation": long_rows({"Avalon": TOTAL["Total"]} | CROSSING | PEOPLE),
    "one that partly nests": long_rows(
        PEOPLE | {"X": A + B, "Y": C + D // 2, "Z": D - D // 2 + E + F}
    ),
    "one whose areas are mixed in": long_rows(
        dict(
            zip(
                "KBMXPTNCQ",
                [A, CROSSING["H1"], B, C, CROSSING["H2"], D, E, CROSSING["H3"], F],
                strict=True,
            )
        )
    ),
    "an area that overlaps others": long_rows(PEOPLE | {"Metro": A + B // 2} | TOTAL),
    "a town marked as part of a region": long_rows(PEOPLE | {"..Town": A // 2}),
    "a town named with its region": long_rows(PEOPLE | {"Town, A00": A // 2}),
    "a town beside the whole country": long_rows(
        {"Whole country": TOTAL["Total"]} | PEOPLE | {"Town": A // 2}
    ),
    "a breakdown with its total": split_by_status(),
    "a year without its infants": long_rows(PEOPLE) + long_rows(PEOPLE, 1945)[1:],
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_remedy_to_the_letter(tmp_path, fault):
    source = {"file": "data/table.csv", "table": "population"}
    write(tmp_path, {"open_age": 85, "sources": [source]}, table=FAULTS[fault])
    (remedy,) = re.findall(r"`(\w+: .*?)`", refusal(tmp_path, "check"))
    got = read(write(tmp_path, {"open_age": 85, "sources": [source | yaml.safe_load(remedy)]}))
    regions = got.project.areas.regions
    assert (len(regions), sum(got.total(region=each) for each in regions)) == (6, TRUE)


def test_a_remedy_that_only_the_user_can_complete_is_refused_until_then(tmp_path):
    source = {"file": "data/table.csv", "table": "population", "recode": {"sex": {1: "FILL IN"}}}
    said = refusal(write(tmp_path, {"sources": [source]}, table=long_rows(PEOPLE)), "check")
    assert "sources[1].recode.sex.1: replace FILL IN" in said


@pytest.mark.parametrize("source", [{}, {"fill_down": "region", "sum_over": "State name"}])
def test_a_last_row_without_a_code_never_joins_the_area_above(tmp_path, source):
    (tmp_path / "data").mkdir()
    with xlsxwriter.Workbook(tmp_path / "data/table.xlsx") as book:
        for at, sex in enumerate(("Females", "Males")):
            rows = [["State name", "Area code", *map(str, range(0, 90, 5))]]
            rows += [["North", area, *cells[0, at]] for area, cells in PEOPLE.items()]
            rows += [[f"TOTAL {sex.upper()} AVALON", "", *TOTAL["Total"][0, at]]]
            sheet = book.add_worksheet(sex)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    entry = {"file": "data/table.xlsx", "table": "population", "constants": {"year": 2020}}
    entry |= {"columns": {"region": "Area code"}, **source}
    got = read(write(tmp_path, {"open_age": 85, "sources": [entry]}))
    assert got.project.areas.regions == list(PEOPLE)
    assert got.total(region="A05") == F.sum()


def started(tmp_path, **files):
    paths = [
        write(tmp_path / "office", {}, **{n: rows}) / f"data/{n}.csv" for n, rows in files.items()
    ]
    outcome = run("init", tmp_path / "project", "--from", *paths)
    assert outcome.exit_code == 0, outcome.output
    return tmp_path / "project", outcome.output


def test_init_applies_sure_remedies_and_says_what_it_took_each_file_for(tmp_path):
    events = [{"region": area, "year": 2019, "value": 10} for area in PEOPLE]
    folder, said = started(
        tmp_path, t1=FAULTS["a second geography"], Geburten=events, deaths_2019=events
    )
    got = read(folder)
    settings = got.project.settings
    assert (settings.base_year, settings.end_year, settings.step, settings.open_age) == (
        2020,
        2050,
        5,
        85,
    )
    assert (got.total(), got.total("births"), got.total("deaths")) == (TRUE, 60, 60)
    assert "two geographies" in said and "t1.csv is taken for a population" in said
    shown = run("check", "-p", folder).output
    assert re.search(rf"t1.csv +population +6 +0-4, 5-9, …, 85\+ +2020 +{TRUE:,} in 2020", shown)


def test_init_leaves_a_year_that_the_file_does_not_name_to_the_user(tmp_path):
    rows = [{k: v for k, v in row.items() if k != "year"} for row in long_rows(PEOPLE)]
    folder, said = started(tmp_path, census=rows)
    assert "settle each FILL IN" in said and "constants.year: replace FILL IN" in refusal(
        folder, "check"
    )
    file = folder / "regiopop.yml"
    file.write_text(file.read_text().replace("{year: FILL IN}", "{year: 2021}"))
    got = read(folder)
    assert (got.total(year=2021), got.project.settings.step) == (TRUE, 5)


def test_init_overwrites_nothing(tmp_path):
    folder, _ = started(tmp_path, census=long_rows(PEOPLE))
    again = run("init", folder, "--from", tmp_path / "office/data/census.csv")
    assert again.exit_code == 1 and "nothing was written" in again.output


def test_check_lists_the_files_that_it_could_not_read(tmp_path):
    write(tmp_path, {}, population=long_rows(PEOPLE), deaths="region,value\nA00,1\n", memo="a\n")
    assert "Not read: data/deaths.csv, data/memo.csv" in run("check", "-p", tmp_path).output
