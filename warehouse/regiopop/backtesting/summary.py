"""What `regiopop backtest` prints."""

from pathlib import Path

from regiopop.database.query import has_rows, reading, run_query

LONGEST_HORIZONS = """
select errors.*, coverage
from results.backtest_errors as errors
left join results.backtest_coverage using (model, base_year, horizon)
qualify horizon = max(horizon) over (partition by base_year)
order by base_year, weighted_error
"""
_SHOWN = """
select
    base_year, horizon, model, regions,
    format('{:.2f}', weighted_error) as "by sex and age",
    format('{:.2f}', median_ape) as "median of totals",
    format('{:+.2f}', bias) as bias,
    format('{:.0f}', coverage) as "in 80% interval"
from
"""


_BY_GROUP = """
select
    base_year, horizon, population_group, model,
    format('{:.2f}', weighted_error) as "by sex and age",
    format('{:.2f}', median_ape) as "median of totals",
    format('{:+.2f}', bias) as bias
from results.backtest_errors_by_group
qualify horizon = max(horizon) over (partition by base_year)
order by base_year, population_group, weighted_error
"""


def print_errors(folder: Path) -> None:
    print("Errors in per cent, at each base year's longest horizon:\n")
    run_query(folder, f"{_SHOWN} ({LONGEST_HORIZONS})", "table")
    with reading(folder) as warehouse:
        by_group = has_rows(warehouse, "results", "backtests_by_group")
    if by_group:
        print()
        run_query(folder, _BY_GROUP, "table")
    print("\nFor every horizon, age, size and type, query the views results.backtest_errors…")
