"""The dimensions that run across a wide table, read from its headers."""

import re
from collections.abc import Callable, Collection, Sequence
from functools import cache
from itertools import permutations

import polars as pl

from regiopop.labels.ages import bare_age, parse_age
from regiopop.labels.dictionary import (
    TOTAL,
    UNSPACED,
    column_meaning,
    lookup,
    meaning,
    mentioned,
    words_in,
)
from regiopop.labels.years import is_time, parse_date, years_in
from regiopop_engine.core.grid import SEXES

# This names a dimension that is not years, sexes or ages, until its meaning is known.
OTHER = "heading"

READABLE: dict[str, Callable[[str], object]] = {
    "year": is_time,
    "sex": lambda text: meaning("sex", text),
    "age": parse_age,
}
_COMBINATIONS = [each for n in (1, 2, 3) for each in permutations(READABLE, n)]
_COMBINATIONS += [each for names in _COMBINATIONS for each in ((*names, OTHER), (OTHER, *names))]
_CUTS = re.compile(
    rf"[\s_,;:/|.!]+(?:- )?|(?<=[{UNSPACED}])-(?=\D)|(?<=[^\W\d_]{{2}})-(?=\w)|(?<=\d)-(?=[^\W\d_])"
    rf"|(?<=[^\W\d_])(?=\d)|(?<=[\d+])(?=[A-Za-z]+$)|(?<=[\d{UNSPACED}])(?=[男女남여（])"
)


@cache
def split(text: str, dimensions: tuple[str, ...]) -> tuple[str, ...] | None:
    """Split a header such as `1998 Males` into a label for each dimension, or give None."""
    first, rest = dimensions[0].removesuffix("_reached"), dimensions[1:]
    fits = READABLE.get(first, bool)
    if not rest:
        return (text,) if fits(text) else None
    cuts = list(_CUTS.finditer(text))
    # A year, sex or age takes as many words as it can, and free text as few.
    # Free text may have hyphens and digits, so only a space or a sign parts it from the rest.
    if not {first, rest[0].removesuffix("_reached")} <= READABLE.keys():
        cuts = [cut for cut in cuts if cut[0].strip("-") or cut.start() == 1]
    for cut in reversed(cuts) if first in READABLE else cuts:
        head, tail = text[: cut.start()], text[cut.end() :]
        # In `1 year To West`, the `To` is not the start of a range.
        unfinished = first == "age" and re.search(r"(?i)\s(to|from|bis|til+|a)$", head)
        if head and tail and not unfinished and fits(head) and (others := split(tail, rest)):
            return head, *others
    return None


def labels_of(text: str, dimensions: tuple[str, ...]) -> tuple[str, ...] | None:
    """As `split`, but a header that names no sex or no age, beside others that do, is a total."""
    if found := split(text, dimensions):
        return found
    for absent in ("age", "sex") if {"age", "sex"} <= set(dimensions) else ():
        if found := split(text, tuple(name for name in dimensions if name != absent)):
            at = dimensions.index(absent)
            return *found[:at], TOTAL, *found[at:]
    return None


def dimensions_of(texts: Sequence[str], without: Collection[str] = ()) -> tuple[str, ...]:
    """The fewest dimensions, such as year and sex, into which most of these headers split."""
    distinct = list(dict.fromkeys(texts))
    # An odd stride, so that the sample does not fall on one sex.
    sample = distinct[:: len(distinct) // 60 * 2 + 1]
    scores: dict[tuple[str, ...], float] = {}
    for each in _COMBINATIONS:
        if not set(each) & set(without):
            # Free text fits anything, so it must fit clearly more headers to be chosen.
            weight = 0.63 + 0.06 * len(each) if OTHER in each and len(each) > 1 else 1
            scores[each] = weight * sum(split(text, each) is not None for text in sample)
            if scores[each] == len(sample):
                break
    best = max(scores, key=lambda each: scores[each], default=(OTHER,))
    if sum(split(text, best) is not None for text in sample) >= max(1, len(sample) / 2):
        return best
    by_sex = "sex" not in without and set(SEXES) <= {meaning("sex", text) for text in distinct}
    return ("sex",) if by_sex else (OTHER,)


def dimension_in(labels: pl.Series, taken: Collection[str] = ()) -> str | None:
    """Tell a column of years, sexes or ages by its labels alone. Bare numbers may be codes."""
    texts = labels.drop_nulls().unique().head(400).to_list()
    shown: dict[str, Callable[[], bool]] = {
        "year": lambda: all(years_in(text) or parse_date(text) for text in texts),
        "sex": lambda: True,
        # `-7` may be an age group, but a column of net migrants has such numbers too.
        "age": lambda: any(
            bare_age(text) is None
            and re.search(r"\d", text)
            and not re.fullmatch(r"[-−–+]\d+", text)
            for text in texts
        ),
    }
    for name, readable in READABLE.items():
        if texts and name not in taken and all(map(readable, texts)) and shown[name]():
            return name
    return None


def dimension_named(header: str, labels: pl.Series) -> str | None:
    """The dimension that a header such as `CD_AGE` speaks of, if most of its labels agree."""
    texts = labels.drop_nulls().unique().head(400).str.replace(r"^[A-Z0-9_]+: ", "").to_list()
    # The code of a year may look like another year.
    for name in mentioned("column", header) & READABLE.keys() - {"year" * heads_codes(header)}:
        readable = [
            t for t in texts if READABLE[name](t) or (name == "age" and bare_age(t) is not None)
        ]
        if len(readable) > 0.7 * len(texts):
            return name
    return None


def says_nothing(text: str) -> bool:
    """Whether a text only says that these are people, in what unit, or by what they are divided."""
    kinds = ("people", "unit", "unit_word", "column", "age_word")
    # A reference day is taken from the caption that such a text goes into.
    said = words_in(re.sub(r"\b\d\d?\.\d\d?\.(?!\d)", "", text))
    return bool(said) and all(any(lookup(kind, word) for kind in kinds) for word in said)


def names_a_place(header: str) -> bool:
    """Whether a header is like `Area code`, `LGA name` or `County`."""
    if mentioned("column", header) & {*READABLE} or column_meaning(header) not in (None, "region"):
        return False
    return bool(mentioned("place_word", header)) or "region" in mentioned("column", header)


def heads_codes(header: str) -> bool:
    """Whether a header over numbers is like `Area code` or `State`, and not like `To capital area`."""
    said = [word for word in words_in(header) if not word.isdigit()]
    return "code" in mentioned("place_word", header) or (
        bool(said) and all(map(names_a_place, said))
    )
