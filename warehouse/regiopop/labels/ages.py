"""Age labels as ranges: from an age, until the first age that is not included."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import pairwise

from regiopop.labels.dictionary import (
    TOTAL,
    UNKNOWN,
    UNSPACED,
    lookup,
    meaning,
    unaccented,
    unaccented_words,
    without_footnote,
    words_in,
)
from regiopop_engine.core.grid import NO_LIMIT
from regiopop_engine.demography.model_schedules import OLDEST

Range = tuple[int, int]
ALL_AGES = (0, NO_LIMIT)
# These are placeholders, used until the other age groups of a series show what they cover.
UNKNOWN_AGE = (-1, 0)
OPEN_AGE = (-2, NO_LIMIT)

_CODES = {"lt": "<", "ge": ">=", "le": "<=", "gt": ">"}
_SYMBOLS = {
    "filler": " ",
    "to": "-",
    "under": "<",
    "or_less": "≤",
    "or_more": "+",
    "over": ">",
    "under_before": "!",
}
_FORMS: tuple[tuple[str, Callable[..., Range]], ...] = (
    ("N", lambda age: (age, age + 1)),
    ("N[-_]+N", lambda first, last: (first, last + 1)),
    (r"N-*<N|N[-+]N!|N\+<N", lambda first, until: (first, until)),
    (r"N[-_]*\++|N-|>=?N|\+N|N-?>|N-x", lambda first: (first, NO_LIMIT)),
    ("<N|N!", lambda until: (0, until)),
    ("N<=N|N\\+N<=", lambda first, last: (first, last + 1)),
    ("<=N|N<=|-N", lambda last: (0, last + 1)),
)

_ANDS = ("and", "und", "et", "e", "en", "och", "og")
_BARE = re.compile(r"(\d{1,3})(?:\.0+)?")


def bare_age(label: str) -> int | None:
    """The age, if the label is only a number, which may be a single age or a group's start."""
    match = _BARE.fullmatch(without_footnote(label))
    return int(match[1]) if match and int(match[1]) <= OLDEST else None


@cache
def _phrases() -> re.Pattern[str]:
    longest_first = sorted(unaccented_words("age_word"), key=len, reverse=True)
    letter = rf"[^\W\d_{UNSPACED}]"
    return re.compile(rf"(?<!{letter})({'|'.join(map(re.escape, longest_first))})(?!{letter})")


def _is_people(word: str) -> bool:
    return bool(lookup("people", word)) and not lookup("sex", word)


def _symbols(label: str) -> str:
    """Reduce a label to digits and signs: `15 bis unter 20 Jahre` becomes `15-<20`."""
    text = unaccented(without_footnote(label))
    text = re.sub(r"^y_?(lt|ge|le|gt)_?", lambda m: _CODES[m[1]], text)
    text = re.sub(r"^y(\d+)t(\d+)$", r"\1-\2", text)
    # The hyphen of `40-year-olds` or `age-40` joins words, and is no open end.
    text = re.sub(r"-(?!x$)(?=[^\W\d_]+(?:$|[\s-]))|^(\D*[^\W\d_])-(?=\d)", r"\1 ", text)
    text = re.sub(r"(?<!\d)_|_(?!\d)", " ", text)
    # A word that joins two ages, such as `and`, leaves no open end when it stands beside one.
    joins = len(re.findall(r"\d+", text)) > 1
    meant = unaccented_words("age_word")
    text = _phrases().sub(
        lambda m: _SYMBOLS[meant[m[1]]] if joins or m[1] not in _ANDS else m[1], text
    )
    text = " ".join(re.sub(r"[^\W\d_]+", lambda m: " " if _is_people(m[0]) else m[0], text).split())
    # Spaces between two numbers are kept, so that they cannot merge into one.
    text = re.sub(r"(?<!\d)[\s.]|[\s.](?!\d)|[()\[\]]", "", text)
    return text.replace("≥", ">=").replace("≤", "<=")


def _is_total(label: str) -> bool:
    """Whether a label is like `Total males` or `Age, total`: a total, with no more said of age."""
    said = words_in(label)
    others = [word for word in said if lookup("any", word) != TOTAL]
    return len(others) < len(said) and all(
        lookup("sex", word) or lookup("people", word) or lookup("column", word) == "age"
        for word in others
    )


@cache
def parse_age(label: str) -> Range | None:
    """The range of a label that gives both of its ends; None if it cannot be read."""
    if word := meaning("age", label):
        return {TOTAL: ALL_AGES, UNKNOWN: UNKNOWN_AGE, "open": OPEN_AGE, "infant": (0, 1)}[word]
    if _is_total(label):
        return ALL_AGES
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


def with_hyphens(headers: Sequence[str]) -> list[str]:
    """Part the ages that headers run together, as in `AGE1014`, if several show that they do."""

    def ends(digits: str) -> tuple[int, int]:
        return int(digits[: len(digits) // 2]), int(digits[len(digits) // 2 :])

    def parted(match: re.Match[str]) -> str:
        low, last = ends(match[0])
        return f"{low}-{last}" if low < last <= OLDEST else match[0]

    runs = {run for header in headers for run in re.findall(r"(?<!\d)\d{4}(?!\d)", header)}
    # Of recent years, only 2024 and 2029 could pass for a group of five or ten ages.
    if sum(last - low in (4, 9) and low % 5 == 0 for low, last in map(ends, runs)) < 3:
        return list(headers)
    digits = r"(?i)(?<![\d<-])(?<!under)(?<!lt)\d{2,5}(?![\d+-]|_?(?:p|o|up|and))"
    return [re.sub(digits, parted, header) for header in headers]
