"""From a table's text to typed columns, refusing by name what cannot be read."""

from collections.abc import Callable

import polars as pl

from regiopop.config.settings import Source
from regiopop.files.sheet import FACTOR, FILE, ROW, SHEET, refuse
from regiopop.labels.ages import ALL_AGES, bare_age, parse_age
from regiopop.labels.dictionary import TOTAL, UNKNOWN, fold, meaning
from regiopop.sources.ages import with_ages
from regiopop.sources.cells import KINDS, PLACE, UNSTATED
from regiopop.sources.cohort_tables import COHORT_TABLES, with_newborn
from regiopop.sources.dates import with_dates, with_years
from regiopop.sources.projected_ages import with_projected_ages
from regiopop.sources.subtotals import with_totals_named, without_subtotals
from regiopop.sources.tables import OTHER_PROJECTIONS, SPECIAL, Table
from regiopop.sources.translation import looked_up, translated
from regiopop.sources.values import with_values
from regiopop.support.errors import Problems, RegiopopError, listing
from regiopop.support.notes import Notes
from regiopop_engine.core.grid import GROUP, NO_LIMIT

_KEYS = {
    "country": "region",
    **dict.fromkeys(("origin_group", "mother_group"), GROUP),
    "child_group": "destination_group",
    **dict.fromkeys(("household_type", "measure"), "category"),
}


def _sexes(rows: pl.DataFrame) -> pl.DataFrame:
    letters = {fold(label) for label in rows["sex"].drop_nulls().unique()}

    def read(label: str) -> str | None:
        # In a file that has H (hombre), M may be mujer, so it is not taken for male.
        return None if fold(label) == "m" and "h" in letters else meaning("sex", label)

    sexes = translated(rows, "sex", read, "Write female, male or total.", recoded=True)
    sexes = {k: {TOTAL: None, UNKNOWN: UNSTATED}.get(word, word) for k, word in sexes.items()}
    return rows.with_columns(sex=looked_up("sex", sexes, pl.String()))


def _triangles(rows: pl.DataFrame) -> pl.DataFrame:
    def read(label: str) -> str | None:
        return word if (word := meaning("triangle", label)) != UNKNOWN else None

    remedy = "Write lower or upper, or say which it is with `recode`."
    words = translated(rows, "triangle", read, remedy)
    rows = rows.with_columns(
        triangle=looked_up("triangle", words, pl.String()).replace(TOTAL, None)
    )
    refuse(
        rows.filter(pl.col("triangle").is_not_null() & pl.col("age_reached").is_not_null()),
        "a Lexis triangle goes with `age`, not with `age_reached`. Keep one of the two.",
    )
    return rows


def _intervals(rows: pl.DataFrame) -> pl.DataFrame:
    """Read `interval`: the years back to the residence that a census asks about; null for moves."""

    def read(label: str) -> int | None:
        return years if (years := bare_age(label)) and years <= 10 else None

    years = translated(rows, "interval", read, "Give it in years, from 1 to 10.")
    return rows.with_columns(interval=looked_up("interval", years, pl.Int32()).replace(1, None))


def _durations(rows: pl.DataFrame) -> pl.DataFrame:
    """Read `duration` as its group's first completed year (-1 if unknown), and drop the totals."""

    def read(label: str) -> int | None:
        if (years := bare_age(label)) is not None:
            return years
        if (span := parse_age(label)) == ALL_AGES:
            return NO_LIMIT
        return span[0] if span and span[0] >= -1 and not span[0] < 5 < span[1] else None

    remedy = "Give it in completed years, in groups that end at 4 or begin at 5 or later."
    years = looked_up("duration", translated(rows, "duration", read, remedy), pl.Int32())
    return rows.with_columns(duration=years).filter(pl.col("duration").ne_missing(NO_LIMIT))


def _reporters(rows: pl.DataFrame) -> pl.DataFrame:
    """Read `reporter` as `origin` or `destination`, whether the file has that word or a country."""
    reporter, ends = pl.col("reporter"), ("origin", "destination")
    word = reporter.str.to_lowercase()
    end = pl.coalesce(pl.when((word == e) | (reporter == pl.col(e))).then(pl.lit(e)) for e in ends)
    refuse(
        rows.filter(reporter.is_not_null(), end.is_null()),
        lambda row: f"reporter '{row['reporter']}' is neither end of the flow: {listing(ends)}.",
    )
    return rows.with_columns(reporter=end)


