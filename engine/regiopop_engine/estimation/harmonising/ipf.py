"""Iterative proportional fitting (IPF) of cells [sex, single age, region] to counts of any detail.

The cells start from a seed and are fitted to the counts in turn, coarse to fine, so that a region
without ages borrows its parent's. Then each cell is constrained to the finest count that covers it.
So a region's own count is never changed, and cells without one share what is left of a coarser
count.

Unlike in `core/ipf.py`, a margin is any set of blocks of cells, and margins may conflict. Unlike in
`birthplace/census_counts.py`, there is no axis of groups.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
import polars as pl

from regiopop_engine.core.grid import NO_LIMIT, Bools, Floats, Ints, ratio
from regiopop_engine.estimation.harmonising.margins import Margin, Method

_MOST_ITERATIONS = 50
_TOLERANCE = 1e-7
_ROUNDING = 1e-12
# Each smooth iteration about halves the gap to the counts, which leaves about 1% of it as steps.
_SMOOTH_ITERATIONS = 7
# A plain mean of five would leave a corner at each group's middle, and so a step in the residual.
_WINDOW = np.convolve(np.ones(5), np.ones(3))


@dataclass(frozen=True)
class Fit:
    """The fitted cells. `value` is NaN, and `method` -1, where no count covers a cell."""

    value: Floats
    lower_share: Floats
    method: Ints
    count: Ints  # the number of the count to which the cell was constrained
    finest: Ints  # the width of the narrowest count over the cell, of any area
    is_open: Bools  # whether that count is an open group

    @property
    def has_ages(self) -> Bools:
        return np.less(self.finest, self.finest.shape[1])

    @property
    def shares_a_count(self) -> Bools:
        """Whether a cell was counted together with the age before or after it."""
        same = np.pad(self.count[:, 1:] == self.count[:, :-1], ((0, 0), (1, 1), (0, 0)))
        either: Bools = same[:, 1:] | same[:, :-1]
        return either

    @cached_property
    def groups(self) -> Floats:
        """About how many age groups the counts of each region tell apart."""
        groups: Floats = (1 / self.finest).sum(axis=1).mean(axis=0)
        return groups


def _fitted_to(margin: Margin, cells: Floats, seed: Floats, target: Floats, signed: bool) -> Floats:
    """The cells, changed to sum to `target` in each block."""
    sums = margin.sums(cells)[:-1]
    if not signed and not np.any((sums == 0) & (target != 0)):
        return cells * margin.factors(target, sums)
    # Net counts and zeros cannot be scaled, so the difference is added to them in the seed's shape.
    added = np.full(len(sums), True) if signed else sums == 0
    share = ratio(seed, margin.sums(seed)[margin.block])
    scaled = cells * margin.factors(np.where(added, sums, target), sums)
    return scaled + share * margin.expand(np.where(added, target - sums, 0.0), 0.0)


@cache
def _moving_sums(ages: int) -> Floats:
    """The matrix that sums `_WINDOW` around each age. The first and last ages stand for those beyond."""
    around = np.arange(ages)[:, None] + np.arange(len(_WINDOW)) - len(_WINDOW) // 2
    return np.asarray(np.einsum("w,awb->ab", _WINDOW, np.eye(ages)[around.clip(0, ages - 1)]))


def _smooth_scaling(margin: Margin) -> Callable[[Floats], Floats]:
    """Scales by each group's factor, averaged along age so that it has no steps between groups."""
    ages = margin.block.shape[1]
    wide = (margin.value > 0) & (margin.width > 1)
    averaged = (margin.expand(wide, 0) > 0) & bool((wide & (margin.width < ages)).any())
    found = np.flatnonzero(averaged.any(axis=(0, 1)))
    # A slice is quicker than a list of regions, and those in between get a factor of 1.
    regions = slice(found[0], found[-1] + 1) if found.size else slice(0)
    averaged, block = averaged[..., regions], margin.block[..., regions].copy()
    window = _moving_sums(ages)
    share = ratio(averaged * 1.0, window @ (averaged * 1.0))

    def scaled(cells: Floats) -> Floats:
        factor = np.where(margin.value > 0, ratio(margin.value, margin.sums(cells)[:-1], 1.0), 1.0)
        cells *= margin.expand(np.where(wide, 1.0, factor) if found.size else factor, 1.0)
        if found.size:
            change = window @ np.append(np.log(factor) * wide, 0.0).take(block)
            change *= share
            cells[..., regions] *= np.exp(change, out=change)
        return cells

    return scaled


