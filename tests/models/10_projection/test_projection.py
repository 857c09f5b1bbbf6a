"""A whole build from given rates, against the paper's equations worked in NumPy."""

from types import SimpleNamespace

import numpy as np
import pytest

from dense import dense_step
from projects import SEXES, build, table, write
from regiopop_engine.demography.life_table import cohort_death_rates, survivorship

pytestmark = pytest.mark.builds

REGIONS = ["A1", "A2", "A3", "B1", "C1", "C2"]
COUNTRIES = ["A", "B", "C"]
COUNTRY = np.array([COUNTRIES.index(region[0]) for region in REGIONS])
SAME = COUNTRY[:, None] == COUNTRY
TYPE = {"A1": "town", "A2": "farm", "A3": "farm", "B1": "town", "C1": "farm", "C2": "town"}
STEPS, GROUPS = 3, 7


def cells(array, step, *axes, **constants):
    """Rows from an array [sex, age, *axes]."""
    names = [name for name, _ in axes]
    return [
        {
            "sex": SEXES[sex],
            "age": age * step,
            **{name: axes[i][1][at] for i, (name, at) in enumerate(zip(names, rest, strict=True))},
            **constants,
            "value": float(value),
        }
        for (sex, age, *rest), value in np.ndenumerate(array)
    ]


@pytest.fixture(scope="module", params=[1, 5])
def case(request, tmp_path_factory):
    step, rng = request.param, np.random.default_rng(request.param)
    shape, region = (2, GROUPS, 6), ("region", REGIONS)
    x = SimpleNamespace(
        step=step,
        people=rng.integers(0, 900, shape).astype(float),
        mortality=rng.uniform(0.001, 0.05, shape),
        fertility=rng.uniform(0, 0.1, shape) * (np.arange(GROUPS) == 5)[:, None],
        internal=rng.uniform(0, 0.02, (*shape, 6)) * SAME * ~np.eye(6, dtype=bool),
        emigration=rng.uniform(0, 0.03, shape),
        destinations=rng.random((2, GROUPS, 3, 4)) * ~np.eye(3, 4, dtype=bool),
        immigrants=rng.uniform(0, 9, shape),
        activity=rng.random(shape) * (np.arange(GROUPS) >= 2)[:, None],
    )
    x.destinations /= x.destinations.sum(axis=-1, keepdims=True)
    moves = cells(x.internal, step, ("origin", REGIONS), ("destination", REGIONS))
    ends = ("origin", COUNTRIES), ("destination", [*COUNTRIES, "world"])
    mothers = {f"{5 * step}-{6 * step - 1}": 0}
    settings = {
        "base_year": 2020,
        "end_year": 2020 + STEPS * step,
        "step": step,
        "open_age": (GROUPS - 1) * step,
        "male_birth_share": 0.52,
        "age_limits": {"working": 2 * step, "old": 4 * step, "very_old": 5 * step},
        "scenarios": {
            "status_quo": {},
            "half": {"fertility": {"multiplier": 0.5}},
            "changed": {
                "extends": "half",
                "fertility": {"where": {"type": "farm"}, "multiplier": 3},
                "mortality": {"where": {"sex": "male", "country": "A"}, "multiplier": 2},
                "internal_migration": {
                    "where": {"destination": "A1", "age": [step, 3 * step - 1]},
                    "multiplier": 0,
                },
                "emigration": {"where": {"destination": "world"}, "multiplier": 0.25},
                "immigration": {"multiplier": {2019 + 2 * step: 3}},
            },
        },
    }
    folder = write(
        tmp_path_factory.mktemp("projection"),
        settings,
        regions=[{"region": each, "country": each[0]} for each in REGIONS],
        region_types=[{"typology": "use", "region": r, "type": t} for r, t in TYPE.items()],
        population=cells(x.people, step, region, year=2020),
        mortality_rates=cells(x.mortality, step, region),
        fertility_rates=table(
            lambda region, age: x.fertility[0, 5, REGIONS.index(region)],
            region=REGIONS,
            age=mothers,
        ),
        internal_migration_rates=[row for row in moves if row["value"]],
        emigration_rates=cells(x.emigration, step, region),
        destination_shares=[row for row in cells(x.destinations, step, *ends) if row["value"]],
        arrival_shares="region,origin,value\nC1,system,0.9\nC2,system,0.1\n",
        immigration=cells(x.immigrants, step, region, year=2019, origin="world"),
        activity_rates=cells(x.activity, step, region),
        male_birth_shares="country,value\nB,0.4\n",
    )
    x.warehouse = build(folder)
    return x


