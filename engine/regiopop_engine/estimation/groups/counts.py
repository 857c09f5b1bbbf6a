"""The groups' stocks and events, each fitted on its own, and the whole population's as their sum."""

from collections.abc import Callable, Sequence

import polars as pl

from regiopop_engine.core.grid import GROUP
from regiopop_engine.estimation.groups.rows import as_rows_of, rows_of
from regiopop_engine.estimation.harmonising.counts import Harmoniser
from regiopop_engine.estimation.harmonising.margins import Method

_CELL = ["region", "sex", "age", "year"]
_EVENT, _SERIES = ["component", *_CELL], ["component", "region", "year"]
_METHODS = [method.name.lower() for method in Method]
_PEOPLE, _EVENTS = pl.col("population"), pl.col("events")


def _with_finer_total(whole: pl.DataFrame, own: pl.DataFrame, *keys: str) -> pl.DataFrame:
    """The regions in which a total of all groups has finer ages than this group's counts."""
    keys = (*keys, "area", "year")
    counts = (each.group_by(keys).agg(ages=pl.col("age_from").n_unique()) for each in (whole, own))
    both = next(counts).join(next(counts), on=keys)
    finer = both.filter(pl.col("ages") > 2 * pl.col("ages_right"))
    return finer.drop("year", "ages", "ages_right").unique().rename({"area": "region"})


def _are_only_sums(counts: pl.DataFrame, groups: int) -> bool:
    """Whether every group has each series, and the whole's rows say nothing more than theirs. The
    whole then needs no fit of its own."""
    is_whole, keys = (
        pl.col(GROUP).is_null(),
        [e for e in ("component", "area", "year") if e in counts],
    )
    series = counts.group_by(*keys, GROUP).agg(pl.sum("value"), ages=pl.col("age_from").n_unique())
    value, ages = pl.col("value"), pl.col("ages")
    alike = series.group_by(keys).agg(
        alike=(pl.len() == groups + 1)
        & ((value.filter(is_whole).sum() - value.filter(~is_whole).sum()).abs() <= 0.5)
        & (ages.filter(is_whole).max() <= 2 * ages.filter(~is_whole).min())
    )
    return bool(alike["alike"].all())


def _summed(own: pl.DataFrame, keys: list[str], *values: str) -> pl.DataFrame:
    """A sum has the method of the group that is estimated most."""
    rank = pl.col("method").replace_strict(_METHODS, range(len(_METHODS)))
    sums = (
        own.with_columns(method=rank)
        .group_by(keys, maintain_order=True)
        .agg(pl.sum(*values), pl.max("method"))
    )
    return sums.with_columns(method=pl.lit(pl.Series(_METHODS)).gather("method"))


def stocks_of_groups(
    fit: Callable[[pl.DataFrame, pl.DataFrame | None], pl.DataFrame], counts: pl.DataFrame
) -> pl.DataFrame:
    """`fit` gives the stocks by single age from counts, and any whose ages they are to follow."""
    totals = rows_of(counts, None)
    groups = counts[GROUP].drop_nulls().unique().sort()
    if len(groups) and _are_only_sums(counts, len(groups)):
        own = pl.concat(as_rows_of(fit(rows_of(counts, each), None), each) for each in groups)
        whole = _summed(own, ["country", *_CELL], "population", "split")
        return pl.concat([own, whole.with_columns(pl.col("split") > 0)], how="diagonal")
    whole = fit(totals, None)
    if groups.is_empty():
        return as_rows_of(whole, None)

    def fitted(group: str) -> pl.DataFrame:
        own = rows_of(counts, group)
        standard = whole.join(_with_finer_total(totals, own), on="region")
        return as_rows_of(fit(own, standard if len(standard) else None), group)

    own = pl.concat(map(fitted, groups)).filter(pl.len().over(_CELL) == len(groups))
    own = own.join(whole.select(*_CELL, total="population", counted="method"), on=_CELL)
    # Groups that are interpolated are scaled to a total that was counted.
    between = (pl.col("method") == "interpolated").any().over(_CELL)
    summed = _PEOPLE.sum().over(_CELL)
    scaled = pl.when(summed > 0).then(_PEOPLE / summed).otherwise(1 / len(groups)) * pl.col("total")
    to_total = between & (pl.col("counted") != "interpolated")
    own = own.with_columns(population=pl.when(to_total).then(scaled).otherwise(_PEOPLE))
    whole = whole.update(own.group_by(_CELL).agg(_PEOPLE.sum()), on=_CELL)
    return pl.concat([as_rows_of(whole, None), own.drop("total", "counted")])


