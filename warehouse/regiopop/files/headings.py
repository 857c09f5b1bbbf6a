"""The dimensions that run across a wide table, read from its headers."""

import re
from collections.abc import Callable, Sequence
from functools import cache
from itertools import permutations

from regiopop.labels.ages import parse_age
from regiopop.labels.dictionary import meaning
from regiopop.labels.years import parse_date, parse_years

# The dimension of headers that are neither years, sexes nor ages, until the table names it.
OTHER = "heading"

READABLE: dict[str, Callable[[str], object]] = {
    "year": lambda text: parse_years(text) or parse_date(text),
    "sex": lambda text: meaning("sex", text),
    "age": parse_age,
}
_PATTERNS = [pattern for n in (1, 2, 3) for pattern in permutations(READABLE, n)]
_PATTERNS += [pattern for name in READABLE for pattern in ((name, OTHER), (OTHER, name))]


@cache
def split(text: str, dimensions: tuple[str, ...]) -> tuple[str, ...] | None:
    """`1998 Males` as a label of each dimension; None if it is not made up of them."""
    first, rest = dimensions[0].removesuffix("_reached"), dimensions[1:]
    fits = READABLE.get(first, bool)
    if not rest:
        return (text,) if fits(text) else None
    cuts = list(re.finditer(r"[\s_,;:/|.]+(?:- )?|(?<=^[A-Za-z])(?=\d)", text))
    # A readable label takes all the words that it can, and free text as few.
    for cut in reversed(cuts) if first in READABLE else cuts:
        head, tail = text[: cut.start()], text[cut.end() :]
        # In `1 year To West`, the `To` is not the start of a range.
        unfinished = first == "age" and re.search(r"(?i)\s(to|from|bis|til+|a)$", head)
        if head and tail and not unfinished and fits(head) and (others := split(tail, rest)):
            return head, *others
    return None


def pattern_of(texts: Sequence[str]) -> tuple[str, ...]:
    """The simplest dimensions that make up most of these headers."""
    sample = texts[:: len(texts) // 60 + 1]
    scores = {p: sum(split(text, p) is not None for text in sample) for p in _PATTERNS}
    best = max(scores, key=lambda pattern: scores[pattern])
    return best if scores[best] >= max(1, len(sample) / 2) else (OTHER,)
