"""Find the rows of a matrix that are sums of other rows, cell by cell.

A row holds one area's people by sex and age. No two real areas have the same age structure, so a
sum that matches in every cell, far better than the structures differ, is no coincidence.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from regiopop_engine.core.grid import Bools, Floats, Ints

# These bound the search in a file of many thousand areas. Parents that stand next to their parts,
# in the file or by their codes, are found in a file of any size.
_MOST_RUNS, _MOST_FAILURES, _MOST_CELLS = 10_000_000, 12, 1_500_000


def rounding_unit(values: Floats) -> float:
    """The unit to which these numbers are rounded, such as 0.1, 1 or 100."""
    values = values.ravel()[:: values.size // 100_000 + 1]
    for scale in (1, 10, 100, 1000):
        whole = np.round(values * scale)
        if np.abs(values * scale - whole).max(initial=0) < 1e-4:
            return max(int(np.gcd.reduce(whole.astype(np.int64), axis=None, initial=0)), 1) / scale
    return 0.001


@dataclass(frozen=True)
class Cells:
    """The rows to compare. With `proportional`, a sum counts even if all have one age structure."""

    matrix: Floats
    proportional: bool = False

    @cached_property
    def sizes(self) -> Floats:
        return np.asarray(self.matrix.sum(axis=1))

    @cached_property
    def unit(self) -> float:
        return rounding_unit(self.matrix)

    @cached_property
    def is_proportional(self) -> bool:
        """Whether all rows have one age structure, but for rounding, as made-up areas do."""
        return self._spread(self.matrix) <= self.matrix.size * min(self.unit, 1) ** 2

    def agree(self, whole: Floats, parts: Ints, likely: bool = False, coded: bool = False) -> bool:
        """Whether these rows sum to `whole`. Where they are `likely` to, by their position, the
        counts may also have been perturbed for privacy. Codes that nest are evidence enough."""
        rows = self.matrix[parts]
        summed = rows.sum(axis=0)
        error = float(np.square(whole - summed).sum())
        noise = max(0.6 * self.unit, 2.5 * likely)
        if error > noise**2 * (len(parts) + 1) * len(whole):
            return False
        if coded or self.proportional:
            return bool(np.abs(whole - summed).sum() <= 0.02 * whole.sum())
        return self._spread(rows) > 10 * error + min(self.unit, 1) ** 2

    @staticmethod
    def _spread(rows: Floats) -> float:
        """How far the rows are from having one age structure."""
        summed = rows.sum(axis=0)
        return float(np.square(rows - np.outer(rows.sum(axis=1), summed / summed.sum())).sum())

    def nearly_agree(self, whole: Floats, parts: Ints) -> bool:
        """Whether `whole` is these rows and a few people more, as a nation is with those whom it
        cannot place."""
        rest = whole - self.matrix[parts].sum(axis=0)
        few = np.abs(rest).sum() < 0.01 * whole.sum() and rest.sum() > 0.7 * np.abs(rest).sum()
        return bool(few and self._spread(self.matrix[parts]) > 10 * np.square(rest).sum())


def _nest(parent: str, parts: Sequence[str]) -> bool:
    """Whether codes show the nesting, as 03 and 03000 do for 03101."""
    stem = parent if all(len(each) > len(parent) for each in parts) else parent.rstrip("0")
    coded = any(map(str.isdigit, "".join(parts))) and (stem != parent or len(parts[0]) > len(stem))
    return bool(stem) and coded and all(each.startswith(stem) for each in parts)


def _runs(cells: Cells, order: Ints, wholes: Ints) -> Iterator[tuple[int, Ints, bool]]:
    """For each of the `wholes`, the run of rows in `order` that comes nearest to it, and whether
    the run stands next to it. `order` lists rows that may be parts."""
    running = np.vstack([np.zeros(cells.matrix.shape[1]), cells.matrix[order].cumsum(axis=0)])
    totals, count = running.sum(axis=1), len(order)
    place = np.full(len(cells.matrix), -1)
    place[order] = np.arange(count)
    middles = (totals[1:] + totals[:-1]) / 2

    def reaching(total: Floats) -> Ints:
        return np.searchsorted(middles, total)

    largest = wholes[np.argsort(-cells.sizes[wholes])[: _MOST_RUNS // max(count, 1)]]
    before = reaching(totals[place[wholes]] - cells.sizes[wholes])
    for whole, start, beside in (
        (np.tile(wholes, 2), np.concatenate([place[wholes] + 1, before]), True),
        (largest.repeat(count), np.tile(np.arange(count), len(largest)), False),
    ):
        end = reaching(totals[start] + cells.sizes[whole])
        kept = end - start > 1
        whole, start, end, error = whole[kept], start[kept], end[kept], np.zeros(kept.sum())
        # A few cells are enough to rule out nearly every run.
        for cell in np.argsort(-running[-1])[:: max(1, running.shape[1] // 8)]:
            gap = np.abs(running[end, cell] - running[start, cell] - cells.matrix[whole, cell])
            kept = gap <= max(2 * cells.unit, 9 * beside) * np.sqrt(end - start + 1)
            whole, start, end, error = whole[kept], start[kept], end[kept], (error + gap)[kept]
        ranked = np.lexsort((error, whole))
        for at in ranked[np.unique(whole[ranked], return_index=True)[1]]:
            if whole[at] not in (parts := order[start[at] : end[at]]):
                yield int(whole[at]), parts, beside


def _in_any_order(cells: Cells, rows: Ints, wholes: Ints) -> Iterator[tuple[int, Ints, bool]]:
    """Parts that are scattered over the file, by non-negative least squares."""
    matrix, failures = cells.matrix[:, :400], 0
    wholes = wholes[np.argsort(-cells.sizes[wholes], kind="stable")]
    if len(rows) <= matrix.shape[1]:
        # With few rows, one factorisation shows which depend on smaller ones at all.
        rising = rows[np.argsort(cells.sizes[rows], kind="stable")]
        own = np.abs(np.diag(np.linalg.qr(matrix[rising].T, mode="r")))
        bound = cells.unit * np.sqrt(len(rows) * matrix.shape[1])
        wholes, failures = wholes[np.isin(wholes, rising[own <= bound])], -50
    for whole in wholes:
        fitting = (matrix[rows] <= matrix[whole] + 2 * cells.unit).all(axis=1)
        smaller = rows[fitting & (cells.sizes[rows] < cells.sizes[whole])]
        if failures == _MOST_FAILURES or len(smaller) * matrix.shape[1] > _MOST_CELLS:
            return
        failures += 1
        if len(smaller) < 2:
            continue
        try:
            weights = scipy.optimize.nnls(matrix[smaller].T, matrix[whole])[0]
        except RuntimeError:
            continue
        if len(parts := smaller[weights > 0.5]) > 1 and cells.agree(cells.matrix[whole], parts):
            failures = min(failures, 0)
            yield int(whole), parts, False


def _twins(matrix: Floats, codes: Sequence[str]) -> dict[int, int]:
    """For each row that equals another, the one that would be its part: the longest code's."""
    groups = np.unique(matrix, axis=0, return_inverse=True)[1].ravel()
    ranked = np.lexsort((np.array([len(code.rstrip("0")) for code in codes]), groups))
    same = groups[ranked[1:]] == groups[ranked[:-1]]
    return dict(zip(ranked[:-1][same].tolist(), ranked[1:][same].tolist(), strict=True))


