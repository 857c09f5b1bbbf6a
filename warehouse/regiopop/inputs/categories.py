"""Tables whose rows are of a household type, a measure or a named special population."""

import polars as pl

from regiopop.files.sheet import FILE, refuse
from regiopop.geography.areas import Areas
from regiopop.labels.dictionary import TOTAL, meaning, names_a_total
from regiopop.sources.cells import CELL, numbered
from regiopop.sources.subtotals import sums_among
from regiopop.sources.tables import Table
from regiopop.support.errors import listing
from regiopop.support.notes import Notes
from regiopop_engine.core.grid import GROUP
from regiopop_engine.demography.indicators import BUILT_IN

_CATEGORY = pl.col("category")


def _sum_of_all_others(cells: pl.DataFrame) -> list[str]:
    """The label, if any, that holds half of what three or more labels hold together."""
    sums = cells.drop_nulls("category").group_by("category").agg(pl.sum("value"))
    value = pl.col("value")
    halves = sums.filter(pl.len() > 2, value > 0, (2 * value - value.sum()).abs() <= 0.002 * value)
    return halves["category"].to_list()


def _without_totals(cells: pl.DataFrame, table: Table, notes: Notes) -> pl.DataFrame:
    """A total of households stays, without a type, since rates are scaled to it."""
    labels = cells["category"].drop_nulls().unique().to_list()
    totals = [each for each in labels if meaning("any", each) == TOTAL or names_a_total(each)]
    # A short word such as `All` also begins types, as in `All pensioners`, so the sum must agree.
    alike = _sum_of_all_others(cells.filter(~_CATEGORY.is_in(totals)))
    totals += [
        each for each in alike if any(meaning("any", word) == TOTAL for word in each.split())
    ]
    cells = cells.with_columns(category=pl.when(~_CATEGORY.is_in(totals)).then(_CATEGORY))
    keys = [key for key in CELL if key != "category"]
    if sums := sums_among(cells.drop_nulls("category"), "category", keys):
        message = f"{cells[FILE][0]}: left out, as sums of others: {listing(sorted(sums))}."
        notes.add("note", "total_recognised", message, table.name)
    for label in set(alike) - {*totals, *sums}:
        message = (
            f"{cells[FILE][0]}: '{label}' is as large as all the others together, and is added to "
            "them. If it is their total, name it `total`."
        )
        notes.add("warning", "total_suspected", message, table.name)
    named = _CATEGORY.is_not_null()
    alone = ~named.any().over("region", GROUP, "scenario", "year")
    return cells.filter(
        ~_CATEGORY.is_in(sums).fill_null(False), named | alone | (table.name == "households")
    )


def _of_measures(cells: pl.DataFrame, areas: Areas, notes: Notes) -> pl.DataFrame:
    """Rates without a region become those of each country that has none of its own."""
    refuse(
        cells.filter(_CATEGORY.str.to_lowercase().str.contains(f"^({'|'.join(BUILT_IN)})$")),
        lambda row: f"measure '{row['category']}' is a built-in indicator. Give it another name.",
    )
    if len(high := cells.filter(pl.col("value") > 1)):
        message = (
            f"{high[FILE][0]}: {listing(high['category'].unique().sort())} has rates above 1, which are "
            "taken per person. For per cent, add `scale: 0.01` under `sources:`."
        )
        notes.add("warning", "rate_above_one", message, "prevalence")
    anywhere, placed = cells.filter(pl.col("region").is_null()), cells.drop_nulls("region")
    national = anywhere.with_columns(region=list(areas.countries)).explode("region")
    keys = ["region", "category", GROUP, "scenario"]
    return pl.concat([placed, national.join(placed, on=keys, how="anti", nulls_equal=True)])


def with_categories(cells: pl.DataFrame, table: Table, areas: Areas, notes: Notes) -> pl.DataFrame:
    if not cells["category"].count():
        return cells
    if table.name == "prevalence_rates":
        return numbered(_of_measures(cells, areas, notes))
    return numbered(_without_totals(cells, table, notes))
