"""The whole population's counts, from those of its groups and any totals that are listed."""

import polars as pl

from regiopop.files.sheet import FILE, ROW, refuse
from regiopop.groups.absent import OF_ALL_GROUPS
from regiopop.sources.cells import AGES, describe_cell, numbered
from regiopop.sources.partitions import with_roles
from regiopop.sources.tables import LABOUR, SIGNED, Table
from regiopop.sources.totals import clearly_more, rounding_of, sums_within
from regiopop.support.notes import Notes
from regiopop_engine.core.grid import GROUP

_CELL = [*OF_ALL_GROUPS, "sex", *AGES]
_VALUE, _PART = pl.col("value"), pl.col("role") == "part"


def _in_the_others_cells(own: pl.DataFrame, lacking: pl.DataFrame) -> pl.DataFrame:
    """Each group's count in cells that only other groups have. `fits` is false where its own ages
    or sexes are too coarse to say."""
    parts = own.filter(_PART)
    known = sums_within(parts.with_columns(_VALUE.fill_null(0)), lacking)
    missing = sums_within(parts.with_columns(value=_VALUE.is_null().cast(pl.Float64)), lacking)
    cut = sums_within(parts.with_columns(value=1.0), lacking)["cut"]
    unsexed = pl.col("series").is_in(parts.filter(pl.col("sex").is_null())["series"].implode())
    return lacking.with_columns(
        value=pl.when(pl.Series(missing["summed"] == 0)).then(pl.Series(known["summed"])),
        fits=pl.Series(cut == 0) & (pl.col("sex").is_null() | ~unsexed),
    )


def _summed(own: pl.DataFrame, table: Table) -> pl.DataFrame:
    """The sums in the finest cells that all groups have, or can be added up to."""
    cells = own.filter(pl.col("role") != "total").select(_CELL).unique()
    series = own.select("series", *OF_ALL_GROUPS).unique()
    wanted = cells.join(series, on=OF_ALL_GROUPS, nulls_equal=True)
    keys = ["series", "sex", *AGES]
    given = own.join(wanted, on=keys, how="semi", nulls_equal=True).with_columns(fits=True)
    lacking = _in_the_others_cells(own, wanted.join(own, on=keys, how="anti", nulls_equal=True))
    has_lower = pl.col("lower_value").is_not_null()
    sums = (
        pl.concat([given, lacking], how="diagonal")
        .group_by(_CELL)
        .agg(
            pl.when(_VALUE.is_not_null().all()).then(_VALUE.sum()),
            pl.when((has_lower | (_VALUE == 0)).all() & has_lower.any()).then(
                pl.sum("lower_value")
            ),
            pl.col("reached", "prorated").any(),
            pl.col(FILE, ROW, "rank").first(),
            pl.all("fits"),
        )
        .filter("fits")
        .sort(_CELL)
    )
    empty = own.clear().drop("role", "series")
    return with_roles(numbered(pl.concat([empty, sums.drop("fits")], how="diagonal")), table)


def _sizes(cells: pl.DataFrame) -> pl.DataFrame:
    return (
        cells.filter(_PART)
        .group_by(OF_ALL_GROUPS)
        .agg(
            pl.col(FILE, ROW).first(),
            total=_VALUE.sum(),
            count=pl.len(),
            exact=_VALUE.is_not_null().all(),
        )
    )


def _check(both: pl.DataFrame, own: pl.DataFrame, table: Table, notes: Notes) -> None:
    """`both` has each listed `total` beside its groups' sum, `total_summed`."""
    total, summed, rounding = pl.col("total"), pl.col("total_summed"), rounding_of(own)
    both = both.filter("exact", "exact_summed").sort(FILE, ROW)

    def against(row: dict[str, float]) -> str:
        return (
            f"the groups of {describe_cell(row)} sum to {row['total_summed']:,.0f}, against a total "
            f"of {row['total']:,.0f}."
        )

    if table.name not in (*SIGNED, *LABOUR):
        refuse(
            both.filter(clearly_more(summed, total, rounding), total > 0),
            lambda row: (
                f"{against(row)} Most likely some groups overlap, or are sums of others. Leave "
                "those, or the total, out with `where`."
            ),
        )
    if table.name == "population":
        refuse(
            both.filter(clearly_more(total, summed, rounding)),
            lambda row: (
                f"{against(row)} Add a group for the others, or leave the total out with `where`."
            ),
        )
    gap = (total - summed).abs()
    if len(wrong := both.filter(gap > 1e-3).with_columns(wide=gap > rounding).sort(gap)):
        worst = wrong.row(-1, named=True)
        message = (
            f"{worst[FILE]}: {len(wrong):,} totals differ from their groups' sums. Most of all, "
            f"{against(worst)} The groups' own counts stand."
        )
        notes.add(
            "warning" if wrong["wide"].any() else "note", "total_differs", message, table.name
        )


def with_the_whole(cells: pl.DataFrame, table: Table, notes: Notes) -> pl.DataFrame:
    """Add the sums of the groups, as rows without a group. A listed total stays in their place if
    it says more: if it has finer ages, or events that no group has."""
    observed = pl.col("scenario").is_null()
    own = cells.filter(pl.col(GROUP).is_not_null(), observed)
    if table.kind == "stocks":
        # A sum that lacks a group is not the population.
        own = own.filter(pl.col(GROUP).n_unique().over(OF_ALL_GROUPS) == own[GROUP].n_unique())
    if own.is_empty():
        return cells
    is_listed = pl.col(GROUP).is_null() & observed
    summed, listed = _summed(own, table), cells.filter(is_listed)
    both = _sizes(listed).join(_sizes(summed), on=OF_ALL_GROUPS, nulls_equal=True, suffix="_summed")
    _check(both, own, table, notes)
    has_more = (pl.col("total") - pl.col("total_summed")).abs() > 0.5
    kept = both.filter(
        (pl.col("count") > pl.col("count_summed")) | (has_more & (table.kind == "events"))
    )
    summed = summed.join(kept, on=OF_ALL_GROUPS, how="anti", nulls_equal=True)
    listed = listed.join(summed, on=OF_ALL_GROUPS, how="anti", nulls_equal=True)
    return pl.concat([listed, summed, cells.filter(~is_listed)], how="diagonal")
