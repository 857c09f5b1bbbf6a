"""Files as statistical offices give them. Expected sums are the files' own, read separately."""

import csv
import gzip
import json
import zipfile

import polars as pl
import pytest
from pytest import approx

from countries import iceland, new_zealand
from projects import read, write


def download(shared, tmp_path, name, table="population", **source):
    entry = {"file": str(shared / "downloads" / name), "table": table, **source}
    settings = {"open_age": 80, "sources": [entry]}
    return read(write(tmp_path, settings))


def beside_a_population(shared, tmp_path, name, table, regions, **source):
    people = [{"region": r, "sex": "T", "age": "0+", "year": 2000, "value": 1e6} for r in regions]
    entry = {"file": str(shared / "downloads" / name), "table": table, **source}
    return read(write(tmp_path, {"sources": [entry]}, population=people))


def rows_of(path, encoding="cp1252"):
    content = path.read_bytes()
    if path.suffix == ".zip":
        content = zipfile.ZipFile(path).read(zipfile.ZipFile(path).namelist()[0])
    text = (gzip.decompress(content) if path.suffix == ".gz" else content).decode(encoding)
    return list(csv.reader(text.splitlines(), delimiter=";" if '";"' in text else ","))


def px_values(path):
    data = path.read_text("cp1252").split("\nDATA=")[1].replace('"-"', "0").replace(";", " ")
    return [int(token) for token in data.split()]


@pytest.mark.parametrize("name", ["ES_galicia.json", "ES_galicia-2.0.json"])
def test_json_stat_of_both_versions(shared, tmp_path, name):
    got = download(
        shared, tmp_path, name, columns={"region": "residence"}, where={"birth": "total"}
    )
    assert got.project.areas.regions == ["15", "27", "32", "36"]
    assert got.total(year=2001, region="15") == 1_096_027
    assert got.total(year=2001, region="all") == 2_695_880
    # The census of 2011 was a sample, whose cells are rounded one by one.
    assert got.total(year=2011, region="all") == approx(2_772_928, abs=10)


def test_json_stat_with_opaque_codes(shared, tmp_path):
    columns = {"region": "2011CMLADH", "year": "CL_0000137"}
    got = download(shared, tmp_path, "UK_ons.json", columns=columns)
    values = json.loads((shared / "downloads/UK_ons.json").read_text())["ST1117EWla"]["value"]
    assert (got.total(), got.total(sex="male")) == (values["0"], values["1"])
    assert not got.said("total_differs")


@pytest.mark.parametrize(
    "source",
    [
        {"columns": {"region": "residence type"}, "where": {"place of birth": "Total"}},
        {"columns": {"region": "bostedstype"}, "where": {"fødested": "I alt"}, "language": "da"},
    ],
)
def test_multilingual_pc_axis(shared, tmp_path, source):
    got = download(shared, tmp_path, "GL_BEXSTA_windows_1252.px", **source)
    assert got.total(region="all") == 56_609
    assert got.total() == 2 * 56_609
    assert not got.said("total_differs")


def test_pc_axis_dense_and_with_keys(shared, tmp_path):
    source = {"sum_over": ["marital status"], "constants": {"region": "SE"}}
    dense = download(shared, tmp_path / "a", "SE_BE101ACE.px", **source)
    keyed = download(shared, tmp_path / "b", "SE_BE101ACEkeys.px", **source)
    totals = px_values(shared / "downloads/SE_BE101ACE.px")[2::3]
    assert dense.total() == keyed.total() == sum(totals)
    assert not dense.said("total_differs") and not keyed.said("total_differs")


def test_pc_axis_by_region(shared, tmp_path):
    got = download(shared, tmp_path, "SE_BE0101A1.px", sum_over=["marital status"])
    assert len(got.project.areas.regions) == 21
    # The file dates its stocks 31 December, and this is the published figure for the end of 2005.
    assert got.total(year=2006) == 9_047_752


