"""What each table must satisfy beyond its format, given the project's areas and settings."""

import math
from typing import Any

import polars as pl

from regiopop.config.settings import Settings
from regiopop.files.sheet import FILE, refuse
from regiopop.geography.areas import SYSTEM, Areas, refuse_unknown
from regiopop.inputs.parts import check_rest_of_country, with_the_rest
from regiopop.sources.cells import AGES, SERIES, UNSTATED, describe_cell
from regiopop.sources.cohort_tables import COHORT_TABLES, PROPORTIONS, check_cohorts
from regiopop.sources.partitions import refuse_crossing, with_gaps
from regiopop.sources.reading import Reading
from regiopop.sources.tables import BIRTH_GROUPS, TRANSITION_RATES, TRANSITIONS, Table
from regiopop.support.errors import (
    FILL_IN,
    Problem,
    RegiopopError,
    Remedy,
    area_name,
    area_suggestion,
    listing,
    suggestion,
)
from regiopop.support.notes import Notes
from regiopop.support.paths import PROJECT_FILE
from regiopop_engine.core.grid import GROUP, SEXES, WORLD
from regiopop_engine.estimation.harmonising.other_years import FARTHEST

_INTERNAL = (
    "internal_migration",
    "internal_migration_rates",
    "last_residence",
    "return_shares",
    PROPORTIONS,
)
_SHARES = (
    "fertility_rates",
    "activity_rates",
    "headship_rates",
    "male_birth_shares",
    "return_shares",
    TRANSITION_RATES,
    *COHORT_TABLES,
)


def _without(cells: pl.DataFrame, unwanted: pl.Expr, why: str, notes: Notes) -> pl.DataFrame:
    unwanted = unwanted.fill_null(False)
    dropped = cells.filter(unwanted, pl.col("value") != 0)
    if not dropped.is_empty():
        message = f"{listing(dropped[FILE].unique().sort())}: {len(dropped):,} cells {why}."
        notes.add("note", "rows_unused", message)
    return cells.filter(~unwanted)


def _margins_without(cells: pl.DataFrame, stayers: pl.DataFrame) -> pl.DataFrame:
    """Take the stayers out of a migration matrix's totals, if the totals seem to include them."""
    value = pl.col("value")
    for end, other in (("origin", "destination"), ("destination", "origin")):
        keys = [end, "year", GROUP, "sex", *AGES, FILE]
        diagonal = stayers.select(*keys, stay="value")
        pairs = value.filter(pl.col(other).is_not_null()).sum().over(keys)
        cells = cells.join(diagonal, on=keys, how="left", nulls_equal=True, maintain_order="left")
        includes = pl.col(other).is_null() & (value > pairs - pl.col("stay") / 2)
        less = pl.when(includes).then((value - pl.col("stay")).clip(0)).otherwise(value)
        cells = cells.with_columns(value=less).drop("stay")
    return cells


def _from_abroad(table: Table) -> pl.Expr:
    """Select the people in a census table of previous residence who then lived abroad."""
    of_census = table.name in ("internal_migration", "last_residence")
    return pl.col("origin").eq_missing(WORLD) & of_census


def counted_here(cells: pl.DataFrame, table: Table, notes: Notes) -> pl.DataFrame:
    """Drop the rows that another table counts, or that are not moves, with a note for each kind."""
    origin = pl.col("origin")
    if table.name == "immigration":
        why = "are from modelled countries: left out, as emigration and its destinations give them"
        return _without(cells, origin != WORLD, why, notes)
    if table.name in (TRANSITIONS, TRANSITION_RATES):
        stays = pl.col(GROUP) == pl.col("destination_group")
        return _without(cells, stays, "have the same origin and destination group: left out", notes)
    if "destination" in table.columns:
        why = "are immigrants from abroad: left out, as they are not internal migrants"
        cells = _without(cells, _from_abroad(table), why, notes)
        why = "have the same origin and destination: left out"
        # A census's stayers are kept, since they are part of the population at risk of moving.
        stays = (origin == pl.col("destination")) & pl.col("interval").is_null()
        if table.is_count and len(stayers := cells.filter(stays)):
            cells = _margins_without(cells, stayers)
        return _without(cells, stays, why, notes)
    return cells


