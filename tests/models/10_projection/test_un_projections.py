"""The UN's (1992) Tables 15, 16 and A.2, each through a build."""

import numpy as np
import pytest

from projects import build, no_births_or_deaths, table, write
from regiopop_engine.scenarios.moves import scaled_in_migrants

AGES = [*(f"{age}-{age + 4}" for age in range(0, 75, 5)), "75+"]
COHORTS = ["births", *AGES]
# Table A.2 with its columns set against the right ages. Cohorts begin with the newborn.
A2 = {
    "Sumatra": {
        "people": "2167.2 2107.2 1770.4 1533.3 1364.6 970.2 707.5 743.6 642.0 540.2 408.3 252.4 "
        "256.1 137.4 131.4 128.7",
        "survival": ".893 .9647 .9924 .9947 .9930 .9919 .9904 .9880 .9843 .9784 .9671 .9470 .9144 "
        ".8662 .7975 .7024 .5008",
        "fertility": ".101 .270 .249 .210 .118 .060",
        "Java": "56 88 62 129 297 233 135 79 51 37 31 27 26 25 25 24 24",
        "other": "11 18 12 11 37 60 40 23 14 9 7 6 5 5 5 5 5",
        "in 1985": "2587.4 2153.9 2135.4 1775.5 1552.3 1406.0 994.7 713.6 741.7 634.1 526.4 389.7 "
        "232.5 223.4 110.4 nan",
    },
    "Java": {
        "people": "5929.5 6217.7 5325.7 4942.7 4398.9 3714.4 2708.4 2846.6 2457.6 2067.9 1738.7 "
        "1074.8 1090.7 585.3 559.4 548.2",
        "survival": ".8876 .9618 .9918 .9942 .9924 .9912 .9896 .9871 .9833 .9772 .9656 .9448 .9113 "
        ".8620 .7923 .6960 .4895",
        "fertility": ".121 .228 .205 .153 .084 .037",
        "Sumatra": "98 146 95 72 159 202 132 78 50 36 29 26 24 23 23 22 22",
        "other": "28 42 27 21 45 58 38 22 14 10 8 7 7 7 6 6 6",
        "in 1985": "7102.6 5626.8 6113.9 5274.8 4870.2 4306.9 3642.2 2658.7 2788.9 2395.2 1992.4 "
        "1639.3 977.5 938.4 462.8 656.2",
    },
    "other": {
        "people": "2067.3 2085.5 1668.9 1475.4 1313.1 1079.7 787.3 827.4 714.4 601.1 437.9 270.7 "
        "274.7 147.4 140.9 138.1",
        "survival": ".8706 .9524 .9896 .9927 .9903 .9888 .9870 .9842 .9801 .9735 .9608 .9381 .9019 "
        ".8497 .7770 .6774 .4739",
        "fertility": ".086 .254 .254 .217 .143 .080",
        # The rates of ages 0-4 are not printed, and follow from their 1.7 and 12.9 migrants.
        "Sumatra": "6 9 6 5 19 30 20 11 7 5 4 3 3 3 3 2 2",
        "Java": "42 66 46 39 138 220 148 84 51 34 26 22 20 19 19 18 18",
        "in 1985": "nan 1981.9 2072.4 1662.2 1466.2 1299.3 1065.5 775.0 811.3 695.8 577.9 411.2 "
        "244.4 233.7 114.6 160.8",
    },
}
ISLANDS = ["Sumatra", "Java", "Kalimantan", "Sulawesi", "Other"]
STREAMS = np.array(
    [
        [0, 267_717, 9_947, 16_992, 24_047],
        [835_743, 0, 143_024, 57_070, 39_178],
        [5_486, 46_410, 0, 7_737, 1_757],
        [7_932, 41_357, 43_603, 0, 51_272],
        [13_068, 101_426, 2_574, 29_826, 0],
    ]
)
IN_1975 = np.array([22_849_200, 79_299_159, 5_529_237, 8_870_544, 8_919_217])
IN_1980 = np.array([28_016_160, 91_269_528, 6_723_086, 10_409_533, 11_071_991])
OUT = [390_772, 1_237_291, 74_645, 169_176, 182_349]
TABLE_15 = [994_101, 559_126, 231_173, 132_952, 136_881]
TABLE_16 = [1_033_900, 514_288, 236_809, 128_103, 141_132]
SETTINGS = {"base_year": 1980, "end_year": 1985, "step": 5, "method": "transition"}


