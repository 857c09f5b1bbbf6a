"""What labels mean, from the dictionary in `seeds/reference/labels.csv`."""

import csv
import re
import unicodedata
from functools import cache

from regiopop.support.paths import REFERENCE

TOTAL, UNKNOWN = "total", "unknown"
_DASHES = str.maketrans("‐‑‒–—−~〜∼", "-" * 9)
_LETTERS = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ħ": "h", "ı": "i", "æ": "ae", "’": "'"})
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "å": "aa", "ø": "oe"})
_FOOTNOTE = re.compile(
    r"(?:(?<=\S)\s+\d\)|\s*\((?:\d|[a-z]|\*+)\)|\s*\[(?:note )?\w\]|\s*[*†‡]+)+$"
)
_SUPERSCRIPTS = re.compile("(?<=.)[⁰¹²³⁴-⁹⁽⁾ᵃ-ᶻ]+\\)?")
# Chinese, Japanese and Korean set no spaces around the words that matter here.
UNSPACED = "\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af"


@cache
def fold(label: str) -> str:
    """Normalise a label, so that case, character width, spacing and dashes make no difference."""
    return " ".join(unicodedata.normalize("NFKC", label).casefold().translate(_DASHES).split())


def reference_rows(name: str) -> list[dict[str, str]]:
    with (REFERENCE / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def words(dimension: str) -> dict[str, str]:
    """The meaning of each label that the dictionary has for a dimension, keyed by its `fold`."""
    return {
        fold(label): row["meaning"]
        for row in reference_rows("labels")
        if row["dimension"] == dimension
        for label in row["labels"].split("|")
    }


@cache
def unaccented(label: str) -> str:
    """A label's `fold` without its accents, which files often lose."""
    letters = unicodedata.normalize("NFD", fold(label).translate(_LETTERS))
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))


def without_footnote(label: str) -> str:
    """A label's `fold` without a mark such as `1)`, `(a)` or `*` at its end."""
    text = fold(_SUPERSCRIPTS.sub("", label))
    return _FOOTNOTE.sub("", text) or text


@cache
def unaccented_words(dimension: str) -> dict[str, str]:
    """`words`, keyed by their `unaccented` spellings. German and Danish have two of those."""
    known = words(dimension).items()
    spelt = {unaccented(word.translate(_UMLAUTS)): meant for word, meant in known}
    return spelt | {unaccented(word): meant for word, meant in known}


def lookup(dimension: str, label: str) -> str | None:
    """What the dictionary has for a label. A short word keeps its accents: `no` is not `nő`."""
    key = fold(label)
    found = words(dimension).get(key)
    return found or (unaccented_words(dimension).get(unaccented(key)) if len(key) > 2 else None)


@cache
def _word_pattern() -> re.Pattern[str]:
    known = {word for row in reference_rows("labels") for word in row["labels"].split("|")}
    unspaced = [word for word in known if re.fullmatch(f"[{UNSPACED}]+", word)]
    longest_first = sorted(unspaced, key=lambda word: (-len(word), word))
    return re.compile("|".join([*longest_first, rf"[^\W\d_{UNSPACED}]+", r"\d+", r"[^\W_]"]))


def words_in(text: str) -> list[str]:
    """The words and numbers of a text, each as its `fold`."""
    return _word_pattern().findall(fold(text))


def mentioned(dimension: str, text: str) -> set[str]:
    """The meanings that a dimension has for the words of a text."""
    return {meant for word in words_in(text) if (meant := lookup(dimension, word))}


def _sex_among_words(label: str) -> str | None:
    """The sex in `Total males` or `POPEST_FEM`, whose other words only say that these are people."""
    said = [(word, lookup("sex", word) or lookup("any", word)) for word in words_in(label)]
    said = [(word, TOTAL if word == "tot" else meant) for word, meant in said]
    if not all(meant or lookup("people", word) for word, meant in said):
        return None
    sexes = {meant for _, meant in said if meant}
    named = sexes - {TOTAL} or sexes
    return named.pop() if len(named) == 1 else None


@cache
def meaning(dimension: str, label: str) -> str | None:
    """What a label means in a dimension (`female`, say), or TOTAL or UNKNOWN, or else None."""
    key = without_footnote(label).rstrip(".:")
    if found := lookup(dimension, key) or lookup("any", key):
        return found
    # Headers also run words together, as in `PopMale`.
    parted = without_footnote(re.sub("(?<=[a-z])(?=[A-Z])", " ", label)).rstrip(".:")
    if dimension == "sex" and (found := _sex_among_words(parted)):
        return found
    halves = sorted(re.split(" - |, |: ", key), key=lambda half: lookup("any", half) == TOTAL)
    if (
        len(halves) == 2
        and lookup("any", halves[1]) == TOTAL
        and column_meaning(halves[0]) == dimension
    ):
        return TOTAL
    # Totals also come as "All categories: Sex" and "Total, all ages".
    return TOTAL if re.match(r"all categories\b|total[,:] | ?total (all )?ages?$", key) else None


def names_a_total(label: str) -> bool:
    """Whether a place's label is like `Total, North`. Short words also begin names: All Saints."""
    said = words_in(label)
    ends = [word for word in said[:1] + said[-1:] if len(word) > (4 if word.isascii() else 1)]
    return any(lookup("any", word) == TOTAL for word in ends)


def column_meaning(header: str) -> str | None:
    """The input tables' name for the column that a header means, if it is a known synonym."""
    return lookup("column", header)


@cache
def country_codes() -> dict[str, str]:
    """Eurostat's country codes, keyed by the `fold` of each country's code, name and aliases."""
    return {
        fold(label): row["country"]
        for row in reference_rows("countries")
        for label in (row["country"], row["name"], *row["aliases"].split("|"))
        if label
    }
