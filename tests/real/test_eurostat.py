import polars as pl
import pytest
from pytest import approx

from eu27 import bulk
from projects import build, read, refusal, write

STOCKS = "estat_demo_r_pjangrp3.tsv.gz"


def project(shared, folder, names, **settings):
    write(folder, {"open_age": 90, **settings})
    for name in names:
        (folder / "data" / name).symlink_to(shared / "eurostat" / name)
    return folder


@pytest.fixture(scope="module")
def eu27(shared, tmp_path_factory):
    folder = tmp_path_factory.mktemp("eu27")
    return build(
        project(shared, folder, [STOCKS, "nuts3_60M_2016.json"], geography={"countries": "EU27"})
    )


@pytest.mark.builds
def test_the_regions_sum_to_the_union_and_its_types(eu27):
    assert eu27.select("count(distinct region)", "harmonised.stocks", year=2018) == 1169
    assert eu27.select("sum(population)", "harmonised.stocks", year=2018) == approx(
        446_208_557, abs=0.01
    )
    by_type = eu27.pairs(
        "select area, value from results.indicators "
        "where typology = 'urban_rural' and year = 2018 and indicator = 'population'"
    )
    expected = {"urban": 178_931_322, "intermediate": 173_872_510, "rural": 93_404_725}
    assert by_type == approx(expected, abs=0.01)
    assert eu27.one("select count(*) from results.population") == 0


@pytest.mark.builds
def test_old_age_dependency_agrees_with_eurostats(shared, eu27):
    ours = eu27.frame(
        "select 'A,OLDDEP1,PC,' || area as key, year::bigint as year, 100 * value as value "
        "from results.indicators where level = 'region' and indicator = 'odr' and year >= 2015"
    )
    both = ours.join(bulk(shared, "estat_demo_r_pjanind3.tsv.gz"), on=["key", "year"]).drop_nulls()
    assert len(both) > 9000
    assert (both["value"] - both["published"]).abs().max() <= 0.05 + 1e-9


@pytest.mark.builds
def test_an_area_with_unobserved_regions_has_no_indicator(eu27):
    years = eu27.column("select distinct year from results.indicators where area = 'BE' order by 1")
    assert years == list(range(2014, 2021))


def test_mixed_versions_are_refused_with_their_codes(shared, tmp_path):
    message = refusal(project(shared, tmp_path, [STOCKS], geography={"countries": "BE"}), "check")
    assert "BE221" in message and "BE224" in message and "BE100" not in message


def test_the_workbook_gives_regions_and_typologies(shared, tmp_path):
    got = read(
        project(shared, tmp_path, [STOCKS, "NUTS2021.xlsx"], geography={"countries": "EU27"})
    )
    assert len(got.project.areas.regions) == 1166
    brussels = got.project.areas.types.filter(region="BE100").select("typology", "type").rows()
    assert dict(brussels) == {
        "urban_rural": "urban",
        "coastal": "non-coastal",
        "metropolitan": "metropolitan",
    }


def test_counts_move_to_another_version_with_their_totals(shared, tmp_path):
    file = str(shared / "eurostat/jrc_n3_cm_v2016_v2021.csv")
    conversion = {"file": file, "from": "code_v2016", "to": "code_v2021", "weight": "pop21"}
    geography = {"countries": "EU27", "conversion": conversion}
    got = read(project(shared, tmp_path, [STOCKS, "nuts3_60M_2021.json"], geography=geography))
    regional = got.parts().filter(pl.col("region").str.len_chars() == 5)
    totals = regional.group_by("year").agg(pl.sum("value"), pl.n_unique("region")).sort("year")
    assert totals["region"].to_list() == [1166] * 9
    assert totals.filter(year=2018)["value"].item() == approx(446_208_557, abs=0.01)


def test_every_recognised_dataset_in_the_folder(shared, tmp_path):
    names = [path.name for path in (shared / "eurostat").glob("*.*") if "2021" not in path.name]
    geography = {"countries": ["BE", "EL", "FR"], "level": 2}
    got = read(project(shared, tmp_path, names, geography=geography))
    assert got.total(region="BE", year=2018) == 11_398_589
    assert len(got.parts(region="BE10", year=2018)) == 2 * 101
    assert got.total("births", region="BE10", year=1990) > 12_000
    assert got.total("emigration", region="BE", year=2012) == approx(93_600)
    assert got.parts("immigration", region="BE", year=2015)["reached"].any()
    assert got.total("international_migration", origin="EL", destination="BE", year=2010) > 0
    assert got.total("fertility_rates", region="BE", year=2018) == approx(1.62, abs=0.01)
    assert got.total("activity_rates", region="BE10", year=1999) == approx(0.639)
    assert got.total("employed", region="BE", year=2015) == approx(4_552_000, rel=1e-3)
    french = got.parts("deaths", year=2015).filter(pl.col("region").str.contains("^FR..$"))
    assert french["value"].sum() == approx(got.total("deaths", region="FR", year=2015))
    assert "demo_r_deaths" in got.said("conflict")