def _completed(own: pl.DataFrame, whole: pl.DataFrame, exposures: pl.DataFrame) -> pl.DataFrame:
    """Give events to the groups that lack a year or region. They share what a total leaves by
    exposure. Without a total they have the others' birth and death rates, and no migrants."""
    elsewhere = whole.join(own, on="component", how="semi").join(own, on=_SERIES[:2], how="anti")
    cells = pl.concat([own.select(_EVENT), elsewhere.select(_EVENT)]).unique()
    rows = (
        cells.join(exposures.select(*_CELL, GROUP, "exposure"), on=_CELL)
        .join(own, on=[*_EVENT, GROUP], how="left")
        .join(whole.select(*_EVENT, total="events"), on=_EVENT, how="left")
    )
    lacks, known, people = _EVENTS.is_null(), _EVENTS.sum().over(_EVENT), pl.col("exposure") + 1e-30
    left = pl.col("total").fill_null(0) - known
    cell = left.clip(pl.when(pl.col("component") != "net_migration").then(0))
    rows = rows.with_columns(
        share=cell * people / people.filter(lacks).sum().over(_EVENT),
        left=left / pl.len().over(_EVENT),
        rate=known / people.filter(~lacks).sum().over(_EVENT),
    )
    left, shared = (
        pl.col("left").sum().over(_SERIES),
        pl.col("share").filter(lacks).sum().over(_SERIES),
    )
    is_left = pl.col("total").is_not_null() & (left.abs() > 0.5) & (left * shared > 0)
    is_vital = pl.col("component").is_in(["births", "deaths"])
    usual = pl.when(is_vital).then(pl.col("rate").fill_nan(0) * pl.col("exposure")).otherwise(0.0)
    estimate = pl.when(is_left).then(pl.col("share") * left / shared).otherwise(usual)
    return rows.with_columns(
        events=pl.coalesce(_EVENTS, estimate),
        lower_events=pl.coalesce("lower_events", estimate / 2),
        method=pl.col("method").fill_null("borrowed"),
    ).select(own.columns)


def events_of_groups(
    harmoniser: Harmoniser,
    groups: Sequence[str],
    counts: pl.DataFrame,
    exposures: pl.DataFrame,
    standards: pl.DataFrame,
) -> pl.DataFrame:
    """A component that has no counts by group has rows for the whole population only."""
    people, between = rows_of(exposures, None), pl.col("component").str.starts_with("group_")
    by_group = counts.drop_nulls(GROUP).filter(~between)["component"].unique()
    of_groups = pl.col("component").is_in(by_group.implode())
    only_sums = len(by_group) > 0 and _are_only_sums(counts.filter(of_groups), len(groups))
    totals = rows_of(counts.filter(~of_groups) if only_sums else counts, None)
    whole = harmoniser.events(totals, people, rows_of(standards, None))
    if not counts[GROUP].count():
        return as_rows_of(whole, None)
    rates = whole.join(people, on=_CELL).select(
        *_EVENT, value=_EVENTS / (pl.col("exposure") + 1e-9)
    )

    def fitted(group: str) -> pl.DataFrame:
        own, standard = rows_of(counts, group), rows_of(standards, group)
        finer = _with_finer_total(totals, own, "component").filter(
            pl.col("component") != "net_migration"
        )
        borrowed = rates.join(finer, on=_SERIES[:2]).join(standard, on=_SERIES[:2], how="anti")
        standard = pl.concat([standard, borrowed], how="diagonal_relaxed")
        return as_rows_of(harmoniser.events(own, rows_of(exposures, group), standard), group)

    own = pl.concat(map(fitted, groups))
    changes, own = own.filter(between), own.filter(~between)
    own = own if only_sums else _completed(own, whole, exposures.drop_nulls(GROUP))
    sums = _summed(own, _EVENT, "events", "lower_events").select(whole.columns)
    whole = pl.concat([whole.join(sums, on=_SERIES, how="anti"), sums])
    return pl.concat([as_rows_of(whole, None), own, changes])
