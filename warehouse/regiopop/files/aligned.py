"""Text whose columns are lined up with spaces."""

import re
from collections import Counter

import polars as pl

# A cell ends at two spaces, so that a name or an age group may have one.
_CELL, _WORD = re.compile(r"\S+(?: \S+)*"), re.compile(r"\S+")


def _usual(lines: list[str], cell: re.Pattern[str]) -> tuple[int, int]:
    """The commonest number of cells, above one, and how many lines have it."""
    widths = Counter(width for line in lines if (width := len(cell.findall(line))) > 1)
    return max(widths.items(), key=lambda pair: pair[::-1], default=(0, 0))


def aligned_cells(text: str, separator: str, separated: int) -> pl.DataFrame | None:
    """The cells of such a text, or None if `separator`, on which `separated` of its first lines
    agree, divides it better."""
    sample = [line for line in text[:500_000].split("\n")[:300] if line.strip()]
    # A comma between digits groups thousands or is in a date, but any other divides the line.
    divided = sum(separator in re.sub(r"(?<=\d)[,.](?=\d| \d{4}\b)", "", line) for line in sample)
    if 2 * divided > len(sample):
        return None
    cell = _CELL
    width, agreeing = _usual(sample, cell)
    if 2 * agreeing < len(sample) and 2 * separated < len(sample):
        width, agreeing = _usual(sample, cell := _WORD)
    if width < 3 or 2 * agreeing < len(sample):
        return None
    lines = [list(cell.finditer(line.expandtabs())) for line in text.split("\n")]
    full = [line for line in lines if len(line) == width][:300]
    spans = [
        (min(each.start() for each in column), max(each.end() for each in column))
        for column in zip(*full, strict=True)
    ]

    def column_of(found: re.Match[str]) -> int:
        shared = [min(found.end(), end) - max(found.start(), start) for start, end in spans]
        return shared.index(max(shared))

    def cells_in(line: list[re.Match[str]]) -> list[str]:
        if len(line) == width:
            return [each[0] for each in line]
        # Names in a header may be only one space apart.
        words = list(_WORD.finditer(line[0].string)) if line else []
        if len(words) == width and column_of(words[-1]) == width - 1 and not words[-1][0].isdigit():
            return [each[0] for each in words]
        cells = [""] * width
        for each in line:
            cells[column_of(each)] += f" {each[0]}"
        return cells

    schema = dict.fromkeys(map(str, range(width)), pl.String)
    return pl.DataFrame([cells_in(line) for line in lines], schema=schema, orient="row")
