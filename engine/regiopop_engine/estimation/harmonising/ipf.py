"""Estimate the cells [sex, single age, region] from counts at any level of detail.

The cells start from a prior and are fitted to the counts in turn, coarse to fine, so that a
parent lends its pattern. Then each cell is settled by the finest count that covers it. So a
region's own figure always stands, and cells without one share what is left of a coarser count.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from scipy.ndimage import correlate1d

from regiopop_engine.core.grid import NO_LIMIT, Bools, Floats, Ints, ratio
from regiopop_engine.estimation.harmonising.margins import Layer, Method

_MOST_SWEEPS = 50
_TOLERANCE = 1e-7
# Each smooth sweep about halves what five-year groups lack, which leaves about 1% of it as steps.
_SMOOTH_SWEEPS = 7
# A plain mean of five would leave a corner at each group's middle, and so a step in the residual.
_WINDOW = np.convolve(np.ones(5), np.ones(3))


@dataclass(frozen=True)
class Fit:
    """`value` is NaN, and `method` -1, where no count covers a cell."""

    value: Floats
    lower_share: Floats
    method: Ints
    count: Ints  # numbers the count that settled the cell
    finest: Ints  # the width of the narrowest count over the cell, of any area
    is_open: Bools  # whether that count is an open group

    @property
    def has_ages(self) -> Bools:
        return np.less(self.finest, self.finest.shape[1])

    @property
    def groups(self) -> Floats:
        """[region]: about how many age groups its counts tell apart."""
        groups: Floats = (1 / self.finest).sum(axis=1).mean(axis=0)
        return groups


def _fitted_to(layer: Layer, cells: Floats, prior: Floats, target: Floats, signed: bool) -> Floats:
    """The cells, changed to sum to `target` in each block."""
    sums = layer.sums(cells)[:-1]
    if not signed and not np.any((sums == 0) & (target != 0)):
        return cells * layer.factors(target, sums)
    # Net figures cannot be scaled, nor can zeros: those get the difference, in the prior's shape.
    added = np.full(len(sums), True) if signed else sums == 0
    share = ratio(prior, layer.sums(prior)[layer.block])
    scaled = cells * layer.factors(np.where(added, sums, target), sums)
    return scaled + share * layer.spread(np.where(added, target - sums, 0.0), 0.0)


def _smooth_scaling(layer: Layer) -> Callable[[Floats], Floats]:
    """Scales by each group's factor, averaged along age so that it has no steps between groups."""
    ages = layer.block.shape[1]
    wide = (layer.value > 0) & (layer.width > 1)
    averaged = (layer.spread(wide, 0) > 0) & bool((wide & (layer.width < ages)).any())
    regions = np.flatnonzero(averaged.any(axis=(0, 1)))
    averaged, block = averaged.take(regions, axis=2), layer.block.take(regions, axis=2)
    window = correlate1d(np.eye(ages), _WINDOW, axis=0, mode="nearest")
    share = ratio(averaged * 1.0, window @ (averaged * 1.0))

    def scaled(cells: Floats) -> Floats:
        factor = np.where(layer.value > 0, ratio(layer.value, layer.sums(cells)[:-1], 1.0), 1.0)
        cells *= layer.spread(np.where(wide, 1.0, factor) if regions.size else factor, 1.0)
        if regions.size:
            change = np.append(np.log(factor) * wide, 0.0)[block]
            cells[..., regions] *= np.exp(window @ change * share)
        return cells

    return scaled


def _merged(layers: list[Layer]) -> tuple[Ints, list[Layer]]:
    """Cells under the same counts change alike. Gives each one's class, and layers of classes."""
    blocks = pl.DataFrame({str(at): layer.block.ravel() for at, layer in enumerate(layers)})
    cells = blocks.with_row_index().select(pl.col("index").first().over(blocks.columns))
    first = cells["index"].to_numpy()
    is_first = first == np.arange(len(first))
    classes = (np.cumsum(is_first) - 1)[first].reshape(layers[0].block.shape)
    return classes, [replace(layer, block=layer.block.ravel()[is_first]) for layer in layers]


def _swept(prior: Floats, layers: list[Layer], signed: bool, smooth: bool) -> Floats:
    shape, ages = prior, prior.shape[1]
    if smooth and not signed and any(((e.width > 1) & (e.width < ages)).any() for e in layers):
        shape = prior.copy()
        for scaled in [_smooth_scaling(layer) for layer in reversed(layers)] * _SMOOTH_SWEEPS:
            shape = scaled(shape)
    if len(layers) < 2:
        return np.zeros_like(prior) if signed else shape
    classes, merged = _merged(layers)
    start, prior = (np.bincount(classes.ravel(), each.ravel()) * 1.0 for each in (shape, prior))
    sums = np.zeros_like(start) if signed else start
    for _ in range(_MOST_SWEEPS):
        previous = sums
        for layer in reversed(merged):
            sums = _fitted_to(layer, sums, prior, layer.value, signed)
        if np.abs(sums - previous).sum() <= _TOLERANCE * np.abs(sums).sum():
            break
    return shape * ratio(sums, start)[classes]


def fit(prior: Floats, layers: list[Layer], signed: bool = False, smooth: bool = True) -> Fit:
    """Fit `prior`, which is positive, to the layers. `signed` allows negative counts."""
    cells = _swept(prior, layers, signed, smooth)
    settled, lower_share = np.zeros_like(prior), np.full(prior.shape, np.nan)
    method, count = np.full(prior.shape, -1), np.full(prior.shape, -1)
    finest, width = np.full(prior.shape, NO_LIMIT), np.full(prior.shape, NO_LIMIT)
    is_open = np.full(prior.shape, False)
    for number, layer in enumerate(layers):
        widths = layer.spread(layer.width, NO_LIMIT)
        np.copyto(is_open, layer.spread(layer.is_open, 0) > 0, where=widths < finest)
        np.minimum(finest, widths, out=finest)
        if np.isfinite(layer.lower_share).any():
            lower_shares = layer.spread(layer.lower_share, np.nan)
            np.copyto(lower_share, lower_shares, where=~np.isfinite(lower_share))
        free = (widths < NO_LIMIT) & (method < 0)
        if not free.any():
            continue
        left = layer.value - layer.sums(settled)[:-1]
        left = left if signed else np.maximum(left, 0.0)
        part = _fitted_to(layer, cells * free, prior * free, left, signed)
        # A count of one cell is copied, so that rounding cannot touch an observed figure.
        alone = layer.spread(layer.sums(free.astype(float))[:-1] == 1, 0) > 0
        np.copyto(settled, np.where(alone, layer.spread(left, 0.0), part), where=free)
        np.copyto(method, layer.spread(layer.method, -1), where=free)
        np.copyto(count, layer.block * len(layers) + number, where=free)
        np.copyto(width, widths, where=free)

    divided = method == Method.GRADUATED
    method[divided & (finest < width)] = Method.SPLIT
    method[divided & (finest == width) & is_open] = Method.EXTENDED
    method[(method >= 0) & (finest == prior.shape[1])] = Method.MODELLED
    value = np.where(method < 0, np.nan, settled)
    lower_share = np.where(np.isfinite(lower_share), lower_share, 0.5)
    return Fit(value, lower_share, method, count, finest, is_open & (finest > 1))
