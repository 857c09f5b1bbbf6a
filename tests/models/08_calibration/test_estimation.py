"""Each setting of `estimation`, through builds of one set of incomplete data."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from graph import assert_keys_are_unique
from projects import SEXES, build, refusal, table, write

pytestmark = pytest.mark.builds

AGES = range(91)
GROUPS = [f"{age}-{age + 4}" for age in range(0, 90, 5)]
COUNTRIES = {"G": ["G1", "G2", "G3"], "F": ["F1", "F2", "F3"], "K": ["K1"], "C": ["C1", "C2"]}
REGIONS = [region for regions in COUNTRIES.values() for region in regions]
OUT, IN = {"F1": 900, "F2": 500, "F3": 400}, {"F1": 600, "F2": 700, "F3": 500}
SETTINGS = {"base_year": 2020, "end_year": 2021, "open_age": 90, "reference_years": [2019, 2019]}
OWN = {"a1": 0, "alpha1": 0.1, "a2": 0.1, "alpha2": 0.2, "mu2": 40, "lambda2": 0.2, "c": 0.001}


def parabola(age):
    return 1000 + 20 * age - 0.25 * age**2


def logistic(age):
    return 1 / (1 + np.exp(11 - 0.1 * (age + 0.5)))


def calibrated_people(region, sex, age, year):
    """C1 gains young adults, most of them from C2."""
    return 1000 + (year == 2020) * (20 <= age < 30) * {"C1": 50, "C2": -30}[region]


def tables():
    plain = [*COUNTRIES["G"], *COUNTRIES["F"]]
    single = {"sex": SEXES, "age": [*map(str, range(90)), "90+"]}
    k1 = {"region": "K1", "sex": SEXES}
    noise = np.random.default_rng(1).poisson(1000 * (0.01 + 0.05 * np.exp(-np.arange(91) / 10)))

    def number(age):
        return int(age.rstrip("+").split("-")[0])

    def in_group(of):
        return lambda age, **_: sum(of(a) for a in range(number(age), number(age) + 5))

    def died(age):
        return parabola(age) * logistic(age)

    return {
        "regions": [
            {"region": r, "country": r[0], "latitude": 0, "longitude": [0, 1, 3][int(r[1]) - 1]}
            for r in REGIONS
        ],
        "economic_index": table(lambda region: {"1": 4, "2": 2, "3": 8}[region[1]], region=REGIONS),
        "population": table(1000, region=plain, **single, year=[2019, 2020])
        + table(in_group(parabola), **k1, age=GROUPS, year=[2019, 2020])
        + table(800, **k1, age="90+", year=[2019, 2020])
        + table(
            lambda age, **keys: calibrated_people(age=number(age), **keys),
            region=COUNTRIES["C"],
            **single,
            year=[2019, 2020],
        ),
        "deaths": table(in_group(died), **k1, age=GROUPS[:14], year=2019)
        + table(sum(map(died, range(70, 90))) + 800 * logistic(94), **k1, age="70+", year=2019),
        "mortality_rates": table(0.01, region=["G", "F", "C"], year=2019),
        "fertility_rates": table(0.1, region=list(COUNTRIES), age="20-39", year=2019),
        "activity_rates": table(0.4, region=list(COUNTRIES), age="15-24", year=2019)
        + table(0.8, region=list(COUNTRIES), age="25-64", year=2019),
        "internal_migration": table(1820, origin=["G1", "G2"], destination=None, year=2019)
        + table(
            lambda age, **_: noise[number(age)], origin="G3", destination=None, **single, year=2019
        )
        + table(lambda origin, **_: OUT[origin], origin=list(OUT), destination=None, year=2019)
        + table(lambda destination, **_: IN[destination], origin=None, destination=IN, year=2019),
        "emigration": table(1000, region="G", year=2019),
        "immigration": table(1000, region=["G", "F"], year=2019),
        "departure_shares": table(lambda region: int(region[1]), region=COUNTRIES["G"]),
        "international_migration": table(
            lambda reporter, **_: {"origin": 100, "destination": 150}[reporter],
            origin="G",
            destination="F",
            year=2019,
            reporter=["origin", "destination"],
        ),
    }


def built(factory, smoothing="none", **estimation):
    settings = SETTINGS | {"estimation": estimation, "smoothing": smoothing}
    return build(write(factory.mktemp("estimation"), settings, **tables()))


@pytest.fixture(scope="module")
def default(tmp_path_factory):
    return built(tmp_path_factory)


@pytest.fixture(scope="module")
def second(tmp_path_factory):
    return built(
        tmp_path_factory,
        smoothing={"migration": "rogers_castro_7", "mortality": "none", "fertility": "none"},
        age_split="sprague",
        old_age_mortality="constant",
        activity="constant",
        migration_model="old_entry",
        internal_flows="gravity",
        gravity={"exponent": 2},
        reporter="origin",
        calibrate="never",
    )


@pytest.fixture(scope="module")
def third(tmp_path_factory):
    return built(
        tmp_path_factory,
        age_split="karup_king",
        migration_parameters=OWN,
        internal_flows="gravity",
        gravity={"by": "economic_index"},
        internal_rate=0.1,
    )


@pytest.fixture(scope="module")
def fourth(tmp_path_factory):
    return built(tmp_path_factory, age_split="beers", internal_flows="matrix", calibrate="always")


def rates(warehouse, component, region):
    """Women's rates by age. An age with no row has none."""
    by_age = warehouse.pairs(
        "select age, value from harmonised.rates where component = ? and region = ? "
        "and sex = 'female'",
        component,
        region,
    )
    return np.array([by_age.get(age, 0.0) for age in range(max(by_age) + 1)])


