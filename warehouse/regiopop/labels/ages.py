"""Age labels as ranges: from an age, until the first age that is not included."""

import re
from collections.abc import Callable, Iterable
from functools import cache
from itertools import pairwise

from regiopop.labels.dictionary import TOTAL, UNKNOWN, fold, meaning, words
from regiopop_engine.core.grid import NO_LIMIT
from regiopop_engine.demography.model_schedules import OLDEST

Range = tuple[int, int]
ALL_AGES = (0, NO_LIMIT)
# These are placeholders, used until the other age groups of a series show what they cover.
UNKNOWN_AGE = (-1, 0)
OPEN_AGE = (-2, NO_LIMIT)

_CODES = {"lt": "<", "ge": ">=", "le": "<=", "gt": ">"}
_SYMBOLS = {"filler": " ", "to": "-", "under": "<", "or_less": "≤", "or_more": "+", "over": ">"}
_FORMS: tuple[tuple[str, Callable[..., Range]], ...] = (
    ("N", lambda age: (age, age + 1)),
    ("N[-_]+N", lambda first, last: (first, last + 1)),
    ("N-?<N", lambda first, until: (first, until)),
    (r"N\+|N-|>=?N|\+N", lambda first: (first, NO_LIMIT)),
    ("<N", lambda until: (0, until)),
    ("<=N|N<=|-N", lambda last: (0, last + 1)),
)

_BARE = re.compile(r"(\d{1,3})(?:\.0+)?")


def bare_age(label: str) -> int | None:
    """The age, if the label is only a number, which may be a single age or a group's start."""
    match = _BARE.fullmatch(fold(label))
    return int(match[1]) if match and int(match[1]) <= OLDEST else None


@cache
def _phrases() -> re.Pattern[str]:
    longest_first = sorted(words("age_word"), key=len, reverse=True)
    return re.compile(rf"(?<![^\W\d_])({'|'.join(map(re.escape, longest_first))})(?![^\W\d_])")


def _symbols(label: str) -> str:
    """Reduce a label to digits and signs: `15 bis unter 20 Jahre` becomes `15-<20`."""
    text = re.sub(r"^y_(lt|ge|le|gt)", lambda m: _CODES[m[1]], fold(label))
    text = re.sub(r"^y(\d+)t(\d+)$", r"\1-\2", text)
    text = _phrases().sub(lambda m: _SYMBOLS[words("age_word")[m[1]]], text)
    # Spaces between two numbers are kept, so that they cannot merge into one.
    text = re.sub(r"(?<!\d)[\s.]|[\s.](?!\d)|[()]", "", text)
    return text.replace("≥", ">=").replace("≤", "<=")


@cache
def parse_age(label: str) -> Range | None:
    """The range of a label that gives both of its ends; None if it cannot be read."""
    if word := meaning("age", label):
        return {TOTAL: ALL_AGES, UNKNOWN: UNKNOWN_AGE, "open": OPEN_AGE, "infant": (0, 1)}[word]
    text = _symbols(label)
    for pattern, bounds in _FORMS:
        if match := re.fullmatch(pattern.replace("N", "([0-9]{1,3})"), text):
            low, until = bounds(*map(int, filter(None, match.groups())))
            if low < until and low <= OLDEST:
                return low, until if until <= OLDEST else NO_LIMIT
    return None


def in_context(ranges: dict[str, Range]) -> dict[str, Range]:
    """Choose the meaning of ambiguous labels by where the file's other age groups end."""
    closed = sorted({each for each in ranges.values() if each[0] >= 0 and each[1] < NO_LIMIT})
    # In 0-5, 5-10, 10-15 the last age is not included.
    if len(closed) > 1 and all(a[1] == b[0] + 1 and a[0] < b[0] for a, b in pairwise(closed)):
        return {k: (v[0], v[1] - (v in closed and v[1] - v[0] > 1)) for k, v in ranges.items()}
    ends = {until for _, until in closed}
    # Some write `over 85` for 85+, and others for 86+.
    return {
        label: (low + (low + 1 in ends and bool(re.fullmatch(r">\d+", _symbols(label)))), until)
        for label, (low, until) in ranges.items()
    }


def describe(low: int, until: int) -> str:
    if until == NO_LIMIT:
        return f"{low}+"
    return str(low) if until == low + 1 else f"{low}-{until - 1}"


def bare_ranges(bare: Iterable[int], labelled: Iterable[Range], last_open: bool) -> dict[int, int]:
    """Find where each age group ends, if its label gives only the lower bound.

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
