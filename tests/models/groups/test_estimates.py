"""What each group gets where the data say little of it."""

import polars as pl
import pytest

from grouped import GROUP
from projects import SEXES, build, table, write
from register import register

pytestmark = pytest.mark.builds
AGES = [*(f"{age}-{age + 4}" for age in range(0, 85, 5)), "85+"]


def stocks_of(**registers):
    cells = {"sex": SEXES, "age": range(91)}
    return pl.concat(
        each._rows(each.stocks, year=each.years, region=each.regions, **cells).with_columns(
            pl.lit(name).alias(GROUP)
        )
        for name, each in registers.items()
    )


@pytest.fixture(scope="module")
def registers():
    """Nobody is added to the settled group. The other gains 2% a year in one region."""
    years = range(2014, 2020)
    growing = register((20_000, 20_000), years, 1, dict.fromkeys(years, (0.02, 0)))
    return {"settled": register((90_000, 60_000), years), "growing": growing}


def gains(warehouse, scenario="status_quo"):
    return warehouse.pairs(
        f"""select {GROUP}, region, sum(value) / 5 from results.accounts_by_group
        where scenario = ? and year = 2019 and component = 'net_migration' group by all""",
        scenario,
    )


@pytest.mark.parametrize("counted", [False, True])
def test_where_only_the_stocks_have_groups_each_has_its_own_residual(tmp_path, registers, counted):
    years = range(2014, 2019)
    sums = {
        name: sum(getattr(e, name) for e in registers.values()) for name in ("births", "deaths")
    }
    whole = registers["settled"]
    tables = {
        name: whole._rows(each, year=years, region=whole.regions) for name, each in sums.items()
    }
    if counted:
        tables["net_migration"] = table(
            lambda region, **_: 420 * (region == "R0"),
            region=whole.regions,
            year=years,
            age="20-34",
        )
    settings = {"base_year": 2019, "end_year": 2029, "step": 5, "open_age": 90}
    found = gains(build(write(tmp_path, settings, population=stocks_of(**registers), **tables)))
    assert found.pop(("growing", "R0")) == pytest.approx(420, abs=70)
    assert all(abs(each) < 90 for each in found.values()), found


def test_groups_that_are_known_in_one_year_share_the_whole_populations_residual(
    tmp_path, registers
):
    stocks = stocks_of(**registers)
    totals = stocks.group_by("year", "region", "sex", "age").agg(pl.sum("value"))
    settings = {"base_year": 2019, "end_year": 2029, "step": 5, "open_age": 90}
    settings["scenarios"] = {"status_quo": {}, "trend": {}}
    people = pl.concat([stocks.filter(year=2019), totals], how="diagonal")
    warehouse = build(write(tmp_path, settings, population=people))
    for scenario in settings["scenarios"]:
        found = gains(warehouse, scenario)
        assert found["growing", "R0"] + found["settled", "R0"] == pytest.approx(420, abs=120)
        assert found["settled", "R0"] > 1.5 * found["growing", "R0"] > 0


def test_a_small_groups_rates_are_drawn_to_the_wholes(tmp_path):
    """The small group's 2 deaths are a tenth of those expected, and the large one's are twice the
    rest's. A group without rows has the others' rates, and an empty one stays empty."""
    sizes = {"large": 2000, "rest": 8000, "small": 10, "unlisted": 1000, "empty": 0}
    deaths = {"large": 400, "rest": 800, "small": 0.1}
    by_group = {"region": "N", "sex": SEXES}
    warehouse = build(
        write(
            tmp_path,
            {
                "base_year": 2020,
                "end_year": 2030,
                "step": 5,
                "open_age": 85,
                "estimation": {"calibrate": "never"},
            },
            population=table(
                lambda population_group, **_: sizes[population_group],
                **by_group,
                population_group=sizes,
                age=AGES,
                year=[2019, 2020],
            ),
            deaths=table(
                lambda population_group, **_: 2 * deaths[population_group],
                **by_group,
                population_group=deaths,
                year=2019,
            ),
            fertility_rates=table(0.09, region="N", age="20-39"),
        )
    )
    rates = warehouse.pairs(
        f"select {GROUP}, sum(value) from harmonised.rates where component = 'mortality' group by all"
    )
    assert rates["large"] / rates["rest"] == pytest.approx(2, rel=0.01)
    assert rates["unlisted"] / rates["rest"] == pytest.approx(1.2, rel=0.02)
    assert 0.7 < rates["small"] / rates["unlisted"] < 0.95
    assert "deaths has no rows for empty, unlisted" in warehouse.said("group_absent")
    assert (
        warehouse.select("max(population)", "results.population_by_group", population_group="empty")
        == 0
    )


