"""Move counts from one zoning to another by a table of weights, keeping their totals."""

from dataclasses import dataclass
from functools import cached_property

import polars as pl
import scipy

from regiopop.files.sheet import FILE, ROW, refuse
from regiopop.sources.cells import AGES, CELL
from regiopop.support.errors import RegiopopError
from regiopop.support.notes import Notes
from regiopop_engine.core.grid import NO_LIMIT, positions


def moved(cells: pl.DataFrame, column: str, weights: pl.DataFrame, sparse: bool) -> pl.DataFrame:
    """Divide the counts of the old zones in `column` among the new zones, by their shares."""
    parts = cells.join(weights, left_on=column, right_on="old").with_columns(
        pl.col("value", "lower_value") * pl.col("share"),
        needed=pl.col("new").replace_strict(*weights["new"].value_counts(), default=0),
    )
    others = [key for key in CELL if key != column]
    # Tables of events omit their zeros, so a zone counts as present if it has any cell of the
    # same kind (by sex or not, by age or not).
    kind = [pl.col("sex").is_null(), pl.col("age_until") - pl.col("age_from") == NO_LIMIT]
    within = kind if sparse else [pl.col(key) for key in ("sex", *AGES)]
    parts = parts.with_columns(
        whole=pl.col(column).n_unique().over("new", *within) == pl.col("needed")
    )
    # A flow that no row gives is zero, whatever other rows there are.
    known = (pl.col("whole").all() | (column != "region")) & pl.col("value").is_not_null().all()
    return (
        parts.group_by("new", *others, "reached")
        .agg(
            pl.when(known).then(pl.sum("value")).alias("value"),
            pl.when(known & pl.col("lower_value").is_not_null().all())
            .then(pl.sum("lower_value"))
            .alias("lower_value"),
            pl.col("flag").drop_nulls().min(),
            (pl.col("prorated") | (pl.col("share") < 1)).any().alias("prorated"),
            pl.col(FILE, ROW).min(),
        )
        .rename({"new": column})
        .select(cells.columns)
    )


@dataclass(frozen=True)
class Zoning:
    """`weights` has the `share` of each `old` zone that goes to each `new` one. Zones that are
    linked by such shares have the same `group`."""

    file: str
    weights: pl.DataFrame

    @classmethod
    def of(cls, rows: pl.DataFrame, regions: list[str]) -> "Zoning":
        """Make a zoning from rows with the columns `old`, `new` and `weight`."""
        file, weight = rows[FILE][0], pl.col("weight")
        refuse(
            rows.filter(pl.any_horizontal(pl.col("old", "new", "weight").is_null())),
            "a zone or its weight is missing. Fill it in.",
        )
        total = weight.sum().over("old")
        weights = (
            rows.group_by("old", "new")
            .agg(weight.sum())
            .with_columns(
                share=pl.when(total > 0).then(weight / total).otherwise(1 / pl.len().over("old"))
            )
            .filter(pl.col("share") > 0, pl.col("new").is_in(regions))
            .sort("old", "new")
        )
        if weights.is_empty():
            raise RegiopopError(
                f"{file}: none of the zones in `to` is one of the project's regions. "
                "List them in `regions`, or swap `from` and `to`."
            )
        if set(weights["old"]) == set(weights["new"]):
            raise RegiopopError(
                f"{file}: both zonings have the same codes, so a file's codes cannot show which it "
                "is in. Give the zones that changed new codes."
            )
        codes = sorted({*weights["old"], *weights["new"]})
        old, new = positions(weights["old"], codes), positions(weights["new"], codes)
        links = scipy.sparse.coo_array(
            (weights["share"].to_numpy(), (old, new)), shape=(len(codes),) * 2
        )
        groups = scipy.sparse.csgraph.connected_components(links, directed=False)[1]
        return cls(file, weights.with_columns(group=groups[old]))

    @cached_property
    def old_only(self) -> set[str]:
        return set(self.weights["old"]) - set(self.weights["new"])

    def _plan(self, present: set[str]) -> tuple[pl.DataFrame, set[str]]:
        """The weights to apply to a year that has these zones, and the zones that they replace."""
        old, new = pl.col("old"), pl.col("new")
        new_only = set(self.weights["new"]) - set(self.weights["old"])
        if not present & self.old_only:
            # A zone that was split off keeps the old code alive, so its absence shows the old year.
            added = new.is_in(list(new_only))
            unsplit = (
                added.any()
                & ~(added & new.is_in(list(present))).any()
                & old.is_in(list(present)).all()
            )
            weights = self.weights.filter(unsplit.over("group"))
            return weights, set(weights["old"]) | set(weights["new"])
        weights = self.weights
        if present & new_only:
            # A file with both zonings is converted only where it lacks the new one.
            lacking = ~new.is_in(list(present)).all() | ~new.is_in(list(new_only)).any()
            weights = weights.filter(
                (old.is_in(list(present & self.old_only)).any() & lacking).over("group")
            )
        return weights, set(weights["old"]) | set(weights["new"]) | self.old_only

    def converted(self, cells: pl.DataFrame, sparse: bool, notes: Notes) -> pl.DataFrame:
        """Convert one file's counts to the new zones, in the years in which it has old codes."""
        frames, years = [cells.clear()], []
        for (year,), part in cells.partition_by("year", as_dict=True).items():
            known = part.filter(pl.col("value").is_not_null())
            columns = [c for c in ("region", "origin", "destination") if known[c].count()]
            weights, replaced = self._plan({zone for c in columns for zone in known[c].unique()})
            dropped = list(replaced | self.old_only)
            for column in columns:
                new = [moved(part, column, weights, sparse)] if len(weights) else []
                kept = part.filter(~pl.col(column).is_in(dropped).fill_null(False))
                part = pl.concat([kept, *new])
            frames.append(part)
            years += [year] * bool(len(weights))
        if years:
            message = (
                f"{cells[FILE][0]}: counts of {min(years)}-{max(years)} were moved to the project's "
                f"zones by the weights of {self.file}."
            )
            notes.add("note", "rezoned", message)
        return pl.concat(frames)
