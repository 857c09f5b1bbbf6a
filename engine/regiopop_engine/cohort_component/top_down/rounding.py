"""Sharing totals out among cells, in whole persons that sum to them exactly."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from regiopop_engine.core.grid import Floats, Ints, ratio

# A value this near a whole number is one, whatever the last digits of the sums before it.
_NEAR = 1e-7
# Multiples of these spread evenly over the unit interval, and never tie.
_IRRATIONALS = (np.sqrt(3), (np.sqrt(5) - 1) / 2, np.sqrt(2))
_MOST_PRIORITY = 7.0


@dataclass(frozen=True)
class Groups:
    """A division of cells into groups. `labels` has each cell's group, numbered from 0."""

    labels: Ints
    count: int

    @classmethod
    def along(cls, shape: Sequence[int], places: Ints) -> "Groups":
        """Group the cells that differ only on the last axis and share a number in `places`."""
        width, rows = int(places.max()) + 1, int(np.prod(shape[:-1]))
        return cls((np.arange(rows)[:, None] * width + places).reshape(shape), rows * width)

    def total(self, values: Floats) -> Floats:
        return np.bincount(self.labels.ravel(), values.ravel(), self.count).astype(float)


def shared_out(
    groups: Groups, totals: Floats, weights: Sequence[Floats], caps: Floats | None = None
) -> Floats:
    """Prorate each group's total by the first weights, and what is left over by the next ones."""
    shape, labels, totals = groups.labels.shape, groups.labels.ravel(), totals.ravel()
    result, rest = np.zeros(len(labels)), totals.astype(float)
    most = np.full(len(labels), np.inf) if caps is None else caps.ravel()
    for weight in (*weights, *([] if caps is None else [caps])):
        while (wanting := rest > 1e-12 * totals).any():
            cells = np.flatnonzero(wanting[labels] & (result < most))
            own, part = labels[cells], np.broadcast_to(weight, shape).ravel()[cells]
            wanted = part * ratio(rest, np.bincount(own, part, groups.count) * 1.0)[own]
            room = most[cells] - result[cells]
            result[cells] = np.where(wanted >= room, most[cells], result[cells] + wanted)
            rest = rest - np.bincount(own, np.minimum(wanted, room), groups.count)
            if not (wanted > room).any():
                break
    return result.reshape(shape)


def _dither(shape: Sequence[int], seed: int) -> Floats:
    """Repeatable offsets between -1/2 and 1/2, which break ties between equal remainders."""
    steps = zip(np.indices(shape, sparse=True), _IRRATIONALS[-len(shape) :], strict=True)
    return (sum((axis * step for axis, step in steps), np.full(shape, seed * np.e + 0.3)) % 1) - 0.5


def largest_remainders(
    groups: Groups, values: Floats, owed: Floats, totals: Floats | None
) -> Floats:
    """Round so that each group sums to its total, or without `totals` to its own rounded sum."""
    result: Floats = np.floor(values + _NEAR)
    cells = np.flatnonzero(values - result > _NEAR)
    labels, priority = groups.labels.ravel()[cells], (values - result + owed).ravel()[cells]
    if totals is None:
        wanted = np.round(np.bincount(labels, priority, groups.count))
    else:
        wanted = np.round(totals.ravel() - groups.total(result))
    priority = priority.clip(-_MOST_PRIORITY, _MOST_PRIORITY)
    order = np.argsort(labels * 2 * (_MOST_PRIORITY + 1) - priority)
    sizes = np.bincount(labels, minlength=groups.count)
    labels = labels[order]
    rank = np.arange(len(order)) - (np.cumsum(sizes) - sizes)[labels]
    result.flat[cells[order[rank < wanted[labels]]]] += 1
    return result


def rounded(groups: Groups, values: Floats, totals: Floats | None = None) -> Floats:
    """Round by largest remainders once, with no memory of earlier years."""
    return largest_remainders(groups, values, 1e-4 * _dither(values.shape, 0), totals)


@dataclass
class Rounding:
    """Rounds to whole persons, and carries each cell's rounding error on to later years.

    Otherwise a small region would lose, year after year, the fractions that never come to a half.
    Each cell starts with an error of its own, seeded by `name`, so that they do not all round up at
    once.
    """

    whole: bool
    _owed: dict[str, Floats] = field(default_factory=dict)

    def __call__(
        self, name: str, groups: Groups, values: Floats, totals: Floats | None = None
    ) -> Floats:
        if not self.whole:
            return values
        if name not in self._owed:
            self._owed[name] = _dither(values.shape, sum(name.encode()))
        result = largest_remainders(groups, values, self._owed[name], totals)
        self._owed[name] += values - result
        return result

    def share(
        self,
        name: str,
        groups: Groups,
        totals: Floats,
        weights: Sequence[Floats],
        caps: Floats | None = None,
    ) -> Floats:
        return self(name, groups, shared_out(groups, totals, weights, caps), totals)
