"""Labels of groups get the treatment that those of regions get."""

import pytest

from projects import SEXES, read, refusal, table, write

AGES = ["0-19", "20-39", "40-59", "60+"]
SETTINGS = {"base_year": 2020, "end_year": 2025, "step": 5, "open_age": 60}
SIZES = {"a": [900, 1000, 1100, 700], "b": [300, 800, 200, 50], "c": [70, 20, 90, 160]}


def people(groups=None, region=("N", "S"), **sums):
    """`sums` names further labels, each with the groups that it adds up."""
    parts = {name: name for name in groups or SIZES} | sums

    def value(population_group, age, **_):
        return sum(SIZES[each][AGES.index(age)] for each in parts[population_group])

    return table(value, region=region, population_group=parts, sex=SEXES, age=AGES, year=2020)


def total_of(*groups):
    return 4 * sum(sum(SIZES[each]) for each in groups)


@pytest.mark.parametrize(
    "sums",
    [{}, {"Total": "abc"}, {"0": "abc"}, {"All races": "abc"}, {"Total": "abc", "foreign": "bc"}],
)
def test_a_total_among_the_groups_is_not_counted_twice(tmp_path, sums):
    found = read(write(tmp_path, SETTINGS, population=people(**sums)))
    assert found.project.groups.names == ["a", "b", "c"]
    assert found.total() == total_of(*SIZES)


def test_shares_that_happen_to_add_up_are_groups(tmp_path):
    shares = {"a": 500, "b": 300, "c": 200}
    rows = table(
        lambda population_group, **_: shares[population_group],
        region="N",
        population_group=shares,
        sex=SEXES,
        age=AGES,
        year=2020,
    )
    assert read(write(tmp_path, SETTINGS, population=rows)).project.groups.names == ["a", "b", "c"]


def test_people_of_unknown_group_are_prorated(tmp_path):
    found = read(write(tmp_path, SETTINGS, population=people("ab", unknown="c")))
    assert found.project.groups.names == ["a", "b"]
    assert found.total() == pytest.approx(total_of(*SIZES))
    assert "or group" in found.said("unknown_spread")


def test_each_group_may_have_a_file_with_its_own_ages(tmp_path):
    broad = table(1000, region=["N", "S"], sex=SEXES, age=["0-39", "40+"], year=2020)
    source = {
        "file": "data/others.csv",
        "table": "population",
        "constants": {"population_group": "b"},
    }
    found = read(
        write(tmp_path, SETTINGS | {"sources": [source]}, population=people("a"), others=broad)
    )
    assert found.parts(region="N", sex="male").sort("age_from")["value"].to_list() == [2900, 2800]


def test_cells_that_a_small_group_lacks_are_zero_with_a_warning(tmp_path):
    rows = [r for r in people() if (r["population_group"], r["region"]) != ("c", "S")]
    rows = [r for r in rows if (r["population_group"], r["region"], r["age"]) != ("b", "N", "60+")]
    found = read(write(tmp_path, SETTINGS, population=rows))
    assert found.total() == total_of("a", "b") + total_of("c") / 2 - 100
    assert "10 cells that other groups have are absent" in found.said("group_absent")


def test_a_released_project_with_one_label_reads_as_before(tmp_path):
    chosen = {
        "file": "data/population.csv",
        "table": "population",
        "where": {"population_group": "a"},
    }
    deaths = table(9, region=["N", "S"], year=2019, population_group="residents")
    settings = SETTINGS | {"sources": [chosen], "method": "top_down"}
    found = read(write(tmp_path, settings, population=people(), deaths=deaths))
    assert (found.project.groups.names, found.total(), found.total("deaths")) == (
        [],
        total_of("a"),
        18,
    )


def test_a_file_that_only_bears_a_new_tables_name_is_not_read(tmp_path):
    found = read(write(tmp_path, SETTINGS, population=people(), birth_groups="club,members\nx,3\n"))
    assert "lacks one of the columns mother_group" in found.said("file_unread")


DEATHS = {"region": "N", "year": 2019}
CHANGE = {"region": "N", "origin_group": "b"}


@pytest.mark.parametrize(
    ("settings", "tables", "said"),
    [
        (
            {},
            {"deaths": table(9, **DEATHS, population_group=["a", "bb"])},
            "row 3: unknown group 'bb'. Did you mean 'b'?",
        ),
        (
            {},
            {"group_transition_rates": table(0.1, **CHANGE, destination_group="z")},
            "unknown group 'z'",
        ),
        (
            {},
            {"birth_groups": table(25, mother_group="b", child_group="a")},
            "sum to 25, with no row for their mothers' own",
        ),
        ({}, {"population": people(Total="ab")}, "Most likely some groups overlap"),
        ({}, {"population": people("ab", Total="abc")}, "Add a group for the others"),
        (
            {},
            {"population": [r | {"year": 2020 - (r["population_group"] == "c")} for r in people()]},
            "no population",
        ),
        (
            {},
            {
                "population": table(5, region="N", sex=SEXES, age=AGES, year=2020),
                "deaths": table(9, **DEATHS, population_group=["a", "b"]),
            },
            "but the population has no groups",
        ),
        ({"method": "top_down"}, {}, "`method: top_down` cannot project population groups"),
        ({"population_groups": "birthplace"}, {}, "needs the table population_by_birthplace"),
        (
            {"scenarios": {"s": {"fertility": {"tfr": 2, "where": {"population_group": "d"}}}}},
            {},
            "scenarios.s.fertility[1]: unknown group 'd'",
        ),
        (
            {"scenarios": {"s": {}}},
            {
                "immigration": table(
                    9, region="N", year=2021, scenario="s", population_group=["a", "total"]
                )
            },
            "beside rows for only some of the groups",
        ),
    ],
)
def test_what_cannot_be_right_is_refused(tmp_path, settings, tables, said):
    folder = write(tmp_path, SETTINGS | settings, **{"population": people()} | tables)
    assert said in refusal(folder, "check")
