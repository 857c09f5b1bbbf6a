"""A country for each situation of MIMOSA's sections 4 and 5, through one build."""

import math

import pytest
from pytest import approx

from projects import SEXES, build, read, refusal, table, write

YEARS, AGES = range(2001, 2007), range(91)
GROUPS = ["native", "eu", "non_eu"]
# Each code stands for its part of a group.
LABELS = {"PL": ("eu", 0.75), "Romania": ("eu", 0.25), "UK": ("non_eu", 0.5), "IN": ("non_eu", 0.5)}
COUNTRIES = [
    "DK",
    "AT",
    "CZ",
    "FR",
    "ES",
    "DE",
    "IT",
    "SE",
    "IE",
    "LU",
    "PT",
    "MT",
    "BE",
    "NL",
    "FI",
    "SI",
]
COUNTRIES += ["HR", "LT", "LV", "SK", "HU", "CY", "RO", "BG"]
REGIONS = {**{country: country for country in COUNTRIES}, "EE1": "EE", "EE2": "EE"}


def truth(birthplace, age, year, sex="female"):
    """Each cohort's groups change by a constant number a year, and there are 1,000 at each age."""
    cohort = age - (year - 2001)
    eu = 100 + cohort + 4 * (year - 2001) + 10 * (sex == "male")
    non_eu = 200 - cohort
    return {"native": 1000 - eu - non_eu, "eu": eu, "non_eu": non_eu}[birthplace]


def counts(region, year, value=truth, birthplace=GROUPS, **more):
    def cell(birthplace, age, year, sex, **_):
        return value(birthplace, age, year, sex)

    keys = {"sex": SEXES, "age": AGES} | more
    return table(cell, region=region, birthplace=birthplace, year=year, **keys)


def by_country(birthplace, age, year, sex):
    group, part = LABELS.get(birthplace, ("native", 1))
    return 1000 if birthplace == "Total" else truth(group, age, year, sex) * part


def with_unknown(birthplace, age, year, sex):
    return 200 if birthplace == "Not stated" else 0.8 * truth(birthplace, age, year, sex)


def curve(age):
    x = age + 0.5
    return (
        20 + 90 * math.exp(-0.1 * x) + 400 * math.exp(-0.05 * (x - 25) - math.exp(-0.3 * (x - 25)))
    )


def suppressed(birthplace, age, *_):
    hidden = age == {"Romania": 30, "IN": 40}.get(birthplace)
    return ":" if hidden else {"PL": 19, "Romania": 1, "IN": 30}[birthplace]


def flat(**shares):
    return lambda birthplace, *_: shares[birthplace]


def birthplaces():
    def one(region, year, birthplace, value, **keys):
        return table(value, region=region, year=year, birthplace=birthplace, **keys)

    return [
        *counts("DK", YEARS, by_country, ["Denmark", "Total", *LABELS]),
        *counts("SE", 2001, with_unknown, [*GROUPS, "Not stated"]),
        *counts(["AT", "FI"], [2001, 2005]),
        *counts("CZ", 2001, date="2001-03-15"),
        *counts(["FR", "ES", "EE1", "SI"], 2001),
        *one("FR", 2004, "eu", 20_000, sex="female"),
        *one("FR", 2004, "eu", 25_000, sex="male"),
        *counts("IE", 2001, flat(native=700, eu=300, non_eu=100)),
        *one("LU", 2001, "eu", 1500, sex=SEXES, age="0-14"),
        *one("LU", 2001, "eu", 15_200, sex=SEXES, age="15+"),
        *one("LU", 2001, "non_eu", 0),
        *counts("MT", 2001, lambda _, age, *__: curve(age), "non_eu", age=range(64)),
        *one("MT", 2001, "non_eu", curve(64), sex=SEXES, age="64-64"),
        *one("MT", 2001, "eu", 0),
        *counts("DE", 2001, flat(native=760, eu=40, non_eu=0), citizenship="national"),
        *counts("DE", 2001, flat(native=20, eu=100, non_eu=80), citizenship="foreign"),
        *counts("BE", 2001),
        *counts("HR", 2001, flat(IN=200), "IN"),
        *counts("LT", 2001, flat(Total=500, eu=50, non_eu=100), ["Total", "eu", "non_eu"]),
        *counts("LV", 2001, flat(LV=760, PL=40), ["LV", "PL"], citizenship="national"),
        *counts("LV", 2001, flat(PL=120, IN=80), ["PL", "IN"], citizenship="foreign"),
        *counts("LV", 2005, flat(native=500, eu=300, non_eu=200)),
        *counts("SK", 2001, suppressed, ["PL", "Romania", "IN"]),
        *counts("HU", 2001, flat(native=700, eu=100, non_eu=200), date="2001-03-15"),
        *counts(
            "CY",
            2001,
            sex="female",
            age=[f"{a}-{a}" for a in range(15, 90)] + ["90+"],
            value=flat(native=700, eu=100, non_eu=200),
        ),
        *counts("RO", 2001, flat(eu=100, non_eu=200, unknown=100), ["eu", "non_eu", "unknown"]),
        *counts(
            "BG", 2001, flat(native=600, foreign=200, unknown=200), ["native", "foreign", "unknown"]
        ),
        *counts("BE", 2003, flat(native=500, foreign=500), ["native", "foreign"]),
    ]


