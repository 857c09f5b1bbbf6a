"""Changes of group, children's groups and rules by group, against sums worked out here."""

import numpy as np
import pytest

from projects import SEXES, build, table, write

pytestmark = pytest.mark.builds
REGIONS, AGES = ["N", "S"], [*map(str, range(60)), "60+"]
SIZES = {"citizen": 1000, "foreign": 200}
SCENARIOS = {
    "status_quo": {"uncertainty": {"draws": 20}, "decompose": True},
    "together": {"fertility": {"tfr": 1.5}, "mortality": {"life_expectancy": 70}},
    "each": {
        "fertility": {"tfr": 2.5, "where": {"population_group": "foreign"}},
        "mortality": {"life_expectancy": 70, "where": {"population_group": list(SIZES)}},
        "immigration": {"migrants": 300, "where": {"population_group": "citizen"}},
        "emigration": {"migrants": 50, "where": {"population_group": "foreign"}},
    },
    "doubled": {"group_transitions": {"multiplier": 2, "where": {"region": "N"}}},
    "quota": {"group_transitions": {"migrants": 100, "where": {"population_group": "foreign"}}},
    "quota_by_transitions": {"extends": "quota", "method": "transition"},
    "back": {
        "group_transitions": {
            "rate": 0.01,
            "where": {"population_group": "citizen", "destination": "foreign"},
        }
    },
    "by_soil": {},
    "assumed": {},
}


@pytest.fixture(scope="module")
def given(tmp_path_factory):
    people = table(
        lambda population_group, **_: SIZES[population_group],
        region=REGIONS,
        population_group=SIZES,
        sex=SEXES,
        age=AGES,
        year=2020,
    )
    fertility = {"citizen": 0.07, "foreign": 0.1}
    born = {"mother_group": "foreign", "child_group": "citizen"}
    arriving = {"region": REGIONS, "age": "20-29"}
    settings = {"base_year": 2020, "end_year": 2024, "open_age": 60, "scenarios": SCENARIOS}
    return build(
        write(
            tmp_path_factory.mktemp("given"),
            settings,
            population=people,
            mortality_rates=[
                *table(0.01, region=REGIONS),
                *table(0.02, region=REGIONS, population_group="foreign"),
            ],
            fertility_rates=table(
                lambda population_group, **_: fertility[population_group],
                region=REGIONS,
                population_group=SIZES,
                age="20-39",
            ),
            group_transition_rates=table(
                0.05, region=REGIONS, origin_group="foreign", destination_group="citizen"
            ),
            birth_groups=[born | {"value": 0.25}, born | {"value": 1, "scenario": "by_soil"}],
            immigration=[
                *table(100, **arriving, year=2019, population_group="foreign"),
                *table(10, **arriving, year=2019, population_group="citizen"),
                *table(330, **arriving, year=2020, scenario="assumed"),
                *table(7, **arriving, year=2022, scenario="assumed", population_group="citizen"),
            ],
        )
    )


def total(warehouse, scenario, component, **where):
    where = {"year": 2020, "scenario": scenario, "component": component} | where
    return warehouse.select("sum(value)", "results.accounts_by_group", **where)


def test_people_change_group_inside_the_accounts(given):
    """The foreign leave at 0.02 + 0.05, and half of those who change bear the citizens' 0.01."""
    cohort = {
        "scenario": "status_quo",
        "year": 2020,
        "region": "N",
        "sex": "male",
        "age_reached": 50,
    }
    foreign, citizen = (
        given.select(
            '["end", group_in, group_out]',
            "results.cohort_accounts_by_group",
            **cohort,
            population_group=g,
        )
        for g in ("foreign", "citizen")
    )
    end = 200 * (1 - 0.035) / (1 + 0.035)
    changed = 0.05 * (200 + end) / 2
    assert foreign == pytest.approx([end, 0, changed], rel=1e-4)
    assert citizen == pytest.approx([(1000 * 0.995 + changed) / 1.005, changed, 0], rel=1e-4)


@pytest.mark.parametrize(("scenario", "share"), [("status_quo", 0.25), ("by_soil", 1)])
def test_children_take_their_share_of_groups_or_else_their_mothers(given, scenario, share):
    to_mothers = given.pairs(
        """select population_group, sum(fertility_rate * (start + "end") / 2)
        from results.cohort_accounts_by_group where scenario = ? and year = 2020 group by all""",
        scenario,
    )
    births = [total(given, scenario, "births", population_group=each) for each in SIZES]
    moved = share * to_mothers["foreign"]
    assert births == pytest.approx([to_mothers["citizen"] + moved, to_mothers["foreign"] - moved])


def indicator(warehouse, scenario, name, group=None):
    where = {"scenario": scenario, "year": 2021, "level": "system", "indicator": name}
    if group:
        return warehouse.select(
            "value", "results.indicators_by_group", **where, population_group=group
        )
    return warehouse.select("value", "results.indicators", **where)


def test_a_target_without_a_group_holds_for_all_together(given):
    assert indicator(given, "together", "tfr") == pytest.approx(1.5, abs=1e-4)
    assert indicator(given, "together", "life_expectancy_male") == pytest.approx(70, abs=0.01)
    citizen, foreign = (indicator(given, "together", "tfr", each) for each in SIZES)
    assert foreign / citizen == pytest.approx(0.1 / 0.07)


