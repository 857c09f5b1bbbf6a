import math
import os
import subprocess
import sys
from statistics import NormalDist

import numpy as np
import pytest
from pytest import approx

import history
from projects import build, read, table
from regiopop import RegiopopError
from regiopop.config.settings import Limits
from regiopop.modelling import workers
from regiopop.modelling.graph import grid_of
from regiopop_engine.core.runs import Calendar, Run
from regiopop_engine.uncertainty.draws import Simulation
from regiopop_engine.uncertainty.shocks import COMPONENTS

STILL = {name: {"national": 0, "regional": 0} for name in COMPONENTS}
CLOSED = {name: {"multiplier": 0} for name in ("emigration", "immigration", "net_migration")}
MANY = {"draws": 600, "seed": 3}
Z = NormalDist().inv_cdf(0.9)


def only(chance=False, **variations):
    return MANY | STILL | {"chance": chance} | variations


SCENARIOS = {
    "status_quo": {},
    "trend": {"uncertainty": {"draws": 200, "seed": 1}},
    "still": {"extends": "trend", "uncertainty": only() | {"draws": 3}},
    **{
        method: {"extends": "trend", "method": method, "uncertainty": {"draws": 3, "scale": 0}}
        for method in ("top_down", "transition")
    },
    "fertility": {
        "uncertainty": only(fertility={"national": 0.03, "regional": 0, "persistence": 1})
    },
    "pull": {
        "uncertainty": only(internal_migration={"national": 0, "regional": 0.004, "persistence": 0})
    },
    "chance": CLOSED | {"mortality": {"multiplier": 0}, "uncertainty": only(chance=True)},
    "aged": {"mortality": {"improvement": 0.02}},
    "damped": {"net_migration": {"damping": 0.4}},
    "flattened": {"internal_migration": {"age_damping": 1}},
}


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    swings = table(
        lambda region, year: (
            history.SIZES[region] * 0.4 * math.exp(0.2 * (year % 2) * (region[0] == "A"))
        ),
        region=history.SIZES,
        year=history.YEARS,
    )
    return build(history.project(tmp_path_factory.mktemp("intervals"), SCENARIOS, births=swings))


def interval(warehouse, scenario, area, indicator="population", year=2025):
    where = {"scenario": scenario, "area": area, "indicator": indicator, "year": year}
    return [
        warehouse.select("value", "results.intervals", **where, quantile=q) for q in (0.1, 0.5, 0.9)
    ]


def central(warehouse, scenario, area, indicator="population", year=2025):
    where = {"scenario": scenario, "area": area, "indicator": indicator, "year": year}
    return warehouse.select("value", "results.indicators", **where)


@pytest.mark.builds
@pytest.mark.parametrize("scenario", ["still", "top_down", "transition"])
def test_without_spread_every_quantile_is_the_projection(warehouse, scenario):
    rows, gap = warehouse.rows(
        "select count(r.value), max(abs(i.value / r.value - 1)) from results.intervals as i "
        "left join results.indicators as r on i.typology is not distinct from r.typology "
        "and (i.scenario, i.year, i.level, i.area, i.indicator) "
        "= (r.scenario, r.year, r.level, r.area, r.indicator) where i.scenario = ?",
        scenario,
    )[0]
    # Dates, areas, indicators and quantiles.
    assert rows == 4 * (7 + 3 + 2 + 1) * 11 * 7
    assert gap < 1e-12


@pytest.mark.builds
def test_a_random_walk_of_fertility_has_its_known_spread(warehouse):
    # Two years have passed before the step, whose five years then add 5/5, 4/5, … of their noise.
    spread = 0.03 * math.sqrt(2 + sum((k / 5) ** 2 for k in range(1, 6)))
    low, _, high = interval(warehouse, "fertility", "C", "population_young")
    where = {"scenario": "fertility", "year": 2025, "country": "C", "age": 0}
    born = warehouse.select("sum(population)", "results.population", **where)
    assert high - low == approx(2 * born * math.sinh(Z * spread), rel=0.1)