def check_places(cells: pl.DataFrame, table: Table, areas: Areas) -> None:
    """Refuse unknown places, and flows between places that the table cannot connect."""
    if table.name == "male_birth_shares":
        refuse_unknown(cells, "region", areas.countries, "country")
    elif table.name in ("arrival_shares", "departure_shares"):
        refuse_unknown(cells, "region", areas.regions, "region")
    else:
        refuse_unknown(cells, "region", areas.codes, "region")

    origin, destination = pl.col("origin"), pl.col("destination")
    if table.name in _INTERNAL:
        cells, named = cells.filter(~_from_abroad(table)), with_the_rest(table, areas)
        if len(rest := cells.filter(named)):
            check_rest_of_country(rest, table, areas)
            cells = cells.filter(~named)
        refuse(
            cells.filter(origin.is_null() & destination.is_null()),
            "origin and destination are both empty. Fill in one or both.",
        )
        pairs = cells.filter(
            ~origin.str.starts_with(UNSTATED), ~destination.str.starts_with(UNSTATED)
        )
        for end in ("origin", "destination"):
            refuse_unknown(cells, end, areas.codes, "region")
            refuse(
                pairs.filter(~pl.col(end).is_in(areas.regions)),
                lambda row: (
                    f"{row['origin']} to {row['destination']} is not between two of the regions "
                    "that are projected. Leave such rows out with `where`."
                ),
            )
        refuse(
            pairs.filter(areas.country_of("origin") != areas.country_of("destination")),
            lambda row: (
                f"{row['origin']} and {row['destination']} are in different countries. "
                "Moves between countries go in international_migration."
            ),
        )
    if table.name in ("international_migration", "destination_shares"):
        outside = [WORLD] if table.kind == "shares" else []
        refuse_unknown(cells, "origin", areas.countries, "country")
        refuse_unknown(cells, "destination", [*areas.countries, *outside], "country")
    if table.name in ("immigration", "arrival_shares"):
        known = [WORLD, SYSTEM, *(areas.countries if table.is_count else [])]
        refuse(
            cells.filter(~origin.is_in(known)),
            lambda row: (
                f"origin '{row['origin']}' is not known. {area_suggestion(row['origin'], known)} "
                "To count all origins together, leave it empty or use `sum_over: [origin]`."
            ),
        )


def _refuse_gaps(cells: pl.DataFrame, readings: list[Reading], settings: Settings) -> None:
    gaps = with_gaps(cells, settings.open_age)

    def explain(row: dict[str, Any]) -> str:
        text = (
            f"a gap in the ages: {readings[0].table.name} for {describe_cell(row)} lacks age "
            f"{row['gap']}. Give each a value (0 where there is nobody), with the last group open, "
            "as in 85+."
        )
        reading = next(each for each in readings if each.file == row[FILE])
        years = set(gaps.filter(pl.col(FILE) == reading.file)["year"])
        whole = set(reading.rows["year"].unique()) - years
        if not whole or None in whole | years or max(years) > max(whole):
            return text
        labels = [label for label, year in reading.years.items() if year in years]
        remedy = Remedy(reading.file, {"where": {reading.headers["year"]: {"not": labels}}})
        return Problem.of(
            f"{text} Or leave such years out, with {remedy} under `sources:`.", remedy
        )

    refuse(gaps, explain)


def _refuse_codes_as_ages(cells: pl.DataFrame, settings: Settings) -> None:
    """Refuse the ages 0, 1, … 18 if the last has no more people than the others do."""
    last, single = pl.max("age_from"), pl.col("age_until") - pl.col("age_from") == 1
    oldest = pl.col("age_from") == last
    coded = (
        last.is_between(8, min(30, settings.open_age - 1))
        & (single | oldest).all()
        & (pl.col("value").filter(oldest).sum() < pl.sum("value") / 8)
    )
    refuse(
        cells.filter(coded.over(FILE), oldest.over(FILE)),
        lambda row: (
            f"the ages end at {row['age_from']}, so they must be codes for age groups. Say what each "
            f"means under `sources:`, as in `recode: {{age: {{1: {FILL_IN}}}}}`."
        ),
    )


def _check_sexes(cells: pl.DataFrame, table: Table) -> None:
    """Refuse a table with only one sex, which would otherwise be read as zero for the other."""
    present = set(cells["sex"].unique())
    if len(present) == 1 and (sex := present.pop()) and len(cells) > 1:
        other = SEXES[1 - SEXES.index(sex)]
        hint = " In births, sex is the child's: leave it out if unknown." * (table.name == "births")
        raise RegiopopError(
            f"{cells[FILE][0]}: {table.name} has {sex} rows only. Add {other} rows, with 0 if "
            f"there were none.{hint}"
        )


def check_base(cells: pl.DataFrame, areas: Areas, settings: Settings) -> None:
    """Refuse a jump-off year whose population is neither counted nor open to interpolation."""
    year, files = settings.base_year, listing(cells["file"].unique().sort())
    cells = cells.drop_nulls("value")
    years = pl.col("year")
    gap = years.filter(years > year).min() - years.filter(years < year).max()
    between = gap <= FARTHEST
    if settings.estimation.between_censuses != "none":
        dates = years + pl.col("elapsed").fill_null(0)
        between = (years.n_unique() > 1) & (years.min() < year) & (dates.max().ceil() >= year)
    covered = cells.group_by("region").agg(known=(years == year).any() | between)
    covered = covered.filter("known")
    if covered.is_empty():
        raise RegiopopError(
            f"{files}: no population for base_year {year}; there is for "
            f"{listing(cells['year'].unique().sort(descending=True))}. Change base_year, or add "
            "`year_offset: 1` to the source if its stocks are at the end of the year."
        )
    absent = sorted(set(areas.regions) - set(covered["region"]))
    if absent and settings.end_year:
        raise RegiopopError(
            f"{files}: no population in base_year {year} for {listing(absent)}. "
            f"Add it, or stocks before and after it at most {FARTHEST} years apart, or take them "
            "out of the project's regions. If they were merged or renamed, say so in the table "
            "boundary_changes."
        )


