"""One small table, saved in many ways, must always read the same."""

import gzip
import io
import itertools
import json
import unicodedata
import zipfile

import duckdb
import polars as pl
import pytest
import xlsxwriter

from projects import read, refusal, write
from regiopop.support import limits

REGIONS, SEXES, AGES = ["Åland", "01", "NA"], ["female", "male"], ["0-4", "5-9", "10+"]
ROWS = [
    [*keys, "2020", 1000.5 + 1111 * number]
    for number, keys in enumerate(itertools.product(REGIONS, SEXES, AGES))
]
HEADER = ["region", "sex", "age", "year", "value"]
VALUES = {(r, s, int(a.split("-")[0].rstrip("+"))): v for r, s, a, _, v in ROWS}
SETTINGS = {"step": 5, "open_age": 10}


def text(rows, separator=",", number=str):
    lines = (separator.join(number(c) if isinstance(c, float) else c for c in row) for row in rows)
    return "\n".join(lines) + "\n"


def workbook(*sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return content.getvalue()


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def parquet():
    content = io.BytesIO()
    frame = pl.DataFrame(ROWS, schema=HEADER, orient="row")
    frame.cast({"year": pl.Float64}).write_parquet(content)
    return content.getvalue()


def json_stat():
    categories = {"region": REGIONS, "sex": ["2", "1"], "age": AGES, "time": ["2020"]}
    dimension = {key: {"category": {"index": codes}} for key, codes in categories.items()}
    dimension["sex"]["category"]["label"] = {"1": "Men", "2": "Women"}
    shape = {"id": list(categories), "size": [3, 2, 3, 1], "dimension": dimension}
    return json.dumps({"version": "2.0", **shape, "value": [row[-1] for row in ROWS]})


def pc_axis():
    return (
        'CHARSET="ANSI";\nCODEPAGE="iso-8859-1";\nTITLE="People; all of"\n" them";\n'
        'STUB="region","kön";\nHEADING="ålder","år";\nVALUES("region")="Åland","01",\n"NA";\n'
        'VALUES("kön")="kvinnor","män";\nVALUES("ålder")="0-4 år","5-9 år","10+ år";\n'
        f'VALUES("år")="2020";\nDATA=\n{" ".join(str(row[-1]) for row in ROWS)};\n'
    ).encode("latin-1")


def german(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


CLEAN = text([HEADER, *ROWS])
BY_REGION = [[region, *(row[-1] for row in ROWS if row[0] == region)] for region in REGIONS]
BY_SEX = [
    [*ROWS[at][:2], "2020", *(row[-1] for row in ROWS[at : at + 3])] for at in range(0, 18, 3)
]
PIVOTED = [
    [r if at % 6 == 0 else "", s if at % 3 == 0 else "", *rest]
    for at, (r, s, *rest) in enumerate(ROWS)
]
SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "Windows-1252": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old Mac, separate accents": unicodedata.normalize("NFD", CLEAN).replace("\n", "\r"),
    "padded and quoted": text([[f' "{cell}" ' for cell in row] for row in [HEADER, *ROWS]]),
    "capitals": text([[name.upper() for name in HEADER], *ROWS]).replace("female", "FEMALE"),
    "German": "sep=;\n"
    + text([["Region", "Geschlecht", "Alter", "Jahr", "Anzahl"], *ROWS], ";", german),
    "spaces in thousands": text([HEADER, *ROWS], ";", lambda v: german(v).replace(".", "\u202f")),
    "commas in thousands": text([HEADER, *ROWS], number=lambda v: f'"{v:,}"'),
    "flags": text([HEADER, *ROWS], number=lambda v: f"{v} bep"),
    "title and footnotes": f"People, by region\nYear:,2020\n\n{CLEAN},,,,\nSource: census, 2020\n",
    "total row": CLEAN + "Total,,,,187992\n",
    "units row": text([HEADER, ["", "", "years", "", "persons"], *ROWS]),
    "dates": CLEAN.replace(",2020,", ",31.12.2019,"),
    "blank as above": text([HEADER, *PIVOTED]),
    "ages across": text([["region", "sex", "year", "0", "5", "10"], *BY_SEX]),
    "years across": text([["", "", "", "2020"], *([*row[:3], row[4]] for row in PIVOTED)]),
    "three in a header": text(
        [["region", *(f"2020 {s} {a}" for s in SEXES for a in AGES)], *BY_REGION]
    ),
    "merged headers": workbook(
        [
            ["Population"],
            [],
            ["", 2020],
            ["", "Females", "", "", "Males"],
            ["Region", *AGES * 2],
            *BY_REGION,
        ]
    ),
    "workbook": workbook([["Read me"]], [HEADER, *ROWS]),
    "gzipped workbook": gzip.compress(workbook([HEADER, *ROWS])),
    "zip": zipped(**{"readme.txt": "-", "__MACOSX/._a.csv": "-", "a.csv": CLEAN}),
    "Parquet": parquet(),
    "JSON-stat": json_stat(),
    "PC-Axis": pc_axis(),
}


def values(folder):
    parts = read(folder).parts(year=2020)
    return {
        tuple(row[:3]): row[3] for row in parts.select("region", "sex", "age_from", "value").rows()
    }


@pytest.mark.parametrize("way", SAVED)
def test_it_reads_the_same(tmp_path, way):
    assert values(write(tmp_path, SETTINGS, **{"population.dat": SAVED[way]})) == VALUES


def test_a_table_of_another_duckdb_file(tmp_path):
    frame = pl.DataFrame(ROWS, schema=HEADER, orient="row")
    with duckdb.connect(tmp_path / "other.duckdb") as other:
        other.register("frame", frame)
        other.execute('create table "it\'s ""ours""" as from frame; create table other (a int)')
    source = {"file": "other.duckdb", "table": "population", "from_table": 'it\'s "ours"'}
    assert values(write(tmp_path, {**SETTINGS, "sources": [source]})) == VALUES


WHOLE = [HEADER, *([*row[:4], 1230.0] for row in ROWS)]
CYRILLIC = CLEAN.replace("Åland", "София").encode("cp1251")
SETTLED = {
    "decimal": (text(WHOLE, ";", lambda v: "1.230"), "could be 1230 or 1.230", ","),
    "encoding": (CYRILLIC, "line 2: not UTF-8", "cp1251"),
    "sheet": (workbook(WHOLE, [HEADER, *ROWS]), "Sheet1, Sheet2", "Sheet1"),
    "member": (zipped(a=text(WHOLE), b=CLEAN), "holds a, b", "a"),
    "recode": (
        text(WHOLE).replace(",male", ",1"),
        "recode: {sex: {'1': FILL IN}}",
        {"sex": {1: "male"}},
    ),
    "fill_down": (text(WHOLE).replace("01,male,10+", ",male,10+"), "region is empty", ["region"]),
    "skip_rows": (
        "region,sex,age,year,value,note\n" + text(WHOLE, number=lambda v: "1230").upper(),
        "'SEX'",
        1,
    ),
}


@pytest.mark.parametrize("key", SETTLED)
def test_what_is_ambiguous_is_refused_until_a_setting_settles_it(tmp_path, key):
    content, message, setting = SETTLED[key]
    assert message in refusal(write(tmp_path, SETTINGS, population=content), "check")
    source = {"file": "data/population.csv", "table": "population", key: setting}
    got = values(write(tmp_path, {**SETTINGS, "sources": [source]}))
    assert sum(got.values()) == (sum(VALUES.values()) if key == "encoding" else 18 * 1230)


REFUSED = {
    "split number": (
        text([HEADER, *ROWS], number=lambda v: f"{v:,}"),
        "more cells than the header",
    ),
    "thousands as text": (workbook([HEADER, *([*r[:4], "7.900"] for r in ROWS)]), "7900 or 7.900"),
    "dash": (CLEAN.replace("1000.5", "-"), "means zero at some offices"),
    "unit": (CLEAN.replace("1000.5", "1.2 m"), "'1.2 m' is not a number"),
    "age as a date": (CLEAN.replace("5-9", "05-Sep"), "spreadsheet"),
    "hombre and mujer": (CLEAN.replace("female", "M").replace("male", "H"), "sex 'M'"),
    "open quote": (CLEAN.replace("NA,male,0-4", '"NA,male,0-4'), "quotation mark"),
    "cut gzip": (gzip.compress(CLEAN.encode())[:-20], "cannot be unpacked"),
    "cut PC-Axis": (pc_axis()[:-30], "values for 18 cells"),
    "error page": ("<!DOCTYPE html><html>Not found</html>", "not a table"),
    "deep JSON": ("[" * 200_000, "nested too deeply"),
    "vast cube": (json_stat().replace("[3, 2, 3, 1]", "[99999, 99999, 3, 1]"), "limit"),
    "packed too deep": (
        gzip.compress(gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"a"))))),
        "deep",
    ),
}