@pytest.mark.builds
def test_an_areas_quantiles_come_from_its_totals_in_each_draw(warehouse):
    widths = {area: np.ptp(interval(warehouse, "pull", area)) for area in ("A", "A1", "A2", "A3")}
    assert widths["A"] < 0.1 * widths["A3"]
    # Each year's net rate has the spread 0.004 / √2, and counts against the country's mean.
    shares = np.array([9000, 4000, 1500]) / 14_500
    for place, region in ((0, "A1"), (2, "A3")):
        spread = 0.004 * math.sqrt(5 / 2) * np.linalg.norm(np.eye(3)[place] - shares)
        assert widths[region] == approx(
            2 * Z * spread * central(warehouse, "pull", region), rel=0.3
        )


@pytest.mark.builds
def test_births_vary_as_counts_do_and_internal_moves_cancel(warehouse):
    where = {"scenario": "chance", "year": 2020, "country": "B", "component": "births"}
    births = warehouse.select("sum(value)", "results.accounts", **where)
    assert np.ptp(interval(warehouse, "chance", "B")) == approx(2 * Z * math.sqrt(births), rel=0.1)


@pytest.mark.builds
def test_intervals_widen_around_the_scenario(warehouse):
    near, far = (interval(warehouse, "trend", "system", year=year) for year in (2025, 2035))
    assert 0 < np.ptp(near) < np.ptp(far) / 2
    assert far[1] == approx(central(warehouse, "trend", "system", year=2035), abs=0.1 * np.ptp(far))


@pytest.mark.builds
def test_spreads_come_from_history_where_there_is_some(warehouse):
    def spread(country, component, part):
        where = {"scenario": "trend", "country": country, "component": component}
        return tuple(
            warehouse.select(e, "scenario.spreads", **where) for e in (part, f"{part}_method")
        )

    chance = (1 + math.exp(-0.2)) / (14_500 * 0.4)
    expected = math.sqrt((10 * 0.025**2 + 4 * (0.2**2 - chance)) / 14)
    assert spread("A", "fertility", "national") == (approx(expected), "estimated")
    assert spread("C", "immigration", "national") == (approx(0.15), "default")


def rate(warehouse, scenario, component, **where):
    return warehouse.select(
        "value", "scenario.rates", scenario=scenario, component=component, **where
    )


@pytest.mark.builds
@pytest.mark.parametrize(("age", "share"), [(40, 1), (85, 0.64)])
def test_improvement_counts_from_the_middle_of_the_reference_years(warehouse, age, share):
    cell = {"year": 2025, "region": "B2", "sex": "male", "age": age}
    factor = np.mean([(1 - 0.02 * share) ** years for years in range(8, 13)])
    before = rate(warehouse, "status_quo", "mortality", **cell)
    assert rate(warehouse, "aged", "mortality", **cell) == approx(factor * before)


@pytest.mark.builds
def test_damping_shrinks_the_balance_with_the_world(warehouse):
    def immigrants(scenario, component="immigration", countries="A%"):
        return warehouse.one(
            "select sum(value) from scenario.rates "
            "where scenario = ? and component = ? and year = 2020 and region like ?",
            scenario,
            component,
            countries,
        )

    # A has 1,450 immigrants and 725 emigrants, of whom 100 come from B and go there.
    arrivals = immigrants("damped")
    assert immigrants("status_quo") == approx(1350)
    assert arrivals - 1350 * 625 / arrivals == approx(0.6 * (1350 - 625), rel=1e-3)
    net = [immigrants(each, "net_migration", "C1") for each in ("damped", "status_quo")]
    assert net[0] == approx(0.6 * net[1])


@pytest.mark.builds
def test_age_damping_keeps_the_number_of_leavers_and_evens_out_their_ages(warehouse):
    def leavers(scenario):
        return np.array(
            warehouse.column(
                "select value * population from scenario.rates join scenario.reference_population "
                "using (region, sex, age) where scenario = ? and component = 'internal_migration' "
                "and year = 2020 and region in ('B1', 'B2') order by region, sex, age",
                scenario,
            )
        ).reshape(2, -1)

    before, after = leavers("status_quo"), leavers("flattened")
    assert after.sum(axis=1) == approx(before.sum(axis=1))
    arrivals = before.sum(axis=0) * warehouse.column(
        "select value from scenario.schedules where scenario = 'status_quo' "
        "and component = 'internal_destinations' and destination = 'B2' order by sex, age"
    )
    assert after[1] / after[1].sum() == approx(arrivals / arrivals.sum())


