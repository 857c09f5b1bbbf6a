"""Check a file's totals over sexes and ages against their parts."""

import numpy as np
import polars as pl

from regiopop.files.sheet import FILE, ROW, refuse
from regiopop.sources.cells import AGES, SERIES_AND_SEX, describe_cell
from regiopop.sources.sums import rounding_unit
from regiopop.sources.tables import LABOUR, SIGNED, Table
from regiopop.support.notes import Notes
from regiopop_engine.core.grid import NO_LIMIT, Floats

# All series and sexes are laid along one axis of ages, this far apart, so that a single running sum
# gives the sum of any range.
_SPAN = 1000
_ALL_AGES = (pl.col("age_from") == 0) & (pl.col("age_until") == NO_LIMIT)


def rounding_of(cells: pl.DataFrame) -> pl.Expr:
    """The gap between a total and its `count` parts that rounding explains. Counts may be rounded
    to tens or hundreds, or at random to three."""
    values = np.abs(cells["value"].drop_nulls().to_numpy().round())
    # Numbers that are all a few thousands exactly were made up, and not rounded.
    unit = max(min(rounding_unit(values), max(values.sum() / max(len(values), 1) / 10, 10)), 3)
    return (pl.col("count") + 1).sqrt() * float(unit)


def clearly_more(more: pl.Expr, less: pl.Expr, rounding: pl.Expr) -> pl.Expr:
    return more - less > 2 * rounding + 0.02 * less


def sums_within(parts: pl.DataFrame, totals: pl.DataFrame) -> dict[str, Floats]:
    """For each total, give the sum and number of the parts inside it, and the sum of the parts that
    its ends cut through."""
    start, width = pl.col("age_from"), pl.col("age_until") - pl.col("age_from")
    parts = parts.select(SERIES_AND_SEX * _SPAN + start, "value", width=width)
    starts, values, widths = (column.to_numpy() for column in parts.sort(pl.nth(0)))
    ends, running = np.append(0, starts + widths), np.append(0, values.cumsum())
    group, low, high = (c.to_numpy() for c in totals.select(SERIES_AND_SEX, *AGES))
    found: dict[str, Floats] = {name: np.zeros(len(totals)) for name in ("summed", "count", "cut")}
    for sex in range(3):
        mine = np.flatnonzero((group % 3 == sex) | (group % 3 == 2))
        line = (group[mine] // 3 * 3 + sex) * _SPAN
        first, touching = (np.searchsorted(starts, line + age[mine]) for age in (low, high))
        touched = first - (ends[first] > line + low[mine])
        last = np.maximum(first, touching - (ends[touching] > line + high[mine]))
        found["summed"][mine] += running[last] - running[first]
        found["count"][mine] += last - first
        found["cut"][mine] += running[touching] - running[touched] - running[last] + running[first]
    return found


def _refuse_contradictions(
    wrong: pl.DataFrame, checked: int, table: Table, rounding: pl.Expr
) -> None:
    """Refuse totals, in the project's own files, that show a file to be wrong or misread. A few
    subtotals among the many that were `checked` may be misprints, and get only a warning."""
    value, summed = pl.col("value"), pl.col("summed")
    own = wrong.filter(pl.col("rank") == 0)
    many = (pl.col("beyond_rounding") > 0).sum() > checked / 10
    own = own.filter(_ALL_AGES | many)
    refuse(
        # A total of nobody beside its parts was left unfilled.
        own.filter(clearly_more(summed, value, rounding), value > 0),
        lambda row: (
            f"the parts of {describe_cell(row)} sum to {row['summed']:,.0f}, which exceeds their "
            f"total of {row['value']:,.0f}. Most likely a subtotal is among the parts, a label "
            "means other ages than it seems to, or the two are in different units. Correct that, "
            "or leave the wrong rows out with `where`."
        ),
    )
    if table.name == "population":
        most = summed + pl.col("cut")
        refuse(
            own.filter(pl.col("gap") > 2 * rounding + 0.2 * value, value > most, most > 0),
            lambda row: (
                f"the parts of {describe_cell(row)} sum to only {row['summed']:,.0f} of their "
                f"total of {row['value']:,.0f}. Most likely some are missing, or the total covers "
                "other people too. Add them, or leave the total out with `where`."
            ),
        )


def check_totals(
    cells: pl.DataFrame, unknown: pl.DataFrame, table: Table, notes: Notes
) -> pl.DataFrame:
    """Note totals that differ from their parts, and give any clear excess as people of unknown age.
    `unknown` has each series' count of unknown sex or age, which its totals may include."""
    keys = cells.select("series", "sex", *AGES, "value", "role").with_row_index("index")
    # A series with a margin is known to lack parts, so those can only be too many.
    lacking = pl.col("series").is_in(keys.filter(pl.col("role") == "margin")["series"].implode())
    bounded = table.name not in (*SIGNED, *LABOUR)
    totals = keys.filter(pl.col("role") != "part", ~lacking | bounded)
    parts = keys.filter(pl.col("role") == "part", pl.col("value").is_not_null())
    rounding, gap = rounding_of(keys), pl.col("value") - pl.col("summed")
    room = pl.when(lacking).then(np.inf).otherwise(pl.col("unknown").fill_null(0) + pl.col("cut"))
    wrong = (
        totals.with_columns(**sums_within(parts, totals))
        .filter((pl.col("cut") == 0) | bounded)
        .join(unknown, on="series", how="left")
        .with_columns(gap=(gap - gap.clip(0, room)).abs())
        .filter(pl.col("gap") > 1e-3 + 1e-9 * pl.col("value").abs())
        .with_columns(beyond_rounding=pl.col("gap") - rounding - 0.005 * pl.col("value").abs())
        .sort("beyond_rounding", "index", descending=True)
    )
    measures = ["summed", "count", "cut", "gap", "beyond_rounding"]
    wrong = cells[wrong["index"]].hstack(wrong.select(measures))
    if bounded:
        _refuse_contradictions(wrong, len(totals), table, rounding)
    events = (pl.col("beyond_rounding") > 0) & (table.kind == "events")
    # A census may count people of unknown age in its totals only.
    people = (pl.col("gap") > rounding) & (pl.col("rank") == 0) & (table.name == "population")
    excess = wrong.filter(
        _ALL_AGES, gap > 0, events | people, table.name != "net_migration"
    ).filter(pl.col("sex").is_not_null() | pl.col("sex").is_null().all().over("series"))
    for (file,), part in wrong.group_by(FILE, maintain_order=True):
        worst = part.row(0, named=True)
        message = (
            f"{file}: {len(part):,} totals differ from the sum of their parts, most "
            f"in row {worst[ROW]} ({describe_cell(worst)}): {worst['value']:,.0f} against "
            f"{worst['summed']:,.0f}. The parts are used"
            + (", raised to a total that is clearly larger." if file in excess[FILE] else ".")
        )
        # In a publisher's long series, a few such totals change nothing that is estimated.
        telling = not worst["rank"] or part["gap"].sum() > parts["value"].abs().sum() / 100
        severity = "warning" if worst["beyond_rounding"] > 0 and telling else "note"
        notes.add(severity, "total_differs", message, table.name)  # type: ignore[arg-type]
    return excess.with_columns(value="gap", no_age=True).drop(measures)
