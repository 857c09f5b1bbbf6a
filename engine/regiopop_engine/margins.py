"""Estimate the cells [sex, single age, region] from counts at any level of detail.

Each count is a margin over a block of cells: an area's regions, one sex or both, a range of ages.
The cells start from a prior and are fitted to the margins in turn, coarse to fine, so that a
parent lends its pattern. Then each cell is settled by the finest count that covers it. So a
region's own figure always stands, and cells without one share what is left of a coarser count.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from regiopop_engine.grid import NO_LIMIT, SEXES, Bools, Floats, Grid, Ints, positions, ratio

METHODS = ("observed", "split", "borrowed", "modelled")
OBSERVED, SPLIT, BORROWED, MODELLED = range(4)

_MOST_SWEEPS = 100
_TOLERANCE = 1e-11


@dataclass(frozen=True)
class Layer:
    """Counts that do not overlap. `block` gives each cell's count, or their number for none."""

    block: Ints
    value: Floats
    lower_share: Floats  # NaN where the Lexis triangles are not known
    method: Ints
    has_ages: Bools

    def sums(self, cells: Floats) -> Floats:
        """Per count, and last for the cells outside all of them."""
        sums = np.bincount(self.block.ravel(), cells.ravel(), minlength=len(self.value) + 1)
        return np.asarray(sums, dtype=np.float64)

    def spread(self, per_count: Floats | Ints | Bools, outside: float) -> Floats:
        return np.append(per_count, outside)[self.block]


@dataclass(frozen=True)
class Fit:
    """`value` is NaN where no count covers a cell; `method` indexes METHODS."""

    value: Floats
    lower: Floats
    method: Ints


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
    return counts.join(table, on=["age_from", "age_until"], maintain_order="left")


def _paint(counts: pl.DataFrame, areas: int, ages: int) -> Ints:
    """[sex, age, area]: the row of `counts` covering each cell. The last area stands for none."""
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


def _layer(counts: pl.DataFrame, block: Ints, grid: Grid, by_sex: bool) -> Layer:
    low, high = pl.col("age_from"), pl.col("age_until")
    in_one_group = (low >= grid.open_age) | (low // grid.step == (high - 1) // grid.step)
    exact = in_one_group & (pl.col("sex").is_not_null() | (not by_sex)) & ~pl.col("prorated")
    nobody = pl.col("value") == 0
    described = counts.select(
        "value",
        lower_share=(pl.col("lower_value") / pl.col("value")).fill_null(np.nan),
        method=pl.when(~pl.col("own"))
        .then(BORROWED)
        .when(exact | nobody)
        .then(OBSERVED)
        .otherwise(SPLIT),
        has_ages=(low > 0) | (high < NO_LIMIT) | nobody,
    )
    return Layer(block, *(column.to_numpy() for column in described))


def layers_of(
    counts: pl.DataFrame, lineage: pl.DataFrame, grid: Grid, ages: int, by_sex: bool
) -> list[Layer]:
    """One year's counts as layers, finest first.

    `counts` has area, sex (null: both), age_from, age_until, value (null: not known),
    lower_value and prorated. `lineage` has a row of region, area and depth for each region and
    for each area above it. In an area with counts, ages that no row mentions had none.
    """
    areas = lineage.group_by("area", "depth").agg(own=(pl.col("area") == pl.col("region")).any())
    counts = _nesting(counts.join(areas, on="area", maintain_order="left"))
    layers = []
    for depth in sorted(counts["depth"].unique(), reverse=True):
        level = counts.filter(pl.col("depth") == depth)
        places = level.select("area", "own").unique().sort("area")
        names = places["area"].to_list()
        level = level.with_columns(place=positions(level["area"], names))
        members = lineage.filter(pl.col("depth") == depth)
        place_of = np.full(len(grid.regions), -1)
        place_of[positions(members["region"], grid.regions)] = positions(members["area"], names)

        known = level.filter(pl.col("value").is_not_null()).with_columns(
            both=pl.col("sex").is_null()
        )
        for _, part in sorted(known.partition_by("nesting", "both", as_dict=True).items()):
            block = _paint(part, len(names), ages)[..., place_of]
            layers.append(_layer(part, block, grid, by_sex))

        unmentioned = _paint(level, len(names), ages) == len(level)
        if unmentioned[..., :-1].any():
            block = np.where(unmentioned, np.arange(len(names) + 1), len(names))[..., place_of]
            method = np.where(places["own"].to_numpy(), OBSERVED, BORROWED)
            nothing = np.zeros(len(names))
            layers.append(Layer(block, nothing, nothing + np.nan, method, nothing == 0))
    return layers


def _fitted_to(layer: Layer, cells: Floats, prior: Floats, target: Floats, signed: bool) -> Floats:
    """The cells, changed to sum to `target` in each block."""
    sums = layer.sums(cells)[:-1]
    if not signed and not np.any((sums == 0) & (target != 0)):
        return cells * layer.spread(ratio(target, sums), 1.0)
    # Net figures cannot be scaled, nor can zeros: those get the difference, in the prior's shape.
    added = np.full(len(sums), True) if signed else sums == 0
    share = ratio(prior, layer.sums(prior)[layer.block])
    scaled = cells * layer.spread(np.where(added, 1.0, ratio(target, sums)), 1.0)
    return scaled + share * layer.spread(np.where(added, target - sums, 0.0), 0.0)


def fit(prior: Floats, layers: list[Layer], signed: bool = False) -> Fit:
    """Fit `prior`, which is positive, to the layers. `signed` allows negative counts."""
    cells = np.zeros_like(prior) if signed else prior
    for _ in range(_MOST_SWEEPS if len(layers) > 1 else 0):
        previous = cells
        for layer in reversed(layers):
            cells = _fitted_to(layer, cells, prior, layer.value, signed)
        if np.abs(cells - previous).sum() <= _TOLERANCE * np.abs(cells).sum():
            break

    settled, method = np.zeros_like(prior), np.full(prior.shape, -1)
    lower_share = np.full(prior.shape, np.nan)
    has_ages = np.full(prior.shape, False)
    for layer in layers:
        covered = layer.block < len(layer.value)
        has_ages |= layer.spread(layer.has_ages, 0) > 0
        unknown = ~np.isfinite(lower_share)
        lower_share[unknown] = layer.spread(layer.lower_share, np.nan)[unknown]
        free = covered & (method < 0)
        if not free.any():
            continue
        left = layer.value - layer.sums(settled)[:-1]
        left = left if signed else np.maximum(left, 0.0)
        part = _fitted_to(layer, cells * free, prior * free, left, signed)
        # A count of one cell is copied, so that rounding cannot touch an observed figure.
        alone = layer.spread(layer.sums(free.astype(float))[:-1] == 1, 0) > 0
        settled[free] = np.where(alone, layer.spread(left, 0.0), part)[free]
        method[free] = layer.spread(layer.method, -1)[free]

    value = np.where(method < 0, np.nan, settled)
    lower = value * np.where(np.isfinite(lower_share), lower_share, 0.5)
    return Fit(value, lower, np.where(has_ages | (method < 0), method, MODELLED))
