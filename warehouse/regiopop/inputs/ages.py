"""Age labels as ranges: from an age, until the first age that is not included."""

import re
from collections.abc import Iterable
from itertools import pairwise

from regiopop.inputs.labels import TOTAL, fold, meaning
from regiopop_engine.grid import NO_LIMIT
from regiopop_engine.model_ages import OLDEST

Range = tuple[int, int]
ALL_AGES = (0, NO_LIMIT)

_BARE = re.compile(r"(\d{1,3})(?:\.0+)?")


def bare_age(label: str) -> int | None:
    """The number, if the label is nothing else."""
    match = _BARE.fullmatch(label)
    return int(match[1]) if match and int(match[1]) <= OLDEST else None


def parse_age(label: str) -> Range | None:
    """The range of a label that gives both of its ends; None if it cannot be read."""
    if meaning("age", label) == TOTAL:
        return ALL_AGES
    text = fold(label).replace(" ", "")
    if match := re.fullmatch(r"y?(\d+)-(\d+)", text):
        bounds = int(match[1]), int(match[2]) + 1
    elif match := re.fullmatch(r"(\d+)\+|y_ge(\d+)|>=(\d+)", text):
        bounds = int(match[1] or match[2] or match[3]), NO_LIMIT
    elif match := re.fullmatch(r"(?:y_lt|<)(\d+)", text):
        bounds = 0, int(match[1])
    elif match := re.fullmatch(r"y(\d+)", text):
        bounds = int(match[1]), int(match[1]) + 1
    else:
        return None
    low, until = bounds
    return (low, until if until <= OLDEST else NO_LIMIT) if low < until and low <= OLDEST else None


def describe(low: int, until: int) -> str:
    if until == NO_LIMIT:
        return f"{low}+"
    return str(low) if until == low + 1 else f"{low}-{until - 1}"


def bare_ranges(bare: Iterable[int], labelled: Iterable[Range], last_open: bool) -> dict[int, int]:
    """Where each group known only by its lower bound ends.

    It ends where the next begins, unless that would hide a gap in a run of one- or five-year
    groups. So 0, 15, 65 are broad groups, but 0, 5, 15, 20, 25 lacks ages 10 to 14.
    """
    numbers = sorted(set(bare))
    bounds = sorted({*numbers, *(low for low, _ in labelled)})
    widths = [high - low for low, high in pairwise(bounds)]
    usual = 1 if widths.count(1) >= max(2, len(widths) / 3) else 5
    regular = widths.count(usual) >= max(2, len(widths) / (3 if usual == 1 else 2))
    ends = {}
    for index, (low, high) in enumerate(pairwise(bounds)):
        # A file may go over to wider groups at old ages, but only for good, and on round ages.
        widens = usual not in widths[index:] and all(b % 5 == 0 for b in bounds[index:])
        ends[low] = min(high, low + usual) if regular and not widens else high
    if bounds:
        ends[bounds[-1]] = NO_LIMIT if last_open else bounds[-1] + (usual if regular else 5)
    return {low: ends[low] for low in numbers}
