"""Recognise Eurostat's datasets, by `seeds/reference/eurostat_datasets.csv`."""

import re
from dataclasses import dataclass, replace
from functools import cache
from pathlib import PurePath

import polars as pl

from regiopop.config.settings import Source
from regiopop.files.sheet import ROW, Sheet
from regiopop.labels.dictionary import (
    TOTAL,
    column_meaning,
    country_codes,
    fold,
    meaning,
    reference_rows,
    words,
)
from regiopop.sources.tables import TABLES
from regiopop.support.errors import RegiopopError, listing

_ABOUT = ("dataflow", "structure_id")
# These dimensions divide the population in ways that are not modelled, so their total is read.
_PARTS = ("citizen", "isced11", "birthplace", "wstatus", "deg_urb", "duration")
_IDS = {"region": "geo", "year": "time"}


@dataclass(frozen=True)
class Dataset:
    code: str
    rank: int
    table: str
    unit: str
    scale: float
    places: dict[str, str]
    # The selection that is fetched, where the whole dataset is too large to ask for.
    key: str


@cache
def registry() -> dict[str, Dataset]:
    return {
        row["dataset"]: Dataset(
            row["dataset"],
            rank,
            row["table"],
            row["unit"],
            float(row["scale"]),
            {name: row[name] for name in ("geo", "partner") if row[name]},
            row["key"],
        )
        for rank, row in enumerate(reference_rows("eurostat_datasets"), 1)
    }


def dataset_of(sheet: Sheet, file: str) -> str | None:
    """The code of the Eurostat dataset: the one stated in the file, or a known one in its name."""
    about = [sheet.rows[c].first() for c in sheet.headers if fold(c) in _ABOUT]
    if stated := sheet.dataset or next(iter(about), None):
        code = re.split(r"[($]|__", fold(str(stated)).removeprefix("estat:"))[0]
        if re.fullmatch(r"\w+", code):
            return code
    return dataset_in_name(file)


def dataset_in_name(file: str) -> str | None:
    name = PurePath(file).name.lower()
    known = [code for code in registry() if re.search(rf"(?<![a-z0-9]){code}(?![a-z0-9])", name)]
    return max(known, key=len, default=None)


def _code(label: str) -> str:
    """The code in a label such as `T:Total` or `Total [T]`, as Eurostat's exports write them."""
    match = re.fullmatch(r"([A-Z0-9_-]+): ?.+|.+ \[([\w-]+)\]", label)
    return match[1] or match[2] if match else words("eurostat").get(fold(label), label)


def with_ids(sheet: Sheet) -> Sheet:
    """Rename the columns to Eurostat's dimension ids, and replace labels by their codes."""
    columns: dict[str, str] = {}
    for header in sheet.headers:
        key = fold(re.sub(r"^(\w+): ?.+", r"\1", header))
        key = words("eurostat").get(key) or column_meaning(key) or key
        # A column of labels follows its column of codes, so the first of the two is kept.
        columns.setdefault(_IDS.get(key, key), header)
    rows = sheet.rows.select(ROW, *(pl.col(header).alias(key) for key, header in columns.items()))
    for key in set(columns) - {"value", "flag"}:
        # Looking for labels in a million rows of codes would take longer than reading them.
        if (
            rows[key].gather_every(len(rows) // 500 + 1).str.contains(r"^[A-Z0-9_-]+$").all()
            and len(rows) > 50_000
        ):
            continue
        labels = rows[key].drop_nulls().unique()
        if codes := {label: code for label in labels if (code := _code(label)) != label}:
            rows = rows.with_columns(pl.col(key).replace(codes))
    names = {key: sheet.labels[header] for key, header in columns.items() if header in sheet.labels}
    return replace(sheet, rows=rows, labels=names, titles={}, totals={})


def as_native(sheet: Sheet, source: Source, dataset: Dataset) -> tuple[Sheet, Source]:
    """Select the part of a dataset that is wanted, and map its columns to an input table."""
    rows, table = sheet.rows, TABLES[dataset.table]
    if "partner" in dataset.places and {"partner", "geo"} <= set(rows.columns):
        # Most partners are countries that Eurostat has no population for. Leaving them out now
        # saves gigabytes.
        known = {*country_codes(), *map(fold, rows["geo"].drop_nulls().unique())}
        others = [each for each in rows["partner"].drop_nulls().unique() if fold(each) not in known]
        rows = rows.filter(~pl.col("partner").is_in([e for e in others if not meaning("any", e)]))
    for key, wanted in (("unit", dataset.unit), ("freq", "A")):
        if key in rows.columns:
            found = [code for code in rows[key].unique() if code and code.startswith(wanted)]
            if not found:
                raise RegiopopError(
                    f"{source.file}: {dataset.code} is read in {key} {wanted}, but the file has "
                    f"{listing(rows[key].unique())}. Download that {key}."
                )
            rows = rows.filter(pl.col(key).is_in(found)).drop(key)
    for key in set(_PARTS) & set(rows.columns) - {*table.columns, *source.where, *source.sum_over}:
        labels = rows[key].drop_nulls().unique().sort()
        whole = [e for e in labels if meaning("any", e) == TOTAL or e.startswith("All ")]
        if not whole:
            raise RegiopopError(
                f"{source.file}: {key} has {listing(labels)} but no TOTAL. Download the total, or "
                f"add them up under `sources:` with `sum_over: [{key}]`."
            )
        rows = rows.filter(pl.col(key).is_in(whole))
    if table.name == "fertility_rates" and "age" in rows.columns:
        # In this dataset the total over ages is the TFR, which is not an age-specific rate.
        sums = [each for each in rows["age"].drop_nulls().unique() if meaning("age", each) == TOTAL]
        rows = rows.filter(~pl.col("age").is_in(sums))
    if "agedef" in rows.columns and "age" in rows.columns:
        reached = pl.col("agedef") == "REACH"
        rows = rows.with_columns(
            age=pl.when(~reached).then("age"), age_reached=pl.when(reached).then("age")
        ).drop("agedef")
    rows = rows.select(c for c in rows.columns if c not in ("country", "date", "name"))
    if absent := [key for key in (*dataset.places, "time", "value") if key not in rows.columns]:
        raise RegiopopError(
            f"{source.file}: is named as Eurostat's {dataset.code}, but has no column {absent[0]}. "
            "Download it again, or map it under `sources:` with `table` and `columns`."
        )
    if "reporter" in table.columns:
        rows = rows.with_columns(reporter=pl.lit(dataset.places["geo"]))
    update = {
        "table": table.name,
        "columns": {
            **{ours: [theirs] for theirs, ours in dataset.places.items()},
            "year": ["time"],
        },
        "scale": source.scale if "scale" in source.model_fields_set else dataset.scale,
    }
    return replace(sheet, rows=rows, decimal_point=True), source.model_copy(update=update)
