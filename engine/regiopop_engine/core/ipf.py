"""Iterative proportional fitting (IPF) of a table (Kupiszewska & Bijak 2008, section 3.5).

Here a margin sums over whole axes, and margins that conflict are refused. The IPFs of
`harmonising/ipf.py` and `birthplace/census_counts.py` take counts of any block of cells instead.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from string import ascii_letters

import numpy as np

from regiopop_engine.core.errors import ImpossibleError
from regiopop_engine.core.grid import Floats, Ints, ratio

# Published margins are rounded, so they may differ by this share, or by half a unit per count.
ROUNDING = 0.005
_MOST_ITERATIONS = 2000
_RECONCILING_ITERATIONS = 200

Labels = Sequence[Sequence[str]] | None


@dataclass(frozen=True)
class Margin:
    """A table's totals over all axes but `axes`, which are in order. An unknown total is NaN.

    `groups` maps an axis to the group of each of its places, where the totals are by group.
    """

    name: str
    axes: tuple[int, ...]
    totals: Floats
    groups: Mapping[int, Ints] = field(default_factory=dict)

    def sums(self, table: Floats) -> Floats:
        kept = "".join(ascii_letters[axis] for axis in self.axes)
        sums: Floats = np.einsum(f"{ascii_letters[: table.ndim]}->{kept}", table)
        for axis, group in self.groups.items():
            place = self.axes.index(axis)
            members = np.eye(self.totals.shape[place])[group]
            sums = np.moveaxis(np.moveaxis(sums, place, -1) @ members, -1, place)
        return sums

    def expand(self, per_total: Floats, dimensions: int) -> Floats:
        for axis, group in self.groups.items():
            per_total = per_total.take(group, axis=self.axes.index(axis))
        return np.expand_dims(per_total, [a for a in range(dimensions) if a not in self.axes])

    def factors(self, sums: Floats) -> Floats:
        return np.nan_to_num(ratio(self.totals, sums, 1.0), copy=False, nan=1.0)

    def cell(self, flat: int, labels: Labels) -> str:
        places = zip(self.axes, np.unravel_index(flat, self.totals.shape), strict=True)
        names = [
            (axis, int(np.argmax(self.groups[axis] == at)) if axis in self.groups else int(at))
            for axis, at in places
        ]
        cell = ", ".join(labels[axis][at] if labels else str(at) for axis, at in names)
        return cell or "the total"


def proportional_adjustment(table: Floats, margin: Margin) -> Floats:
    """Scale the table once so that it has the margin's totals (equation 7)."""
    return table * margin.expand(margin.factors(margin.sums(table)), table.ndim)


def _in_common(one: Margin, other: Margin) -> tuple[Margin, Margin]:
    """The totals of `one` on the axes that both share: as a margin of the table, and of `other`."""
    axes, groups = [], {}
    for axis in sorted(set(one.axes) & set(other.axes)):
        a, b = one.groups.get(axis), other.groups.get(axis)
        if a is None or b is None or np.array_equal(a, b):
            axes.append(axis)
            groups[axis] = b if a is None else a

    def view(margin: Margin) -> Margin:
        places = tuple(margin.axes.index(axis) for axis in axes)
        grouped = {
            place: group
            for axis, place in zip(axes, places, strict=True)
            if (group := groups[axis]) is not None and axis not in margin.groups
        }
        shape = [
            int(grouped[p].max()) + 1 if p in grouped else margin.totals.shape[p] for p in places
        ]
        return Margin(margin.name, places, np.zeros(shape), grouped)

    shared = {axis: group for axis, group in groups.items() if group is not None}
    totals = view(one).sums(one.totals)
    return Margin(one.name, tuple(axes), totals, shared), replace(view(other), totals=totals)