def test_groups_with_broad_ages_follow_the_single_ages_of_their_total(tmp_path):
    singles = [*map(str, range(85)), "85+"]
    cell = {"region": "N", "sex": SEXES, "year": 2020}
    people = table(lambda age, **_: 300 if age == "20" else 50, **cell, age=singles)
    for group, share in (("a", 0.8), ("b", 0.2)):
        sizes = {"20-24": 500, "85+": 50}
        people += table(
            lambda age, s=share, n=sizes, **_: s * n.get(age, 250),
            **cell,
            age=AGES,
            population_group=group,
        )
    warehouse = build(write(tmp_path, {"open_age": 85}, population=people))
    at_20 = warehouse.pairs(
        f"select {GROUP}, population from harmonised.stocks_by_group where age = 20 and sex = 'male'"
    )
    assert at_20 == pytest.approx({"a": 240, "b": 60}, rel=0.001)
    shares = {
        "scenario": "observed",
        "level": "system",
        "indicator": "population_share",
        GROUP: "b",
    }
    assert warehouse.select("value", "results.indicators_by_group", **shares) == pytest.approx(0.2)


@pytest.fixture(scope="module")
def by_birthplace(tmp_path_factory):
    """Denmark is in the EU and Norway is not. Their people are counted by birthplace twice."""
    countries, shares = ["DK", "NO"], {"native": 0.85, "eu": 0.05, "non_eu": 0.1}
    cell = {"region": countries, "sex": SEXES, "age": AGES}
    settings = {"base_year": 2020, "end_year": 2030, "step": 5, "open_age": 85}
    settings |= {"population_groups": "birthplace", "birthplace": {"groups": "eu"}}
    return build(
        write(
            tmp_path_factory.mktemp("birthplace"),
            settings,
            regions=[{"region": each, "country": each} for each in countries],
            population=table(10_000, **cell, year=2020),
            population_by_birthplace=table(
                lambda birthplace, **_: 10_000 * shares[birthplace],
                **cell,
                birthplace=shares,
                year=2020,
            ),
            mortality_rates=table(0.01, region=countries),
            fertility_rates=table(0.09, region=countries, age="20-39"),
            immigration=table(900, region=countries, year=2019, origin="world"),
            emigration_rates=table(0.002, region=countries, age="0-84"),
            destination_shares=[
                {"origin": origin, "destination": destination, "value": 1}
                for origin, destination in (countries, countries[::-1])
            ],
        )
    )


def by_group(warehouse, component, region):
    return warehouse.pairs(
        f"""select {GROUP}, sum(value) from results.accounts_by_group
        where year = 2020 and component = ? and region = ? group by all""",
        component,
        region,
    )


def test_by_birthplace_all_who_are_born_are_native_and_nobody_changes_group(by_birthplace):
    births = by_group(by_birthplace, "births", "DK")
    assert births["eu"] == births["non_eu"] == 0 and births["native"] > 17_000
    assert by_birthplace.one("select max(group_out) from results.cohort_accounts_by_group") == 0


def test_by_birthplace_immigrants_are_foreign_born(by_birthplace):
    from_world = by_group(by_birthplace, "external_in", "DK")
    assert from_world == pytest.approx({"native": 0, "eu": 1500, "non_eu": 3000})
    for origin, destination, natives in (("DK", "NO", "eu"), ("NO", "DK", "non_eu")):
        left = by_group(by_birthplace, "system_out", origin)
        wanted = left | {"native": 0, natives: left[natives] + left["native"]}
        assert by_group(by_birthplace, "system_in", destination) == pytest.approx(wanted)
