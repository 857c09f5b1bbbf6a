"""What labels mean, from the dictionary in `seeds/reference/labels.csv`."""

import csv
from functools import cache

from regiopop.paths import REFERENCE

TOTAL = "total"


def fold(label: str) -> str:
    return " ".join(label.casefold().split())


@cache
def _dictionary() -> dict[tuple[str, str], str]:
    with (REFERENCE / "labels.csv").open(encoding="utf-8", newline="") as file:
        return {
            (row["dimension"], fold(row["label"])): row["meaning"] for row in csv.DictReader(file)
        }


def meaning(dimension: str, label: str) -> str | None:
    words, key = _dictionary(), fold(label)
    return words.get((dimension, key)) or words.get(("any", key))
