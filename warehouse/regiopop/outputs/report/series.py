"""The report's numbers for every area, thinned until the file is small enough to send by email."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from duckdb import DuckDBPyConnection

from regiopop.database.query import has_rows
from regiopop.outputs.report.past import observed_indicators
from regiopop_engine.core.grid import SEXES, Floats
from regiopop_engine.demography.derived import HOUSEHOLD_TOTALS

OBSERVED = "observed"
# Compressed, this many numbers take about 8 MB.
_MOST_NUMBERS = 2_400_000
_MOST_PAST_POINTS = 40_000
_INDICATORS = ("population", "labour_force", "ydr", "odr", "eodr")
_VITAL = ("tfr", "life_expectancy_female", "life_expectancy_male")
_RATIOS = ("ydr", "odr", "eodr", "household_size", *_VITAL)
_QUANTILES = (0.025, 0.1, 0.9, 0.975)
_COMPONENTS = ("births", "deaths", "internal", "international")
# The levels of detail, finest first. Each has the years between the points of a line, the years
# between pyramids, and the width of an age group.
_DETAILS = ((1, 1, 1), (1, 1, 5), (1, 5, 5), (5, 5, 5), (5, 10, 5), (10, 20, 5), (25, 50, 10))

_MEMBERS = """
create temp table members as
select
    level, coalesce(typology, '') as typology, area, region, regions,
    dense_rank() over (
        order by list_position(['system', 'country', 'type', 'region'], level), typology, area
    ) - 1 as place
from intermediate.int_memberships
"""
_BY_AREA = """
select place, given.*
from {table} as given
inner join (select distinct place, level, typology, area from members) as areas
    on (areas.level, areas.typology, areas.area)
    = (given.level, coalesce(given.typology, ''), given.area)
where scenario = ? and list_contains(?, indicator)
"""
_PYRAMIDS = """
select place, year, sex, age, sum(value) as value
from (
    select region, year, sex, age // ? * ? as age, sum(population) as value
    from {stocks} and list_contains(?, year) group by all
) inner join members using (region)
group by place, year, sex, age, regions having count(*) = regions
"""
_CHANGES = """
select place, ? + (year - ?) // ? * ? as year, component, sum(value) as value
from (
    select
        region, year,
        case
            when component like 'internal%' then 'internal'
            when component in ('births', 'deaths') then component
            else 'international'
        end as component,
        case when component like '%\\_out' escape '\\' then -value else value end as value
    from results.accounts
    where scenario = ? and regexp_full_match(component, 'births|deaths|.*_in|.*_out')
) inner join members using (region)
group by all
"""
_CONTROLS = """
select level, area, measure, max(year) as year, arg_max(target, year) as target, round(sum(migrants)) as migrants
from results.controls where scenario = ? group by all order by all
"""
_HISTORY = """
select place, year, sum(value) as value
from (select region, year, sum(population) as value from harmonised.stocks group by all)
inner join members using (region)
group by place, year, regions having count(*) = regions
"""


def _array(rows: pl.DataFrame, areas: int, **axes: list[Any]) -> Floats:
    """Arrange the rows' values in an array [area, *axes], with NaN where there is no row."""
    rows = rows.filter(pl.col(name).is_in(labels) for name, labels in axes.items())
    result = np.full((areas, *map(len, axes.values())), np.nan)
    if len(rows):
        at = [rows[name].replace_strict(each, range(len(each))) for name, each in axes.items()]
        result[rows["place"].to_numpy(), *(each.to_numpy() for each in at)] = rows["value"]
    return result


def _lists(values: Floats, digits: int = 0) -> Any:
    """Round an array into nested lists, with None in place of NaN, which JSON lacks."""
    known = np.isfinite(values)
    rounded = np.round(np.where(known, values, 0), digits)
    return np.where(known, rounded if digits else rounded.astype(np.int64), None).tolist()  # type: ignore[call-overload]


def _every(years: list[int], apart: int) -> list[int]:
    return [year for year in years if (year - years[0]) % apart == 0 or year == years[-1]]


