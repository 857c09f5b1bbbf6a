"""Totals by area and year, as arrays [area, year] that are NaN where nothing is known."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import polars as pl

from regiopop.geography.areas import Areas
from regiopop_engine.core.grid import Floats, Ints, positions

# Few people of this age or over migrate, so a step that they share is no migration.
SETTLED_AGE = 50


def median(values: Floats, axis: int = -1) -> Floats:
    """The median of what is known, or NaN. On short rows, NumPy's own takes ten times as long."""
    # Sorting puts NaN last, and one is added so that even an empty row has a value to take.
    rows = np.moveaxis(values, axis, -1)
    ordered = np.sort(np.concatenate([rows, np.full((*rows.shape[:-1], 1), np.nan)], axis=-1))
    known = np.count_nonzero(~np.isnan(rows), axis=-1, keepdims=True)
    middle = np.concatenate([(known - 1) // 2, known // 2], axis=-1)
    with np.errstate(invalid="ignore"):
        return np.asarray(np.take_along_axis(ordered, middle, axis=-1).mean(axis=-1))


def others(values: Floats, reach: int) -> Floats:
    """For each year of `values[area, year]`, the years within `reach` of it, on a last axis."""
    padded = np.pad(values, ((0, 0), (reach, reach)), constant_values=np.nan)
    windows = np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1, axis=1)
    return np.delete(windows, reach, axis=-1)


@dataclass(frozen=True)
class Series:
    """The rows are the regions, and then the countries that have several."""

    tables: Mapping[str, pl.DataFrame]
    areas: Areas
    # Three checks ask for the same totals.
    _events: dict[tuple[str, str], Floats] = field(default_factory=dict)

    @cached_property
    def codes(self) -> list[str]:
        regions = self.areas.regions
        return [*regions, *sorted(set(self.areas.countries) - set(regions))]

    @cached_property
    def country(self) -> Ints:
        """The row of each area's country."""
        pairs = pl.DataFrame({"area": self.codes}).select(self.areas.country_of("area"))
        return positions(pairs.to_series(), self.codes)

    @property
    def regions(self) -> int:
        return len(self.areas.regions)

    @cached_property
    def _stocks(self) -> pl.DataFrame:
        value, parts = pl.col("value"), self._parts("population")
        return parts.group_by("region", "year").agg(
            value.sum(),
            settled=value.filter(pl.col("age_from") >= SETTLED_AGE).sum(),
            children=value.filter(pl.col("age_until") <= 5).sum(),
            whole=value.is_not_null().all() & pl.col("elapsed").is_null().all(),
        )

    @cached_property
    def years(self) -> Ints:
        """Every year from some before the first stock to the last."""
        years = self._stocks["year"].to_numpy()
        return np.arange(years.min() - 5, years.max() + 1)

    def _parts(self, table: str) -> pl.DataFrame:
        rows = self.tables[table]
        known = pl.col("scenario").is_null() & pl.col("interval").is_null()
        ends = "region", "origin", "destination", "year", "age_from", "age_until", "elapsed"
        return rows.lazy().filter(known, role="part").select(*ends, "value").collect()

    def _array(self, rows: pl.DataFrame, column: str) -> Floats:
        """A country is the sum of its regions if all are known, or else as it is given."""
        result = np.full((len(self.codes), len(self.years)), np.nan)
        area, year = positions(rows["region"], self.codes), rows["year"].to_numpy() - self.years[0]
        inside = (area >= 0) & (year >= 0) & (year < len(self.years))
        result[area[inside], year[inside]] = rows[column].to_numpy()[inside]
        sums = np.zeros_like(result)
        np.add.at(sums, self.country[: self.regions], result[: self.regions])
        countries = slice(self.regions, None)
        result[countries] = np.where(np.isnan(sums), result, sums)[countries]
        return result

    def stocks(self, column: str = "value") -> Floats:
        """All people, or only the `settled` or the `children` under 5."""
        return self._array(self._stocks.filter("whole"), column)

    @cached_property
    def people(self) -> Floats:
        """The stock of each year, or else the nearest earlier or later one."""
        filled = pl.DataFrame(self.stocks().ravel(), ["value"]).select(
            pl.col("value")
            .fill_nan(None)
            .forward_fill()
            .backward_fill()
            .over(pl.int_range(pl.len()) // len(self.years))
        )
        return filled.to_numpy().reshape(len(self.codes), -1)

    def events(self, table: str, end: str = "region") -> Floats:
        """A table's yearly totals. Flows are summed for the `end` named."""
        if (table, end) not in self._events:
            self._events[table, end] = self._summed(table, end)
        return self._events[table, end]

    def _summed(self, table: str, end: str) -> Floats:
        if table not in self.tables:
            return np.full((len(self.codes), len(self.years)), np.nan)
        rows = self._parts(table).drop_nulls(end)
        if end != "region":
            # A region's total of flows may stand beside the flows themselves.
            paired = pl.col("origin").is_not_null() & pl.col("destination").is_not_null()
            rows = rows.filter(~paired | paired.all().over(end, "year"))
        sums = rows.group_by("year", region=end).agg(
            pl.sum("value"), whole=pl.col("value").is_not_null().all()
        )
        return self._array(sums.filter("whole"), "value")
