"""Totals, unknowns and zonings: everyone is counted once."""

import pytest
from pytest import approx

from projects import SEXES, build, read, refusal, run, table, write

PEOPLE = table(10, region=["a", "b"], sex=SEXES, age=["0-49", "50+"], year=2020)
SETTINGS = {"open_age": 50}


def deaths(tmp_path, text):
    people = [row | {"value": 10_000} for row in PEOPLE]
    return read(
        write(tmp_path, SETTINGS, population=people, deaths="region,sex,age,year,value\n" + text)
    )


def test_overlapping_groups_and_totals_are_not_added_to_their_parts(tmp_path):
    sizes = {"Y_LT85": 90, "Y85-89": 7, "Y_GE85": 10, "Y_GE90": 3, "TOTAL": 100}
    rows = table(
        lambda sex, age, **_: sizes[age] * (1 + (sex == "T")),
        region="a",
        sex=["F", "M", "T"],
        age=sizes,
        year=2020,
    )
    got = read(write(tmp_path, {"open_age": 90}, population=rows))
    assert (got.total(), len(got.parts())) == (200, 6)
    assert not got.said("total_differs")


def test_a_total_that_is_not_its_parts_sum_is_reported(tmp_path):
    got = deaths(tmp_path, "a,T,0-49,2019,100\na,T,50+,2019,200\na,T,Total,2019,250\n")
    assert got.total("deaths") == 300
    assert "row 4" in got.said("total_differs") and "250 against 300" in got.said("total_differs")


def test_events_beyond_their_ages_are_of_unknown_age(tmp_path):
    got = deaths(tmp_path, "a,T,0-49,2019,100\na,T,50+,2019,200\na,T,Total,2019,360\n")
    assert got.total("deaths", age_from=50) == approx(240)


def test_unknown_ages_sexes_and_regions_are_spread_in_proportion(tmp_path):
    got = deaths(
        tmp_path,
        "a,F,0-49,2019,10\na,F,50+,2019,30\na,F,UNK,2019,8\na,M,50+,2019,60\na,unknown,50+,2019,9\n"
        "b,M,50+,2019,20\nNot stated,M,50+,2019,4\n",
    )
    cells = dict(zip(got.parts("deaths")["row"], got.parts("deaths")["value"], strict=True))
    assert cells == approx({2: 10 + 2, 3: 30 + 6 + 3, 5: 60 + 6 + 3, 7: 20 + 1})


def test_zeros_by_age_beside_an_unknown_age_leave_a_total(tmp_path):
    got = deaths(tmp_path, "a,T,0-49,2019,0\na,T,50+,2019,0\na,T,UNK,2019,7\n")
    assert got.parts("deaths").select("age_from", "age_until", "value").rows() == [(0, 999, 7)]


@pytest.mark.builds
def test_missing_is_not_zero_but_a_cell_left_out_is(tmp_path):
    text = (
        "a,F,0-49,2019,..C\na,F,50+,2019,5 ep\na,F,Total,2019,8\na,M,50+,2019,4\nb,F,50+,2018,1\n"
    )
    deaths(tmp_path, text)
    warehouse = build(tmp_path)
    events = warehouse.pairs(
        "select region, year, sex, sum(events) from harmonised.events where age < 50 group by all"
    )
    assert events == approx(
        {
            ("a", 2019, "female"): 3,
            ("a", 2019, "male"): 0,
            ("b", 2018, "female"): 0,
            ("b", 2018, "male"): 0,
        }
    )
    assert warehouse.pairs("select flag, value from harmonised.flags") == {"..C": None, "ep": 5}


def test_places_are_found_by_name_and_by_a_code_that_lost_its_zero(tmp_path):
    folder = write(
        tmp_path,
        SETTINGS,
        regions="region,name,country\n01,North,XX\n02,South,xx\n03,East,XX\n",
        population=table(10, region=["1", "SOUTH", "03", "Total"], sex="T", age="0+", year=2020),
    )
    assert read(folder).parts()["region"].to_list() == ["01", "02", "03", "XX"]


def test_counts_move_between_any_two_zonings(tmp_path):
    conversion = {"file": "data/w.csv", "from": "old", "to": "new", "weight": "people"}
    sizes = {"a": 100, "b": 40, "c": 7}
    folder = write(
        tmp_path,
        {**SETTINGS, "geography": {"conversion": conversion}},
        regions="region\na\nz\nc\n",
        population=table(
            lambda region, **_: sizes[region], region=sizes, sex="T", age="0+", year=2020
        ),
        deaths="region,year,value\na,2018,8\nc,2018,1\nb,2017,5\na,2016,2\nz,2016,3\n",
        internal_migration="origin,destination,year,value\nc,a,2019,20\nb,c,2019,6\n",
        **{"w.csv": "old,new,people\na,a,75\na,z,25\nb,z,40\nc,c,7\n"},
    )
    got = read(folder)
    assert dict(got.parts().select("region", "value").rows()) == {"a": 75, "z": 65, "c": 7}
    # Part of z is not known in 2017, and 2016 is in the new zoning already.
    assert got.parts("deaths", year=2017).is_empty()
    assert got.total("deaths", year=2016, region="a") == 2
    assert got.total("internal_migration", origin="c", destination="z") == 5
    assert got.total("internal_migration", origin="z", destination="c") == 6


def test_check_shows_all_problems_at_once(tmp_path):
    folder = write(
        tmp_path,
        {**SETTINGS, "scenarios": {"s": {"extends": "s"}}},
        population=PEOPLE,
        deaths="region,sex,year,value\na,1,2019,many\n",
        births="region,year,value\nc,2019,1\n",
    )
    message = refusal(folder, "check")
    assert all(word in message for word in ("cycle", "'many'", "sex '1'", "region 'c'"))


def test_check_shows_coverage_and_an_entry_for_a_file_it_cannot_place(tmp_path):
    other = "Municipality,Cause,Time,Dead\na,Total,2019,3\na,Falls,2019,1\n"
    folder = write(
        tmp_path,
        SETTINGS,
        population=PEOPLE,
        births="region,year,value\na,2018,1\na,2019,1\n",
        **{"my deaths.csv": other},
    )
    outcome = run("check", "-p", folder)
    assert outcome.exit_code == 0
    assert "births 2018-2019 1 of 2 0 none b" in " ".join(outcome.stdout.split())
    assert "table: deaths" in outcome.stdout and "where: {Cause: Total}" in outcome.stdout
    assert not (folder / "warehouse.duckdb").exists()


@pytest.mark.builds
def test_users_text_stays_text(tmp_path):
    odd = ['O\'Neil "x"', "{{ 1 / 0 }}", "{% if %}; drop table --"]
    settings = {
        "base_year": 2020,
        "end_year": 2025,
        "step": 5,
        "open_age": 50,
        "scenarios": {
            name: {"mortality": {"where": {"region": name}, "multiplier": 2}} for name in odd
        },
        "sources": [{"file": "data/{{ it's }}.csv", "table": "deaths"}],
    }
    folder = write(
        tmp_path / 'it\'s {{ a }} "folder" {0}',
        settings,
        population=table(100, region=odd, sex=SEXES, age=["0-49", "50+"], year=2020),
        region_types=[{"typology": odd[1], "region": name, "type": name} for name in odd],
        **{"{{ it's }}.csv": table(1, region=odd, year=2019)},
    )
    rows = build(folder).rows(
        "select distinct scenario, typology, type from results.population_by_type"
    )
    assert set(rows) == {(scenario, odd[1], name) for scenario in odd for name in odd}
