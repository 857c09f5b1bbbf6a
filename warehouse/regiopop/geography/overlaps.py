"""Refuse a population that covers the same ground twice, in two sets of areas that do not nest."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, takewhile
from typing import Any

import numpy as np

from regiopop.sources.reading import Reading
from regiopop.sources.sums import Cells, lowest_in
from regiopop.support.errors import Problem, RegiopopError, Remedy, listing
from regiopop_engine.core.grid import Ints


@dataclass(frozen=True)
class Compared:
    """The areas of one year, with a row of cells for each."""

    codes: list[str]
    cells: Cells

    def twins(self, without: list[int]) -> list[tuple[str, str]]:
        """The pairs of areas that have the same numbers, where that is unlikely to be made up."""
        rows = np.setdiff1d(np.flatnonzero(self.cells.sizes > 100), without)
        if self.cells.is_proportional or not len(rows):
            return []
        matrix = self.cells.matrix[rows]
        _, first, group = np.unique(matrix, axis=0, return_index=True, return_inverse=True)
        pairs = zip(rows[first[group.ravel()]], rows, strict=True)
        return [(self.codes[a], self.codes[b]) for a, b in pairs if a != b]


def _groupings(
    compared: Compared, rows: Ints, found: dict[int, list[int]], stocks: list[Reading]
) -> Iterator[tuple[str | None, list[Any]]]:
    """Ways in which a file may set its geographies apart: a label for each of the `rows`, with the
    name of the column that has those labels, if one does."""
    codes, sizes = [compared.codes[row] for row in rows], compared.cells.sizes[rows]
    for reading in stocks:
        for header, labels in reading.attributes.items():
            yield header, [labels.get(code) for code in codes]
    for length in (1, 2, 3):
        yield None, [code[:length] for code in codes]
    yield None, [len(code) for code in codes]
    for count in (2, 3, 4):
        yield None, ((sizes.cumsum() - sizes / 2) * count // sizes.sum()).tolist()
    if found:
        largest = max(found, key=lambda whole: compared.cells.sizes[whole])
        yield None, np.isin(rows, found[largest]).tolist()
    if len(rows) <= compared.cells.matrix.shape[1]:
        # Two sets with the same sum are a linear dependence, with weights of 1 and -1.
        weights = np.linalg.svd(compared.cells.matrix[rows], full_matrices=False)[0][:, -1]
        yield None, np.round(weights / np.abs(weights).max()).tolist()


def _where(kept: list[str], others: list[str], reading: Reading) -> dict[str, Any]:
    shared = takewhile(lambda letters: len(set(letters)) == 1, zip(*kept, strict=False))
    prefix = "".join(letters[0] for letters in shared)
    if prefix and not any(code.startswith(prefix) for code in others):
        return {reading.headers.get("region", "region"): f"{prefix}*"}
    return {reading.headers.get("region", "region"): {"not": others}}


def refuse_second_geography(
    compared: Compared, found: dict[int, list[int]], total: int | None, stocks: list[Reading]
) -> None:
    """`found` has the rows that are sums of others, and `total` is the row of the file's total."""
    cells, codes = compared.cells, compared.codes
    areas = np.setdiff1d(np.flatnonzero(cells.sizes), [] if total is None else [total])
    lowest = np.setdiff1d(areas, list(found))
    if len(lowest) < 4 or cells.is_proportional:
        return
    largest = [row for row in found if cells.sizes[row] > 0.99 * cells.sizes[areas].max()]
    for rows in (np.setdiff1d(areas, largest), lowest):
        for header, labels in _groupings(compared, rows, found, stocks):
            names, group = np.unique(np.array(labels, dtype=str), return_inverse=True)
            sets = {name: rows[group == at] for at, name in enumerate(names) if len(names) <= 12}
            for one, other in combinations(sorted(sets, key=lambda name: -len(sets[name])), 2):
                whole = cells.matrix[sets[one]].sum(axis=0)
                if len(sets[other]) < 2 or not cells.agree(whole, sets[other], likely=True):
                    continue
                both = list(lowest_in([*sets[one], *sets[other]], found))
                same = {row.tobytes() for row in cells.matrix[both]}
                if sum(np.frombuffer(row).sum() for row in same) < 1.001 * whole.sum():
                    continue
                kept, others = ([codes[row] for row in sets[name]] for name in (one, other))
                reading = next(each for each in stocks if others[0] in each.rows["region"])
                complete = set(lowest) <= set(both)
                if header:
                    where = {
                        header: str(one) if complete and one != "None" else {"not": str(other)}
                    }
                else:
                    where = _where(kept * complete, others, reading)
                remedy = Remedy(reading.file, {"where": where})
                text = (
                    f"{reading.file}: has two geographies that cover the same ground, so people would "
                    f"be counted twice: {len(kept)} areas ({listing(kept, 3)}) and {len(others)} "
                    f"({listing(others, 3)}). To take the first, add {remedy} under `sources:`."
                )
                raise RegiopopError(Problem.of(text, remedy))
