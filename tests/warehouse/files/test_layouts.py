"""Tables as offices lay them out. Each must give the cells that were written."""

import json
from collections import Counter

import pytest

from offices import LANGUAGES, Office, cells_read
from projects import read, refusal, write
from regiopop.support.errors import RegiopopError

PLAIN = {
    "kind": "csv",
    "sheets": None,
    "blocks": None,
    "across": ["age"],
    "down": ["year", "sex", "region"],
    "parents": None,
    "totals": {"sex": None, "age": 0},
    "separator": ";",
    **dict.fromkeys(("joined", "codes", "stub", "blanks", "right", "thousands", "dates"), False),
}
LAYOUTS = {
    "a sheet per year": {"kind": "xlsx", "sheets": "year", "down": ["sex", "region"]},
    "a sheet per sex": {"kind": "xlsx", "sheets": "sex", "down": ["year", "region"]},
    "a sheet per area": {"kind": "xlsx", "sheets": "region", "down": ["year", "sex"]},
    "stacked blocks": {"blocks": "sex", "down": ["year", "region"]},
    "a stub": {"stub": True, "across": ["year", "sex"], "down": ["region", "age"]},
    "aligned text": {"kind": "aligned"},
    "joined headers": {"joined": True, "across": ["sex", "age"], "down": ["year", "region"]},
    "dates across": {"dates": True, "across": ["year"], "down": ["region", "sex", "age"]},
    "labels on the right": {"right": True, "across": ["year"], "down": ["region", "sex", "age"]},
    "merged cells": {"blanks": True, "across": ["region", "sex"], "down": ["year", "age"]},
}


def office_read(folder, office):
    source = {"file": office.write(folder), "table": "population"}
    return cells_read(read(write(folder, {"open_age": 85, "sources": [source]})).project)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_needs_no_setting(tmp_path, layout):
    office = Office(1, **PLAIN | LAYOUTS[layout])
    assert office_read(tmp_path, office) == office.cells()


@pytest.mark.parametrize("language", LANGUAGES, ids=lambda each: each.headers[0])
def test_each_language_in_its_own_code_page(tmp_path, language):
    office = Office(2, **PLAIN | {"thousands": True, "dates": True})
    office.language = language
    assert office_read(tmp_path, office) == office.cells()


def test_any_combination_is_read_exactly_or_refused_by_name(tmp_path):
    outcomes = Counter()
    for seed in range(5000, 5040):
        office = Office(seed)
        try:
            assert office_read(tmp_path / str(seed), office) == office.cells(), office.choices
            outcomes["read"] += 1
        except RegiopopError as error:
            assert "data/table" in str(error)
    assert outcomes["read"] >= 38


def people(folder, text, name="population.csv", **source):
    settings = {
        "open_age": 10,
        "sources": [{"file": f"data/{name}", "table": "population", **source}],
    }
    return read(write(folder, settings, **{name: text}))


def test_headers_that_run_ages_together_beside_groups_that_cross_them(tmp_path):
    ages = {"UNDER5": 1, "AGE513": 4, "AGE04": 1, "AGE59": 2, "AGE1014": 3, "AGE1519": 4}
    ages |= {"AGE1417": 3, "AGE2024": 5, "AGE25PLUS": 6, "AGE18PLUS": 13}
    header = ",".join(f"{age}_{sex}" for age in ages for sex in ("MALE", "FEM"))
    cells = ",".join(str(100 * count + n) for count in ages.values() for n in (0, 1))
    got = people(tmp_path, f"COUNTY,YEAR,{header}\n001,2020,{cells}\n")
    assert got.parts(sex="male").sort("age_from").select("age_from", "value").rows() == [
        (0, 100), (5, 200), (10, 300), (15, 400), (20, 500), (25, 600)
    ]  # fmt: skip


