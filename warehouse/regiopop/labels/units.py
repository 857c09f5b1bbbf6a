"""The units that titles and headers state, such as `in thousands`."""

import re
from itertools import pairwise

from regiopop.labels.dictionary import fold, lookup, words_in


def _phrases(text: str) -> list[list[str]]:
    joined = re.sub(r"\b(10?)[ ,.]000\b", r"\g<1>000", fold(text))
    joined = re.sub(r"\b100[ ,.]000\b", "100000", joined)
    return [words_in(part) for part in re.split(r"[,;:()\[\]/|]| - ", joined)]


def multiplier_in(text: str) -> float | None:
    """The factor that a text puts on counts. It must be a phrase of its own, or end one after
    `in`, so that `to the nearest thousand` and `towns of over 1,000 people` state none."""
    for said in _phrases(text):
        while said and lookup("people", said[-1]):
            said = said[:-1]
        if said and (factor := lookup("unit", said[-1])):
            before = said[:-1]
            # A bare number could be anything, unless a word or a bracket goes with it.
            alone = not before and not re.fullmatch(r"1\d+", fold(text))
            led = bool(before) and lookup("unit_word", before[-1]) == "lead"
            counted = bool(before) and not said[-1].isdigit() and lookup("people", before[-1])
            if alone or led or (counted and before[-1] not in ("of", "de", "di", "des")):
                return float(factor)
    return None


def per_in(text: str) -> float | None:
    """The number of people to which a text says that rates refer, as in `per 1,000 women`."""
    if "‰" in text:
        return 1000.0
    for said in _phrases(text):
        for word, following in pairwise(said):
            number = following if following in ("100", "100000") else lookup("unit", following)
            if number and lookup("unit_word", word) == "per":
                return float(number)
    return None


def says_per_cent(text: str) -> bool:
    """The sign after a number, as in `95% interval`, is no unit."""
    return bool(re.search(r"(?<![\d\s])\s*%|^%|per ?cent|pro[czs]ent", text.lower()))
