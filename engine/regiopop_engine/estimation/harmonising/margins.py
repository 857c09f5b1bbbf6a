"""A year's counts as margins for IPF, over the cells [sex, single age, region].

Each count covers a block of cells: an area's regions, one sex or both, and a range of ages.
"""

from dataclasses import dataclass
from enum import IntEnum, auto
from functools import cached_property

import numpy as np
import polars as pl

from regiopop_engine.core.grid import NO_LIMIT, SEXES, Bools, Floats, Grid, Ints, positions, ratio


class Method(IntEnum):
    """How a cell was made, from least to most estimated. An age group takes its cells' highest."""

    OBSERVED = 0
    PRORATED = auto()
    SPLIT = auto()
    CARRIED = auto()
    KARUP_KING = auto()
    SPRAGUE = auto()
    BEERS = auto()
    GRADUATED = auto()
    EXTENDED = auto()
    STANDARDISED = auto()
    SHIFTED = auto()
    INTERPOLATED = auto()
    BORROWED = auto()
    MODELLED = auto()


@dataclass(frozen=True)
class Margin:
    """Counts that do not overlap. `block` numbers each cell's count, with `len(value)` for none."""

    block: Ints
    value: Floats
    lower_share: Floats  # NaN where the Lexis triangles are not known
    method: Ints
    width: Ints  # in single ages; 1 for a count of nobody, which leaves no doubt about any age
    is_open: Bools

    @cached_property
    def _run_starts(self) -> Ints | None:
        """Where each run of cells under one count begins, if runs are long, as a country's are."""
        block = self.block.ravel()
        starts = np.append(0, np.flatnonzero(block[1:] != block[:-1]) + 1)
        return starts if 8 * len(starts) < len(block) else None

    def sums(self, cells: Floats) -> Floats:
        """Sum the cells under each count. The last sum is of the cells outside all counts."""
        block, cells = self.block.ravel(), cells.ravel()
        # Adding cell after cell to one sum is several times slower than summing a run at once.
        if (starts := self._run_starts) is not None:
            block, cells = block[starts], np.add.reduceat(cells, starts)
        return np.bincount(block, cells, len(self.value) + 1).astype(float, copy=False)

    def expand(self, per_count: Floats | Ints | Bools, outside: float) -> Floats:
        values = np.append(per_count, outside)
        if (starts := self._run_starts) is None:
            return values.take(self.block)
        lengths = np.diff(starts, append=self.block.size)
        return values.take(self.block.ravel()[starts]).repeat(lengths).reshape(self.block.shape)

    def factors(self, totals: Floats, sums: Floats) -> Floats:
        """One step of IPF: each cell's factor, which brings these `sums` to `totals`."""
        return self.expand(ratio(totals, sums, 1.0), 1.0)


def _nesting(counts: pl.DataFrame) -> pl.DataFrame:
    """Add a level to each age range: one more than that of any finer range that it overlaps."""
    ranges = counts.select("age_from", "age_until").unique().rows()
    levels: dict[tuple[int, int], int] = {}
    for low, high in sorted(ranges, key=lambda pair: (pair[1] - pair[0], pair)):
        below = [level for (a, b), level in levels.items() if a < high and low < b]
        levels[low, high] = max(below, default=-1) + 1
    table = pl.DataFrame(
        [(*pair, level) for pair, level in levels.items()],
        schema={**counts.select("age_from", "age_until").schema, "nesting": pl.Int64},
        orient="row",
    )
    ranges_of = counts.select("age_from", "age_until")
    found = ranges_of.join(table, on=ranges_of.columns, maintain_order="left")
    return counts.with_columns(found["nesting"])


def _paint(counts: pl.DataFrame, areas: int, ages: int) -> Ints:
    """The row of `counts` that covers each cell [sex, age, area]. The last area stands for none."""
    block = np.full((len(SEXES), ages, areas + 1), len(counts))
    low = counts["age_from"].to_numpy()
    width = np.minimum(counts["age_until"].to_numpy(), ages) - low
    row = np.repeat(np.arange(len(counts)), width)
    age = np.arange(len(row)) - np.repeat(np.cumsum(width) - width - low, width)
    sex, area = positions(counts["sex"], SEXES)[row], counts["place"].to_numpy()[row]
    for index in range(len(SEXES)):
        mine = (sex == index) | (sex < 0)
        block[index, age[mine], area[mine]] = row[mine]
    return block


