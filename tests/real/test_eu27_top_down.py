"""`eu27` top-down by single age, under Eurostat's own national projection."""

import polars as pl
import pytest

from eu27 import example
from projects import build

pytestmark = pytest.mark.builds

PROJECTION = "estat_proj_stp24.tsv"
CODES = {"LBIRTH": "births", "DEATH": "deaths", "NMIGRAT": "net_migration"}


@pytest.fixture(scope="module")
def warehouse(shared, tmp_path_factory):
    source = {
        "file": str(shared / "eurostat" / PROJECTION),
        "table": "national_controls",
        "columns": {"country": "geo", "component": "indic_de"},
        "where": {"projection": "BSL", "indic_de": list(CODES)},
    }
    scenarios = {"whole": {}, "exact": {"whole_persons": False}}
    settings = {"step": 1, "end_year": 2051, "method": "top_down", "scenarios": scenarios}
    return build(example(shared, tmp_path_factory.mktemp("eu27"), sources=[source], **settings))


def test_it_has_eurostats_births_deaths_and_net_migration(shared, warehouse):
    ours = warehouse.pairs(
        "select component, country, year, sum(value) from results.accounts "
        "where scenario = 'whole' group by all"
    )
    wide = pl.read_csv(shared / "eurostat" / PROJECTION, separator="\t", infer_schema=False)
    checked = 0
    for key, year, value in wide.unpivot(index=wide.columns[0]).rows():
        _, code, variant, country = key.split(",")
        if variant == "BSL" and (cell := (CODES.get(code), country, int(year))) in ours:
            assert ours[cell] == int(value)
            checked += 1
    assert checked == 3 * 27 * 28


def test_rounding_moves_no_region_by_half_a_per_cent(warehouse):
    worst = warehouse.one(
        "select max(abs(whole / exact - 1)) from (pivot (select scenario, area, year, value from "
        "results.indicators where level = 'region' and indicator = 'population') "
        "on scenario in ('whole', 'exact') using max(value))"
    )
    print(f"at most {worst:.2%}")
    assert worst < 0.005


def test_the_base_year_keeps_its_published_totals(warehouse):
    for keys in ("region, sex, least(age // 5, 18)", "country, sex, age"):
        whole, exact = (
            warehouse.pairs(
                f"select {keys}, round(sum(population)) from results.population "
                "where scenario = ? and year = 2018 group by all",
                name,
            )
            for name in ("whole", "exact")
        )
        assert max(abs(whole[key] - exact[key]) for key in whole) <= (keys[0] == "c")
