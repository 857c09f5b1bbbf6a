"""Nine offices' files, unchanged, against the totals that they give themselves."""

import polars as pl
import pytest
import yaml
from pytest import approx

from projects import read, run

# The lowest areas, a year of the project, and its people.
CONTROLS = {
    "ukmidyearestimates20192020ladcodes.xls": (379, 2019, 66_796_807),
    "estim-pop-dep-sexe-aq-1975-2020.xls": (101, 2020, 67_063_703),
    "12411-0013.csv": (16, 2020, 83_166_711),
    "32350DS0003_2020.xls": (544, 2020, 25_697_298),
    "cc-est2019-agesex-32.csv": (17, 2019, 3_080_156),
    "c03.csv": (47, 2015, 127_094_745),
    "projecoes_2018_populacao_2010_2060_20200406.xls": (27, 2020, 211_755_692),
    "POSAS_2023_it_Regioni.csv": (20, 2023, 58_997_201),
    "mid-year-pop-est-19-data.xlsx": (32, 2019, 5_463_300),
}


@pytest.mark.parametrize("name", CONTROLS)
def test_init_from_the_file_gives_its_control_total(shared, tmp_path, name):
    assert run("init", tmp_path, "--from", shared / "offices" / name).exit_code == 0
    if name.startswith("cc-est"):
        # Only the Census Bureau's documentation says that YEAR 12 is 2019.
        source = {"file": f"data/{name}", "table": "population", "where": {"YEAR": 12}}
        settings = {"open_age": 85, "sources": [source | {"constants": {"year": 2019}}]}
        (tmp_path / "regiopop.yml").write_text(yaml.safe_dump(settings))
    got, (areas, year, people) = read(tmp_path), CONTROLS[name]
    regions = got.project.areas.regions
    parts = got.parts(year=year).filter(pl.col("region").is_in(regions))
    assert (len(regions), parts["value"].sum()) == (areas, approx(people, abs=0.5))
