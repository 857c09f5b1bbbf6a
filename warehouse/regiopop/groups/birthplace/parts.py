"""Nationals and foreigners, where their birthplaces are counted apart."""

import polars as pl

from regiopop.files.sheet import FILE, ROW, refuse
from regiopop.groups.birthplace.counts import SERIES, summed, with_tops
from regiopop.groups.birthplace.labels import FOREIGN, Grouping
from regiopop.labels.dictionary import TOTAL, UNKNOWN, meaning
from regiopop.support.notes import Notes
from regiopop_engine.estimation.birthplace.setting import Choices


def _with_parts(cells: pl.DataFrame, grouping: Grouping, column: str) -> pl.DataFrame:
    """Add `part`: national or foreign by the citizenship in `column`, and null for a total."""

    def part(label: str, country: str) -> str | None:
        word = meaning("birthplace", label)
        if word in (TOTAL, UNKNOWN):
            return None
        return "national" if grouping.is_native(label, country) else FOREIGN

    keys = cells.select(column, "country").drop_nulls().unique()
    parts = keys.with_columns(part=pl.Series([part(*key) for key in keys.rows()], dtype=pl.String))
    return cells.join(parts, on=keys.columns, how="left", maintain_order="left")


def divided(cells: pl.DataFrame, grouping: Grouping) -> pl.DataFrame:
    """Reduce `citizenship` to national, foreign or null, and refuse labels that do not fit."""
    cells, part = _with_parts(cells, grouping, "citizenship"), pl.col("part")
    labels = pl.col("citizenship").filter(part == FOREIGN).n_unique().over("country")
    both = part.drop_nulls().n_unique().over("country") == 2
    unstated = pl.col("citizenship").is_in(
        [e for e in cells["citizenship"].drop_nulls().unique() if meaning("any", e) == UNKNOWN]
    )
    wrong = (part.is_not_null() & (~both | (labels > 1))) | (unstated & (pl.col("value") > 0))
    refuse(
        cells.filter(wrong).rename({"file": FILE, "row": ROW}),
        lambda row: (
            f"citizenship '{row['citizenship']}': to be estimated apart, a country needs rows for "
            "`national` and for `foreign`, and no others. `recode` the labels to those, or add "
            "them up with `sum_over: [citizenship]`."
        ),
    )
    return cells.filter(~unstated.fill_null(False)).with_columns(citizenship="part").drop("part")


def part_sizes(
    cells: pl.DataFrame, grouping: Grouping, choices: Choices, notes: Notes
) -> pl.DataFrame:
    """Count nationals and foreigners, from `population_by_citizenship` or their birthplaces."""
    label = pl.col("label")
    citizens = _with_parts(cells.filter(kind="citizenship"), grouping, "given").drop_nulls("part")
    whole = pl.col("given").is_in(
        [each for each in citizens["given"].unique() if meaning("birthplace", each) == FOREIGN]
    )
    citizens = citizens.filter(whole | ~whole.any().over(*SERIES, "part"))
    # A table may list only the nationals who were born abroad, and their sum is then too small.
    enough = (label == choices.main).any().over(SERIES) | (pl.col("citizenship") == FOREIGN)
    born = (
        with_tops(cells.drop_nulls("citizenship"), choices)
        .filter(
            pl.when((label == TOTAL).any().over(SERIES))
            .then(label == TOTAL)
            .otherwise(enough & (pl.col("top") | (label == UNKNOWN)))
        )
        .with_columns(part="citizenship")
        .join(citizens, on=["area", "date", "part"], how="anti")
    )
    together = pl.concat([citizens, born], how="diagonal").with_columns(
        kind=pl.lit("part"), label="part", citizenship=pl.lit(None, pl.String)
    )
    return summed(together, notes)
