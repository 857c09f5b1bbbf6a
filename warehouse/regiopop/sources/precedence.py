"""Where sources give the same area and year, choose one, and report how they disagree."""

import polars as pl

from regiopop.files.sheet import FILE
from regiopop.sources.cells import SERIES, describe_cell
from regiopop.sources.tables import Table
from regiopop.support.notes import Notes
from regiopop_engine.core.grid import NO_LIMIT

_OFFER = ["series", "offer"]
_WHOLE = pl.col("sex").is_null() & (pl.col("age_from") == 0) & (pl.col("age_until") == NO_LIMIT)


def _report(offers: pl.DataFrame, table: Table, notes: Notes) -> None:
    chosen = offers.filter("chosen").select("series", best="total", used=FILE, own_file="own")
    gap = (pl.col("total") - pl.col("best")).abs()
    conflicts = (
        offers.filter(~pl.col("chosen"))
        .join(chosen, on="series")
        .with_columns(gap=gap / pl.max_horizontal(pl.col("best").abs(), 1))
        .filter(pl.col("gap") > 1e-9)
        .sort("gap", *SERIES, descending=True)
    )
    for (used, other), part in conflicts.group_by("used", FILE, maintain_order=True):
        worst = part.row(0, named=True)
        message = (
            f"{used} is used rather than {other if other != used else 'its other ages'}, which "
            f"differs for {len(part):,} areas and years; most for {describe_cell(worst)}: "
            f"{worst['best']:,.0f} against {worst['total']:,.0f}."
        )
        people = (part["total"] - part["best"]).abs().sum()
        telling = part["own_file"].any() or people > chosen["best"].abs().sum() / 1000
        notes.add(
            "warning" if worst["gap"] > 0.02 and telling else "note",
            "conflict",
            message,
            table.name,
        )


def chosen_sources(cells: pl.DataFrame, table: Table, notes: Notes) -> pl.DataFrame:
    """Choose one source for each area and year, preferring in turn the project's own files, finer
    ages, a division by sex, age reached, and a lower `rank`. `offer` numbers the sources; the
    project's own files share one number, as they may not overlap."""
    known = cells.filter(pl.col("value").is_not_null())
    aged = (pl.col("age_from") >= 0) & (pl.col("age_until") - pl.col("age_from") < NO_LIMIT)
    counted = aged & (pl.col("value") != 0)
    ages = pl.when(counted.any()).then(pl.col("age_from").filter(aged).n_unique()).otherwise(0)
    offers = (
        known.group_by(_OFFER)
        .agg(
            pl.col(*SERIES, FILE, "rank", "reached").first(),
            total=pl.col("value").filter(_WHOLE).first(),
            detail=(ages > 0).cast(pl.Int8) + (ages > 25).cast(pl.Int8),
            sexed=pl.col("sex").is_not_null().any(),
        )
        .with_columns(own=pl.col("rank") == 0)
        .sort("own", "detail", "sexed", "reached", -pl.col("rank"), FILE, descending=True)
        .with_columns(chosen=pl.col("series").is_first_distinct())
    )
    _report(offers, table, notes)
    # A series without a total borrows one from another source, to check and complete its parts.
    lacking = offers.filter("chosen", ~pl.col("own"), pl.col("total").is_null()).select("series")
    donors = offers.drop_nulls("total").join(lacking, on="series").unique("series", keep="first")
    borrowed = known.filter(_WHOLE).join(donors, on=_OFFER, how="semi")
    kept = cells.join(offers.filter("chosen"), on=_OFFER, how="semi", maintain_order="left")
    replaced = _WHOLE & pl.col("series").is_in(borrowed["series"].implode())
    return pl.concat([kept.filter(~replaced), borrowed])
