"""A city, or some regions of a country, exchange migrants with the rest of it."""

import pytest

from projects import SEXES, build, no_births_or_deaths, read, refusal, table, write

AGES = [*(f"{age}-{age + 4}" for age in range(0, 60, 5)), "60+"]
REST = "rest_of_country"
# Each country is named after its regions' first letter, and counts its moves in another way.
FLOWS = {("1", "2"): 260, ("2", "1"): 130}
NAMED = {(REST, "1"): 780, (REST, "2"): 260, ("1", REST): 520, ("2", REST): 390}
TOTALS = {(None, "1"): 910, (None, "2"): 520, ("1", None): 780, ("2", None): 520}
MOVES = {
    "A": {(None, "1"): 780, ("1", None): 520},
    "B": TOTALS,
    "C": FLOWS | TOTALS,
    "D": FLOWS | NAMED,
    "E": NAMED | TOTALS,
    "F": FLOWS | {(None, "1"): 26, (None, "2"): 52, ("1", None): 78, ("2", None): 26},
}
# Each region's arrivals from the rest of its country and departures for it.
WITH_THE_REST = {
    "A1": (780, 520),
    "B1": (910, 780),
    "B2": (520, 520),
    **{f"{country}1": (780, 520) for country in "CDE"},
    **{f"{country}2": (260, 390) for country in "CDE"},
    "F1": (26, 78),
    "F2": (52, 26),
}
METHODS = ["status_quo", "transition", "top_down"]


def project(folder, countries, step=1, **settings):
    regions = [region for region in WITH_THE_REST if region[0] in countries]
    moves = []
    for country in countries:
        for ends, people in MOVES[country].items():
            origin, destination = (country + e if e in ("1", "2") else e for e in ends)
            keys = {"origin": origin, "destination": destination, "sex": SEXES, "age": AGES}
            moves += table(people / 26, **keys, year=2019)
    return write(
        folder,
        {"base_year": 2020, "end_year": 2020 + 2 * step, "step": step, "open_age": 60} | settings,
        regions=[{"region": region, "country": region[0]} for region in regions],
        population=table(1000, region=regions, sex=SEXES, age=AGES, year=[2019, 2020]),
        internal_migration=moves,
        **no_births_or_deaths(list(countries)),
    )


@pytest.fixture(scope="module", params=[1, 5])
def parts(request, tmp_path_factory):
    scenarios = {
        "status_quo": {"decompose": True, "uncertainty": {"draws": 40}},
        **{name: {"method": name} for name in METHODS[1:]},
    }
    folder = project(
        tmp_path_factory.mktemp("parts"),
        "ABCDEF",
        request.param,
        geography={"part_of_country": True},
        estimation={"calibrate": "never"},
        smoothing="none",
        scenarios=scenarios,
    )
    return build(folder)


@pytest.mark.builds
def test_arrivals_stay_numbers_and_departures_become_rates(parts):
    found = parts.pairs(
        "select region, component, sum(value * if(component like 'to%', population, 1)) "
        "from scenario.rates join scenario.base_population using (region, sex, age) "
        "where scenario = 'status_quo' and year = 2020 group by all"
    )
    for region, counted in WITH_THE_REST.items():
        both = found[region, f"from_{REST}"], found[region, f"to_{REST}"]
        assert both == pytest.approx(counted), region


@pytest.mark.builds
@pytest.mark.parametrize("scenario", METHODS)
def test_each_method_books_both_as_internal_migration(parts, scenario):
    step = parts.one("select max(step) from scenario.years")
    found = parts.pairs(
        "select region, component, sum(value) / ? from results.accounts "
        "where scenario = ? and year = 2020 group by all",
        step,
        scenario,
    )
    assert found["A1", "internal_in"] == pytest.approx(780, abs=0.5)
    assert found["A1", "external_in"] == 0
    # Departures follow the population, which changes by a few per cent within the step.
    for country in "BCDE":
        for region, counted in (("1", (910, 780)), ("2", (520, 520))):
            both = [found[country + region, f"internal_{way}"] for way in ("in", "out")]
            assert both == pytest.approx(counted, rel=0.06), country + region


