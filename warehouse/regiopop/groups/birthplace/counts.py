"""Sum the counts by birthplace from a file's own labels, such as countries, to the groups."""

import polars as pl

from regiopop.geography.areas import Areas
from regiopop.groups.birthplace.labels import EU, FOREIGN, NON_EU, Grouping
from regiopop.labels.dictionary import UNKNOWN, meaning
from regiopop.sources.cells import AGES
from regiopop.support.errors import area_name, listing
from regiopop.support.notes import Notes
from regiopop_engine.core.grid import NO_LIMIT, SEXES
from regiopop_engine.estimation.birthplace.setting import Choices

# These keys identify a series: one area's counts of one kind at one date.
SERIES = ["kind", "citizenship", "component", "area", "date", "year", "reached"]
_GROUP = [*SERIES, "label"]
_PART = pl.col("role") == "part"
_SUMS = [
    pl.when(pl.col(name).null_count() == 0).then(pl.sum(name)).alias(name)
    for name in ("value", "lower_value")
] + [pl.col("prorated").any()]
COLUMNS = [*_GROUP, "sex", *AGES, "role", "value", "lower_value", "prorated"]


def labelled(cells: pl.DataFrame, grouping: Grouping, notes: Notes) -> pl.DataFrame:
    """Add the group of each `given` label as `label`. A group's own count replaces its parts."""
    keys = ["given", "country", "published"]
    groups = pl.DataFrame(
        [(*key, *grouping.of(*key)) for key in cells.select(keys).unique().rows()],
        {**cells.select(keys).schema, "label": pl.String, "whole": pl.Boolean},
        orient="row",
    )
    for label, what in (
        (None, "are sums that cut across the groups, and are left out"),
        (NON_EU, "count as outside the EU. `recode` any that is a member or a sum"),
    ):
        found = groups.filter(pl.col("label").eq_missing(label), ~pl.col("whole"))["given"]
        if len(found) and grouping.by_eu:
            message = f"The birthplaces {listing(found.unique().sort(), 40)} {what}."
            notes.add("note", "birthplace_groups", message, "birthplace")
    cells = cells.join(groups.drop_nulls("label"), on=keys, maintain_order="left")
    known, whole = pl.col("value").is_not_null(), pl.col("whole")
    # Eurostat lists only some countries, so non-EU is better taken as all foreign-born less EU.
    listed_only = (
        pl.col("published")
        & (pl.col("label") == NON_EU)
        & ((pl.col("label") == FOREIGN) & known).any().over(SERIES)
    )
    unstated = [each for each in groups["given"] if meaning("any", each) == UNKNOWN]
    cells = cells.with_columns(is_unknown=pl.col("given").is_in(unstated))
    cells = cells.filter(
        whole | pl.col("is_unknown") | ~((whole & known).any().over(_GROUP) | listed_only)
    )
    return _with_unknown_placed(cells)


def _with_unknown_placed(cells: pl.DataFrame) -> pl.DataFrame:
    """Add people of unknown birthplace to their chosen group only where the source lists that
    group, and also to `foreign` where it lists that."""
    label, is_unknown = pl.col("label"), pl.col("is_unknown")
    abroad = is_unknown & label.is_in([EU, NON_EU]) & (label == FOREIGN).any().over(SERIES)
    alone = is_unknown & is_unknown.all().over(_GROUP)
    own = cells.filter(~(alone & abroad)).with_columns(
        label=pl.when(alone).then(pl.lit(UNKNOWN)).otherwise(label)
    )
    return pl.concat([own, cells.filter(abroad).with_columns(label=pl.lit(FOREIGN))])


def _despite_suppression(cells: pl.DataFrame) -> pl.DataFrame:
    """Estimate a small birthplace's suppressed cell from its overall share of its group."""
    value, cell = pl.col("value"), [*_GROUP, "sex", *AGES]
    people = value.filter(_PART).sum()
    cells = cells.with_columns(weight=people.over(*_GROUP, "given") / people.over(_GROUP))
    cells = cells.with_columns(lacking=(pl.col("weight") * value.is_null()).sum().over(cell))
    filled = value.sum().over(cell) * pl.col("weight") / (1 - pl.col("lacking"))
    fills = value.is_null() & _PART & (pl.col("lacking") < 0.5) & pl.col("weight").is_finite()
    return cells.with_columns(
        value=pl.when(fills).then(filled).otherwise(value), prorated=pl.col("prorated") | fills
    )