def lowest_in(rows: Iterable[int], found: dict[int, list[int]]) -> set[int]:
    """The rows that these are made of, and that are no sums themselves."""
    return {e for row in rows for e in (lowest_in(found[row], found) if row in found else [row])}


def _twins_outside(
    cells: Cells, found: dict[int, list[int]], twins: dict[int, int]
) -> dict[int, list[int]]:
    """Where one sum holds all rows but some copies of its parts, those are the same areas again."""
    inside = lowest_in(sorted(found, key=lambda row: cells.sizes[row])[-1:], found)
    pairs = [(a, b) if b in inside else (b, a) for a, b in twins.items()]
    copies = {a: [b] for a, b in pairs if b in inside and a not in inside}
    return copies if len({*inside, *found, *copies}) == np.count_nonzero(cells.sizes) else {}


def parts_of(
    matrix: Floats, codes: Sequence[str], total: int | None = None, proportional: bool = False
) -> dict[int, list[int]]:
    """The rows that are sums of others, each with its parts, which may be sums in turn.

    A row that only equals another is its sum if their codes nest, or if a larger sum counts the two
    once. The row `total` is known to be no part of anything.
    """
    cells, found = Cells(matrix, proportional), dict[int, list[int]]()
    free: Bools = cells.sizes > 0
    twins = {a: b for a, b in _twins(matrix, codes).items() if free[a] and total not in (a, b)}
    for a, b in twins.items() if not cells.is_proportional else ():
        # R1 is no parent of R10 if there is also an R11.
        below = [at for at, code in enumerate(codes) if at != a and _nest(codes[a], [code])]
        if b in below and (cells.sizes[below] == cells.sizes[a]).all():
            found[a] = [b]
    by_code = np.argsort(np.array(codes, dtype=str), kind="stable")

    def candidates(scattered: bool, without: list[int]) -> Iterator[tuple[int, Ints, bool]]:
        kept = free.copy()
        kept[without] = False
        wholes = np.flatnonzero(kept)
        if total is not None:
            kept[total] = False
        rows = np.flatnonzero(kept)
        if len(rows) < 2:
            return
        largest = int(wholes[cells.sizes[wholes].argmax()])
        yield largest, rows[rows != largest], True
        if scattered:
            yield from _in_any_order(cells, rows, wholes)
        else:
            yield from _runs(cells, rows, rows)
            yield from _runs(cells, by_code[kept[by_code]], rows)

    def search(scattered: bool, without: list[int]) -> bool:
        before = len(found)
        for whole, parts, beside in candidates(scattered, without):
            coded = _nest(codes[whole], [codes[each] for each in parts])
            if whole in found or len(parts) < 2:
                continue
            if cells.agree(matrix[whole], parts, beside, coded) or (
                len(parts) >= free.sum() - len(without) - 2 > 1
                and cells.nearly_agree(matrix[whole], parts)
            ):
                found[whole] = parts.tolist()
                proven = {whole, *found[whole]}
                while more := {a: b for a, b in pairs.items() if b in proven and a not in found}:
                    found.update({a: [b] for a, b in more.items()})
                    proven |= set(more)
        return len(found) > before

    while True:
        free[list(found)] = False
        doubtful = {a: b for a, b in twins.items() if free[a] and free[b]}
        # Of two equal rows, either may be the one that stands among the other parts.
        readings = [{}, doubtful, {b: a for a, b in doubtful.items()}][: 3 if doubtful else 1]
        for scattered, pairs in ((way, each) for way in (False, True) for each in readings):
            if search(scattered, list(pairs)):
                break
        else:
            return found | _twins_outside(cells, found, doubtful)
