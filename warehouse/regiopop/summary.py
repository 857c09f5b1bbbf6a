"""What a finished build says for itself."""

import shlex
from pathlib import Path

from regiopop.paths import WAREHOUSE
from regiopop.query import print_table, reading

_MOST_WARNINGS = 20

_TOTALS = """
select scenario, arg_min(value, year), arg_max(value, year), min(year), max(year)
from results.indicators
where level = 'system' and indicator = 'population'
group by scenario order by scenario
"""


def print_list(title: str, items: list[str]) -> None:
    if items:
        print(f"\n{title}:\n" + "\n".join(f"  - {item}" for item in items))


def print_summary(folder: Path, seconds: float) -> None:
    with reading(folder) as warehouse:
        totals = warehouse.execute(_TOTALS).fetchall()
        ((regions, countries),) = warehouse.execute(
            "select count(*), count(distinct country) from harmonised.regions"
        ).fetchall()
        diagnostics = warehouse.execute(
            "select severity, message from results.diagnostics order by kind, component, message"
        ).fetchall()
    print(
        f"Built {folder / WAREHOUSE} in {seconds:.0f} s: {regions:,} region{'s' * (regions > 1)} "
        f"in {countries} countr{'ies' if countries > 1 else 'y'}.\n"
    )
    if totals:
        first, last = totals[0][3:]
        print_table(["scenario", f"population {first}", str(last)], [row[:3] for row in totals])

    warnings = [message for severity, message in diagnostics if severity == "warning"]
    print_list("Assumed or adjusted", warnings[:_MOST_WARNINGS])
    if others := len(diagnostics) - len(warnings[:_MOST_WARNINGS]):
        print(
            f"\n{others} more note{'s' * (others > 1)}: regiopop query -p "
            f'{shlex.quote(str(folder))} "select message from results.diagnostics"'
        )