def summed(cells: pl.DataFrame, notes: Notes) -> pl.DataFrame:
    """Sum the labels of each group. Where their ages or sexes differ, only the total is kept."""
    cells = _despite_suppression(cells).with_columns(labels=pl.col("given").n_unique().over(_GROUP))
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
        areas = listing(map(area_name, totals["area"].unique().sort()))
        message = (
            f"The birthplaces in {listing(totals['label'].unique().sort())} differ in their age "
            f"groups or sexes, in {areas}: only their total is used."
        )
        notes.add("warning", "birthplace_groups", message, "birthplace")
    totals = totals.with_columns(age_from=0, age_until=NO_LIMIT, role=pl.lit("part"))
    margins = margins.join(parts, on=keys, how="anti", nulls_equal=True)
    margins = margins.join(totals, on=_GROUP, how="anti", nulls_equal=True)
    together = pl.concat([parts.filter(~pl.col("mixed")), margins, totals], how="diagonal_relaxed")
    return together.select(COLUMNS)


def with_tops(cells: pl.DataFrame, choices: Choices) -> pl.DataFrame:
    """Add `top`, true for the labels that can be summed without counting anyone twice, and
    `covered`, the number of groups that those labels span."""
    label, top, width = pl.col("label"), pl.col("label").is_in(choices.groups), pl.lit(1)
    for wider, members in choices.members.items():
        some = label.filter(label.is_in(members)).n_unique().over(SERIES) < len(members)
        stands = some & (label == wider).any().over(SERIES)
        top = pl.when(label == wider).then(stands).otherwise(top & ~(stands & label.is_in(members)))
        width = pl.when(label == wider).then(len(members)).otherwise(width)
    cells = cells.with_columns(top=top, first=pl.struct(_GROUP).is_first_distinct())
    covered = (width * pl.col("top") * pl.col("first")).sum().over(SERIES)
    return cells.with_columns(covered=covered).drop("first")


def to_open_age(counts: pl.DataFrame, open_age: int) -> pl.DataFrame:
    """Merge the ages from `open_age` upwards into one open age group."""
    by = [*_GROUP, "sex"]
    low, high = pl.col("age_from"), pl.col("age_until")
    counts = counts.filter(_PART | (low <= open_age) & ((high <= open_age) | (high == NO_LIMIT)))
    old = _PART & (high > open_age)
    merged = counts.filter(old).group_by(by).agg(*_SUMS, low.min().clip(upper_bound=open_age))
    merged = merged.with_columns(age_until=NO_LIMIT, role=pl.lit("part"))
    counts = pl.concat([counts.filter(~old), merged], how="diagonal_relaxed")
    return counts.select(COLUMNS)


def with_missing_cells(counts: pl.DataFrame, areas: Areas) -> pl.DataFrame:
    """Add missing values where an absent row does not mean zero: the ages after a series' last, and
    the first ages or a sex that no series of the same country and date has."""
    stocks = counts.filter(_PART, pl.col("kind") != "change")
    source, sex = ["kind", "date", areas.country_of("area")], pl.col("sex")
    ends = (
        stocks.with_columns(
            first=pl.min("age_from").over(source), sexes=sex.n_unique().over(source)
        )
        .group_by(*_GROUP, "sex")
        .agg(pl.first("first", "sexes"), last=pl.max("age_until"))
    )
    other_sex = ends.filter(sex.is_not_null(), sexes=1).with_columns(
        sex.replace(SEXES, SEXES[::-1])
    )
    missing = [
        ends.filter(pl.col("last") < NO_LIMIT).with_columns(age_from="last", age_until=NO_LIMIT),
        ends.filter(pl.col("first") > 0).with_columns(age_from=0, age_until="first"),
        other_sex.with_columns(age_from=0, age_until=NO_LIMIT),
    ]
    missing = [each.with_columns(role=pl.lit("part"), prorated=False) for each in missing]
    return pl.concat([counts, *missing], how="diagonal_relaxed").select(COLUMNS)
