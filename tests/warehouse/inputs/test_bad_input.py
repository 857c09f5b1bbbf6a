import pytest

from projects import SEXES, refusal, table, write

SETTINGS = "base_year: 2020\nend_year: 2025\nstep: 5\nopen_age: 20\n"
PEOPLE = "region,sex,age,year,value\n" + "".join(
    f"north,{sex},{age},2020,10\n" for sex in ("female", "male") for age in range(0, 21, 5)
)
DEATHS = "region,year,value\n"


def rule(text):
    return {"settings": f"{SETTINGS}scenarios:\n  s: {text}\n"}


def source(text, deaths=DEATHS + "north,2019,1\n"):
    entry = f"sources:\n  - {{file: data/d.csv, table: deaths, {text}}}\n"
    return {"settings": SETTINGS + entry, "d.csv": deaths}


CASES = {
    "missing column": ({"deaths": "region,value\nnorth,1\n"}, "deaths.csv", "column 'year'"),
    "unknown region": ({"deaths": DEATHS + "nort,2019,1\n"}, "row 2", "'nort'", "'north'?"),
    "negative": ({"deaths": DEATHS + "north,2019,-1\n"}, "row 2", "-1 is negative"),
    "not a number": ({"deaths": DEATHS + "north,2019,some\n"}, "row 2", "'some' is not a number"),
    "duplicate": ({"deaths": DEATHS + "north,2019,1\n" * 2}, "row 3", "duplicate", "row 2"),
    "age gap": ({"population": PEOPLE.replace("north,male,10,2020,10\n", "")}, "gap", "10-14"),
    "silent sum": (
        {"deaths": "region,year,cause,value\nnorth,2019,a,1\nnorth,2019,b,2\n"},
        "'cause'",
        "sum_over: [cause]",
    ),
    "total summed": (
        source(
            "sum_over: [cause]", "region,year,cause,value\nnorth,2019,a,1\nnorth,2019,Total,1\n"
        ),
        "'Total'",
    ),
    "unknown setting": ({"settings": SETTINGS + "open_ages: 5\n"}, "'open_ages'", "'open_age'?"),
    "setting twice": ({"settings": SETTINGS + "step: 1\n"}, "line 5", "'step' is given twice"),
    "bad step": ({"settings": SETTINGS.replace("step: 5", "step: 2")}, "step", "1 or 5"),
    "no base year": ({"settings": SETTINGS.replace("2020", "2021")}, "base_year 2021", "2020"),
    "cycle": (rule("{extends: t}\n  t: {extends: s}"), "cycle", "s -> t -> s"),
    "unknown parent": (rule("{extends: status-quo}"), "'status_quo'?"),
    "unknown component": (rule("{fertilty: {multiplier: 1}}"), "scenarios.s", "'fertility'?"),
    "negative multiplier": (rule("{fertility: {multiplier: -1}}"), "fertility", "-1"),
    "rule's region": (rule("{mortality: {where: {region: x}, multiplier: 1}}"), "region 'x'"),
    "rule's ages": (rule("{mortality: {where: {age: [3, 9]}, multiplier: 1}}"), "whole age groups"),
    "where matches nothing": (source("where: {region: south}"), "'south'", "no row"),
    "unknown column": (source("columns: {value: count}"), "'count'"),
    "no such file": ({"settings": source("")["settings"]}, "no file data/d.csv"),
    "rates per thousand": (
        {"fertility_rates": "region,age,value\nnorth,15-19,45\n"},
        "scale: 0.001",
    ),
    "hidden total": (
        {
            "population": PEOPLE
            + "".join(
                PEOPLE.split("\n", 1)[1].replace("north", name).replace(",10\n", f",{size}\n")
                for name, size in [("south", 5), ("nation", 15)]
            )
        },
        "'nation' is the sum",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_one_message_names_the_cause(tmp_path, case):
    files, *expected = CASES[case]
    message = refusal(write(tmp_path, **{"settings": SETTINGS, "population": PEOPLE, **files}))
    assert message.count("Error:") == 1, message
    for words in expected:
        assert words in message
    assert not (tmp_path / "warehouse.duckdb").exists()


def test_a_stray_thousands_mark_is_not_taken_for_a_decimal_sign(tmp_path):
    rows = table(3000, region="A", sex=SEXES, age=range(0, 90, 5), year=2020)
    rows[3]["value"] = "1,234"
    assert "could be 1234 or 1.234" in refusal(write(tmp_path, {}, population=rows), "check")
