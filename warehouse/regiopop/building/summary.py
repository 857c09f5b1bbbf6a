"""What a finished build says for itself, to people and to schedulers."""

from pathlib import Path
from typing import Any, TypedDict

from duckdb import DuckDBPyConnection

from regiopop.database.forecast import in_words, roles
from regiopop.database.query import print_list, print_table, records
from regiopop.support.shell import as_argument

_MOST_WARNINGS = 20
# These kinds can move the projected totals by several per cent, and lead the summary in this order.
_WEIGHTY = (
    *("no_data", "wrong_scale", "probabilities", "one_sex", "rule_far_off", "conversion_unused"),
    *("stock_break", "empty_year", "partial_year", "implausible", "arrivals_scaled"),
    *("stock_jump", "sex_ratio", "age_peak", "no_projection", "estimate_doubtful", "estimated"),
)

_TOTALS = """
select
    scenario, min(year) as base_year, arg_min(value, year) as base_population,
    max(year) as final_year, arg_max(value, year) as final_population
from results.indicators
where level = 'system' and indicator = 'population'
group by scenario order by scenario
"""


class Summary(TypedDict):
    status: str
    warehouse: str
    regions: int
    countries: int
    projected: list[str]
    scenarios: list[dict[str, Any]]
    forecast: str | None
    constant_rates: str | None
    diagnostics: list[dict[str, Any]]


def summarise(
    warehouse: DuckDBPyConnection, path: Path, status: str, projected: list[str]
) -> Summary:
    ((regions, countries),) = warehouse.sql(
        "select count(*), count(distinct country) from harmonised.regions"
    ).fetchall()
    forecast, constant_rates = roles(warehouse)
    return Summary(
        status=status,
        warehouse=str(path),
        regions=regions,
        countries=countries,
        projected=projected,
        scenarios=records(warehouse, _TOTALS),
        forecast=forecast,
        constant_rates=constant_rates,
        diagnostics=records(
            warehouse, "from results.diagnostics order by kind, component, message"
        ),
    )


def print_summary(summary: Summary, seconds: float) -> None:
    path, regions, countries = Path(summary["warehouse"]), summary["regions"], summary["countries"]
    if summary["status"] == "unchanged":
        print(f"{path} is up to date: nothing has changed. `--force` rebuilds it.")
        return
    print(
        f"Built {path} in {seconds:.0f} s: {regions:,} region{'s' * (regions > 1)} "
        f"in {countries} countr{'ies' if countries > 1 else 'y'}.\n"
    )
    if totals := summary["scenarios"]:
        columns = ["scenario", f"population {totals[0]['base_year']}", str(totals[0]["final_year"])]
        rows = [(t["scenario"], t["base_population"], t["final_population"]) for t in totals]
        print_table(columns, rows)
    names = [t["scenario"] for t in totals if t["scenario"] != "observed"]
    if said := in_words(summary["forecast"], summary["constant_rates"], names):
        print(f"\n{said}")
    kept = [t["scenario"] for t in totals if t["scenario"] not in summary["projected"]]
    if kept and kept != ["observed"]:
        print(f"\nUnchanged, so not projected again: {', '.join(kept)}.")

    diagnostics = summary["diagnostics"]
    warnings = [each for each in diagnostics if each["severity"] == "warning"]
    first = [each["message"] for kind in _WEIGHTY for each in warnings if each["kind"] == kind]
    rest = [each["message"] for each in warnings if each["kind"] not in _WEIGHTY]
    rest = rest[: max(_MOST_WARNINGS - len(first), 0)]
    print_list("These move the result most", first)
    print_list("Assumed or adjusted", rest)
    if others := len(diagnostics) - len(first) - len(rest):
        print(
            f"\n{others} more note{'s' * (others > 1)}: regiopop query -p "
            f'{as_argument(path.parent)} "select message from results.diagnostics"'
        )
