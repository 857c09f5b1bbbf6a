"""What a file states of its units and days, and how a source's own settings replace that."""

import base64
import gzip
import json
import re

import pytest
from pytest import approx

from projects import build, read, refusal, run, write

TABLE = "region,year,age,male,female\nA,{},0+,1.5,2.5\n"


def people(folder, text, settings=None, **source):
    entry = {"file": "data/population.csv", "table": "population", **source}
    return read(write(folder, {"sources": [entry], **(settings or {})}, population=text))


SDMX = "REF_AREA,SEX,AGE,TIME_PERIOD,OBS_VALUE,{}\nA,M,_T,2020,1.5,{u}\nA,F,_T,2020,2.5,{u}\n"
THOUSANDS = [
    "Population (in thousands)\n" + TABLE.format(2020),
    "region,year,age,sex,Population ('000)\nA,2020,0+,M,1.5\nA,2020,0+,F,2.5\n",
    SDMX.format("UNIT_MULT", u=3),
    SDMX.format("SCALAR_FACTOR", u="thousands"),
    "In thousands\n" + SDMX.format("UNIT_MULT", u=3),
]


@pytest.mark.parametrize("text", THOUSANDS)
def test_a_stated_unit_is_applied_once_and_scale_replaces_it(tmp_path, text):
    assert people(tmp_path, text).total() == 4000
    assert people(tmp_path, text, scale=1000).total() == 4000
    assert people(tmp_path, text, scale=1).total() == 4


@pytest.mark.parametrize("title", ["Rounded to the nearest thousand", "Towns of over 1,000 people"])
def test_a_thousand_that_is_no_unit(tmp_path, title):
    assert people(tmp_path, f"{title}\n" + TABLE.format(2020)).total() == 4


def test_rates_per_thousand(tmp_path):
    rates = "Births per 1,000 women\nregion,age,value\nA,20-39,85\n"
    got = read(write(tmp_path, {}, population=TABLE.format(2020), fertility_rates=rates))
    assert got.total("fertility_rates") == approx(0.085)


@pytest.mark.parametrize(
    "text",
    ["Population on 31 December\n" + TABLE.format(2019), TABLE.format('"December 31, 2019"')],
)
def test_the_end_of_a_year_is_the_next_ones_start_and_never_shifted_twice(tmp_path, text):
    label = "December 31, 2019" if '"' in text else "2019"
    for source in ({}, {"year_offset": 1}, {"recode": {"year": {label: 2020}}}):
        assert people(tmp_path, text, **source).parts()["year"].unique().to_list() == [2020]


def test_mid_year_stocks_with_events_between_them(tmp_path):
    text = "region,sex,age,Jun-2018,Jun-2019\nA,M,0+,10,11\nA,F,0+,20,21\n"
    births = "region,year,value\nA,2018/19,3\n"
    got = read(write(tmp_path, {}, population=text, births=births))
    assert (got.total(year=2019, elapsed=None), got.total("births", year=2018)) == (32, 3)
    assert got.project.settings.stock_date == "06-30" and "30 June" in got.said("stock_date")
    assert not read(write(tmp_path, {"stock_date": "06-30"})).said("stock_date")


def test_a_stock_of_another_day_is_dated_from_the_stock_date(tmp_path):
    got = people(tmp_path, TABLE.format("2020-01-01"), {"stock_date": "07-01"})
    assert got.parts().select("year", "elapsed").unique().row(0) == (2019, approx(0.5, abs=0.01))


@pytest.mark.parametrize(("day", "words"), [("12-31", "year_offset: 1"), ("31-12", "as in 06-30")])
def test_a_stock_date_that_cannot_be(tmp_path, day, words):
    assert words in refusal(write(tmp_path, {"stock_date": day}), "check")


@pytest.mark.builds
def test_the_report_names_the_day(tmp_path):
    build(write(tmp_path, {"stock_date": "06-30"}, population=TABLE.format(2020)))
    assert run("report", "-p", tmp_path).exit_code == 0
    packed = re.search(r"H4sI[\w+/=]+", (tmp_path / "report.html").read_text("utf-8"))[0]
    assert json.loads(gzip.decompress(base64.b64decode(packed)))["stockDate"] == "30 June"


def test_a_project_that_starts_from_a_year_end_under_its_old_year_still_reads(tmp_path):
    got = people(tmp_path, "Population on 31 December\n" + TABLE.format(2019), {"base_year": 2019})
    assert got.total(year=2019) == 4 and "a year too early" in got.said("stock_date")
