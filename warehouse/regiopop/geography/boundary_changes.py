"""Restate past counts on today's boundaries, by the table `boundary_changes`."""

from dataclasses import dataclass

import polars as pl

from regiopop.files.sheet import FILE, refuse
from regiopop.geography.zoning import moved
from regiopop.sources.reading import Reading
from regiopop.sources.tables import BOUNDARY_CHANGES
from regiopop.support.errors import suggestion
from regiopop.support.notes import Notes

_OLD, _SHARE, _YEAR = pl.col("old"), pl.col("share"), pl.col("year")
_PLACES = ("region", "origin", "destination")


def _parsed(rows: pl.DataFrame) -> pl.DataFrame:
    text = pl.col("share").fill_null("1") if "share" in rows else pl.lit("1")
    rows = rows.with_columns(stated=pl.concat_str("year", text, separator=" and ")).with_columns(
        _YEAR.cast(pl.Int32, strict=False),
        share=text.str.replace(",", ".").cast(pl.Float64, strict=False),
        old="old_region",
        new="new_region",
    )
    refuse(
        rows.filter(_YEAR.is_null() | ~_SHARE.is_between(0, 1, "right").fill_null(False)),
        lambda row: f"{row['stated']} are not a year and a share above 0, up to 1. Correct them.",
    )
    refuse(
        rows.filter(_SHARE.sum().over("year", "old") > 1.01),
        lambda row: (
            f"the shares of {row['old']} in {row['year']} sum to more than 1. Give each row its `share`."
        ),
    )
    return rows


@dataclass(frozen=True)
class BoundaryChanges:
    """`shares` has the `share` of each `old` region that went to each `new` one in a `year`, with
    what it kept. `dissolved` has the year in which each region that is no more came to an end."""

    file: str
    shares: pl.DataFrame
    dissolved: dict[str, int]

    @classmethod
    def of(cls, readings: list[Reading]) -> "BoundaryChanges | None":
        if not (given := [each.rows for each in readings if each.table.name == BOUNDARY_CHANGES]):
            return None
        rows = _parsed(pl.concat(given, how="diagonal"))
        stocks = [each.rows for each in readings if each.table.name == "population"]
        stocks_by_year = pl.concat(each.select("region", "year", "value") for each in stocks)
        spans = stocks_by_year.filter(pl.col("value") > 0).group_by("region").agg(pl.max("year"))
        last, latest = dict(spans.rows()), spans["year"].to_numpy().max()
        for column, beside in (("old", "new"), ("new", "old")):
            # A region may have come and gone between two stocks.
            refuse(
                rows.filter(
                    ~pl.col(column).is_in([*last, *rows.filter(pl.col("new") != _OLD)[beside]]),
                    _YEAR.le(latest),
                ),
                lambda row, column=column: (  # type: ignore[misc]
                    f"the population has no region '{row[column]}'. {suggestion(row[column], last)}"
                ),
            )
        refuse(
            rows.filter(_YEAR.gt(latest)),
            lambda row: (
                f"the change of {row['year']} is after the last stock, of {latest}. Remove it until there is one."
            ),
        )
        given_up = rows.group_by("year", "old").agg(kept=1 - _SHARE.sum())
        ending = rows.group_by("old").agg(pl.max("year"))
        dissolved = {old: year for old, year in ending.rows() if last.get(old, 0) < year}
        ends = _OLD.replace_strict(dissolved, default=0, return_dtype=pl.Int32) == _YEAR
        refuse(
            rows.join(given_up.filter(ends, pl.col("kept") > 0.01), on=["year", "old"]),
            lambda row: (
                f"{row['old']} has no people from {row['year']} on, but its shares sum to only "
                f"{1 - row['kept']:g}. Say where the rest went."
            ),
        )
        # A region keeps what it does not give up.
        rest = given_up.filter(pl.col("kept") > 0.01).select("year", "old", new="old", share="kept")
        shares = (
            pl.concat([rows.select(rest.columns), rest])
            .group_by("year", "old", "new")
            .agg(_SHARE.sum())
        )
        shares = shares.with_columns(_SHARE / _SHARE.sum().over("year", "old")).sort(
            "year", "old", "new"
        )
        return cls(rows[FILE][0], shares, dissolved)

    def _restated(self, cells: pl.DataFrame, shares: pl.DataFrame, sparse: bool) -> pl.DataFrame:
        """One year's cells after one year's changes."""
        for column in (each for each in _PLACES if cells[each].count()):
            present = cells.drop_nulls("value")[column].unique().implode()
            # A file that lacks the old region is on the new boundaries already.
            moves = shares.filter(_OLD.is_in(present))
            receiving = moves.filter(
                pl.col("new").is_in(present), ~pl.col("new").is_in(moves["old"].implode())
            )
            weights = pl.concat(
                [moves, receiving.select("year", old="new", new="new", share=1.0).unique()]
            )
            if len(moves):
                touched = pl.col(column).is_in([*weights["old"], *weights["new"]]).fill_null(False)
                cells = pl.concat(
                    [cells.filter(~touched), moved(cells, column, weights.drop("year"), sparse)]
                )
        return cells

    def restated(self, cells: pl.DataFrame, sparse: bool, notes: Notes) -> pl.DataFrame:
        """One file's counts on today's boundaries. `sparse` says that it may omit its zeros."""
        gone = pl.any_horizontal(
            pl.col(each).replace_strict(self.dissolved, default=None, return_dtype=pl.Int32)
            <= _YEAR
            for each in _PLACES
        ).fill_null(False)
        refuse(
            cells.filter(gone, pl.col("value") != 0),
            lambda row: (
                f"has a count in {row['year']} for a region that {self.file} has ended by then."
            ),
        )
        frames, years = [cells.clear()], []
        for (year,), part in cells.filter(~gone).partition_by("year", as_dict=True).items():
            later = self.shares.filter(_YEAR.gt(year)).partition_by("year")
            for shares in later:
                part = self._restated(part, shares, sparse)
            frames.append(part)
            years += [year] * bool(later)
        if years:
            message = (
                f"{cells[FILE][0]}: counts of {min(years)}-{max(years)} are restated on today's "
                f"boundaries, by {self.file}."
            )
            notes.add("note", "restated", message)
        ended = pl.any_horizontal(pl.col(_PLACES).is_in(list(self.dissolved))).fill_null(False)
        return pl.concat(frames).filter(~ended)