def test_pc_axis_with_several_contents(shared, tmp_path):
    source = {"where": {"type": "Excess of migration"}}
    regions = ["01", "0114", "0115"]
    got = beside_a_population(
        shared, tmp_path, "SE_Fotnoter.px", "net_migration", regions, **source
    )
    assert got.total("net_migration") == sum(px_values(shared / "downloads/SE_Fotnoter.px")[4::9])


def test_years_across_under_a_title(shared, tmp_path):
    rows = rows_of(shared / "downloads/SE_BE0101E2.csv")[3:]
    regions = [row[0] for row in rows]
    got = beside_a_population(shared, tmp_path, "SE_BE0101E2.csv", "births", regions)
    assert got.total("births", year=1968) == sum(int(row[1]) for row in rows)


def test_unnamed_columns_filled_down_above_footnotes(shared, tmp_path):
    name = "NZ_VSD349301_20180630_115444_58.csv"
    got = beside_a_population(shared, tmp_path, name, "deaths", ["NZ"], constants={"region": "NZ"})
    rows = [row for row in rows_of(shared / "downloads" / name)[2:] if len(row) > 2]
    assert got.total("deaths", year=1996, sex="female") == sum(int(row[2]) for row in rows[101:])
    assert got.total("deaths", year=2017, sex="male", age_from=0) == 48


def test_a_workbook_with_three_header_rows(shared, tmp_path):
    name = "NZ_6a04af0d-c193-49d4-9ace-81d90f32211b.xlsx"
    got = download(shared, tmp_path, name, columns={"region": "Ethnic group"})
    assert len(got.parts()) == 91 * 2 * 4
    assert got.total(year=2001, sex="female", age_from=1) == 7270
    assert got.total(year=2013, sex="male", age_from=90, age_until=999) == 130


def test_undata_with_overlapping_groups_and_footnotes(shared, tmp_path):
    name = "UNdata_Export_20180121_001507260.csv"
    got = download(shared, tmp_path, name, columns={"region": "Country or Area"})
    for row in rows_of(shared / "downloads" / name):
        if row[4:5] == ["Total"]:
            assert got.total(year=int(row[1]), sex=row[3].lower()) == approx(int(row[8]))
    assert got.parts(year=2010)["flag"][0] == "1,2"


def test_new_zealand(shared, tmp_path):
    got = read(write(tmp_path, {"open_age": 90, "sources": new_zealand(shared)}))
    files = {source["table"]: source["file"] for source in new_zealand(shared)}
    for table, file in files.items():
        header, *rows = rows_of(shared / file)
        frame = pl.DataFrame(rows, schema=header, orient="row").filter(pl.col("count") != "..C")
        if table in ("immigration", "emigration"):
            frame = frame.filter(direction="Arrivals" if table == "immigration" else "Departures")
        assert got.total(table) == approx(frame["count"].cast(int).sum(), rel=1e-4), table
    assert got.project.areas.regions[0] == "01"
    assert "..C" in got.project.observations["flag"]


def test_iceland(shared, tmp_path):
    got = read(write(tmp_path, {"sources": iceland(shared)}))
    regional = got.parts().filter(pl.col("region") != "all")
    assert regional.filter(year=2018)["value"].sum() == 348_450
    assert regional.filter(year=2010)["value"].sum() == got.total(year=2010, region="all")
    assert got.total("births", year=2015) == 4129
    deaths = rows_of(shared / "iceland/MAN05221_20230712-131721.csv.zip")[3:]
    assert got.total("deaths", sex="female") == sum(int(row[4]) for row in deaths)
    moves = [
        row for path in shared.glob("iceland/MAN01001*") for row in rows_of(path, "latin1")[3:]
    ]
    assert got.total("internal_migration") == approx(
        sum(int(cell) for row in moves for cell in row[3:]), rel=2e-3
    )
    flow = {"origin": "Capital region", "destination": "Suðurnes", "sex": "male", "year": 2000}
    assert got.total("internal_migration", **flow, age_from=0) == 11
