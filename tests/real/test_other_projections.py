"""IPSS's projection of 2018 against the censuses of 2020 and 2025."""

import polars as pl
import pytest
from pytest import approx

from benchmarks.bench_offices import as_it_happened, as_known_then
from projects import build, read


@pytest.mark.builds
def test_the_offices_errors_are_those_worked_out_from_its_file(shared, tmp_path):
    """The figures are those of the data's README."""
    errors = build(as_it_happened("japan", tmp_path)).pairs(
        "select year, 100 * sum(abs(theirs - observed)) / sum(observed) from results.comparisons "
        "where observed is not null group by year"
    )
    assert errors == approx({2015: 0, 2020: 1.53, 2025: 3.29}, abs=0.005)


def test_the_benchmarks_forecast_knows_nothing_after_its_base(shared, tmp_path):
    rows = read(as_known_then("japan", tmp_path)).project.observations
    latest = dict(rows.group_by("input_table").agg(latest=pl.max("year")).rows())
    assert latest == {"population": 2015, "births": 2014, "deaths": 2014}