def changes():
    def one(component, value, birthplace="non_eu", **keys):
        return table(value, region="ES", birthplace=birthplace, component=component, **keys)

    at_30 = {"year": 2001, "sex": "female", "age_reached": "30-30"}
    return [
        *one("regularisations", 50, **at_30),
        *one("immigration", 12, **at_30),
        *one("emigration", 60, "native", **at_30),
        *one("adjustments", -1, **at_30),
        *one("deaths", 1, **at_30),
        *table(100, region="HU", birthplace="eu", component="regularisations", **at_30),
        *table(9, region="SI", birthplace="eu", component="immigration", year=2001),
    ]


def project(folder, settings=None, **tables):
    return write(
        folder,
        {"open_age": 90, **(settings or {})},
        regions=[{"region": region, "country": country} for region, country in REGIONS.items()],
        region_types=table(0, typology="sea", region=["DK", "AT"], type="any"),
        population=table(1000, region=REGIONS, sex=SEXES, age=AGES, year=YEARS),
        **tables,
    )


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    def citizens(region, year, **people):
        return table(
            lambda citizenship, **_: people[citizenship],
            region=region,
            citizenship=people,
            sex=SEXES,
            age=AGES,
            year=year,
        )

    overrides = [
        {"region": "FI", "method": "cohort_interpolation", "years": 2006},
        {"region": "FI", "method": "period_propagation", "years": [2002, 2003]},
        {"region": "FI", "method": "weighted_propagation", "years": 2004},
        {"region": "SI", "method": "component", "years": 2002},
    ]
    options = {"overrides": overrides, "weights": {0: 0, 80: 1}, "borrow": {"NL": "AT"}}
    return build(
        project(
            tmp_path_factory.mktemp("countries"),
            {"birthplace": options | {"dividing_age": 20}},
            population_by_birthplace=birthplaces(),
            changes_by_birthplace=changes(),
            population_by_citizenship=[
                *citizens("IT", YEARS, IT=900, PL=30, IN=70),
                *citizens("DE", 2004, national=600, foreign=400),
            ],
        )
    )


def cell(warehouse, region, year, age, birthplace="eu", sex="female"):
    keys = {"region": region, "year": year, "age": age, "birthplace": birthplace, "sex": sex}
    source = "harmonised.stocks_by_birthplace"
    return tuple(warehouse.select(column, source, **keys) for column in ("population", "method"))