def flows(warehouse, level="internal"):
    return warehouse.pairs(
        "select origin, destination, sum(migrants) from results.migration_flows "
        "where level = ? group by all",
        level,
    )


def total(warehouse, region, component):
    return warehouse.select("sum(value)", "results.accounts", region=region, component=component)


@pytest.mark.parametrize(
    ("name", "method", "error"),
    [
        ("default", "graduated", 0.03),
        ("second", "sprague", 1e-9),
        ("third", "karup_king", 2e-3),
        ("fourth", "beers", 1e-3),
    ],
)
def test_groups_of_a_parabola_are_split_into_it(request, name, method, error):
    got = request.getfixturevalue(name).rows(
        "select population, method from harmonised.stocks "
        "where region = 'K1' and sex = 'male' and year = 2020 and age < 90 order by age"
    )
    people, truth = np.array([row[0] for row in got]), parabola(np.arange(90))
    assert {row[1] for row in got} == {method}
    assert_allclose(people[5:80], truth[5:80], rtol=error)
    assert_allclose(people.reshape(-1, 5).sum(axis=1), truth.reshape(-1, 5).sum(axis=1))


def test_mortality_rises_inside_the_open_group_unless_it_is_to_be_constant(third, second):
    assert_allclose(rates(third, "mortality", "K1")[70:90], logistic(np.arange(70, 90)), rtol=0.06)
    assert np.ptp(rates(second, "mortality", "K1")[70:]) < 1e-9


def test_activity_keeps_each_groups_rate(default, second):
    smooth, constant = (rates(each, "activity", "G1") for each in (default, second))
    assert smooth[15:25].mean() == approx(0.4) and smooth[25:65].mean() == approx(0.8)
    assert smooth[15] < 0.2 < 0.6 < smooth[24]
    assert_allclose(constant[15:25], 0.4)


@pytest.mark.parametrize(("name", "peak"), [("default", 23), ("second", 27), ("third", 39.5)])
def test_a_total_takes_the_ages_of_the_chosen_model(request, name, peak):
    got = rates(request.getfixturevalue(name), "emigration", "G1")
    assert got.argmax() == approx(peak, abs=1)


def test_smoothing_finds_the_curve_under_the_noise_and_keeps_the_movers(default, second):
    noisy, smooth = (rates(each, "internal_migration", "G3") for each in (default, second))
    truth = 0.01 + 0.05 * np.exp(-np.arange(91) / 10)
    assert np.abs(smooth - truth).sum() < np.abs(noisy - truth).sum() / 2
    assert smooth.sum() == approx(noisy.sum())
    assert "G3" in second.said("smoothed")


