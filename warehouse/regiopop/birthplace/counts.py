"""From the cells of each label to those of each group."""

import polars as pl

from regiopop.birthplace.groups import FOREIGN, NON_EU, Grouping
from regiopop.errors import listing
from regiopop.inputs.cells import AGES
from regiopop.labels.dictionary import TOTAL, UNKNOWN
from regiopop.notes import Notes
from regiopop_engine.grid import NO_LIMIT

# One area's counts of one kind at one date.
SERIES = ["kind", "citizenship", "component", "area", "date", "year", "reached"]
_GROUP = [*SERIES, "label"]
_PART = pl.col("role") == "part"
_SUMS = [
    pl.when(pl.col(name).null_count() == 0).then(pl.sum(name)).alias(name)
    for name in ("value", "lower_value")
] + [pl.col("prorated").any()]
COLUMNS = [*_GROUP, "sex", *AGES, "role", "value", "lower_value", "prorated"]


def labelled(cells: pl.DataFrame, grouping: Grouping, notes: Notes) -> pl.DataFrame:
    """With each `given` label's group as `label`. A group's own figure wins over its countries'."""
    keys = ["given", "country", "published"]
    groups = pl.DataFrame(
        [(*key, *grouping.of(*key)) for key in cells.select(keys).unique().rows()],
        {**cells.select(keys).schema, "label": pl.String, "whole": pl.Boolean},
        orient="row",
    )
    for label, severity, what in (
        (None, "note", "are sums that cut across the groups, and are left out"),
        (NON_EU, "note", "count as outside the EU. `recode` any that is a member or a sum"),
    ):
        found = groups.filter(pl.col("label").eq_missing(label), ~pl.col("whole"))["given"]
        if len(found) and grouping.by_eu:
            message = f"The birthplaces {listing(found.unique().sort(), 40)} {what}."
            notes.add(severity, "birthplace_groups", message, "birthplace")  # type: ignore[arg-type]
    cells = cells.join(groups.drop_nulls("label"), on=keys, maintain_order="left")
    known, whole = pl.col("value").is_not_null(), pl.col("whole")
    # Eurostat lists only some countries, so what is left of all foreigners is the better figure.
    listed_only = (
        pl.col("published")
        & (pl.col("label") == NON_EU)
        & ((pl.col("label") == FOREIGN) & known).any().over(SERIES)
    )
    return cells.filter(
        whole | pl.col("is_unknown") | ~((whole & known).any().over(_GROUP) | listed_only)
    )


def summed(cells: pl.DataFrame, notes: Notes) -> pl.DataFrame:
    """Labels whose ages or sexes differ have only their total in common."""
    cells = cells.with_columns(labels=pl.col("given").n_unique().over(_GROUP))
    keys = [*_GROUP, "sex", *AGES]
    parts = cells.filter(_PART).group_by(keys).agg(_SUMS).with_columns(role=pl.lit("part"))
    margins = (
        cells.filter((pl.col("role") == "margin").any().over(keys))
        .group_by(keys)
        .agg(*_SUMS, shared=pl.len() == pl.first("labels"))
        .filter("shared")
        .with_columns(role=pl.lit("margin"))
    )
    crossing = pl.col("age_from") < pl.col("age_until").shift().over(*_GROUP, "sex")
    mixed = (crossing | (pl.col("sex").null_count() % pl.len() > 0).over(_GROUP)).any().over(_GROUP)
    parts = parts.sort(keys).with_columns(mixed=mixed)
    totals = parts.filter("mixed").group_by(_GROUP).agg(_SUMS)
    if len(totals):
        message = (
            f"The birthplaces in {listing(totals['label'].unique().sort())} differ in their age "
            f"groups or sexes, in {listing(totals['area'].unique().sort())}: only their total is used."
        )
        notes.add("warning", "birthplace_groups", message, "birthplace")
    totals = totals.with_columns(age_from=0, age_until=NO_LIMIT, role=pl.lit("part"))
    margins = margins.join(parts, on=keys, how="anti", nulls_equal=True)
    margins = margins.join(totals, on=_GROUP, how="anti", nulls_equal=True)
    together = pl.concat([parts.filter(~pl.col("mixed")), margins, totals], how="diagonal_relaxed")
    return together.select(COLUMNS)


def with_unknown_spread(counts: pl.DataFrame, groups: list[str], notes: Notes) -> pl.DataFrame:
    """Equation 17, within each sex and age that the unknown have, or else over all of them.

    Where a group is not listed, the unknown fall to it with the rest of the population.
    """
    label, value = pl.col("label"), pl.col("value")
    is_unknown, is_group = label == UNKNOWN, label.is_in(groups)
    if UNKNOWN in groups or not (counts["label"] == UNKNOWN).any():
        return counts.filter(label != TOTAL)
    cell = [*SERIES, "sex", *AGES]
    known = value.filter(is_group & _PART).sum()
    unknown = pl.when(is_unknown & _PART).then(value).otherwise(0).fill_null(0)
    counts = counts.with_columns(
        own=(unknown.sum() / known).over(cell),
        complete=(label.filter(is_group).n_unique() == len(groups)).over(SERIES),
    ).with_columns(own=pl.when(pl.col("own").is_finite()).then("own"))
    counts = counts.with_columns(cellwise=value * (1 + pl.col("own").fill_null(0)))
    left = (unknown * pl.col("own").is_null()).sum() / pl.col("cellwise").filter(
        is_group & _PART
    ).sum()
    counts = counts.with_columns(
        spread=pl.col("cellwise") * (1 + left.over(SERIES).fill_nan(0).clip(0, 1e9))
    )
    # Margins and wider labels grow as the groups do together.
    overall = (pl.col("spread").filter(is_group & _PART).sum() / known).over(SERIES).fill_nan(1)
    spread = pl.when(is_group & _PART).then("spread").otherwise(value * overall)
    spread = pl.when("complete").then(spread).otherwise(value)
    if people := counts.select(unknown.sum()).item():
        message = f"{people:,.0f} of unknown birthplace, over all years, were spread in proportion."
        notes.add("note", "unknown_spread", message, "birthplace")
    return (
        counts.filter(~label.is_in([TOTAL, UNKNOWN]))
        .with_columns(spread=spread)
        .with_columns(
            value="spread",
            lower_value=pl.col("lower_value") * pl.col("spread") / value,
            prorated=pl.col("prorated") | (pl.col("spread") != value).fill_null(False),
        )
        .select(COLUMNS)
    )


def to_open_age(counts: pl.DataFrame, open_age: int) -> pl.DataFrame:
    """The ages from `open_age` as one group. Stocks that stop below it end in a missing cell."""
    by = [*_GROUP, "sex"]
    low, high = pl.col("age_from"), pl.col("age_until")
    counts = counts.filter(_PART | (low <= open_age) & ((high <= open_age) | (high == NO_LIMIT)))
    old = _PART & (high > open_age)
    merged = counts.filter(old).group_by(by).agg(*_SUMS, low.min().clip(upper_bound=open_age))
    lacking = (
        counts.filter(_PART, pl.col("kind") != "change")
        .group_by(by)
        .agg(age_from=high.max())
        .filter(low <= open_age)
        .with_columns(prorated=False)
    )
    ends = pl.concat([merged, lacking], how="diagonal")
    ends = ends.with_columns(age_until=NO_LIMIT, role=pl.lit("part"))
    return pl.concat([counts.filter(~old), ends], how="diagonal_relaxed").select(COLUMNS)
