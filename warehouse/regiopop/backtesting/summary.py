"""What `regiopop backtest` prints."""

from pathlib import Path

from regiopop.query import run_query

_ERRORS = """
select
    base_year::text as base_year, horizon, model, errors.regions,
    format('{:.2f}', weighted_error) as "by sex and age",
    format('{:.2f}', median_ape) as "median of totals",
    format('{:+.2f}', bias) as bias,
    coalesce(format('{:.0f}', coverage), '') as "in 80% interval"
from results.backtest_errors as errors
left join results.backtest_coverage using (model, base_year, horizon)
qualify horizon = max(horizon) over (partition by base_year)
order by base_year, weighted_error
"""


def print_errors(folder: Path) -> None:
    print("Errors in per cent, at each base year's longest horizon:\n")
    run_query(folder, _ERRORS, "table")
    print("\nFor every horizon, age, size and type, query the views results.backtest_errors…")