def test_gravity_by_distance_and_by_an_economic_index(second, third):
    by_distance, by_index = flows(second), flows(third)
    assert by_distance["G1", "G2"] / by_distance["G1", "G3"] == approx(3**2)
    assert by_index["G1", "G2"] / by_index["G1", "G3"] == approx(1 / 2)


def test_a_matrix_is_fitted_to_both_margins(second):
    got = flows(second)
    for region in OUT:
        assert (region, region) not in got
        assert total(second, region, "internal_out") == approx(OUT[region], rel=0.02)
        assert total(second, region, "internal_in") == approx(IN[region], rel=0.02)


def test_margins_alone_give_a_pool_unless_a_matrix_is_asked_for(default, fourth):
    assert ("F1", "F2") not in flows(default)
    assert flows(fourth)["F1", "F2"] > 0


def test_the_larger_report_is_taken_unless_a_reporter_is_named(default, second):
    for warehouse, expected in ((default, 150), (second, 100)):
        assert warehouse.select("migrants", "harmonised.flows", origin="G") == expected


def test_emigrants_leave_by_the_shares_given(second):
    left = [rates(second, "emigration", region).sum() * 2 for region in COUNTRIES["G"]]
    assert_allclose(np.array(left) / sum(left), [1 / 6, 2 / 6, 3 / 6])


def test_calibration_repeats_the_observed_change(default, second):
    def people(warehouse, region):
        where = {"region": region, "year": 2021, "sex": "male", "age": 20}
        return warehouse.select("population", "results.population", **where)

    # These cohorts were 1,000 at age 19, as the ones before them, who became 1,050 and 970.
    assert people(default, "C1") == approx(1050)
    assert people(default, "C2") == approx(970)
    assert "C" in default.said("calibrated")
    assert people(second, "C1") == approx(1000 * np.exp(-0.01), rel=1e-4)
    assert "C1" in second.said("residual")


def test_the_nations_residual_is_international_and_the_rest_internal(default):
    got = default.pairs(
        "select region, internal_in - internal_out from results.cohort_accounts "
        "where country = 'C' and sex = 'male' and age_reached = 20"
    )
    assert got["C1"] == approx(40, rel=0.03) and got["C2"] == approx(-got["C1"])


def test_gross_flows_start_from_the_internal_rate(default, third):
    for warehouse, rate in ((default, 0.02), (third, 0.1)):
        assert total(warehouse, "C1", "internal_out") == approx(rate * 182_000, rel=0.15)


def test_counted_migration_is_calibrated_only_on_request(default, fourth):
    where = {"region": "F1", "year": 2021, "sex": "male", "age": 23}
    assert default.select("population", "results.population", **where) < 997
    assert fourth.select("population", "results.population", **where) == approx(1000)


def test_impossible_margins_are_refused_by_name(tmp_path):
    data = tables()
    data["internal_migration"] = table(
        lambda origin, **_: 900 if origin == "F1" else 50, origin=OUT, destination=None, year=2019
    ) + table(
        lambda destination, **_: 900 if destination == "F1" else 50,
        origin=None,
        destination=OUT,
        year=2019,
    )
    said = refusal(write(tmp_path, SETTINGS | {"estimation": {"internal_flows": "matrix"}}, **data))
    assert "arrivals within F for F" in said and "cannot be" in said


@pytest.mark.parametrize(
    ("estimation", "words"),
    [
        ({"gravity": {"exponent": 2}}, "internal_flows: gravity"),
        ({"migration_parameters": {"a1": 1}}, "one of these sets"),
        ({"age_split": "spraque"}, "sprague"),
    ],
)
def test_settings_that_cannot_work_are_refused(tmp_path, estimation, words):
    assert words in refusal(write(tmp_path, SETTINGS | {"estimation": estimation}, **tables()))


def test_keys_are_unique(default, second):
    assert_keys_are_unique(default, "int_calibrated_schedules")
    assert_keys_are_unique(second, "int_smoothed_rates", "int_estimated_internal_migration")