@pytest.mark.parametrize("fault", REFUSED)
def test_a_fault_is_named(tmp_path, fault):
    content, message = REFUSED[fault]
    assert message in refusal(write(tmp_path, SETTINGS, population=content), "check")


def test_a_stray_cell_far_from_the_table_is_refused_before_it_fills_memory(tmp_path):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write(1_000_000, 16_000, 1)
    assert "stray cells" in refusal(write(tmp_path, SETTINGS, population=content.getvalue()))


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped(a=content)])
def test_the_unpacked_size_is_limited(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(limits, "MOST_BYTES", 100_000)
    assert "when unpacked" in refusal(write(tmp_path, SETTINGS, population=pack(b"0" * 200_000)))


@pytest.mark.parametrize(
    "settings",
    [
        "a0: &a0 [x, x, x, x, x, x, x, x, x]\n"
        + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12)),
        "a: &a [*a]",
        "a: " + "[" * 5000 + "]" * 5000,
    ],
    ids=["aliases", "endless", "deep"],
)
def test_the_project_files_size_is_limited(tmp_path, settings):
    assert "Simplify it" in refusal(write(tmp_path, settings))


def test_an_option_of_another_format_is_refused(tmp_path):
    sources = [{"file": "data/population.csv", "table": "population", "sheet": "a"}]
    assert "takes no `sheet`" in refusal(write(tmp_path, {"sources": sources}, population=CLEAN))


@pytest.mark.parametrize("across", [[], ["destination"]])
def test_a_matrix_of_flows_with_its_totals(tmp_path, across):
    matrix = "from \\ to,Åland,01,NA,Total\nÅland,9,1,2,12\n01,3,9,4,16\nNA,5,..,9,20\nTotal,17,16,15,48\n"
    source = {
        "file": "data/m.csv",
        "table": "internal_migration",
        "columns": {"origin": "from \\ to"},
        "constants": {"year": 2019},
        "across": across,
    }
    got = read(
        write(tmp_path, {**SETTINGS, "sources": [source]}, population=CLEAN, **{"m.csv": matrix})
    )
    assert got.total("internal_migration", origin="01", destination="NA") == 4
    assert got.total("internal_migration", origin="NA", destination=None) == 20 - 9
    assert got.total("internal_migration", origin=None, destination="01") == 16 - 9
    assert "1 cells are missing" in got.said("cells_missing")
