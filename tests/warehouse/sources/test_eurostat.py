"""One slice of a dataset, of made-up figures, in each of the layouts that Eurostat gives."""

import itertools
import json

import pytest

from projects import read, refusal, write

GEO = {
    "BE": "Belgium",
    "BE1": "Brussels",
    "BE10": "Brussels",
    "BE2": "Flanders",
    "BE21": "Antwerp",
    "EU28": "EU",
}
SEX = {"F": "Females", "M": "Males"}
AGE = {
    "Y_LT1": "Less than 1 year",
    "Y1": "1 year",
    "Y2": "2 years",
    "Y_OPEN": "Open-ended age class",
}
SIZE = {"BE": 3000, "BE1": 1000, "BE10": 1000, "BE2": 2000, "BE21": 2000, "EU28": 9000}
CELLS = [(s, a, g, None if a == "Y2" else SIZE[g]) for s, a, g in itertools.product(SEX, AGE, GEO)]
NUTS = json.dumps(
    {
        "type": "FeatureCollection",
        "features": [
            {"properties": {"NUTS_ID": code, "NAME_LATN": name, "URBN_TYPE": 1}}
            for code, name in GEO.items()
            if code != "EU28"
        ],
    }
)


def lines(header, row):
    return "\n".join([header, *(row(*cell) for cell in CELLS)]) + "\n"


def json_stat():
    codes = {"unit": ["NR"], "sex": SEX, "age": AGE, "geo": GEO, "time": ["2020"]}
    return json.dumps(
        {
            "id": list(codes),
            "size": [len(each) for each in codes.values()],
            "dimension": {k: {"category": {"index": list(v)}} for k, v in codes.items()},
            "value": {str(at): cell[3] for at, cell in enumerate(CELLS) if cell[3]},
            "status": {str(at): "ep" for at, cell in enumerate(CELLS) if cell[3]},
            "extension": {"id": "DEMO_R_D2JAN"},
        }
    )


LAYOUTS = {
    "demo_r_d2jan.tsv": lines(
        "unit,sex,age,geo\\time\t2020 ",
        lambda s, a, g, v: f"NR,{s},{a},{g}\t{f'{v} ep' if v else ': '}",
    ),
    "estat_demo_r_d2jan (1).tsv": lines(
        "freq,unit,sex,age,geo\\TIME_PERIOD\t2019 \t2020 ",
        lambda s, a, g, v: f"A,NR,{s},{a},{g}\t: \t{f'{v} ep' if v else ': '}",
    ),
    "sdmx1.csv": lines(
        "DATAFLOW,LAST UPDATE,freq,unit,sex,age,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG",
        lambda s, a, g, v: (
            f"ESTAT:DEMO_R_D2JAN(1.0),x,A:Annual,NR:Number,{s}:{SEX[s]},{a}:{AGE[a]},{g}:{GEO[g]},2020,{v or ''},ep"
        ),
    ),
    "sdmx2.csv": lines(
        "STRUCTURE,STRUCTURE_ID,sex,Sex,age,Age class,geo,Geopolitical entity (reporting),TIME_PERIOD,Time,"
        "OBS_VALUE,Observation value,OBS_FLAG",
        lambda s, a, g, v: (
            f"dataflow,ESTAT:DEMO_R_D2JAN(1.0),{s},{SEX[s]},{a},{AGE[a]},{g},{GEO[g]},2020,,{v or ''},,ep"
        ),
    ),
    "demo_r_d2jan_1_Data.csv": lines(
        "TIME,GEO,SEX,AGE,UNIT,Value,Flag and Footnotes",
        lambda s, a, g, v: f'2020,{GEO[g]},{SEX[s]},{AGE[a]},Number,"{f"{v:,}" if v else ":"}",ep',
    ),
    "reply.json": json_stat(),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_is_recognised(tmp_path, name):
    got = read(write(tmp_path, {"open_age": 2}, **{name: LAYOUTS[name], "nuts.geojson": NUTS}))
    assert got.project.areas.regions == ["BE10", "BE21"]
    cells = got.parts(region="BE21", sex="male").select("age_from", "age_until", "value", "flag")
    assert sorted(cells.rows()) == [(0, 1, 2000, "ep"), (1, 2, 2000, "ep"), (2, 999, 2000, "ep")]
    assert got.total(region="BE10") == 6000
    assert got.project.areas.types["type"].to_list() == ["urban", "urban"]


def stocks(tmp_path, geography=None, **files):
    settings = {"open_age": 2} | ({"geography": geography} if geography else {})
    return write(tmp_path, settings, **{"demo_r_d2jan.tsv": LAYOUTS["demo_r_d2jan.tsv"]}, **files)


def test_geography_picks_the_level(tmp_path):
    assert read(stocks(tmp_path, {"countries": "Belgium", "level": 1})).project.areas.regions == [
        "BE1",
        "BE2",
    ]
    assert "for FR" in refusal(stocks(tmp_path, {"countries": ["BE", "FR"]}))


def test_finer_ages_win_and_the_conflict_is_reported_but_ones_own_file_comes_first(tmp_path):
    files = {
        "demo_r_deaths.tsv": "unit,geo\\time\t2019 \t2018 \nNR,BE10\t9 \t8 \nNR,BE21\t5 \t5 \n",
        "demo_r_magec.tsv": "unit,sex,age,geo\\time\t2019 \t2018 \nNR,T,TOTAL,BE10\t7 \t: \nNR,T,Y1,BE10\t7 \t: \n",
        "deaths.csv": "region,year,value\nBE21,2019,6\n",
    }
    got = read(stocks(tmp_path, **files))
    assert sorted(got.parts("deaths").select("region", "year", "value").rows()) == [
        ("BE10", 2018, 8),
        ("BE10", 2019, 7),
        ("BE21", 2018, 5),
        ("BE21", 2019, 6),
    ]
    assert "7 against 9" in got.said("conflict")


def test_part_of_a_population_does_not_pass_for_the_whole(tmp_path):
    file = {"lfst_r_lfp2acedu.tsv": "unit,isced11,geo\\time\t2019 \nTHS_PER,ED0-2,BE10\t9 \n"}
    assert "no TOTAL" in refusal(stocks(tmp_path, **file))