def _margin(counts: pl.DataFrame, block: Ints, grid: Grid, by_sex: bool) -> Margin:
    ages = block.shape[1]
    low, high = pl.col("age_from"), pl.col("age_until")
    in_one_group = (low >= grid.open_age) | (low // grid.step == (high - 1) // grid.step)
    exact = (pl.col("sex").is_not_null() | (not by_sex)) & ~pl.col("prorated")
    nobody = pl.col("value") == 0
    described = counts.select(
        "value",
        lower_share=(pl.col("lower_value") / pl.col("value")).fill_null(np.nan),
        method=pl.when(~pl.col("own"))
        .then(Method.BORROWED.value)
        .when((in_one_group & exact) | nobody)
        .then(Method.OBSERVED.value)
        .when(in_one_group)
        .then(Method.PRORATED.value)
        .otherwise(Method.GRADUATED.value),
        width=pl.when(nobody).then(1).otherwise(high.clip(upper_bound=ages) - low),
        is_open=high == NO_LIMIT,
    )
    return Margin(block, *(column.to_numpy() for column in described))


def _redundant(counts: pl.DataFrame, area_hierarchy: pl.DataFrame) -> pl.Series:
    """The parent areas whose counts add nothing to those that each of their regions has."""
    shapes = counts.group_by("area").agg(
        shape=pl.struct("sex", "age_from", "age_until").hash().bitwise_xor(),
        complete=pl.col("value").is_not_null().all(),
        total_only=(pl.len() == 1) & (pl.col("age_until") - pl.col("age_from") == NO_LIMIT).all(),
    )
    same = pl.col("total_only") | (pl.col("shape") == pl.col("shape_right"))
    return (
        area_hierarchy.filter(pl.col("area") != pl.col("region"))
        .join(shapes, on="area")
        .join(shapes, left_on="region", right_on="area", how="left")
        .group_by("area")
        .agg(said=(same & pl.col("complete_right")).fill_null(False).all())
        .filter("said")["area"]
    )


def margins_of(
    counts: pl.DataFrame, area_hierarchy: pl.DataFrame, grid: Grid, ages: int, by_sex: bool
) -> list[Margin]:
    """One year's counts as margins, finest first.

    `counts` has area, sex (null: both), age_from, age_until, value (null: not known), lower_value
    and prorated. `area_hierarchy` has a row of region, area and depth for each region and for each
    area above it. In an area with counts, ages that no row mentions had none.
    """
    is_region = (pl.col("area") == pl.col("region")).any()
    areas = area_hierarchy.group_by("area", "depth").agg(own=is_region)
    if not counts["area"].unique().is_in(grid.regions).all():
        counts = counts.filter(~pl.col("area").is_in(_redundant(counts, area_hierarchy).implode()))
    # Only the keys are joined, since a join copies every column of what may be a million rows.
    found = counts.select("area").join(areas, on="area", how="left", maintain_order="left")
    counts = _nesting(counts.with_columns(found["depth"], found["own"]).drop_nulls("depth"))
    margins = []
    for depth in sorted(counts["depth"].unique(), reverse=True):
        level = counts.filter(pl.col("depth") == depth)
        places = level.select("area", "own").unique().sort("area")
        names = places["area"].to_list()
        level = level.with_columns(place=positions(level["area"], names))
        members = area_hierarchy.filter(pl.col("depth") == depth)
        place_of = np.full(len(grid.regions), -1)
        place_of[positions(members["region"], grid.regions)] = positions(members["area"], names)

        known = level.drop_nulls("value").with_columns(both=pl.col("sex").is_null())
        for _, part in sorted(known.partition_by("nesting", "both", as_dict=True).items()):
            block = _paint(part, len(names), ages).take(place_of, axis=2)
            margins.append(_margin(part, block, grid, by_sex))

        unmentioned = _paint(level, len(names), ages) == len(level)
        if unmentioned[..., :-1].any():
            by_area = np.where(unmentioned, np.arange(len(names) + 1), len(names))
            block = by_area.take(place_of, axis=2)
            method = np.where(places["own"].to_numpy(), Method.OBSERVED, Method.BORROWED)
            nothing = np.zeros(len(names))
            single = np.ones(len(names), dtype=np.int64)
            margins.append(Margin(block, nothing, nothing + np.nan, method, single, nothing > 0))
    return margins