def reconciled(
    margins: Sequence[Margin], labels: Labels = None, rounding: float | None = ROUNDING
) -> list[Margin]:
    """Scale each margin to agree with those before it, and refuse a gap of more than rounding.

    With `rounding` None, nothing is refused.
    """
    result: list[Margin] = []
    for margin in margins:
        wanted = []
        for earlier in result:
            common, target = _in_common(earlier, margin)
            wanted.append(target)
            if rounding is None:
                continue
            sums = target.sums(margin.totals)
            summed = (earlier.totals.size + margin.totals.size) / target.totals.size
            allowed = np.maximum(rounding * target.totals, np.sqrt(summed) * 1.5)
            excess = np.nan_to_num(np.abs(sums - target.totals) / allowed)
            if excess.max() > 1:
                at = int(excess.argmax())
                raise ImpossibleError(
                    f"{earlier.name} and {margin.name} disagree for {common.cell(at, labels)}: "
                    f"{target.totals.flat[at]:,.0f} against {sums.flat[at]:,.0f}."
                )
        totals = margin.totals
        for _ in range(_RECONCILING_ITERATIONS):
            before = totals
            for target in wanted:
                totals = proportional_adjustment(totals, target)
            if np.allclose(totals, before, rtol=1e-13, atol=0, equal_nan=True):
                break
        result.append(replace(margin, totals=totals))
    return result


def iterative_fit(
    seed: Floats,
    margins: Sequence[Margin],
    labels: Labels = None,
    tolerance: float = 1e-9,
    rounding: float | None = ROUNDING,
) -> Floats:
    """Fit the seed to the margins (equation 9). Its zeros stay, and the first margin holds exactly.

    Fitting ends when each total is met to `tolerance` of itself. If that is never reached, a
    total that is missed by more than rounding is refused. `labels` name each axis's places.
    """
    margins = reconciled(margins, labels, rounding)
    table: Floats = np.array(seed, dtype=np.float64)
    met, turn, last_error = 0, len(margins) - 1, np.inf
    for count in range(_MOST_ITERATIONS * len(margins)):
        margin = margins[turn]
        sums = margin.sums(table)
        error = np.nan_to_num(np.abs(sums - margin.totals), copy=False)
        if (error > tolerance * margin.totals + 1e-12).any():
            table *= margin.expand(margin.factors(sums), table.ndim)
            met = 0
        elif (met := met + 1) == len(margins):
            break
        # Impossible margins end in a cycle that repeats itself, so further iterations are no use.
        if count % (50 * len(margins)) == len(margins) - 1 + (len(margins) > 1):
            if abs(last_error - error.sum()) < 1e-6 * error.sum():
                break
            last_error = error.sum()
        turn = (turn - 1) % len(margins)
    table *= margins[0].expand(margins[0].factors(margins[0].sums(table)), table.ndim)
    if met < len(margins) and rounding is not None:
        refuse_unmet(table, margins, labels, rounding)
    return table


def refuse_unmet(table: Floats, margins: list[Margin], labels: Labels, rounding: float) -> None:
    for margin in margins:
        sums = margin.sums(table)
        allowed = np.maximum(rounding * margin.totals, 0.5)
        excess = np.nan_to_num(np.abs(sums - margin.totals) / allowed)
        if excess.max() > 1:
            at = int(excess.argmax())
            others = " and ".join(each.name for each in margins if each is not margin)
            raise ImpossibleError(
                f"{margin.name} for {margin.cell(at, labels)} cannot be {margin.totals.flat[at]:,.0f}"
                f": {others or 'the empty cells'} allow about {sums.flat[at]:,.0f}."
            )


def plus_minus(inflow: Floats, outflow: Floats, net: Floats) -> tuple[Floats, Floats]:
    """The plus-minus method: inflow × k and outflow / k, with k such that they differ by `net`."""
    larger = (np.abs(net) + np.sqrt(net**2 + 4 * inflow * outflow)) / 2
    smaller = ratio(inflow * outflow, larger)
    return np.where(net >= 0, larger, smaller), np.where(net >= 0, smaller, larger)
