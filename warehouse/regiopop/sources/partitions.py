"""Tell a series' parts from its totals, so that nobody is counted twice or left out.

A cell's role is `part` if no finer one lies inside it, `total` if finer ones make it up, and
`margin` if it alone covers something that they lack. A part that overlaps the one before is
`crossing`.
"""

from collections.abc import Iterable
from functools import cache
from itertools import pairwise

import polars as pl

from regiopop.files.sheet import FILE, ROW, refuse
from regiopop.labels.ages import ALL_AGES, Range, describe
from regiopop.sources.cells import AGES, SERIES, SERIES_AND_SEX, describe_cell
from regiopop.sources.tables import LABOUR, Table
from regiopop_engine.core.grid import NO_LIMIT, SEXES

_BY_SEX = ["series", "sex"]
_WORKING_AGES = (15, 75)
# This packs a cell's ages and whether it has a value into one number, which is fast to group by.
_CODE = (pl.col("age_from") * 1000 + pl.col("age_until")) * 2 + pl.col("value").is_not_null()


def _unpack(codes: Iterable[int]) -> tuple[list[Range], list[Range]]:
    """Unpack codes into the age ranges that have a value, and those that have none."""
    known, missing = ([divmod(c // 2, 1000) for c in codes if c % 2 == bit] for bit in (1, 0))
    return known, missing


def _holes(whole: Range, pieces: Iterable[Range]) -> list[Range]:
    """The ages in `whole` that none of the `pieces` covers."""
    holes, reached = [], whole[0]
    for low, until in sorted(pieces):
        if low >= whole[1]:
            break
        if low > reached:
            holes.append((reached, low))
        reached = max(reached, until)
    return [*holes, (reached, whole[1])] if reached < whole[1] else holes


def _overlap(one: Range, other: Range) -> bool:
    return one[0] < other[1] and other[0] < one[1]


def _is_redundant(cell: Range, known: list[Range]) -> bool:
    """Whether a cell cuts across groups that cover it, as 20-64 does across 15-24 and 25+."""
    overlapping = [r for r in known if _overlap(cell, r)]
    across = sorted(r for r in overlapping if not (r[0] <= cell[0] and cell[1] <= r[1]))
    return not _holes(cell, across) and all(a[1] <= b[0] for a, b in pairwise(across))


def _finest_run(known: list[Range]) -> list[Range]:
    """The most groups that follow each other without a gap, and cover all the others."""
    runs: dict[int, list[Range]] = {min(known)[0]: []}
    for low, until in sorted(known):
        if low in runs and len(runs[low]) >= len(runs.get(until, [])):
            runs[until] = [*runs[low], (low, until)]
    return runs.get(max(until for _, until in known), [])


@cache
def _roles(codes: tuple[int, ...], table: Table) -> list[str | None]:
    """Give the role of each cell of one series and sex, or None for a missing cell not needed."""
    known, missing = _unpack(codes)
    activity = table.name == "activity_rates"
    zeros_left_out = table.kind in ("events", "rates") and not activity
    survey = table.name in LABOUR or activity
    roles: list[str | None] = []
    for code in codes:
        cell = divmod(code // 2, 1000)
        wide = cell[1] - cell[0] > 1
        inner = [r for r in known if wide and r != cell and cell[0] <= r[0] and r[1] <= cell[1]]
        holes = _holes(cell, inner)
        if activity:
            # A rate without ages does not say of whom it is a share, so it cannot fill a hole.
            holes = [hole for hole in holes if cell != ALL_AGES and _overlap(hole, _WORKING_AGES)]
        # `Under 20` beside `Under 18` is a group of its own, and no total with its zeros left out.
        wider = len(inner) == 1 and inner[0][0] == cell[0] < inner[0][1] - 1 and cell[1] <= 25
        if inner and zeros_left_out and not wider:
            # An age without a row is zero. A hole needs a missing cell, or a group across its edge.
            doubtful = [r for r in missing if r != cell and cell[0] <= r[0] and r[1] <= cell[1]]
            doubtful += [r for r in known if cell[0] < r[1] < cell[1] and r[0] < cell[0]]
            doubtful += [r for r in known if cell[0] < r[0] < cell[1] and r[1] > cell[1]]
            holes = [hole for hole in holes if any(_overlap(hole, r) for r in doubtful)]
        if code % 2 and not inner and _is_redundant(cell, known):
            roles.append("total")
        elif code % 2:
            roles.append("part" if not inner else "margin" if holes else "total")
        else:
            roles.append("part" if not inner else None)
    reached = 0
    for index, code in enumerate(codes):
        if roles[index] == "part" and code % 2:
            low, until = divmod(code // 2, 1000)
            roles[index], reached = ("crossing", reached) if low < reached else ("part", until)
    if "crossing" in roles and survey:
        # Surveys publish overlapping groups, each of which may be suppressed.
        return ["margin" if role == "crossing" else role for role in roles]
    if known and not (missing or survey) and (run := _finest_run(known)):
        used = [cell for cell, role in zip(known, roles, strict=True) if role != "total"]
        lost = any(_holes(cell, used) for cell in run if not zeros_left_out)
        if lost or "crossing" in roles:
            # The groups that cut across a complete set are checked against it, as totals are.
            return ["part" if cell in run else "total" for cell in known]
    return roles


def _age_roles(cells: pl.DataFrame, table: Table) -> pl.DataFrame:
    keys = cells.select(group=SERIES_AND_SEX, code=_CODE)
    groups = keys.group_by("group").agg(codes=pl.col("code").sort())
    shapes = groups.select("codes").unique().with_row_index("shape")
    roles = [_roles(tuple(codes), table) for codes in shapes["codes"]]
    lookup = shapes.select(
        "shape", code="codes", role=pl.Series(roles, dtype=pl.List(pl.String))
    ).explode("code", "role")
    # Only the keys are joined, since carrying the other columns costs more than the joins.
    found = (
        keys.join(groups.join(shapes, on="codes").drop("codes"), on="group", maintain_order="left")
        .join(lookup, on=["shape", "code"], maintain_order="left")
        .get_column("role")
    )
    return cells.with_columns(found).drop_nulls("role")


def with_roles(cells: pl.DataFrame, table: Table) -> pl.DataFrame:
    """Add `role`, and drop the series and sexes of which nothing is known."""
    sexed, known = pl.col("sex").is_not_null(), pl.col("value").is_not_null()
    # Where only both sexes together are known, the empty rows by sex say nothing.
    cells = cells.filter(known.any().over("series", sexed))
    if cells.is_empty():
        return cells.with_columns(role=pl.lit("part"))
    cells = _age_roles(cells, table)
    crossed = cells.filter(pl.col("role") == "crossing")["series"].implode()
    refuse_crossing(cells.filter(pl.col("series").is_in(crossed)), _BY_SEX)

    part = pl.col("role") == "part"
    detail = pl.col("age_from").filter(part & sexed).n_unique()
    lacking = (pl.col("role") == "margin") & sexed & (table.name != "activity_rates")
    complete = known.filter(part & sexed).all() & ~lacking.any()
    both = pl.col("sex").drop_nulls().n_unique() >= (1 if table.kind == "events" else 2)
    as_fine = (detail >= (part & ~sexed).sum()) | (not table.is_count)
    made_up = (complete & both & as_fine).over("series")
    return cells.with_columns(
        role=pl.when(sexed | ~sexed.any().over("series") | (pl.col("role") == "total"))
        .then("role")
        .when(made_up)
        .then(pl.lit("total"))
        .otherwise(pl.lit("margin"))
    ).filter(known | part)


def refuse_crossing(cells: pl.DataFrame, by: list[str]) -> None:
    """Refuse parts that overlap among the rows that share `by`."""
    parts = cells.filter(pl.col("role").is_in(["part", "crossing"]), pl.col("value").is_not_null())
    ordered = parts.unique([*by, *AGES], keep="first").sort(*by, *AGES)
    refuse(
        ordered.with_columns(
            low=pl.col("age_from").shift().over(by), until=pl.col("age_until").shift().over(by)
        ).filter(pl.col("age_from") < pl.col("until")),
        lambda row: (
            f"{describe_cell(row)} overlaps age {describe(row['low'], row['until'])}. "
            "Use one set of age groups, or choose them with `where`."
        ),
    )


def with_gaps(cells: pl.DataFrame, open_age: int) -> pl.DataFrame:
    """Give a row for each series and sex that lacks some ages, with those ages as text in `gap`."""
    known = cells.filter(pl.col("value").is_not_null()).with_columns(code=_CODE)
    # Values by age for both sexes stand in for a sex that is missing, but a bare total does not.
    aged = pl.col("age_until") - pl.col("age_from") < NO_LIMIT
    known = known.filter(pl.col("sex").is_not_null() | aged | ~aged.any().over("series"))
    groups = pl.concat(
        known.group_by("series")
        .agg(
            pl.col(*SERIES, FILE, ROW).first(),
            codes=pl.col("code").filter(pl.col("sex").fill_null(sex) == sex).unique().sort(),
        )
        .with_columns(sex=pl.lit(sex))
        for sex in SEXES
    )

    def gap(codes: list[int]) -> str | None:
        holes = _holes((0, NO_LIMIT), _unpack(codes)[0])
        # Ages may stop short of an open group if they pass `open_age`: nobody is older.
        holes = [h for h in holes if h[1] < NO_LIMIT or h[0] <= open_age]
        return ", ".join(describe(*hole) for hole in holes[:5]) or None

    shapes = groups.select("codes").unique()
    gaps = pl.Series("gap", [gap(codes.to_list()) for codes in shapes["codes"]], dtype=pl.String)
    return groups.join(shapes.with_columns(gaps).drop_nulls("gap"), on="codes").sort(FILE, ROW)
