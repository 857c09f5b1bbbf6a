"""Check the totals that a file gives for larger areas against the regions in that file."""

import polars as pl

from regiopop.files.sheet import FILE, ROW, refuse
from regiopop.geography.areas import Areas
from regiopop.sources.cells import SERIES
from regiopop.sources.reading import Reading
from regiopop.sources.totals import clearly_more, rounding_of
from regiopop.support.errors import Problem, Remedy, area_name

_KEYS = [FILE, *(key for key in SERIES if key != "region")]


def _likely_cause(row: dict[str, object], inside: pl.DataFrame, reading: Reading) -> str:
    """Name the area that is counted twice, if the excess is just its people."""
    excess = pl.lit(row["summed"]) - pl.lit(row["value"])
    sizes = inside.group_by("region").agg(pl.sum("part"))
    twice = sizes.filter((pl.col("part") - excess).abs() <= 0.001 * excess)["region"]
    if len(twice) != 1 or twice[0] not in reading.rows["region"]:
        return (
            "Most likely some of them overlap, or are sums of others, or the total is of only some "
            "of them. Leave those areas, or the total, out with `where`."
        )
    remedy = Remedy(reading.file, {"where": {reading.headers["region"]: {"not": twice[0]}}})
    text = f"The excess is just '{twice[0]}', which must overlap others. Add {remedy} under `sources:`."
    return Problem.of(text, remedy)


def check_area_totals(cells: pl.DataFrame, readings: list[Reading], areas: Areas) -> None:
    """Refuse regions that clearly exceed their total. They may fall short of it, since a project
    may take only some of a nation's regions."""
    if all(each.rank for each in readings):
        return
    own = cells.filter(pl.col("rank") == 0, pl.col("role") == "part").drop_nulls("region")
    lowest = pl.col("region").is_in(areas.regions)
    if (larger := own.filter(~lowest)).is_empty():
        return
    totals = (
        larger.group_by(*_KEYS, "sex", area="region")
        .agg(
            pl.sum("value"),
            pl.min(ROW),
            low=pl.min("age_from"),
            until=pl.max("age_until"),
            known=pl.col("value").is_not_null().all(),
        )
        .filter("known", pl.col("value") > 0)
        .with_row_index("total")
    )
    regions = own.filter(lowest).group_by(*_KEYS, "region", of="sex")
    inside = (
        regions.agg(pl.min("age_from"), pl.max("age_until"), part=pl.sum("value"), count=pl.len())
        .join(areas.hierarchy.select("region", "area"), on="region")
        .join(totals, on=[*_KEYS, "area"], nulls_equal=True)
        .filter(pl.col("sex").is_null() | (pl.col("sex") == pl.col("of")))
        .filter(pl.col("age_from") >= pl.col("low"), pl.col("age_until") <= pl.col("until"))
    )
    sums = inside.group_by("total").agg(pl.sum("count"), summed=pl.sum("part"))
    exceeded = totals.join(sums, on="total").filter(
        clearly_more(pl.col("summed"), pl.col("value"), rounding_of(own))
    )

    def explain(row: dict[str, object]) -> str:
        reading = next(each for each in readings if each.file == row[FILE])
        cause = _likely_cause(row, inside.filter(total=row["total"]), reading)
        who = f"{row['sex']}s" if row["sex"] else "count"
        text = (
            f"the regions' {who} in {row['year']} sum to {row['summed']:,.0f}, which exceeds the total "
            f"of {row['value']:,.0f} for {area_name(str(row['area']))}, so some would be counted twice."
        )
        return Problem.of(f"{text} {cause}", getattr(cause, "remedy", None))

    refuse(exceeded.sort(FILE, ROW, "year", "sex"), explain)
