"""Aargau by nationality against the Swiss office's results, and Florida by race against the past."""

import re
from pathlib import Path

import polars as pl
import pytest

from projects import build, write

pytestmark = pytest.mark.builds
PAGE = Path(__file__).resolve().parents[2] / "docs/how-to/reproduce-an-official-projection.md"


def linked(folder, source, *names):
    for name in names:
        (folder / "data" / name).symlink_to(source / name)
    return folder


@pytest.mark.parametrize(
    ("scenario", "deaths", "naturalised"),
    [("reference", 5407, 2900), ("high", 5046, 3260), ("low", 5828, 2540)],
)
def test_the_manuals_project_gives_the_offices_results(
    shared, tmp_path, scenario, deaths, naturalised
):
    """The counts of 2025 are those of the data's README."""
    page, files = PAGE.read_text("utf-8"), shared / "aargau"
    settings = re.search(r"(?s)```yaml\n(.*?)```", page)[1].replace("reference", scenario)
    names = "parameters.csv.gz", "start_population.csv", "published_population.csv.gz"
    warehouse = build(linked(write(tmp_path, settings), files, *names))
    theirs = pl.read_csv(files / names[2], schema_overrides={"age": pl.String}).filter(
        scenario=scenario
    )
    theirs = theirs.with_columns(
        pl.col("age").str.strip_suffix("+").cast(int), population_group="nationality"
    )
    cells = warehouse.frame("from results.population_by_group").join(
        theirs, on=["year", "population_group", "sex", "age"]
    )
    assert len(cells) == len(theirs)

    def worst(rows, *keys):
        sums = rows.group_by("year", *keys).agg(gap=pl.sum("population") / pl.sum("value") - 1)
        return 100 * sums["gap"].abs().max()

    total, nationality = worst(cells), worst(cells, "nationality")
    cell = worst(cells.filter(pl.col("age") < 90), "nationality", "sex", "age")
    assert total < 0.1 and nationality < 0.3
    final = cells.filter(year=2056)
    row = f"| `{scenario}` | {final['value'].sum():,.0f} | {final['population'].sum():,.0f} |"
    assert f"{row} {total:.3f} | {nationality:.3f} | {cell:.2f} |" in page
    first = warehouse.pairs(
        "select component, sum(value) from results.accounts_by_group where year = 2025 group by all"
    )
    assert [first["deaths"], first["group_out"]] == pytest.approx([deaths, naturalised], abs=1)


def test_florida_by_race_is_projected_from_its_stocks_better_than_by_cohort_ratios(
    shared, tmp_path
):
    name = "population_by_race.csv.gz"
    source = {
        "file": f"data/{name}",
        "table": "population",
        "columns": {"population_group": "race"},
    }
    settings = {"base_year": 2014, "end_year": 2019, "step": 5, "open_age": 85, "sources": [source]}
    folder = write(tmp_path, settings | {"backtest": {"base_years": 2004}})
    warehouse = build(linked(folder, shared / "florida", name))
    people = warehouse.pairs(
        "select population_group, sum(population) from results.population_by_group where year = 2014 group by all"
    )
    assert people == pytest.approx({"white": 15_703_740, "black": 3_462_721, "other": 731_286})
    errors = warehouse.pairs(
        "select population_group, model, weighted_error from results.backtest_errors_by_group where horizon = 10"
    )
    for group in people:
        assert (
            max(errors[group, "trend"], errors[group, "status_quo"])
            < errors[group, "hamilton_perry"]
        )