def column(region, name):
    return np.array(A2[region][name].split(), dtype=float)


def by_age(name, ages, **keys):
    return table(
        lambda region, age, **_: column(region, name)[ages.index(age)], region=A2, age=ages, **keys
    )


@pytest.mark.builds
def test_table_a2(tmp_path):
    proportions = [
        {"origin": origin, "destination": end, "age": age, "value": value / 10_000}
        for origin in A2
        for end in A2.keys() - {origin}
        for age, value in zip(COHORTS, column(origin, end), strict=True)
    ]
    warehouse = build(
        write(
            tmp_path,
            SETTINGS | {"open_age": 75, "male_birth_share": 1.05 / 2.05},
            population=by_age("people", AGES, sex=["female", "male"], year=1980),
            survival_ratios=by_age("survival", COHORTS),
            fertility_rates=by_age("fertility", AGES[3:9]),
            migration_proportions=proportions,
        )
    )
    women = "from results.population where year = 1985 and sex = 'female' and region = ?"
    for region, total, births in zip(
        A2, (16_334.3, 51_446.9, 16_060.6), (5_814.7, 16_555.7, 5_833.2), strict=True
    ):
        ours = np.array(warehouse.column(f"select population {women} order by age", region))
        # The table's rates have four decimals, which on six million people is half a thousand.
        assert np.nanmax(np.abs(ours - column(region, "in 1985"))) < 0.8
        assert ours.sum() == pytest.approx(total, abs=1.5)
        born = warehouse.select("sum(value)", "results.accounts", region=region, component="births")
        assert born == pytest.approx(births, abs=0.5)
    stayers = warehouse.select(
        '"end" - internal_in',
        "results.cohort_accounts",
        region="Sumatra",
        sex="female",
        age_reached=5,
    )
    assert stayers == pytest.approx(2167.2 * 0.9647 * (1 - 0.0088 - 0.0018), rel=1e-12)
    flow = warehouse.select(
        "migrants", "results.migration_flows", origin="Sumatra", destination="Java", sex="female"
    )
    assert flow == pytest.approx(174.0, abs=0.3)
    assert "mortality" not in warehouse.said("no_data")


def test_table_16_by_its_formula():
    streams = STREAMS / IN_1975[:, None] * IN_1980[:, None]
    arrivals = scaled_in_migrants(streams, STREAMS.sum(axis=0) / IN_1975, IN_1980)
    np.testing.assert_allclose(arrivals, TABLE_16, atol=1)


@pytest.mark.builds
def test_tables_15_and_16(tmp_path):
    def people(region, age, year, **_):
        return (IN_1980 if year == 1980 else IN_1975)[ISLANDS.index(region)] / 2 * (age == "5-9")

    def proportion(origin, destination, **_):
        return (STREAMS / IN_1975[:, None])[ISLANDS.index(origin), ISLANDS.index(destination)]

    scaled = {"internal_migration": {"arrivals": "scaled"}}
    shares = {"extends": "scaled", "internal_migration": {"arrivals": "destination_shares"}}
    settings = SETTINGS | {
        "open_age": 15,
        "reference_years": [1975, 1975],
        "estimation": {"calibrate": "never"},
        "scenarios": {"scaled": scaled, "shares": shares},
    }
    ages, years = ["0-4", "5-9", "10-14", "15+"], [1975, 1976, 1980]
    warehouse = build(
        write(
            tmp_path,
            settings,
            population=table(people, region=ISLANDS, sex=["female", "male"], age=ages, year=years),
            migration_proportions=table(proportion, origin=ISLANDS, destination=ISLANDS, age="0+"),
            **no_births_or_deaths(ISLANDS, age="15+"),
        )
    )
    moved = warehouse.pairs(
        "select scenario, component, region, sum(value) from results.accounts group by all"
    )

    def of(scenario, component):
        return [moved[scenario, component, region] for region in ISLANDS]

    np.testing.assert_allclose(of("shares", "internal_out"), OUT, atol=1)
    np.testing.assert_allclose(of("shares", "internal_in"), TABLE_15, atol=1)
    np.testing.assert_allclose(of("scaled", "internal_out"), OUT, atol=1)
    # In-migration rates are of moves here, and in the table of transitions.
    np.testing.assert_allclose(of("scaled", "internal_in"), TABLE_16, rtol=1e-3)