@dataclass
class Series:
    """Reads the numbers for the charts. Without `scenarios`, it reads only observed populations."""

    warehouse: DuckDBPyConnection
    scenarios: list[str]

    def __post_init__(self) -> None:
        self.warehouse.execute(_MEMBERS)
        self.areas = int(self._rows("select count(distinct place) from members").item())
        self.step, self.open_age = self._rows("select step, open_age from scenario.years").row(0)
        self.past = sorted(self._rows("select distinct year from harmonised.stocks")["year"])
        every = self._rows("select year from scenario.years order by year")["year"].to_list()
        every = every if self.scenarios else self.past
        self.drawn = set(self._rows("select distinct scenario from results.intervals")["scenario"])
        self.groups = []
        if has_rows(self.warehouse, "results", "indicators_by_group"):
            named = self._rows("select distinct population_group from results.indicators_by_group")
            self.groups = sorted(named["population_group"])
        self.measures = []
        if has_rows(self.warehouse, "results", "derived"):
            self.measures = sorted(
                self._rows("select distinct measure from results.derived")["measure"]
            )
        self.indicators = (*_INDICATORS, *HOUSEHOLD_TOTALS, *self.measures)
        more = (
            len(self.groups)
            + len(self.measures)
            + 3 * has_rows(self.warehouse, "results", "households")
        )
        lines = sum(15 + more + 20 * (name in self.drawn) for name in self.scenarios)
        for apart, pyramids, width in _DETAILS:
            self.apart, self.width = max(apart, self.step), max(width, self.step)
            self.years, self.pyramid_years = _every(every, self.apart), _every(every, pyramids)
            self.steps = sorted({*self.years[:-1], every[-1] - self.step})
            self.ages = list(range(0, self.open_age + 1, self.width))
            cells = max(len(self.scenarios), 1) * len(self.pyramid_years) * 2 * len(self.ages)
            if self.areas * (lines * len(self.years) + cells) <= _MOST_NUMBERS:
                break

    def _rows(self, sql: str, *parameters: object) -> pl.DataFrame:
        return pl.DataFrame(self.warehouse.sql(sql, params=parameters))

    def _lines(
        self, table: str, scenario: str, names: tuple[str, ...], **axes: list[Any]
    ) -> dict[str, Any]:
        rows = self._rows(_BY_AREA.format(table=table), scenario, list(names))
        return {
            name: _lists(_array(part, self.areas, **axes), 3 if name in _RATIOS else 0)
            for (name,), part in rows.partition_by("indicator", as_dict=True).items()
        }

    def _by_group(self, scenario: str) -> Any:
        """The people of each group, as lists [area, group, year]."""
        if not self.groups:
            return None
        axes: dict[str, list[Any]] = {"population_group": self.groups, "year": self.years}
        return self._lines("results.indicators_by_group", scenario, ("population",), **axes)[
            "population"
        ]

    def _pyramids(self, stocks: str, *parameters: str) -> Any:
        sql, years = _PYRAMIDS.format(stocks=stocks), self.pyramid_years
        rows = self._rows(sql, self.width, self.width, *parameters, years)
        return _lists(_array(rows, self.areas, year=years, sex=list(SEXES), age=self.ages))

    def _changes(self, scenario: str) -> Any:
        """The components of change in people a year, as lists [area, component, period]."""
        base, starts = self.years[0], self.years[:-1]
        rows = self._rows(_CHANGES, base, base, self.apart, self.apart, scenario)
        totals = _array(rows, self.areas, component=list(_COMPONENTS), year=starts)
        return _lists(totals / np.diff(self.years), 1 if self.areas < 500 else 0)

    def _of_scenario(self, name: str) -> dict[str, Any]:
        found = {
            "name": name,
            "lines": self._lines("results.indicators", name, self.indicators, year=self.years),
            "vital": self._lines("results.indicators", name, _VITAL, year=self.steps),
            "pyramids": self._pyramids("results.population where scenario = ?", name),
            "changes": self._changes(name),
            "groups": self._by_group(name),
        }
        if has_rows(self.warehouse, "results", "controls"):
            found["controls"] = self._rows(_CONTROLS, name).rows()
        if name in self.drawn:
            axes: dict[str, list[Any]] = {"quantile": list(_QUANTILES), "year": self.years}
            found["intervals"] = self._lines("results.intervals", name, self.indicators, **axes)
        return found

    def _of_stocks(self) -> dict[str, Any]:
        return {
            "name": OBSERVED,
            "lines": self._lines("results.indicators", OBSERVED, self.indicators, year=self.years),
            "pyramids": self._pyramids("harmonised.stocks where true"),
            "groups": self._by_group(OBSERVED),
        }

    def _observed(self) -> dict[str, Any]:
        rows = observed_indicators(self.warehouse, self.step, self.open_age)
        years = sorted(rows["year"].unique())
        years = years[::-1][:: 1 + self.areas * len(years) // _MOST_PAST_POINTS][::-1]
        lines = {
            name: _lists(_array(part, self.areas, year=years), 2)
            for (name,), part in rows.partition_by("indicator", as_dict=True).items()
        }
        return {"years": years, "lines": lines}

    def as_json(self) -> dict[str, Any]:
        return {
            "step": self.step,
            "years": self.years,
            "steps": self.steps,
            "observed": self._observed(),
            "pyramidYears": self.pyramid_years,
            "ages": self.ages,
            "groups": self.groups,
            "measures": self.measures,
            "pastYears": self.past,
            "past": _lists(_array(self._rows(_HISTORY), self.areas, year=self.past)),
            "projected": bool(self.scenarios),
            "scenarios": list(map(self._of_scenario, self.scenarios)) or [self._of_stocks()],
        }