CASES = {
    "group 1: countries are summed": (("DK", 2003, 40), truth("eu", 40, 2003), "observed"),
    "the UK has left": (("DK", 2003, 40, "non_eu"), truth("non_eu", 40, 2003), "observed"),
    "equation 17": (("SE", 2001, 40), truth("eu", 40, 2001), "prorated"),
    "group 2": (("AT", 2003, 40), truth("eu", 40, 2003), "cohort_interpolation"),
    "born between": (("AT", 2003, 0), truth("eu", 2, 2005), "cohort_interpolation"),
    # 73 of 365 days have passed, and equation 15 puts the shares on 1,000 people.
    "group 3, by cohort": (("CZ", 2004, 40), 0.8 * 137 + 0.2 * 138, "mixed_propagation"),
    "group 3, by age": (("CZ", 2004, 19), 119, "mixed_propagation"),
    "components": (("ES", 2002, 30, "non_eu"), 171 + 50 + 12 - 1 - 1, "component"),
    "after the components": (("ES", 2003, 31, "non_eu"), 231, "mixed_propagation"),
    "the population wins": (("IE", 2001, 40), 300 / 1.1, "prorated"),
    "broad ages": (("LU", 2001, 3), 100, "fitted"),
    "a group without counts": (("LU", 2001, 50, "native"), 800, "fitted"),
    "apart, at the census": (("DE", 2001, 40), 140, "added"),
    "apart, with more foreigners": (("DE", 2004, 40), 600 * 0.05 + 400 * 0.5, "added"),
    "only foreign": (("BE", 2003, 40), 500 * 138 / 300, "mixed_propagation"),
    "the main group takes the rest": (("HR", 2001, 40, "native"), 800, "fitted"),
    "a total gives the main group": (("LT", 2001, 40), 100, "prorated"),
    "parts that omit groups": (("LV", 2001, 40), 160, "added"),
    "from parts to a census": (("LV", 2003, 40), 230, "cohort_interpolation"),
    "a small country is suppressed": (("SK", 2001, 30), 19 + 90 / 91, "prorated"),
    "changes after a census": (("HU", 2002, 30), 180 / 1.08, "component"),
    "a sex and ages that no row has": (("CY", 2001, 3, "eu", "male"), 100, "fitted"),
    "unknown beside the foreign-born": (("RO", 2001, 40), 100 / 0.9, "prorated"),
    "unknown beside all foreign": (("BG", 2001, 40, "native"), 750, "prorated"),
    "from a sibling": (("EE2", 2001, 40), 140, "borrowed"),
    "from the area named": (("NL", 2003, 40), truth("eu", 40, 2003), "borrowed"),
    "from citizenship": (("IT", 2003, 40), 30, "citizenship"),
    "extrapolated": (("FI", 2006, 40), truth("eu", 40, 2006), "cohort_extrapolation"),
    "by age, as asked": (("FI", 2003, 40), 140, "period_propagation"),
}


@pytest.mark.builds
@pytest.mark.parametrize("case", CASES)
def test_a_case(warehouse, case):
    keys, people, method = CASES[case]
    assert cell(warehouse, *keys) == (approx(people, rel=1e-7), method)


@pytest.mark.builds
def test_weights_are_linear_between_the_ages_given(warehouse):
    # Each year takes the age's weight off a count that rises by 1 with age.
    eu = [100.0 + age for age in range(41)]
    for _ in range(3):
        eu = [eu[0]] + [age / 80 * eu[age - 1] + (1 - age / 80) * eu[age] for age in range(1, 41)]
    assert cell(warehouse, "FI", 2004, 40) == (approx(eu[40]), "weighted_propagation")


@pytest.mark.builds
def test_group_4_meets_its_margins_and_leads_up_to_them(warehouse):
    totals = warehouse.pairs(
        "select year, sex, sum(population) from harmonised.stocks_by_birthplace "
        "where region = 'FR' and birthplace = 'eu' group by all"
    )
    assert (totals[2004, "female"], totals[2004, "male"]) == approx((20_000, 25_000))
    assert totals[2001, "male"] < totals[2002, "male"] < totals[2003, "male"] < 25_000
    assert cell(warehouse, "FR", 2004, 60)[0] > cell(warehouse, "FR", 2004, 30)[0]
    fitted = (
        "select distinct year from harmonised.stocks_by_birthplace where region = 'FR' and fitted"
    )
    assert sorted(warehouse.column(fitted)) == [2001, 2004]


@pytest.mark.builds
def test_a_missing_tail_follows_the_curve(warehouse):
    assert cell(warehouse, "MT", 2001, 80, "non_eu") == (approx(curve(80), rel=0.01), "extended")
    assert cell(warehouse, "MT", 2001, 30, "non_eu") == (approx(curve(30)), "observed")


@pytest.mark.builds
def test_the_table_is_complete(warehouse):
    rows, people = warehouse.rows(
        "select count(*), sum(population) from harmonised.stocks_by_birthplace"
    )[0]
    cells = len(REGIONS) * 2 * len(AGES) * len(YEARS)
    assert (rows, people) == (3 * cells, approx(1000 * cells, rel=1e-12))


@pytest.mark.builds
def test_what_was_assumed_is_said(warehouse):
    assert "of IE, LT in 2001" in warehouse.said("birthplace_gap")
    assert "LT in 2001, 91,000 people of 182,000" in warehouse.said("birthplace_gap")
    assert "component for SI in 2002" in warehouse.said("birthplace_method")
    assert "PT" in warehouse.said("birthplace_borrowed")
    assert "IN" in warehouse.said("birthplace_groups")
    assert (
        warehouse.select("severity", "results.diagnostics", kind="birthplace_citizenship")
        == "warning"
    )