def test_a_target_with_groups_holds_for_each_and_leaves_the_others(given):
    assert [indicator(given, "each", "tfr", e) for e in SIZES] == pytest.approx(
        [1.4, 2.5], abs=1e-4
    )
    for group in SIZES:
        assert indicator(given, "each", "life_expectancy_female", group) == pytest.approx(
            70, abs=0.01
        )
    for component, wanted in (("external_in", [300, 200]), ("external_out", [0, 50])):
        found = [total(given, "each", component, population_group=each) for each in SIZES]
        assert found == pytest.approx(wanted)


def test_rules_on_changes_of_group(given):
    rates = given.pairs(
        """select region, avg(value) from scenario.rates where scenario = 'doubled'
        and component = 'group_transitions' and destination = 'citizen' group by all"""
    )
    assert rates == pytest.approx({"N": 0.1, "S": 0.05})
    assert total(given, "quota", "group_out") == pytest.approx(100)
    assert total(given, "quota_by_transitions", "group_out") == pytest.approx(100)
    people = sum(
        total(given, "back", each, population_group="citizen") for each in ("start", "end")
    )
    assert total(given, "back", "group_in", population_group="foreign") == pytest.approx(
        0.01 * people / 2
    )


def test_future_migrants_without_a_group_are_shared_as_the_past_ones(given):
    def arrivals(year):
        return [
            total(given, "assumed", "external_in", year=year, population_group=e) for e in SIZES
        ]

    assert arrivals(2020) == pytest.approx([60, 600])
    assert arrivals(2022) == pytest.approx([14, 600])


def test_intervals_and_causes_are_of_the_whole_population(given):
    where = {"scenario": "status_quo", "year": 2024}
    people = given.select("sum(population)", "results.population_by_group", **where)
    low, high = (
        given.select(
            "value",
            "results.intervals",
            **where,
            level="system",
            indicator="population",
            quantile=q,
        )
        for q in (0.1, 0.9)
    )
    assert 0.97 * people < low < people < high < 1.03 * people
    growth = given.select("sum(value)", "results.decomposition", **where)
    assert growth == pytest.approx(people - 2 * 2 * 61 * 1200)


def closed_register(years):
    """Expected stocks [year, group, sex, age] and counts of a place that nobody enters or leaves."""
    ages = np.arange(61)
    death, changing = 0.002 + 0.03 * (ages == 60), 0.04
    stocks, rows = [np.array([[1000.0 - 5 * ages] * 2, [400.0 - 5 * ages] * 2])], []
    for _ in years[:-1]:
        start = stocks[-1]
        deaths = start * death
        changed = (start - deaths)[1] * changing
        alive = start - deaths + [changed, -changed]
        end = np.concatenate([alive[..., :1] * 0, alive[..., :-1]], axis=-1)
        end[..., -1] += alive[..., -1]
        births = 0.08 * (start + end)[:, 0, 20:40].sum(axis=-1) / 2
        end[:, :, 0] = np.outer([births[0] + births[1] / 2, births[1] / 2], [0.488, 0.512])
        stocks.append(end)
        rows.append((births, deaths.sum(axis=(1, 2)), changed.sum()))
    return np.array(stocks), rows


@pytest.mark.parametrize("step", [1, 5])
def test_counted_changes_of_group_are_not_taken_for_migration(tmp_path, step):
    years, groups = range(2015, 2021), list(SIZES)
    stocks, counts = closed_register(years)
    by_group = {"region": "N", "year": years[:-1], "population_group": groups}

    def counted(kind):
        return lambda year, population_group, **_: counts[year - 2015][kind][
            groups.index(population_group)
        ]

    def people(year, population_group, sex, age, **_):
        return stocks[
            year - 2015, groups.index(population_group), SEXES.index(sex), AGES.index(age)
        ]

    settings = {"base_year": 2020, "end_year": 2025, "open_age": 60, "step": step}
    warehouse = build(
        write(
            tmp_path,
            settings | {"scenarios": {"status_quo": {}, "trend": {}}},
            population=table(people, **by_group | {"year": years}, sex=SEXES, age=AGES),
            births=table(counted(0), **by_group),
            mortality_rates=table(
                lambda age, **_: 0.032 if age == "60+" else 0.002, region="N", age=["0-59", "60+"]
            ),
            group_transitions=table(
                lambda year, **_: counts[year - 2015][2],
                region="N",
                year=years[:-1],
                origin_group="foreign",
                destination_group="citizen",
            ),
            birth_groups=table(50, mother_group="foreign", child_group=groups),
        )
    )
    for scenario in ("status_quo", "trend"):
        changed = total(warehouse, scenario, "group_out")
        assert changed / step == pytest.approx(counts[-1][2] * 0.97 ** ((step + 1) / 2), rel=0.04)
        # The life table's open age group is not this register's, so the oldest are left out.
        gains = warehouse.column(
            """select sum(external_in - external_out) from results.cohort_accounts_by_group
            where scenario = ? and year = 2020 and age_reached < 55 group by population_group""",
            scenario,
        )
        # `trend` reads the falling number of new citizens partly as a trend in migration.
        assert np.abs(gains).max() < (0.07 if scenario == "trend" else 0.02) * changed
    assert "birth_groups" not in warehouse.said("shares_rescaled")