@pytest.mark.builds
def test_the_flows_of_trend_are_those_of_its_accounts(warehouse):
    flows = warehouse.pairs(
        "select level, sum(migrants) from results.migration_flows "
        "where scenario = 'trend' and origin is not null and origin != 'world' group by level"
    )
    out = warehouse.pairs(
        "select component, sum(value) from results.accounts where scenario = 'trend' group by all"
    )
    assert flows["internal"] == approx(out["internal_out"])
    assert flows["international"] == approx(out["system_out"] + out["external_out"])


@pytest.mark.parametrize(
    ("trend", "tables", "rules"),
    [
        ({"fertility": {"multiplier": 2}}, {}, 1),
        (
            {},
            {"fertility_rates": table(0.1, region="A", age="20-34", year=2025, scenario="trend")},
            0,
        ),
    ],
)
def test_a_scenario_of_ones_own_may_be_named_trend(tmp_path, trend, tables, rules):
    found = read(history.project(tmp_path, {"trend": trend}, **tables))
    assert len(found.project.rules) == rules
    assert "not the built-in one" in found.said("own_trend")


@pytest.fixture(scope="module")
def simulation(warehouse):
    tables = {"base": "populations", "weights": "weights"}

    def load(name):
        if name == "households":
            return warehouse.frame("from intermediate.int_household_parameters")
        own = {"prevalence": "rates where component = 'activity' and"}.get(name, f"{name} where")
        return warehouse.frame("from scenario." + tables.get(name, f"{own} scenario = 'trend'"))

    with warehouse.connect() as connection:
        grid = grid_of(connection.table("raw.settings"), connection.table("raw.area_hierarchy"))
    return Simulation.of(Run("trend", grid, Calendar(2020, 2035, 5), load), (15, 65, 75), 5, 1.0)


@pytest.mark.builds
def test_any_number_of_workers_draws_the_same(simulation, monkeypatch):
    monkeypatch.setattr(workers, "_WORTH_SECONDS", 0)
    drawn = np.concatenate(list(workers.deviations(simulation, 60, Limits(threads=2))), axis=1)
    np.testing.assert_array_equal(drawn, simulation.deviations(range(60)))
    assert len(np.unique(drawn[-1, :, 0, 0])) == 60


@pytest.mark.builds
def test_a_cluster_that_loses_a_worker_draws_the_same(simulation, tmp_path):
    from distributed import Client, LocalCluster

    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as cluster:
        address = cluster.scheduler_address
        with pytest.raises(RegiopopError, match="has no workers"):
            next(workers.deviations(simulation, 2, Limits(scheduler=address, wait=0)))
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--no-nanny"]
        command += [
            "--nthreads=3",
            "--host=127.0.0.1",
            "--no-dashboard",
            f"--local-directory={tmp_path}",
        ]
        processes = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            with Client(address) as client:
                client.wait_for_workers(2, timeout=120)
                batches = workers.deviations(simulation, 400, Limits(scheduler=address))
                first = next(batches)
                # The one that has most batches under way.
                busy = client.processing()
                victim = client.run(os.getpid)[max(busy, key=lambda each: len(busy[each]))]
                next(each for each in processes if each.pid == victim).kill()
                drawn = np.concatenate([first, *batches], axis=1)
                assert len(client.nthreads()) == 1
        finally:
            for each in processes:
                each.kill()
                each.wait()
    np.testing.assert_array_equal(drawn, simulation.deviations(range(400)))


def test_trend_may_say_how_it_is_run(tmp_path):
    asked = {"quantiles": [0.5], "internal_migration": {"regional": 0.05}}
    trend = {"method": "transition", "decompose": True, "uncertainty": asked}
    found = read(history.project(tmp_path, {"trend": trend}, more={"smoothing": "europop"}))
    assert len(found.project.rules) == 1
    # These smoothers give back the deaths of 2019.
    assert '"since": 2019.5' in found.project.rules.filter(setting="improvement")["details"].item()
    assert "0.1 and 0.9" in found.said("uncertainty")
    assert "usually near 0.003" in found.said("uncertainty")
