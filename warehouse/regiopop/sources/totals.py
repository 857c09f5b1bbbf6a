"""Check a file's totals against their parts."""

import numpy as np
import polars as pl

from regiopop.files.sheet import FILE, ROW
from regiopop.sources.cells import AGES, SERIES_AND_SEX, describe_cell
from regiopop.sources.tables import Table
from regiopop.support.notes import Notes
from regiopop_engine.core.grid import NO_LIMIT, Floats

# All series and sexes are laid along one axis of ages, this far apart, so that a single running sum
# gives the sum of any range.
_SPAN = 1000


def _sums(parts: pl.DataFrame, totals: pl.DataFrame) -> dict[str, Floats]:
    """For each total, give the sum and number of its parts, and whether it begins inside a part."""
    start, width = pl.col("age_from"), pl.col("age_until") - pl.col("age_from")
    parts = parts.select(SERIES_AND_SEX * _SPAN + start, "value", width=width)
    starts, values, widths = (column.to_numpy() for column in parts.sort(pl.nth(0)))
    ends, running = np.append(0, starts + widths), np.append(0, values.cumsum())
    group, low, high = (c.to_numpy() for c in totals.select(SERIES_AND_SEX, *AGES))
    found: dict[str, Floats] = {name: np.zeros(len(totals)) for name in ("summed", "count", "cuts")}
    for sex in range(3):
        mine = np.flatnonzero((group % 3 == sex) | (group % 3 == 2))
        line = (group[mine] // 3 * 3 + sex) * _SPAN
        first, last = (np.searchsorted(starts, line + age[mine]) for age in (low, high))
        found["summed"][mine] += running[last] - running[first]
        found["count"][mine] += last - first
        found["cuts"][mine] += ends[first] > line + low[mine]
    return found


def check_totals(
    cells: pl.DataFrame, unknown: pl.DataFrame, table: Table, notes: Notes
) -> pl.DataFrame:
    """Note totals that differ from their parts, and give any clear excess as events of unknown age.
    `unknown` has each series' count of unknown sex or age, which its totals may include."""
    keys = cells.select("series", "sex", *AGES, "value", "role").with_row_index("index")
    # A series with a margin is known to lack parts.
    lacking = keys.filter(pl.col("role") == "margin")["series"].implode()
    totals = keys.filter(pl.col("role") == "total", ~pl.col("series").is_in(lacking))
    parts = keys.filter(pl.col("role") == "part", pl.col("value").is_not_null())
    # Counts may be rounded to tens or hundreds, or at random to three, which explains small gaps.
    whole = keys["value"].drop_nulls().to_numpy().round().astype(np.int64)
    unit = max(int(np.gcd.reduce(whole, initial=0)), 3)
    rounding = unit * (pl.col("count") + 1).sqrt()
    gap = pl.col("value") - pl.col("summed")
    wrong = (
        totals.with_columns(**_sums(parts, totals))
        .filter(pl.col("cuts") == 0)
        .join(unknown, on="series", how="left")
        .with_columns(gap=(gap - gap.clip(0, pl.col("unknown").fill_null(0))).abs())
        .filter(pl.col("gap") > 1e-3 + 1e-9 * pl.col("value").abs())
        .with_columns(beyond_rounding=pl.col("gap") - rounding - 0.005 * pl.col("value").abs())
        .sort("beyond_rounding", "index", descending=True)
    )
    wrong = cells[wrong["index"]].hstack(wrong.select("summed", "gap", "beyond_rounding"))
    all_ages = (pl.col("age_from") == 0) & (pl.col("age_until") == NO_LIMIT)
    excess = (
        wrong.filter(all_ages, gap > 0, pl.col("beyond_rounding") > 0, table.kind == "events")
        .filter(pl.col("sex").is_not_null() | pl.col("sex").is_null().all().over("series"))
        .filter(table.name != "net_migration")
    )
    for (file,), part in wrong.group_by(FILE, maintain_order=True):
        worst = part.row(0, named=True)
        message = (
            f"{file}: {len(part):,} totals differ from the sum of their parts, most "
            f"in row {worst[ROW]} ({describe_cell(worst)}): {worst['value']:,.0f} against "
            f"{worst['summed']:,.0f}. The parts are used"
            + (", raised to a total that is clearly larger." if file in excess[FILE] else ".")
        )
        severity = "warning" if worst["beyond_rounding"] > 0 else "note"
        notes.add(severity, "total_differs", message, table.name)  # type: ignore[arg-type]
    return excess.with_columns(value="gap", no_age=True).drop("summed", "gap", "beyond_rounding")