@pytest.mark.builds
@pytest.mark.parametrize("scenario", METHODS)
def test_the_flows_sum_to_the_accounts(parts, scenario):
    for end, component in (("origin", "internal_out"), ("destination", "internal_in")):
        flows = parts.pairs(
            f"select {end}, sum(migrants) from results.migration_flows "
            f"where scenario = ? and level = 'internal' and {end} != '{REST}' group by all",
            scenario,
        )
        booked = parts.pairs(
            "select region, sum(value) from results.accounts "
            "where scenario = ? and component = ? group by all",
            scenario,
            component,
        )
        assert flows == pytest.approx(booked, rel=1e-6)


@pytest.mark.builds
def test_a_citys_draws_vary_about_its_projection(parts):
    low, high = parts.rows(
        "select min(value), max(value) from results.intervals "
        "where area = 'A1' and indicator = 'population' group by year order by year desc"
    )[0]
    central = parts.one(
        "select sum(population) from results.population "
        "where scenario = 'status_quo' and region = 'A1' group by year order by year desc limit 1"
    )
    assert 0.8 * central < low < central - 30 < central + 30 < high < 1.2 * central


@pytest.mark.builds
def test_the_reading_of_an_empty_end_is_stated(parts):
    said = {line.split()[4]: line for line in parts.said(REST).splitlines()}
    assert "1,040 people came" in said["C"] and "read as totals" in said["C"]
    assert "too small to be totals" in said["F"]
    assert not parts.said("arrivals_scaled") and "internal_migration" not in parts.said("no_data")


@pytest.mark.builds
def test_without_the_setting_only_a_lone_region_and_named_moves_are_kept(tmp_path):
    warehouse = build(project(tmp_path, "ABD", 5, estimation={"calibrate": "never"}))
    net = warehouse.pairs(
        "select country, sum(internal_in - internal_out) / 5 from results.cohort_accounts "
        "where year = 2020 group by all"
    )
    assert net == pytest.approx({"A": 260, "B": 0, "D": 130}, rel=0.25, abs=1e-6)
    (said,) = warehouse.said("arrivals_scaled").splitlines()
    assert "B has 1,430 arrivals a year and 1,300 departures" in said and "part_of_country" in said


def test_only_a_project_that_may_be_a_part_pays_for_it(tmp_path):
    assert REST in read(project(tmp_path / "city", "A")).project.features
    assert REST not in read(project(tmp_path / "whole", "B")).project.features


def test_arrivals_cannot_be_rates(tmp_path):
    rates = f"origin,destination,value\n{REST},A1,0.02\n"
    (project(tmp_path, "A") / "data/internal_migration_rates.csv").write_text(rates)
    assert "are numbers, not rates" in refusal(tmp_path, "check")


@pytest.mark.builds
def test_a_university_town_is_warned_of_migrants_without_ages(tmp_path):
    def people(region, age, **_):
        return 3000 if (region, age) == ("Town", "20-24") else 1000

    regions = ["Town", "Shire"]
    built = build(
        write(
            tmp_path,
            {"base_year": 2020, "end_year": 2025, "step": 5, "open_age": 60}
            | {"geography": {"part_of_country": True}},
            regions=[{"region": each, "country": "A"} for each in regions],
            population=table(people, region=regions, sex=SEXES, age=AGES, year=2020),
            internal_migration=[
                *table(900, origin=regions, destination=None, year=2019),
                *table(900, origin=None, destination=regions, year=2019),
            ],
            male_birth_shares=table(0.53, country="A", year=2020),
            **no_births_or_deaths(["A"]),
        )
    )
    assert built.said("age_peak").startswith("Town: far more people are 20-24")
    assert "So does their split by sex" in built.said("modelled")
    assert "boys" not in built.said("shares_assumed")
