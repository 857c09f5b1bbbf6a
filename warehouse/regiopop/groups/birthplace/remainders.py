"""What a source's totals and its people of unknown birthplace add to its groups."""

import polars as pl

from regiopop.groups.birthplace.counts import COLUMNS, SERIES, with_tops
from regiopop.labels.dictionary import TOTAL, UNKNOWN
from regiopop.sources.cells import AGES
from regiopop.support.notes import Notes
from regiopop_engine.estimation.birthplace.setting import Choices

_CELL = [*SERIES, "sex", *AGES]
_LABEL, _VALUE, _PART = pl.col("label"), pl.col("value"), pl.col("role") == "part"


def with_main_group(counts: pl.DataFrame, choices: Choices) -> pl.DataFrame:
    """Drop the totals. Where only the largest group is unlisted, it is the total less the rest."""
    listed = with_tops(counts, choices).filter(
        _PART,
        pl.col("kind") != "change",
        pl.col("covered") == len(choices.groups) - 1,
        ~_LABEL.eq(choices.main).any().over(SERIES),
        pl.col("top") | _LABEL.is_in([TOTAL, UNKNOWN]),
    )
    is_total = _LABEL.eq(TOTAL)
    left = 2 * _VALUE - _VALUE.sum().over(_CELL)
    main = (
        listed.filter(is_total.any().over(_CELL).all().over(SERIES))
        .with_columns(value=pl.when(_VALUE.null_count().over(_CELL) == 0).then(left.clip(0)))
        .filter(is_total)
        .with_columns(label=pl.lit(choices.main))
    )
    return pl.concat([counts.filter(~is_total), main.select(COLUMNS)])


def with_unknown_prorated(
    counts: pl.DataFrame, sizes: pl.DataFrame, choices: Choices, notes: Notes
) -> pl.DataFrame:
    """Prorate people of unknown birthplace over the groups, by sex and age where possible
    (Kupiszewska & Bijak 2008, equation 17). Where some groups are not listed, those of known
    birthplace are taken to be the area's `size` less the unknown."""
    is_unknown = _LABEL == UNKNOWN
    if UNKNOWN in choices.groups or not (counts["label"] == UNKNOWN).any():
        return counts
    known = pl.col("top") & _PART
    unknown = pl.when(is_unknown & _PART).then(_VALUE).otherwise(0).fill_null(0)
    own, cellwise = pl.col("own"), _VALUE * (1 + pl.col("own").fill_null(0))
    left = ((unknown * own.is_null()).sum() / cellwise.filter(known).sum()).over(SERIES)
    overall = (unknown.sum() / _VALUE.filter(known).sum()).over(SERIES)
    everyone = unknown.sum().over(SERIES)
    factor = (
        pl.when(pl.col("covered") < len(choices.groups), pl.col("kind") != "change")
        .then(1 + everyone / (pl.col("size") - everyone))
        .when(own.is_not_null() | known)
        .then((1 + own.fill_null(0)) * (1 + left))
        .otherwise(1 + overall)
    )
    if people := counts.select(unknown.sum()).item():
        message = f"{people:,.0f} of unknown birthplace, over all years, were spread in proportion."
        notes.add("note", "unknown_spread", message, "birthplace")
    return (
        with_tops(counts, choices)
        .join(sizes, on=["area", "date"], how="left")
        .with_columns(own=(unknown.sum() / _VALUE.filter(known).sum()).over(_CELL))
        .with_columns(own=pl.when(own.is_finite()).then(own))
        .with_columns(factor=pl.when(factor.is_finite(), factor > 0).then(factor).otherwise(1))
        .filter(~is_unknown)
        .with_columns(
            pl.col("value", "lower_value") * pl.col("factor"),
            prorated=pl.col("prorated") | (pl.col("factor") != 1),
        )
        .select(COLUMNS)
    )
