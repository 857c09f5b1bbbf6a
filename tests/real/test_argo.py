"""The example `argo` on the UN's data, against the paper's tables."""

import numpy as np
import pytest

from projects import build, run

pytestmark = pytest.mark.builds

# Table 3.2: Europe and other under development, then under stagnation.
NET = {
    "CZ": (894, 9_431, 727, 3_497),
    "HU": (1_623, 6_617, 1_320, 2_454),
    "IT": (15_300, 191_075, 12_445, 103_380),
    "PL": (11_778, 13_054, -1_157, 510),
    "PT": (260, 23_760, 178, 11_667),
    "RO": (-4_589, 16_522, -3_145, None),  # Its 3,068 does not follow from the text.
    "SK": (42, 2_703, -4, 1_003),
    "UA": (-8_936, -5_304, -17_138, -14_303),
    "UK": (-14_754, 133_684, -10_112, 72_329),
}
# Table 2.1: men, and women.
IN_2050 = {
    "CZ": (82.1, 85.8),
    "HU": (78.7, 83.9),
    "IT": (84.8, 89.7),
    "PL": (80.4, 85.8),
    "PT": (83.8, 87.8),
    "RO": (77.9, 81.8),
    "SK": (80.2, 84.7),
    "UA": (72.3, 80.4),
    "UK": (84.6, 87.5),
}


@pytest.fixture(scope="module")
def argo(shared, tmp_path_factory):
    folder = tmp_path_factory.mktemp("argo")
    assert run("init", folder, "--example", "argo").exit_code == 0
    for name in ("popF", "popM", "mxF", "mxM", "percentASFR"):
        (folder / "data" / f"{name}.csv").symlink_to(shared / "wpp2019" / f"{name}.csv")
    return build(folder)


def indicator(argo, scenario, name, area, year):
    where = {"scenario": scenario, "indicator": name, "area": area, "year": year}
    return argo.select("value", "results.indicators", level="country", **where)


def test_table_3_2(argo):
    paths = argo.pairs(
        "select area, scenario, details ->> 'part', value from scenario.paths "
        "join scenario.rules using (scenario, rule) where year = 2054 and paths.setting = 'migrants'"
    )
    results = argo.pairs(
        "select country, scenario, sum(external_in - external_out - unmet_loss) / 5 "
        "from results.cohort_accounts where year = 2050 group by all"
    )
    cells = [(s, part) for s in ("development", "stagnation") for part in ("europe", "other")]
    for country, row in NET.items():
        for (scenario, part), printed in zip(cells, row, strict=True):
            # Poland's is 15 times a rounded figure.
            allowed = 7.5 if (country, printed) == ("PL", 13_054) else 1.5
            assert printed is None or abs(paths[country, scenario, part] - printed) < allowed
            stated = paths[country, scenario, "europe"] + paths[country, scenario, "other"]
            assert results[country, scenario] == pytest.approx(stated)


def test_table_1_1_and_high_fertility(argo):
    for country, target in {"CZ": 1.5, "PT": 1.6, "UA": 1.4, "UK": 1.8}.items():
        # The last step's middle is two years short of 2054.
        expected = target - 2 * 0.05 / 30
        assert indicator(argo, "development", "tfr", country, 2050) == pytest.approx(expected)
        high = indicator(argo, "high_fertility", "tfr", country, 2050)
        assert high == pytest.approx(expected + 0.48)


def test_table_2_1_from_other_base_data(argo):
    paths = argo.pairs(
        "select area, sex, value from scenario.paths where scenario = 'common' and year = 2050 "
        "and setting = 'record_gain' qualify rule = max(rule) over (partition by area, sex)"
    )
    gaps = np.array([[paths[c, s] for s in ("male", "female")] for c in IN_2050]) - [
        *IN_2050.values()
    ]
    print(f"against Table 2.1: {gaps.min():.2f} to {gaps.max():.2f} years")
    # The UN's rates are of 2000-2005, two years earlier than the paper's, and so a little higher.
    assert np.abs(gaps).max() < 1.5


def test_the_epidemic_comes_and_goes(argo):
    def loss(sex, year):
        name = f"life_expectancy_{sex}"
        return np.subtract(
            *(indicator(argo, s, name, "UA", year) for s in ("development", "epidemic"))
        )

    assert [loss("male", 2010), loss("female", 2010)] == pytest.approx([2.75, 3.75], abs=1e-4)
    assert loss("male", 2025) == pytest.approx(0, abs=1e-4)


def test_flows_follow_their_multipliers(argo):
    rates = argo.pairs(
        "select scenario, year, sum(value) from scenario.migration_rates "
        "where origin = 'UA' and destination = 'IT' and sex = 'male' and age = 25 group by all"
    )
    assert rates["development", 2050] / rates["common", 2050] == pytest.approx(1.025**5)


def test_activity_reaches_table_4_1_and_never_falls(argo):
    rates = "scenario.rates where scenario = 'development' and component = 'activity'"
    last = argo.pairs(f"select region, sex, age, value from {rates} and year = 2055")
    assert last["PL", "female", 65] == pytest.approx(0.25)
    assert last["UK", "female", 15] == pytest.approx(0.6)
    assert last["PL", "male", 85] == pytest.approx(0.1)
    change = "value - lag(value) over (partition by region, sex, age order by year)"
    assert argo.one(f"select min(change) from (select {change} as change from {rates})") > -1e-12
