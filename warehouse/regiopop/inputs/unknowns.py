"""Prorate people of unknown age, sex, place or group over the known ones (Kupiszewska & Bijak
2008, equation 17)."""

import polars as pl

from regiopop.files.sheet import FILE
from regiopop.geography.areas import Areas
from regiopop.labels.ages import ALL_AGES, UNKNOWN_AGE
from regiopop.sources.cells import AGES, SERIES, UNSTATED, numbered
from regiopop.sources.partitions import with_roles
from regiopop.sources.tables import Table
from regiopop.support.errors import listing
from regiopop.support.notes import Notes
from regiopop_engine.core.grid import GROUP

_PLACES = ("region", "origin", "destination")
_NO_AGE = pl.col("age_from") == UNKNOWN_AGE[0]
_AS_ALL_AGES = [
    pl.when(_NO_AGE).then(bound).otherwise(name).alias(name)
    for name, bound in zip(AGES, ALL_AGES, strict=True)
]


def _lacks(key: str) -> pl.Expr:
    return pl.col(key).str.starts_with(UNSTATED).fill_null(False)


def _without_empty_ages(cells: pl.DataFrame) -> pl.DataFrame:
    """Where everyone's age is unknown, keep only the total, since the zeros by age say nothing."""
    counted = pl.col("value").fill_null(0) != 0
    total = (pl.col("age_from") == ALL_AGES[0]) & (pl.col("age_until") == ALL_AGES[1])
    doubtful = pl.col("series").is_in(cells.filter(_NO_AGE, counted)["series"].implode())
    some, by = cells.filter(doubtful), ("series", "sex")
    ageless = (_NO_AGE & counted).any().over(by) & ~(~_NO_AGE & ~total & counted).any().over(by)
    stands = pl.when((total & counted).any().over(by)).then(total).otherwise(_NO_AGE)
    totals = some.filter(ageless & stands).with_columns(_AS_ALL_AGES)
    return pl.concat([cells.filter(~doubtful), some.filter(~ageless), totals])


def set_apart(cells: pl.DataFrame, table: Table) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Separate the cells whose age, sex and place are all known from the others.

    In the others, `no_<key>` marks what is unknown, and `within` is the series they belong to.
    """
    cells = _without_empty_ages(cells)
    marks = {"no_age": _NO_AGE} | {f"no_{key}": _lacks(key) for key in ("sex", GROUP, *_PLACES)}
    vague = pl.any_horizontal(marks.values())
    unknown = (
        cells.filter(vague, pl.col("value").is_not_null())
        .with_columns(**marks, within="series")
        .with_columns(*_AS_ALL_AGES, sex=pl.when(~pl.col("no_sex")).then("sex"))
    )
    unknown = with_roles(numbered(unknown, "no_age", "no_sex"), table)
    return cells.filter(~vague), unknown.filter(pl.col("role") == "part", pl.col("value") != 0)


def without_the_worlds_share(
    flows: pl.DataFrame, unknown: pl.DataFrame, totals: dict[str, pl.DataFrame], areas: Areas
) -> pl.DataFrame:
    """Of the migrants whose other country is unknown, keep the share that the modelled countries
    have among the known. `totals` has the tables of all emigrants and immigrants."""
    value, pairs = pl.col("value"), flows.filter(role="part").drop_nulls(["origin", "destination"])
    for name, end, other in (
        ("emigration", "origin", "destination"),
        ("immigration", "destination", "origin"),
    ):
        if name not in totals or unknown.is_empty():
            continue
        counts = totals[name].filter(
            pl.col("role") == "part", pl.col("scenario").is_null(), pl.col("origin").is_null()
        )
        counts = counts.with_columns(areas.country_of("region").alias(end))
        national, regional = pl.col("region") == pl.col(end), pl.col("region").is_in(areas.regions)
        everyone = counts.group_by(end, "year", GROUP).agg(
            total=pl.when(national.any())
            .then(value.filter(national).sum())
            .otherwise(value.filter(regional).sum())
        )
        keys, lacking = [end, "year", GROUP, "reporter"], pl.col(f"no_{other}")
        known = pairs.group_by(keys).agg(known=value.sum())
        placed = pl.col("total") - value.filter(lacking).sum().over(keys)
        share = pl.when(lacking & (placed > pl.col("known"))).then(pl.col("known") / placed)
        unknown = (
            unknown.join(everyone, on=[end, "year", GROUP], how="left", nulls_equal=True)
            .join(known, on=keys, how="left", nulls_equal=True)
            .with_columns(value * share.fill_null(1))
            .drop("total", "known")
        )
    return unknown


def _additions(
    parts: pl.DataFrame, unknown: pl.DataFrame, keys: list[str]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Give the people that each known cell gains, and the unknown cells that match none."""
    size = pl.col("value").abs()
    amounts = unknown.group_by(keys).agg(amount=pl.sum("value"))
    matched = parts.select("index", "value", *keys).join(amounts, on=keys, nulls_equal=True)
    gains = matched.select("index", gain=pl.col("amount") * size / size.sum().over(keys))
    return gains, unknown.join(matched, on=keys, how="anti", nulls_equal=True)