def test_a_key_in_two_columns(tmp_path):
    rows = [
        f"{s},{c},2020,{age},5,{n}"
        for n, (s, c) in enumerate([("01", "001"), ("02", "001")])
        for age in ("0-9", "10+")
    ]
    text = "\n".join(["STATE,COUNTY,YEAR,AGE,MALE,FEMALE", *rows])
    assert "columns: {region: [" in refusal(write(tmp_path, {}, population=text), "check")
    got = people(tmp_path, text, columns={"region": ["STATE", "COUNTY"]})
    assert got.project.areas.regions == ["01001", "02001"]
    assert got.total(region="02001") == 12


WIDE = "Region,Sex,Age,{},2019\nA,F,0+,{},2\nA,M,0+,{},4\nB,F,0+,50,6\nB,M,0+,70,9\n"


@pytest.mark.parametrize("header", ["2018 1)", "2018*", "2018¹", "Persons 2018"])
def test_a_year_with_a_mark_or_a_unit(tmp_path, header):
    text = WIDE.format(header, 10, 30)
    text = text.replace(",2019", ",Persons 2019") if "Persons" in header else text
    assert people(tmp_path, text).total(year=2018) == 160


def test_a_column_of_numbers_that_is_not_read_is_named(tmp_path):
    got = people(tmp_path, WIDE.format("2O18", 10, 30))
    assert got.total() == 21
    assert "'2O18'" in got.said("columns_unused")


MEASURES = (
    "region,sex,age,year,population,pupils\n"
    "A,F,0+,2020,10,1\nA,M,0+,2020,12,2\nB,F,0+,2020,11,3\nB,M,0+,2020,7,0\n"
)


def test_of_several_measures_the_one_named_after_the_table_is_read(tmp_path):
    got = people(tmp_path, MEASURES)
    assert got.total() == 40 and "'pupils'" in got.said("columns_unused")
    assert people(tmp_path, MEASURES, where={"heading": "pupils"}).total() == 6
    chosen = people(tmp_path, MEASURES, columns={"value": "pupils"})
    assert chosen.total() == 6 and "not from 'population'" in chosen.said("columns_unused")


def components(folder, **source):
    text = (
        "Components of change, mid-2019\n\n"
        "Code,Name,Population mid-2018,Births,Deaths,Net migration\n"
        "A,Ashby,1000,12,9,-7\nB,Brindle,2000,25,19,4\n"
    )
    sources = [{"file": "data/change.csv", "table": "births", **source}]
    stocks = "region,sex,age,year,value\n" + "".join(
        f"{region},{sex},0+,2019,900\n" for region in "AB" for sex in "FM"
    )
    tables = {"population": stocks, "change.csv": text}
    return read(write(folder, {"stock_date": "06-30", "sources": sources}, **tables))


def test_a_table_of_components_gives_the_column_named_after_the_table(tmp_path):
    assert components(tmp_path).total("births") == 37


def test_events_under_a_title_that_ends_a_year_get_a_warning(tmp_path):
    assert "`year_offset: -1`" in components(tmp_path).said("stock_date")
    shifted = components(tmp_path, year_offset=-1)
    assert shifted.total("births", year=2018) == 37 and "births" not in shifted.said("stock_date")


def test_several_measures_that_are_named_otherwise_are_refused(tmp_path):
    with pytest.raises(RegiopopError, match=r"several values for region A.*homes, pupils"):
        people(tmp_path, MEASURES.replace("population", "homes"))


def test_stray_quotes_in_a_title(tmp_path):
    text = '"Population ("usual residents") by region"\n\n' + WIDE.format(2018, 10, 30)
    assert people(tmp_path, text).total() == 181


def test_places_whose_codes_look_like_other_things(tmp_path):
    got = people(tmp_path, "year,sex,age,N,NA,S\n2020,F,0+,1,2,9\n2020,M,0+,10,25,40\n")
    assert [got.total(region=each) for each in ("N", "NA", "S")] == [11, 27, 49]


