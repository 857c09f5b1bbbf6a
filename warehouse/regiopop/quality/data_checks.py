"""Run the data checks, and say which years the estimates leave out."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from regiopop.config.settings import Settings
from regiopop.geography.areas import Areas
from regiopop.quality.events import VITAL, faulty_years, wrong_scales
from regiopop.quality.findings import SCHEMA, Finding
from regiopop.quality.series import Series
from regiopop.quality.stocks import stock_breaks
from regiopop.quality.structure import age_heaping, sex_ratios
from regiopop.support.errors import RegiopopError, area_name, listing
from regiopop.support.notes import Notes

# After a break of this share, earlier counts of migrants are of another area.
_LARGE = 0.05
_MIGRATION = ("immigration", "emigration", "net_migration")
_EXCLUDED = pl.Schema({"input_table": pl.String(), "region": pl.String(), "year": pl.Int32()})


@dataclass(frozen=True)
class Verdict:
    """`excluded` has the input_table, region and year of each count that is not to be pooled. For
    the population, it is the change during that year."""

    findings: pl.DataFrame
    excluded: pl.DataFrame
    notes: Notes


def _findings(
    tables: Mapping[str, pl.DataFrame], settings: Settings, areas: Areas
) -> Iterator[Finding]:
    series = Series(tables, areas)
    faults = [each for each in faulty_years(series) if each.check_name not in settings.accept]
    yield from (*wrong_scales(series), *faults)
    doubted = {name: np.zeros(series.people.shape, bool) for name in tables}
    for each in faults:
        area = series.codes.index(each.region or "")
        rows = (series.country == area) | (np.arange(len(series.codes)) == area)
        doubted[each.input_table][rows, series.years == each.year] = True
    yield from stock_breaks(series, doubted)
    base = tables["population"].filter(role="part", year=settings.first_year)
    base = base.filter(pl.col("region").is_in(areas.regions))
    yield from sex_ratios(base, tables.get("births"))
    yield from age_heaping(base, areas, settings.step)


def _excluded(findings: pl.DataFrame, settings: Settings, areas: Areas) -> pl.DataFrame:
    left_out = findings.filter(action="left_out").rename({"region": "area"})
    left_out = left_out.join(areas.hierarchy.select("area", "region"), on="area")
    breaks = left_out.filter(input_table="population").with_columns(pl.col("year") - 1)
    observed, expected = pl.col("observed"), pl.col("expected")
    large = breaks.filter((observed - expected).abs() > _LARGE * expected).drop("input_table")
    first, last = settings.reference_period
    earlier = large.filter(pl.col("year") < last).with_columns(
        year=pl.int_ranges(first, pl.col("year") + 1)
    )
    asked = [(table, year) for table, years in settings.excluded.items() for year in years]
    # What a year's excluded events did to the stock must not pass for migration.
    asked += [("population", year) for _, year in asked]
    frames = [
        left_out.filter(pl.col("input_table") != "population"),
        breaks,
        # In the year of a large break, the people at risk are not known.
        large.join(pl.DataFrame({"input_table": VITAL}), how="cross"),
        earlier.explode("year")
        .drop_nulls("year")
        .join(pl.DataFrame({"input_table": _MIGRATION}), how="cross"),
        pl.DataFrame(asked, ["input_table", "year"], orient="row").join(
            pl.DataFrame({"region": areas.regions}), how="cross"
        ),
    ]
    together = pl.concat(each.select(_EXCLUDED.names()).cast(_EXCLUDED) for each in frames)
    return together.unique().sort(pl.all())


def _consequence(check: str, rows: pl.DataFrame, settings: Settings) -> str:
    """What was done about some findings, with its size and the setting that undoes it."""
    first, last = settings.reference_period
    years, accept = last - first + 1, f"`accept: [{check}]`"
    observed, expected = rows["observed"].to_numpy(), rows["expected"].to_numpy()
    if check == "stock_break":
        people = np.abs(observed - expected).sum() / years
        return (
            f"It is left out of the estimate of migration, to which it would have added {people:,.0f} "
            f"migrants a year. List moved boundaries in boundary_changes, or keep it with {accept}."
        )
    if check == "stock_jump":
        year = rows["year"][0] - 1
        return f"It is carried on as migration. `exclude_years: [{year}]` leaves it out, and {accept} confirms it."
    if rows["action"][0] == "left_out":
        change = (observed.sum() / expected.sum() - 1) * rows["year"].n_unique() / years
        return f"It is left out, as it would have changed the rates by {change:+.0%}. To keep it, set {accept}."
    return f"If it is right, set {accept}."


def _notes(findings: pl.DataFrame, settings: Settings) -> Notes:
    """For each check and table, a warning of what bears on the base rates and a note of the rest."""
    notes, (first, last) = Notes(), settings.reference_period
    between = pl.col("check_name").str.starts_with("stock_")
    # A step in the stocks happens in the year before the one that shows it.
    during = pl.col("year") - between.cast(pl.Int32)
    yearly = between | (pl.col("action") == "left_out")
    asked = [f"{table} {year}" for table, years in settings.excluded.items() for year in years]
    groups = (
        findings.filter(~(yearly & pl.format("{} {}", "input_table", during).is_in(asked)))
        .with_columns(
            matters=~yearly | during.is_between(first, max(last, settings.first_year - 1))
        )
        .sort((pl.col("observed") - pl.col("expected")).abs(), "region", "year", descending=True)
        .group_by("check_name", "input_table", "action", "matters", maintain_order=True)
    )
    for (check, table, _, matters), rows in groups:
        rest = rows[1:].drop_nulls("region")
        areas = listing(dict.fromkeys(map(area_name, rest["region"])), 4)
        years = f" ({listing(rest['year'].unique().sort())})" * bool(rest["year"].count())
        more = f" The same holds for {areas}{years}." * bool(len(rest))
        after = _consequence(check, rows, settings) if matters else "It is in no reference year."
        message = f"{rows['message'][0]}{more} {after}"
        notes.add("warning" if matters else "note", check, message, table)
    return notes


def judged(
    tables: Mapping[str, pl.DataFrame], settings: Settings, areas: Areas, earlier: list[Finding]
) -> Verdict:
    """Check the tables. `earlier` has what was found while they were read."""
    found = [
        e
        for e in (*earlier, *_findings(tables, settings, areas))
        if e.check_name not in settings.accept
    ]
    if refused := [each for each in found if each.action == "refused"]:
        raise RegiopopError(
            f"{refused[0].message} If it is right, set `accept: [{refused[0].check_name}]`."
        )
    findings = pl.DataFrame(found, SCHEMA, orient="row")
    # A later stock serves only to judge the projection.
    later = (pl.col("input_table") == "population") & (
        pl.col("year") > max(settings.first_year, settings.reference_period[1] + 1)
    )
    findings = findings.with_columns(
        action=pl.when(later).then(pl.lit("noted")).otherwise("action")
    )
    notes = _notes(findings, settings)
    idle = sorted(set(settings.excluded) - set(tables))
    if idle and isinstance(settings.exclude_years, dict):
        message = f"exclude_years names {listing(idle)}, which the project does not have."
        notes.add("warning", "rows_unused", message)
    return Verdict(findings, _excluded(findings, settings, areas), notes)