def _check_destination_shares(cells: pl.DataFrame) -> None:
    keys = ["origin", GROUP, "scenario", "year", "sex", "age_from"]
    sums = cells.with_columns(
        total=pl.col("value").sum().over(keys),
        world=(pl.col("destination") == WORLD).any().over(keys),
    )
    total = pl.col("total")
    refuse(
        sums.filter(~pl.col("world") & (total > 1.02) & ((total - 100).abs() > 2)),
        lambda row: (
            f"the shares of {area_name(row['origin'])} sum to {row['total']:g}, with no row for `world`. "
            "Add that row, or give shares of 1, so that the rest can go to the world."
        ),
    )


def _check_birth_groups(cells: pl.DataFrame) -> None:
    keys, total = ["region", GROUP, "scenario", "year"], pl.col("total")
    own = (pl.col("destination_group") == pl.col(GROUP)).any().over(keys)
    sums = cells.with_columns(total=pl.col("value").sum().over(keys), own=own)
    refuse(
        sums.filter(~pl.col("own") & (total > 1.02) & ((total - 100).abs() > 2)),
        lambda row: (
            f"the shares of the children of '{row[GROUP]}' mothers sum to {row['total']:g}, with no "
            "row for their mothers' own group. Add that row, or give shares of 1."
        ),
    )


def check(cells: pl.DataFrame, readings: list[Reading], settings: Settings) -> None:
    """Refuse what is impossible in a whole table, whose `cells` already have their `role`."""
    table, used = readings[0].table, cells.filter(pl.col("role") != "total")
    if "destination" in table.columns:
        pairs = used.filter(pl.col("origin").is_not_null() & pl.col("destination").is_not_null())
        by_origin = [key for key in SERIES if key != "destination"]
        refuse_crossing(pairs, by_origin)
        some_sexed = pl.col("sex").is_not_null().any().over(by_origin)
        refuse(
            pairs.filter(role="part").filter(pl.col("sex").is_null() & some_sexed),
            lambda row: (
                f"{describe_cell(row)} has no sex, unlike that origin's other rows. Add it."
            ),
        )
    scenarios = ["status_quo", *settings.scenarios]
    refuse(
        cells.filter(~pl.col("scenario").is_in(scenarios)),
        lambda row: (
            f"scenario '{row['scenario']}' is not in the project file. "
            f"{suggestion(row['scenario'], scenarios)} Add it there, or leave its rows out."
        ),
    )
    if table.name in ("population", "mortality_rates"):
        _refuse_gaps(used.filter(pl.col("rank") == 0), readings, settings)
    if table.name == "population":
        _refuse_codes_as_ages(used.filter(pl.col("rank") == 0), settings)
    if table.name in ("births", "deaths", "activity_rates", "survival_ratios"):
        _check_sexes(cells, table)
    if table.name in _SHARES:
        refuse(
            used.filter(pl.col("value") > 1 + (table.name == TRANSITION_RATES)),
            lambda row: (
                f"value {row['value']:g} is above 1, but {table.name} are per person. Under "
                "`sources:`, add `scale: 0.01` for per cent, or `scale: 0.001` for per thousand."
            ),
        )
    if table.name == "fertility_rates":
        refuse(
            used.filter(pl.col("age_from") < 5, pl.col("value") > 0),
            "fertility_rates needs the mother's age. Give the rates by age.",
        )
    if table.name in COHORT_TABLES:
        check_cohorts(used, table, settings)
    if table.name == "economic_index":
        refuse(used.filter(pl.col("value") == 0), "an economic_index must be above 0.")
    if table.name == "destination_shares":
        _check_destination_shares(used)
    if table.name == BIRTH_GROUPS:
        _check_birth_groups(used)
    if not table.is_count:
        refuse(
            used.filter(pl.col("value").is_null()),
            lambda row: f"no value for {describe_cell(row)}. Fill it in, with 0 if it is zero.",
        )
        some_dated = (
            pl.col("year")
            .is_not_null()
            .any()
            .over("region", "origin", GROUP, "category", "scenario")
        )
        undated = cells.filter(pl.col("year").is_null() & some_dated)
        refuse(undated, "year is empty, unlike in this area's other rows. Fill it in.")


def check_size(settings: Settings, regions: int, groups: int) -> None:
    """Stop at once, before the slower checks, if the results would have too many rows."""
    if not (settings.base_year and settings.end_year):
        return
    factors = {
        "scenarios": len(settings.scenarios),
        "steps": -((settings.base_year - settings.end_year) // settings.step),
        "regions": regions,
        **({"groups": groups} if groups else {}),
        "sexes": 2,
        "cohorts": settings.open_age // settings.step + 2,
    }
    if (rows := math.prod(factors.values())) > settings.limits.result_rows:
        product = " × ".join(f"{count:,} {name}" for name, count in factors.items())
        raise RegiopopError(
            f"The results would have {rows:,} rows ({product}), and the limit is "
            f"{settings.limits.result_rows:,}. Run fewer scenarios or years, or step 5, or raise "
            f"`result_rows` under `limits` in {PROJECT_FILE}."
        )
