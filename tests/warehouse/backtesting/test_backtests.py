import statistics

import pytest
from pytest import approx

import history
from projects import SEXES, Warehouse, build, read, refusal, run, table
from regiopop.backtesting import runs
from regiopop.backtesting.past import Past, as_known_in

BASE = 2018
SCENARIOS = {"status_quo": {}, "trend": {"uncertainty": {"draws": 30}}}
PROJECTED = "from intermediate.int_backtest_projections order by all"


def project(folder, later=1, scenarios=SCENARIOS, **more):
    """`later` multiplies all that was not known on 1 January of the base year."""
    folder = history.project(folder, scenarios, step=1, more={"end_year": 2022} | more)
    for path in (folder / "data").iterdir():
        header, *lines = (line.split(",") for line in path.read_text().splitlines())
        if "year" in header:
            year, value = header.index("year"), header.index("value")
            for place, line in enumerate(lines):
                if int(line[year]) >= BASE + (path.stem == "population"):
                    line[value] = str(float(line[value]) * later ** (1 + place % 3))
            path.write_text("\n".join(map(",".join, [header, *lines])))
    return folder


def with_hindsight(folder):
    """Later sources that the estimates would otherwise borrow from."""
    single = table(
        lambda age, **_: 900 - 7 * age, region=history.SIZES, sex=SEXES, age=range(86), year=2021
    )
    census = table(700, origin="C1", destination="C2", year=2014, interval=5)
    tables = {
        "population.2021.csv": single,
        "internal_migration.census.csv": census,
        "deaths.by_age.csv": table(50, region="A", sex=SEXES, age=history.AGES, year=2018),
        "fertility_rates": table(0.2, region="B", age="20-34", year=2019),
        "mortality_rates": table(0.05, region="C", year="2015-2020"),
        "arrival_shares": table(1, region="A3", year=2018),
    }
    history.write(folder, (folder / "regiopop.yml").read_text(), **tables)
    return folder


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    return build(project(tmp_path_factory.mktemp("backtests"), backtest={"base_years": BASE}))


@pytest.mark.builds
def test_later_data_changes_no_projected_value(warehouse, tmp_path, monkeypatch):
    # Otherwise the cache would answer, and the test would show nothing of the graph.
    monkeypatch.setattr(Past, "digest", lambda _: "not kept before")
    folder = with_hindsight(project(tmp_path, later=1.2))
    outcome = run("backtest", "--base-year", BASE, "--horizon", 2, "-p", folder)
    assert outcome.exit_code == 0, outcome.output
    assert "hamilton_perry" in outcome.stdout
    ours, theirs = warehouse.frame(PROJECTED), Warehouse(folder).frame(PROJECTED)
    assert ours.drop("projected").equals(theirs.drop("projected"))
    assert ours["projected"].to_numpy() == approx(theirs["projected"].to_numpy(), rel=1e-9)
    observed = "select sum(observed) from results.backtests"
    assert Warehouse(folder).one(observed) > 1.2 * warehouse.one(observed)

    # What the command stored is still true after a new scenario, and stays.
    file = folder / "regiopop.yml"
    file.write_text(file.read_text().replace("scenarios:\n", "scenarios:\n  more: {}\n"))
    assert build(folder).frame(PROJECTED).equals(theirs)


@pytest.mark.builds
def test_every_model_stands_beside_the_stocks(warehouse):
    models = warehouse.pairs("select model, count(*) from results.backtests group by model")
    names = ["status_quo", "trend", "no_change", "linear", "hamilton_perry"]
    assert models == dict.fromkeys(names, 2 * 7 * 2 * 86)
    where = {"model": "trend", "year": 2020, "region": "A2", "sex": "male"}
    assert warehouse.select("sum(observed)", "results.backtests", **where) == approx(
        sum(history.people("A2", age) for age in history.AGES)
    )