@pytest.mark.builds
def test_shares_are_indicators_at_every_level(warehouse):
    shares = warehouse.pairs(
        "select level, area, value from results.indicators "
        "where indicator = 'birthplace_share_eu' and year = 2003 and scenario = 'observed'"
    )
    danish = (truth("eu", 45, 2003) + 5) / 1000
    assert shares["region", "DK"] == approx(danish)
    assert shares["country", "IT"] == approx(0.03)
    assert shares["type", "any"] == approx(danish, rel=0.01)


def groups_of(folder, rows, **options):
    found = read(project(folder, {"birthplace": options}, population_by_birthplace=rows))
    counts = found.project.birthplaces.counts.filter(role="part").drop_nulls("value")
    totals = dict(counts.group_by("label").agg("value").rows())
    return found.project.birthplaces.choices.groups, {k: sum(v) for k, v in totals.items()}


def totals(**people):
    return table(
        lambda birthplace, **_: people[birthplace], region="DK", birthplace=people, year=2001
    )


@pytest.mark.parametrize(
    ("day", "eu"), [("2004-04-30", 1), ("2004-05-01", 11), ("2019-01-01", 111), ("2020-02-01", 110)]
)
def test_the_union_is_that_of_the_day_chosen(tmp_path, day, eu):
    rows = totals(DK=150_000, GB=1, HRV=100, China=1000, **{"Poland.": 10})
    assert groups_of(tmp_path, rows, eu_on=day)[1] == {
        "native": 150_000,
        "eu": eu,
        "non_eu": 1111 - eu,
    }


def test_eurostats_sums_are_not_added_to_their_countries(tmp_path):
    people = {"TOTAL": 1000, "NAT": 800, "DK": 800, "FOR": 200, "EU27_2020_FOR": 60, "PL": 20}
    people |= {"EU28_FOR": 70, "AFR": 30, "MA": 10, "EUR": 900}
    lines = [f"A,{code},TOTAL,NR,T,DK\t{value}" for code, value in people.items()]
    text = "\n".join(["freq,c_birth,age,unit,sex,geo\\TIME_PERIOD\t2001", *lines])
    found = read(project(tmp_path, **{"migr_pop3ctb.tsv": text})).project.birthplaces
    assert dict(found.counts.select("label", "value").rows()) == {
        "native": 800,
        "foreign": 200,
        "eu": 60,
    }


def test_the_unknown_may_go_to_a_group(tmp_path):
    rows = totals(here=150_000, there=20_000, unknown=5000)
    assert groups_of(tmp_path, rows, unknown="there")[1] == {"here": 150_000, "there": 25_000}


def test_the_unknown_are_not_the_whole_of_a_group_that_is_not_listed(tmp_path):
    rows = totals(NAT=150_000, FOR=20_000, UNK=5000)
    assert groups_of(tmp_path, rows, unknown="non_eu")[1] == {"native": 150_000, "foreign": 25_000}


def test_without_a_country_the_natives_are_those_of_the_largest_birthplace(tmp_path):
    rows = totals(Spain=150_000, Romania=40, Morocco=60)
    folder = write(
        tmp_path,
        {},
        population=table(80_000, region="DK", sex=SEXES, age="0+", year=2001),
        population_by_birthplace=rows,
    )
    found = read(folder)
    assert found.project.birthplaces.counts.filter(label="native")["value"].sum() == 150_000
    assert "Spain count as native" in found.said("birthplace_groups")


def test_a_table_of_the_foreign_born_alone_leaves_the_rest_a_group(tmp_path):
    assert groups_of(tmp_path, totals(Asia=900, Africa=500))[0] == ["Africa", "Asia", "other"]


@pytest.mark.builds
@pytest.mark.parametrize(
    ("options", "tables", "message"),
    [
        ({"unknown": "elsewhere"}, {}, "'elsewhere' is no group"),
        ({"borrow": {"DK": "ATT"}}, {}, "unknown region 'ATT'. Did you mean 'AT'"),
        ({"method": "weighted_propagation"}, {}, "go together"),
        ({"groups": "as_given", "eu_on": "2007-01-01"}, {}, "has no effect"),
        (
            {},
            {"population_by_birthplace": counts("DK", 2001, date="2002-05-01")},
            "not in the year",
        ),
        ({}, {"population_by_birthplace": counts("DK", 2001, citizenship="foreign")}, "`national`"),
        (
            {},
            {"changes_by_birthplace": counts("DK", 2001, component="moves")},
            "'moves' is not known",
        ),
    ],
)
def test_refusals(tmp_path, options, tables, message):
    tables = {"population_by_birthplace": totals(DK=9, PL=1)} | tables
    assert message in refusal(project(tmp_path, {"birthplace": options}, **tables), "check")