@pytest.mark.parametrize(
    ("where", "regions"),
    [({"not": "N2"}, ["N1", "S1"]), ("N*", ["N1", "N2"]), ({"not": ["*2", "S*"]}, ["N1"])],
)
def test_where_excludes_and_matches_patterns(tmp_path, where, regions):
    rows = [f"{region},2020,0+,{n},{n * n}" for n, region in enumerate(["N1", "N2", "S1"], 5)]
    text = "\n".join(["region,year,age,male,female", *rows])
    assert people(tmp_path, text, where={"region": where}).project.areas.regions == regions


def test_pc_axis_with_its_own_symbols_code_page_and_unit(tmp_path):
    text = (
        'CHARSET="ANSI";\nCODEPAGE="windows-1257";\nUNITS="tūkstoši";\nSTUB="region","sex";\n'
        'HEADING="year";\nVALUES("region")="Rīga";\nVALUES("sex")="Total","Male","Female";\n'
        'VALUES("year")="2020";\nDATASYMBOL1="n.p.";\nDATASYMBOLNIL="0";\nDATA=\n"." 1.5 2.5;'
    )
    got = people(tmp_path, text.encode("cp1257"), "table.px", constants={"age": "0+"})
    assert got.total(region="Rīga") == 4000


def test_a_json_stat_collection(tmp_path):
    labels = {"region": ["A"], "year": ["2020"], "age": ["0+"], "sex": ["male", "female"]}
    dataset = {
        "class": "dataset",
        "id": list(labels),
        "size": [len(each) for each in labels.values()],
        "dimension": {name: {"category": {"index": each}} for name, each in labels.items()},
        "value": [3, 4],
    }
    text = json.dumps({"version": "2.0", "class": "collection", "link": {"item": [dataset]}})
    assert people(tmp_path, text, "table.json").total(sex="female") == 4


@pytest.mark.parametrize(
    "header",
    ["Provincias,Periodo,Sexo,Edad simple,Total", "area,ref_date,CD_SEX,age_5,MYE"],
)
def test_a_long_table_whose_counts_have_any_header(tmp_path, header):
    rows = [
        f"{area},2020,{sex},{age},{count}"
        for area, count in (("North", 5), ("South", 70))
        for sex in ("male", "female")
        for age in ("0-4", "5-9", "10+")
    ]
    got = people(tmp_path, "\n".join([header, *rows]))
    assert (got.total(region="South", age_from=5), got.total()) == (140, 450)


def test_a_median_age_among_the_ages(tmp_path):
    got = people(tmp_path, "region,year,age,male,female\nA,2020,0+,5,6\nA,2020,Median age,40,42\n")
    assert got.total() == 11 and "Median age" in got.said("columns_unused")


def test_codes_of_age_groups_are_not_taken_for_ages(tmp_path):
    rows = [f"A,2020,{code},{900 - code},{910 - code}" for code in range(19)]
    write(tmp_path, {}, population="\n".join(["region,year,agegrp,male,female", *rows]))
    assert "must be codes for age groups" in refusal(tmp_path, "check")


def test_two_stocks_recoded_to_one_year_are_not_added(tmp_path):
    text = "region,year,age,male,female\nA,2020K1,0+,5,6\nA,2020K2,0+,5,7\n"
    with pytest.raises(RegiopopError, match="a duplicate"):
        people(tmp_path, text, recode={"year": {"2020K1": 2020, "2020K2": 2020}})


@pytest.mark.parametrize("codes", [["A1", "A2", "B1", "B2"], ["A1", "B1", "B2"], ["N", "A1", "A2"]])
def test_codes_of_regions_that_look_like_ages_stay_regions(tmp_path, codes):
    people = [{"region": c, "sex": "T", "age": "0+", "year": 2020, "value": 900} for c in codes]
    rates = "\n".join(["region,value", *(f"{code},0.01" for code in codes)])
    got = read(write(tmp_path, {}, population=people, mortality_rates=rates))
    assert sorted(got.parts("mortality_rates")["region"]) == sorted(codes)
