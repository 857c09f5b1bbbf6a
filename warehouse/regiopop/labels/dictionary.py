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


def meaning(dimension: str, label: str) -> str | None:
    """What a label means in a dimension (`female`, say), or TOTAL or UNKNOWN, or else None."""
    key = fold(label).rstrip(".:")
    if found := words(dimension).get(key) or words("any").get(key):
        return found
    # Totals also come as "All categories: Sex" and "Total, all ages".
    return TOTAL if re.match(r"all categories\b|total[,:] | ?total (all )?ages?$", key) else None


def column_meaning(header: str) -> str | None:
    """The input tables' name for the column that a header means, if it is a known synonym."""
    return words("column").get(fold(header))


@cache
def country_codes() -> dict[str, str]:
    """Eurostat's country codes, keyed by the `fold` of each country's code, name and aliases."""
    return {
        fold(label): row["country"]
        for row in reference_rows("countries")
        for label in (row["country"], row["name"], *row["aliases"].split("|"))
        if label
    }
