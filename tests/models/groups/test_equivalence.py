"""Groups that never mix are separate projects, and groups with equal rates are one population."""

import polars as pl
import pytest
import yaml

import everything
import history
from graph import assert_keys_are_unique
from grouped import GROUP, joined, rewritten, varied, widest_gap
from projects import SEXES, build

pytestmark = pytest.mark.builds
TABLES = (
    *("population", "births", "deaths", "internal_migration", "emigration", "immigration"),
    *("international_migration", "net_migration", "activity_rates"),
)
SCENARIOS = {"status_quo": {}, "trend": {}, "by_transitions": {"method": "transition"}}


@pytest.fixture(scope="module")
def apart(tmp_path_factory):
    """A project with two groups, and each of them as a project of its own."""
    root, settings = tmp_path_factory.mktemp("apart"), {"estimation": {}}
    parts = {name: history.project(root / name, SCENARIOS, more=settings) for name in ("a", "b'")}
    varied(parts["b'"], 1, *TABLES)
    both = joined(root / "both", parts, *TABLES)
    return build(both), {name: build(folder) for name, folder in parts.items()}


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("results.population", "population"),
        ("results.labour_force", "labour_force"),
        ("results.indicators", "value"),
        ("harmonised.stocks", "population"),
    ],
)
def test_groups_that_never_mix_equal_separate_projects(apart, name, value):
    both, parts = apart
    rows = both.frame(f"from {name}_by_group")
    if name == "results.indicators":
        rows = rows.filter(pl.col("indicator") != "population_share")
    for group, part in parts.items():
        own = rows.filter(population_group=group).drop(GROUP)
        assert widest_gap(own, part.frame(f"from {name}"), value) < 1e-9


def test_released_tables_are_the_sums_of_the_groups(apart):
    both, parts = apart
    for name, value in (
        ("results.population", "population"),
        ("results.accounts", "value"),
        ("results.migration_flows", "migrants"),
        ("results.labour_force", "labour_force"),
    ):
        rows = pl.concat(part.frame(f"from {name}") for part in parts.values())
        summed = rows.group_by(pl.exclude(value)).sum()
        assert widest_gap(both.frame(f"from {name}"), summed, value) < 1e-9, name


def test_the_rates_name_their_group(apart):
    both, parts = apart
    assert both.column(f"select distinct {GROUP} from scenario.rates order by 1") == ["a", "b'"]
    assert parts["a"].column(f"select distinct {GROUP} from scenario.rates") == [None]
    assert parts["a"].one("select count(*) from results.population_by_group") == 0


def test_every_table_by_group_has_a_unique_key(apart):
    assert_keys_are_unique(
        apart[0],
        *("harmonised_stocks_by_group", "harmonised_events_by_group"),
        *("results_cohort_accounts_by_group", "results_accounts_by_group"),
        *("results_population_by_group", "results_indicators_by_group"),
        "results_labour_force_by_group",
    )


@pytest.fixture(scope="module")
def alike(tmp_path_factory):
    """Every kind of rule on one population, and on the same people in groups of unlike ages."""
    built = []
    for name in ("whole", "grouped"):
        folder = everything.project(tmp_path_factory.mktemp(name))
        settings = yaml.safe_load((folder / "regiopop.yml").read_text())
        # These rules reshape or balance each group's moves by themselves.
        for scenario in ("official", "damped", "scaled", "held", "trend"):
            del settings["scenarios"][scenario]
        del settings["backtest"], settings["scenarios"]["targets"]["internal_migration"][2]
        settings["scenarios"]["targets"]["replacement"] = {"hold": "population"}
        del settings["scenarios"]["targets"]["net_migration"]
        (folder / "regiopop.yml").write_text(yaml.safe_dump(settings, sort_keys=False))
        for unused in ("controls", "national_controls", "fertility_rates", "net_migration"):
            (folder / "data" / f"{unused}.csv").unlink()
        if name == "grouped":
            share = 0.1 + pl.col("age").str.extract(r"\d+", 0).cast(int) / 200
            share += 0.2 * pl.col("region").str.ends_with("1")
            rewritten(
                folder,
                lambda rows, _, share=share: pl.concat(
                    rows.with_columns(pl.col("value") * part, population_group=pl.lit(group))
                    for group, part in (("x", share), ("y", 0.9 - share), ("z", 0.1))
                ),
                "population",
            )
        built.append(build(folder))
    return built


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("results.population", "population"),
        ("results.indicators", "value"),
        ("results.migration_flows", "migrants"),
        ("results.decomposition", "value"),
    ],
)
def test_groups_with_equal_rates_sum_to_the_project_without_groups(alike, name, value):
    whole, grouped = (each.frame(f"from {name}") for each in alike)
    assert widest_gap(grouped, whole, value) < 1e-7


def test_counts_without_groups_are_shared_by_exposure(alike):
    cell = {"region": "A1", "sex": SEXES[0], "age": 20, "component": "immigration"}
    whole = alike[0].select("value", "harmonised.rates", **cell)
    shares = [
        alike[1].select("value", "harmonised.rates", **cell, population_group=g) for g in "xyz"
    ]
    assert shares == pytest.approx([0.4 * whole, 0.5 * whole, 0.1 * whole])
    assert "the groups share it by their size" in alike[1].said("group_shared")