def _merged(margins: list[Margin]) -> tuple[Ints, list[Margin]]:
    """Merge cells under the same counts, as they scale alike. Returns their classes and margins."""
    blocks = pl.DataFrame({str(at): margin.block.ravel() for at, margin in enumerate(margins)})
    cells = blocks.with_row_index().select(pl.col("index").first().over(blocks.columns))
    first = cells["index"].to_numpy()
    is_first = first == np.arange(len(first))
    classes = (np.cumsum(is_first) - 1)[first].reshape(margins[0].block.shape)
    return classes, [replace(margin, block=margin.block.ravel()[is_first]) for margin in margins]


def _iterated(seed: Floats, margins: list[Margin], signed: bool, smooth: bool) -> Floats:
    shape, ages = seed, seed.shape[1]
    if smooth and not signed and any(((e.width > 1) & (e.width < ages)).any() for e in margins):
        shape = seed.copy()
        scalings = [_smooth_scaling(margin) for margin in reversed(margins)]
        for scaled in scalings * _SMOOTH_ITERATIONS:
            shape = scaled(shape)
    if len(margins) < 2:
        return np.zeros_like(seed) if signed else shape
    classes, merged = _merged(margins)
    start, seed = (np.bincount(classes.ravel(), each.ravel()) * 1.0 for each in (shape, seed))
    sums = np.zeros_like(start) if signed else start
    for _ in range(_MOST_ITERATIONS):
        previous = sums
        for margin in reversed(merged):
            sums = _fitted_to(margin, sums, seed, margin.value, signed)
        if np.abs(sums - previous).sum() <= _TOLERANCE * np.abs(sums).sum():
            break
    return shape * ratio(sums, start)[classes]


def fit(seed: Floats, margins: list[Margin], signed: bool = False, smooth: bool = True) -> Fit:
    """Fit the seed, which is positive, to the margins. `signed` allows negative counts."""
    cells = _iterated(seed, margins, signed, smooth)
    final, lower_share = np.zeros_like(seed), np.full(seed.shape, np.nan)
    method, count = np.full(seed.shape, -1), np.full(seed.shape, -1)
    finest, width = np.full(seed.shape, NO_LIMIT), np.full(seed.shape, NO_LIMIT)
    is_open = np.full(seed.shape, False)
    for number, margin in enumerate(margins):
        widths = margin.expand(margin.width, NO_LIMIT)
        np.copyto(is_open, margin.expand(margin.is_open, 0) > 0, where=widths < finest)
        np.minimum(finest, widths, out=finest)
        if np.isfinite(margin.lower_share).any():
            lower_shares = margin.expand(margin.lower_share, np.nan)
            np.copyto(lower_share, lower_shares, where=~np.isfinite(lower_share))
        free = (widths < NO_LIMIT) & (method < 0)
        if not free.any():
            continue
        left = margin.value - margin.sums(final)[:-1]
        # A remainder of rounding error is nobody. Later stages would take shares of it.
        left[np.abs(left) <= _ROUNDING * np.abs(margin.value)] = 0.0
        left = left if signed else np.maximum(left, 0.0)
        part = _fitted_to(margin, cells * free, seed * free, left, signed)
        # A count of one cell is copied, so that rounding error cannot touch an observed value.
        alone = margin.expand(margin.sums(free.astype(float))[:-1] == 1, 0) > 0
        np.copyto(final, np.where(alone, margin.expand(left, 0.0), part), where=free)
        np.copyto(method, margin.expand(margin.method, -1), where=free)
        np.copyto(count, margin.block * len(margins) + number, where=free)
        np.copyto(width, widths, where=free)

    divided = method == Method.GRADUATED
    method[divided & (finest < width)] = Method.SPLIT
    method[divided & (finest == width) & is_open] = Method.EXTENDED
    method[(method >= 0) & (finest == seed.shape[1])] = Method.MODELLED
    value = np.where(method < 0, np.nan, final)
    lower_share = np.where(np.isfinite(lower_share), lower_share, 0.5)
    return Fit(value, lower_share, method, count, finest, is_open & (finest > 1))
