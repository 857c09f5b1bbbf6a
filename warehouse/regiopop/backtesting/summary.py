"""What `regiopop backtest` prints."""

from pathlib import Path

from regiopop.database.query import run_query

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


def print_errors(folder: Path) -> None:
    print("Errors in per cent, at each base year's longest horizon:\n")
    run_query(folder, f"{_SHOWN} ({LONGEST_HORIZONS})", "table")
    print("\nFor every horizon, age, size and type, query the views results.backtest_errors…")
