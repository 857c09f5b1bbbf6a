"""What lets a reader check an area's projection: data checks, other projections and back-tests."""

from typing import Any

from duckdb import DuckDBPyConnection

from regiopop.database.query import has_rows

_CHECKS = """
select region, year, action, message from harmonised.data_checks
order by action = 'noted', year desc, region
"""
# Only the last year of each back-test is kept, for areas that have all of their regions in it.
_BACKTESTS = """
with totals as (
    select base_year, year, model, region, sum(projected) as projected, sum(observed) as observed
    from results.backtests group by all
)
select place, base_year, year, model, round(sum(projected)), round(sum(observed))
from totals inner join members using (region)
group by place, base_year, year, model, regions having count(*) = regions
qualify year = max(year) over (partition by place, base_year)
order by place, base_year, model
"""
# Every fifth year of another projection is kept, with its last one.
_COMPARISONS = """
select region, scenario, name, year, round(sum(theirs)),
    if(count(ours) = count(*), round(sum(ours)), null),
    if(count(observed) = count(*), round(sum(observed)), null)
from results.comparisons
where scenario is null or list_contains(?, scenario)
group by region, scenario, name, year
window series as (partition by region, scenario, name)
qualify (max(year) over series - year) % 5 = 0 or count(*) over series <= 8
order by region, name, year
"""
_QUERIES = {
    "checks": ("harmonised", "data_checks", _CHECKS),
    "backtests": ("results", "backtests", _BACKTESTS),
    "comparisons": ("results", "comparisons", _COMPARISONS),
}


def of_areas(warehouse: DuckDBPyConnection, scenarios: list[str]) -> dict[str, Any]:
    """It needs the temporary table `members`."""
    return {
        name: warehouse.execute(sql, [scenarios] * ("?" in sql)).fetchall()
        if has_rows(warehouse, schema, table)
        else []
        for name, (schema, table, sql) in _QUERIES.items()
    }