def by_cohort(rates, step):
    padded = np.concatenate([rates[:, :1], rates, rates[:, -1:]], axis=1)
    return step * (padded[:, :-1] + padded[:, 1:]) / 2


def worked(x, changed):
    """Each year's population, and each step's moves [sex, from, to]."""
    step, stocks, flows = x.step, [x.people], []
    mortality, fertility, internal = x.mortality.copy(), x.fertility.copy(), x.internal.copy()
    abroad = x.emigration[..., None] * x.destinations[:, :, COUNTRY]
    if changed:
        fertility *= [1.5 if TYPE[region] == "farm" else 0.5 for region in REGIONS]
        mortality[1, :, :3] *= 2
        internal[:, 1:3, :, 0] = 0
        abroad[..., 3] *= 0.25
    for number in range(STEPS):
        people = stocks[-1]
        arrival = people.sum(axis=(0, 1)) / (SAME @ people.sum(axis=(0, 1)))
        arrival[4:] = 0.9, 0.1
        moves = by_cohort(internal + abroad[..., COUNTRY] * arrival, step)
        years = 2020 + number * step + np.arange(step)
        more = np.interp(years, [2019, 2019 + 2 * step], [1, 3]).mean() if changed else 1
        padded = np.pad(x.immigrants * more, [(0, 0), (1, 1), (0, 0)])
        end = dense_step(
            people,
            cohort_death_rates(survivorship(mortality, step)),
            moves,
            by_cohort(abroad[..., 3], step),
            step * (padded[:, :-1] + padded[:, 1:]) / 2,
            by_cohort(fertility, step)[0],
            np.where(COUNTRY == 1, 0.4, 0.52),
        )
        exposure = (np.pad(people, [(0, 0), (1, 0), (0, 0)]) + end) / 2
        flows.append((exposure[..., None] * moves).sum(axis=1))
        stocks.append(np.concatenate([end[:, :-2], end[:, -2:].sum(axis=1, keepdims=True)], axis=1))
    return np.array(stocks), np.array(flows)


@pytest.mark.parametrize("scenario", ["status_quo", "changed"])
def test_population_and_flows(case, scenario):
    stocks, flows = worked(case, scenario == "changed")
    built = case.warehouse.column(
        "select population from results.population where scenario = ? "
        "order by year, sex, age, region",
        scenario,
    )
    np.testing.assert_allclose(built, stocks.ravel(), rtol=1e-10)
    moved = case.warehouse.pairs(
        "select origin, destination, sum(migrants) from results.migration_flows "
        "where scenario = ? group by all",
        scenario,
    )
    total = flows.sum(axis=(0, 1))
    assert moved["A2", "A1"] == pytest.approx(total[1, 0], rel=1e-10)
    assert moved["C1", "C2"] == pytest.approx(total[4, 5], rel=1e-10)
    assert moved["A", "C"] == pytest.approx(total[:3, 4:].sum(), rel=1e-10)


def test_a_types_indicators_come_from_its_summed_people(case):
    farms = [TYPE[region] == "farm" for region in REGIONS]
    people = worked(case, False)[0][-1][..., farms]
    by_age = people.sum(axis=(0, 2))
    active = (people * case.activity[..., farms]).sum(axis=(0, 2))
    bounds = np.arange(GROUPS + 1) * case.step
    expected = {
        "population": by_age.sum(),
        "labour_force": active.sum(),
        "odr": by_age[4:].sum() / by_age[2:4].sum(),
        "eodr": (by_age - active)[4:].sum() / active.sum(),
        "lmdr": (by_age - active)[2:].sum() / active.sum(),
        "vodr": by_age[5:].sum() / active.sum(),
        "median_age": np.interp(by_age.sum() / 2, [0, *by_age.cumsum()], bounds),
    }
    built = case.warehouse.pairs(
        "select indicator, value from results.indicators "
        "where scenario = 'status_quo' and area = 'farm' and year = ?",
        2020 + STEPS * case.step,
    )
    assert {name: built[name] for name in expected} == pytest.approx(expected, rel=1e-10)


def test_a_regions_tfr_and_life_expectancy_are_those_of_its_rates(case):
    built = case.warehouse.pairs(
        "select indicator, value from results.indicators "
        "where scenario = 'half' and area = 'A2' and year = 2020"
    )
    assert built["tfr"] == pytest.approx(case.step * case.fertility[0, :, 1].sum() / 2)
    # The years lived in each age group, and in the open one a geometric series.
    surviving = survivorship(case.mortality, case.step)[1, :-1, 1]
    lived = case.step * np.cumprod(surviving)
    expected = lived[:-1].sum() + lived[-1] / (1 - surviving[-1])
    assert built["life_expectancy_male"] == pytest.approx(expected)
