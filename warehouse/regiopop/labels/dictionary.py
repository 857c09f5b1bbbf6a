"""What labels mean, from the dictionary in `seeds/reference/labels.csv`."""

import csv
import re
import unicodedata
from functools import cache

from regiopop.support.paths import REFERENCE

TOTAL, UNKNOWN = "total", "unknown"
_DASHES = str.maketrans("‐‑‒–—−", "-" * 6)


@cache
def fold(label: str) -> str:
    """Without differences of letter case, width, spacing and kind of dash."""
    return " ".join(unicodedata.normalize("NFKC", label).casefold().translate(_DASHES).split())


def reference_rows(name: str) -> list[dict[str, str]]:
    with (REFERENCE / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def words(dimension: str) -> dict[str, str]:
    """Folded labels, and their meanings."""
    return {
        fold(label): row["meaning"]
        for row in reference_rows("labels")
        if row["dimension"] == dimension
        for label in row["labels"].split("|")
    }


def meaning(dimension: str, label: str) -> str | None:
    """A word of that dimension, or TOTAL or UNKNOWN."""
    key = fold(label).rstrip(".:")
    if found := words(dimension).get(key) or words("any").get(key):
        return found
    # As in "All categories: Sex" and "Total, all ages".
    return TOTAL if re.match(r"all categories\b|total[,:] | ?total (all )?ages?$", key) else None


def column_meaning(header: str) -> str | None:
    """The native column that a header is another word for."""
    return words("column").get(fold(header))


@cache
def country_codes() -> dict[str, str]:
    """Eurostat's code, by the folded code, name or alias."""
    return {
        fold(label): row["country"]
        for row in reference_rows("countries")
        for label in (row["country"], row["name"], *row["aliases"].split("|"))
        if label
    }
