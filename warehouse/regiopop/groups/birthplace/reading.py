"""Prepare the estimate by birthplace: the rows of `raw.birthplaces`, and the settings for it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import polars as pl

from regiopop.config.settings import Settings
from regiopop.files.sheet import FILE, ROW, refuse
from regiopop.geography.areas import Areas
from regiopop.groups.birthplace import counts as by_group
from regiopop.groups.birthplace.choices import choices_for
from regiopop.groups.birthplace.labels import EU, FOREIGN, NON_EU, Grouping
from regiopop.groups.birthplace.parts import divided, part_sizes
from regiopop.groups.birthplace.remainders import with_main_group, with_unknown_prorated
from regiopop.labels.dictionary import TOTAL, UNKNOWN, meaning
from regiopop.sources.cells import AGES
from regiopop.support.errors import area_name, listing, suggestion
from regiopop.support.notes import Notes
from regiopop_engine.estimation.birthplace.components import SIGNS
from regiopop_engine.estimation.birthplace.setting import Choices

KINDS = {
    "population_by_birthplace": "birthplace",
    "population_by_citizenship": "citizenship",
    "changes_by_birthplace": "change",
}
_TEXTS = ("kind", "citizenship", "component", "area", "label", "sex", "role")
_SCHEMA = pl.Schema(
    dict.fromkeys(_TEXTS, pl.String())
    | dict.fromkeys(("year", *AGES), pl.Int32())
    | dict.fromkeys(("date", "value", "lower_value"), pl.Float64())
    | dict.fromkeys(("reached", "prorated"), pl.Boolean())
)
_PART = pl.col("role") == "part"


@dataclass(frozen=True)
class Birthplaces:
    counts: pl.DataFrame
    choices: Choices


NO_BIRTHPLACES = Birthplaces(_SCHEMA.to_frame(), Choices([], ""))


def _with_components(cells: pl.DataFrame) -> pl.DataFrame:
    """Standardise the names of components, which a file may give in the singular or with a z."""
    word = pl.col("component").str.to_lowercase().str.replace("z", "s").str.strip_suffix("s")
    name = word.replace_strict({e.removesuffix("s"): e for e in SIGNS}, default=None)
    refuse(
        cells.filter(word.is_not_null(), name.is_null()).rename({"file": FILE, "row": ROW}),
        lambda row: (
            f"component '{row['component']}' is not known. {suggestion(row['component'], SIGNS)} "
            "Births follow from the population."
        ),
    )
    return cells.with_columns(component=name)


def _known_only(cells: pl.DataFrame, known: list[str], notes: Notes) -> pl.DataFrame:
    """Keep citizenships only if all are groups of birthplace, and refuse changes that are not."""
    label = pl.col("label")
    if EU not in known and FOREIGN in known:
        cells = cells.with_columns(label.replace({EU: FOREIGN, NON_EU: FOREIGN}))
    strange = ~label.is_in([*known, TOTAL, UNKNOWN])
    refuse(
        cells.filter(strange, pl.col("kind") == "change").rename({"file": FILE, "row": ROW}),
        lambda row: (
            f"birthplace '{row['given']}' is not in population_by_birthplace. "
            f"{suggestion(row['given'], known)} `recode` it to one of its groups."
        ),
    )
    if len(unused := cells.filter(strange)["given"].unique().sort()):
        message = (
            f"The citizenships {listing(unused)} are not among the birthplaces, {listing(known)}, "
            "and cannot stand in for them. If they should, `recode` them to those."
        )
        notes.add("note", "rows_unused", message, "birthplace")
    return cells.filter(~strange.any().over("kind"))


def _with_places(cells: pl.DataFrame, population: pl.DataFrame, areas: Areas) -> pl.DataFrame:
    """Add each count's `date`, its area's `country`, and the nearest population as `size`."""
    date = pl.col("year") + pl.col("elapsed").fill_null(0)
    population = population.filter(_PART, pl.col("region").is_in(areas.regions))
    stocks = population.group_by("region", date=date).agg(size=pl.sum("value"))
    members = areas.hierarchy.join(stocks, on="region")
    cells = cells.with_columns(area="region", country=areas.country_of("region"), date=date)
    nearest = (
        cells.select("area", "date")
        .unique()
        .join(members, on="area")
        .group_by("area", "date", "region")
        .agg(
            pl.col("size").sort_by((pl.col("date_right") - pl.col("date")).abs()).first(),
            lone=(pl.col("date_right") == pl.col("date")).all(),
        )
        .group_by("area", "date")
        .agg(pl.sum("size"), pl.col("lone").all())
    )
    # A population's only census is dated to the start of its year, so its birthplaces are too.
    cells = cells.join(nearest, on=["area", "date"], how="left", maintain_order="left")
    return cells.with_columns(date=pl.when("lone").then("year").otherwise("date"))


def _with_natives(grouping: Grouping, cells: pl.DataFrame, notes: Notes) -> Grouping:
    """Where no label is recognised as native, take the one that most of the population has."""
    shares = (
        cells.filter(_PART, pl.col("kind") != "change")
        .group_by("country", "given", "kind", "area", "date")
        .agg(share=pl.sum("value") / pl.first("size"))
        .group_by("country", "given")
        .agg(pl.max("share"))
        .sort("country", "share", "given")
    )
    found = {}
    for (country,), labels in shares.group_by("country", maintain_order=True):
        most = labels.filter(pl.col("share") > 0.5)["given"]
        named = [each for each in most if meaning("birthplace", each) is None]
        if named and not any(grouping.is_native(each, country) for each in labels["given"]):
            found[country] = named[-1]
    if found and grouping.by_eu:
        countries = listing(map(area_name, found))
        message = (
            f"Those born in {listing(found.values())} count as native in {countries}, being "
            "most of the people. Name the right label with `birthplace: {native: …}`."
        )
        notes.add("warning", "birthplace_groups", message, "birthplace")
    return replace(grouping, largest=found)


def _note_uncounted(counts: pl.DataFrame, choices: Choices, areas: Areas, notes: Notes) -> None:
    """Warn where two groups lack counts. One alone can be found as the remainder of the others."""
    known = counts.filter(kind="birthplace").drop_nulls("value").select("area", "label").unique()
    uncounted = pl.lit(choices.groups).list.set_difference(pl.col("label").implode()).first()
    by_region = areas.hierarchy.join(known, on="area").group_by("region").agg(groups=uncounted)
    lacking = by_region.filter(pl.col("groups").list.len() > 1)
    if len(lacking):
        message = (
            f"No count tells {listing(lacking['groups'].explode().unique().sort())} apart in "
            f"{listing(lacking['region'].sort())}. They are divided as in neighbouring regions. Without "
            f"any, {choices.main} takes all who are left, and the foreign-born are halved."
        )
        notes.add("warning", "birthplace_groups", message, "birthplace")


def birthplaces_of(
    tables: Mapping[str, pl.DataFrame], settings: Settings, areas: Areas, notes: Notes
) -> Birthplaces:
    """Turn the checked input tables by birthplace and citizenship into counts of each group."""
    options, given = settings.birthplace, {name: tables[name] for name in KINDS if name in tables}
    if not any(rows["value"].count() for name, rows in given.items() if KINDS[name] != "change"):
        if given or options.model_fields_set:
            message = "There are no stocks by birthplace, so none are estimated."
            notes.add("warning", "no_birthplaces", message, "birthplace")
        return NO_BIRTHPLACES
    cells = pl.concat(given.values()).with_columns(
        kind=pl.col("input_table").replace_strict(KINDS),
        given=pl.coalesce("birthplace", "citizenship"),
        citizenship=pl.when(pl.col("birthplace").is_not_null()).then("citizenship"),
    )
    cells = _with_places(_with_components(cells), tables["population"], areas)
    grouping = Grouping(options, areas, frozenset(cells["given"].unique()))
    grouping.check()
    grouping = _with_natives(grouping, cells, notes)
    cells = by_group.labelled(divided(cells, grouping), grouping, notes)
    choices = choices_for(cells, grouping)
    counts = by_group.summed(_known_only(cells, [*choices.groups, *choices.members], notes), notes)
    sizes = cells.select("area", "date", "size").unique(["area", "date"])
    counts = with_unknown_prorated(with_main_group(counts, choices), sizes, choices, notes)
    _note_uncounted(counts, choices, areas, notes)
    if cells["citizenship"].is_not_null().any():
        parts = part_sizes(cells, grouping, choices, notes)
        counts = pl.concat([counts, parts], how="vertical_relaxed")
    counts = by_group.with_missing_cells(by_group.to_open_age(counts, settings.open_age), areas)
    return Birthplaces(counts.select(_SCHEMA.names()).cast(_SCHEMA).sort(_SCHEMA.names()), choices)
