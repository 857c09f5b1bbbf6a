"""The dimensions that run across a wide table, read from its headers."""

import re
from collections.abc import Callable, Sequence
from functools import cache
from itertools import permutations

from regiopop.labels.ages import parse_age
from regiopop.labels.dictionary import meaning
from regiopop.labels.years import parse_date, parse_years

# This names a dimension that is not years, sexes or ages, until its meaning is known.
OTHER = "heading"

READABLE: dict[str, Callable[[str], object]] = {
    "year": lambda text: parse_years(text) or parse_date(text),
    "sex": lambda text: meaning("sex", text),
    "age": parse_age,
}
_COMBINATIONS = [each for n in (1, 2, 3) for each in permutations(READABLE, n)]
_COMBINATIONS += [each for name in READABLE for each in ((name, OTHER), (OTHER, name))]


@cache
def split(text: str, dimensions: tuple[str, ...]) -> tuple[str, ...] | None:
    """Split a header such as `1998 Males` into a label for each dimension, or give None."""
    first, rest = dimensions[0].removesuffix("_reached"), dimensions[1:]
    fits = READABLE.get(first, bool)
    if not rest:
        return (text,) if fits(text) else None
    cuts = list(re.finditer(r"[\s_,;:/|.]+(?:- )?|(?<=^[A-Za-z])(?=\d)", text))
    # A year, sex or age takes as many words as it can, and free text as few.
    for cut in reversed(cuts) if first in READABLE else cuts:
        head, tail = text[: cut.start()], text[cut.end() :]
        # In `1 year To West`, the `To` is not the start of a range.
        unfinished = first == "age" and re.search(r"(?i)\s(to|from|bis|til+|a)$", head)
        if head and tail and not unfinished and fits(head) and (others := split(tail, rest)):
            return head, *others
    return None


def dimensions_of(texts: Sequence[str]) -> tuple[str, ...]:
    """The fewest dimensions, such as year and sex, into which most of these headers split."""
    sample = texts[:: len(texts) // 60 + 1]
    scores = {each: sum(split(text, each) is not None for text in sample) for each in _COMBINATIONS}
    best = max(scores, key=lambda each: scores[each])
    return best if scores[best] >= max(1, len(sample) / 2) else (OTHER,)