def prorate(
    cells: pl.DataFrame, unknown: pl.DataFrame, table: Table, areas: Areas, notes: Notes
) -> pl.DataFrame:
    """Add the `unknown` counts to the known `cells`, in proportion to their size."""
    if unknown.is_empty():
        return cells
    files = listing(unknown[FILE].unique().sort())
    if not table.is_count:
        notes.add("note", "rows_unused", f"{files}: rates for unknown ages or places are left out.")
        return cells
    cells = cells.with_row_index("index")
    parts = cells.filter(pl.col("role") == "part", pl.col("value") != 0)
    parts = parts.with_columns(country=areas.country_of("region"))
    country = pl.col("region").str.strip_prefix(UNSTATED).replace("", None)
    unknown = unknown.with_columns(country=pl.when("no_region").then(country))
    unknown = unknown.with_columns(scoped=pl.col("country").is_not_null())
    marks = [f"no_{key}" for key in ("age", "sex", GROUP, *_PLACES)]
    gains, lost = [], 0.0
    for kind, left in unknown.partition_by(*marks, "scoped", as_dict=True).items():
        lacking = [mark.removeprefix("no_") for mark, yes in zip(marks, kind, strict=False) if yes]
        keys = [key for key in SERIES if key not in lacking] + ["country"] * kind[-1]
        places = areas.countries if table.name == "international_migration" else areas.regions
        placed = (pl.col(key).is_in(places) for key in lacking if key in _PLACES)
        among = parts.filter(pl.col(GROUP).is_not_null() | (GROUP not in lacking), *placed)
        # Prorate within the same sex and age first. If nobody is there, match on fewer keys.
        for detail in (["sex", *AGES], AGES, ["sex"], []):
            ready = pl.col("sex").is_null() if detail == AGES else pl.lit(True)
            gain, unmatched = _additions(among, left.filter(ready), [*keys, *detail])
            left = pl.concat([unmatched, left.filter(~ready)])
            gains.append(gain)
        lost += float(left["value"].abs().sum())

    gained = pl.concat(gains).group_by("index").agg(pl.sum("gain"))
    factor = (1 + pl.col("gain") / pl.col("value")).fill_null(1)
    cells = cells.join(gained, on="index", how="left", maintain_order="left")
    share = (
        cells.filter(pl.col("role") == "part")
        .group_by("series")
        .agg(pl.sum("gain") / pl.col("value").abs().sum())
    )
    most = share["gain"].fill_nan(0).to_numpy().max(initial=0)
    if len(gained):
        what = "age, sex, place or group" if unknown[f"no_{GROUP}"].any() else "age, sex or place"
        message = (
            f"{files}: {gained['gain'].sum():,.0f} of unknown {what} were spread in "
            f"proportion, adding up to {most:.1%} to one area's count."
        )
        # A publisher's tables always have some small area or distant year with many unknown.
        is_much = gained["gain"].sum() > parts["value"].abs().sum() / 100
        telling = (cells["rank"] == 0).any() or is_much
        notes.add(
            "warning" if most > 0.05 and telling else "note", "unknown_spread", message, table.name
        )
    if lost:
        message = f"{lost:,.0f} of unknown place have no known cells to join, and are left out."
        notes.add("warning", "unknown_lost", f"{files}: {message}", table.name)
    return cells.with_columns(
        pl.col("value", "lower_value") * factor, prorated=pl.col("prorated") | (factor != 1)
    ).drop("index", "gain")
