"""A MULTIPOLES input file as rows of labels and numbers.

MULTIPOLES counts lines and ignores their labels. Here a row is known by its codes, so that a
heading more or less cannot shift the values.
"""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from regiopop.labels.dictionary import meaning
from regiopop.support.errors import RegiopopError, listing
from regiopop.support.limits import limit_bytes
from regiopop.support.notes import Notes
from regiopop.support.text import decode
from regiopop_engine.core.grid import SEXES

Key = tuple[str, ...]
# A layout says what each leading cell of a row must be: SEX, one of some codes, or None for any.
SEX = frozenset(SEXES)
Layout = Sequence[Container[str] | None]


def number(cell: str) -> float | None:
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


@dataclass(frozen=True)
class Line:
    file: str
    number: int
    text: str

    def splits(self) -> list[list[str]]:
        """Split the line in two ways: at its main separator, which keeps names and decimal commas
        whole, and at every possible separator."""
        own = next((mark for mark in "\t;," if mark in self.text), " ")
        return [
            [cell for each in re.split(marks, self.text) if (cell := each.strip().strip('"'))]
            for marks in (own, r"[\t;, ]")
        ]

    @property
    def words(self) -> list[str]:
        return self.splits()[1]

    def refusal(self, problem: str) -> RegiopopError:
        return RegiopopError(f"{self.file}, line {self.number}: {problem}")


@dataclass(frozen=True)
class Row:
    line: Line
    labels: list[str]
    cells: list[str]

    def numbers(self, count: int, spare: int = 0) -> list[float]:
        """Read `count` numbers from the row. Up to `spare` more, such as a total, may follow."""
        values = [number(cell) for cell in self.cells]
        if len(values) < count or sum(bool(value) for value in values[count:]) > spare:
            raise self.line.refusal(f"has {len(values)} values where {count} are expected.")
        for cell, value in zip(self.cells[:count], values, strict=False):
            if value is None or value < 0:
                raise self.line.refusal(f"'{cell}' is not a number of 0 or more. Correct it.")
        return [value or 0.0 for value in values[:count]]


def read_lines(path: Path, notes: Notes) -> list[Line]:
    """Read the lines of a file that are not empty."""
    limit_bytes(path.stat().st_size, path.name)
    texts = decode(path.read_bytes(), path.name, notes).splitlines()
    lines = (Line(path.name, place, text) for place, text in enumerate(texts, 1))
    if not (filled := [line for line in lines if line.words]):
        raise RegiopopError(f"{path.name}: is empty.")
    return filled


def _key(cells: list[str], layout: Layout) -> Key | None:
    key = []
    for cell, kind in zip(cells, layout, strict=False):
        label = (meaning("sex", cell) or "") if kind is SEX else cell
        if kind is not None and label not in kind:
            return None
        key += [label] * (kind is not None)
    return tuple(key) if len(cells) > len(layout) else None


def rows_by_key(
    lines: Iterable[Line], layout: Layout, wanted: Callable[[Row], bool] = lambda _: True
) -> dict[Key, list[Row]]:
    """The rows that have this layout, in their order, by their sex and codes."""
    found = defaultdict(list)
    for line in lines:
        for cells in line.splits():
            row = Row(line, cells[: len(layout)], cells[len(layout) :])
            if (key := _key(cells, layout)) is not None and wanted(row):
                found[key].append(row)
                break
    return found


def require(
    file: str, found: dict[Key, list[Row]], keys: Iterable[Key], count: int, what: str
) -> dict[Key, list[Row]]:
    """Give `count` rows for each key, or refuse the file. Rows for later periods are ignored."""
    keys = list(keys)
    usual = max(count, min((len(found.get(key, [])) for key in keys), default=0) * (count > 1))
    for key in keys:
        if len(rows := found.get(key, [])) != usual:
            lines = f" (lines {listing(row.line.number for row in rows)})" * bool(rows)
            raise RegiopopError(
                f"{file}: {what} for {', '.join(key)} should have {usual} "
                f"row{'s' * (usual > 1)}, and has {len(rows)}{lines}. Check the codes and sexes."
            )
    return {key: found[key][:count] for key in keys}