def require_filled(rows: pl.DataFrame, table: Table, unless: tuple[str, ...] = ()) -> None:
    for column in table.required:
        if column not in rows or (column == "age" and "age_reached" in rows):
            continue
        if column not in ("value", *unless) and rows[column].has_nulls():
            refuse(
                rows.filter(pl.col(column).is_null()),
                f"{column} is empty. Fill it in or, if blank means as above, add "
                f"`fill_down: [{column}]` under `sources:`. If it marks a total, leave those rows out "
                f"with `where: {{{column}: {{not: ''}}}}`.",
            )


def _filled(rows: pl.DataFrame, table: Table) -> pl.DataFrame:
    """Require the sexes and ages, now that a blank for their total has been recognised."""
    require_filled(rows.drop("age_reached") if not rows["age_reached"].count() else rows, table)
    return rows


def _without_grand_total(rows: pl.DataFrame, table: Table, notes: Notes) -> pl.DataFrame:
    """Drop a spreadsheet's last row if it sums the whole column, over all years."""
    keys = [c for c in table.columns if c in rows.columns and c not in ("value", "flag")]
    labels = [label for label in rows.select(keys).row(-1) if label] if len(rows) > 1 else []
    required = [key for key in keys if key in table.required]
    blank = len(labels) == 1 or any(rows[key].tail(1).has_nulls() for key in required)
    # A total over the areas alone still has its year, sex and age, and is checked like any other.
    blank = blank and any(rows[key].tail(1).has_nulls() for key in keys)
    if len(keys) > 1 and labels and blank and meaning("any", labels[0]) == TOTAL:
        message = f"{rows[FILE][-1]}: the total in its last row is left out."
        notes.add("note", "rows_unused", message)
        place = [each for each in (SHEET, ROW) if each in rows]
        return rows.join(rows.select(place).tail(1), on=place, how="anti", maintain_order="left")
    return rows


def _without_factor(rows: pl.DataFrame, table: Table, notes: Notes) -> pl.DataFrame:
    if FACTOR in rows and (factors := sorted(set(rows[FACTOR].unique()) - {1})):
        message = (
            f"{rows[FILE][0]}: its values are multiplied by {listing(f'{e:,.10g}' for e in factors)}, "
            "for the unit that it states. A `scale` of your own would replace that."
        )
        notes.add("note", "unit_applied", message, table.name)
    return rows.drop(FACTOR, strict=False)


def parsed(
    rows: pl.DataFrame, source: Source, table: Table, decimal_point: bool, coded: bool, notes: Notes
) -> pl.DataFrame:
    """Parse the text into typed columns. A key is null in a total, or if the table lacks it.
    A `coded` file, as Eurostat's are, has no totals under unknown labels."""
    rows = _without_grand_total(rows, table, notes)
    require_filled(rows, table, unless=("sex", "age"))
    if source.year_offset and "year" not in rows.columns:
        raise RegiopopError(f"{source.file}: has no year for `year_offset` to change. Remove it.")
    rows = rows.rename(
        _KEYS | ({"name": "category"} if table.name == SPECIAL else {}), strict=False
    )
    keys = (*PLACE, *KINDS, "sex", "age", "age_reached", "triangle", "year", "date", "interval")
    rows = rows.with_columns(
        pl.lit(None, pl.String).alias(column) for column in keys if column not in rows.columns
    )
    rows = with_newborn(rows) if table.name in COHORT_TABLES else rows
    others = table.name == OTHER_PROJECTIONS
    # A name keeps its rows apart from the others' just as a scenario does.
    rows = rows.with_columns(scenario="name") if others else rows
    steps: tuple[Callable[[pl.DataFrame], pl.DataFrame], ...] = (
        lambda rows: with_values(rows, source, table, decimal_point),
        lambda rows: _without_factor(rows, table, notes),
        lambda rows: _filled(rows if coded else with_totals_named(rows, table, notes), table),
        lambda rows: with_years(rows, source, table),
        _sexes,
        _triangles,
        _intervals,
        _durations,
        _reporters,
        lambda rows: (with_projected_ages if others else with_ages)(rows, table),
    )
    problems = Problems()
    for step in steps:
        with problems.gathered():
            rows = step(rows)
    problems.stop_if_any()
    return without_subtotals(with_dates(rows).drop("age", "age_reached", "date"), notes)