@pytest.mark.builds
def test_the_errors_are_those_of_the_rows(warehouse):
    where = {"model": "status_quo", "horizon": 2}
    rows = warehouse.rows(
        "select region, age, projected, observed from results.backtests "
        "where model = 'status_quo' and year = 2020"
    )

    def errors(rows):
        regions = [[row for row in rows if row[0] == region] for region in {row[0] for row in rows}]
        apes = [abs(sum(r[2] for r in each) / sum(r[3] for r in each) - 1) for each in regions]
        people = sum(row[3] for row in rows)
        misplaced, bias = (sum(f(row[2] - row[3]) for row in rows) / people for f in (abs, float))
        return approx(
            [100 * e for e in (statistics.median(apes), statistics.mean(apes), misplaced, bias)]
        )

    def stored(view, **keys):
        four = "[median_ape, mean_ape, weighted_error, bias]"
        return warehouse.select(four, f"results.backtest_errors{view}", **where, **keys)

    assert stored("") == errors(rows)
    assert stored("_by_age", age=30) == errors([row for row in rows if row[1] == 30])
    assert stored("_by_type", type="town") == errors([row for row in rows if row[0][1] == "1"])
    large = [r for r in history.SIZES if 2 * sum(history.people(r, a) for a in history.AGES) >= 1e5]
    assert stored("_by_size", size=100_000) == errors([row for row in rows if row[0] in large])


@pytest.mark.builds
def test_coverage_counts_the_regions_inside_their_intervals(warehouse):
    bounds = warehouse.pairs(
        "select region, quantile, projected from intermediate.int_backtest_projections "
        "where year = 2019 and quantile is not null"
    )
    inside = [
        bounds[region, 0.1]
        <= 2 * sum(history.people(region, a) for a in history.AGES)
        <= bounds[region, 0.9]
        for region in history.SIZES
    ]
    coverage = warehouse.select("coverage", "results.backtest_coverage", horizon=1)
    assert coverage == approx(100 * sum(inside) / 7)


def test_only_what_was_known_then_is_in_a_back_tests_digest(tmp_path):
    def digest(name, year=BASE, **changes):
        folder = project(tmp_path / name, backtest={"base_years": BASE}, **changes)
        return as_known_in(read(folder).project, folder, year).digest()

    assert digest("plain") == digest("later", later=1.2, scenarios=SCENARIOS | {"more": {}})
    assert digest("plain", BASE + 1) != digest("later", BASE + 1, later=1.2)
    assert digest("plain") != digest("settings", smoothing="none")
    assert digest("plain") != digest("draws", scenarios={"trend": {"uncertainty": {"draws": 31}}})


@pytest.mark.builds
def test_a_finished_back_test_is_kept_while_others_run_side_by_side(
    warehouse, tmp_path, monkeypatch
):
    ran, run_one = [], runs._Child.run

    def noting(child, past):
        ran.append(past.settings.base_year)
        return run_one(child, past)

    monkeypatch.setattr(runs._Child, "run", noting)
    more = build(project(tmp_path, backtest={"base_years": [BASE - 1, BASE, BASE + 1]}))
    assert sorted(ran) == [BASE - 1, BASE + 1]
    assert more.frame(PROJECTED).filter(base_year=BASE).equals(warehouse.frame(PROJECTED))
    assert more.column("select distinct base_year from results.backtests order by 1") == [
        2017,
        2018,
        2019,
    ]


def test_the_reference_years_move_with_the_base_year(tmp_path):
    folder = project(tmp_path, reference_years=[2018, 2020], backtest={"base_years": BASE})
    past = as_known_in(read(folder).project, folder, BASE).settings
    assert (past.reference_period, past.end_year) == ((2015, 2017), 2020)


@pytest.mark.parametrize(
    ("backtest", "message"),
    [
        ({"base_years": 2020}, "no later population to compare with"),
        ({"base_years": 2010}, "Possible: 2015, 2016, 2017, 2018, 2019."),
        ({"base_years": 2018, "scenarios": "trnd"}, "Did you mean 'trend'"),
    ],
)
def test_refusals(tmp_path, backtest, message):
    assert message in refusal(project(tmp_path, backtest=backtest), "check")


def test_the_command_needs_a_year(tmp_path):
    assert "--base-year" in refusal(project(tmp_path), "backtest")
