"""What the estimate by birthplace runs on: `raw.birthplaces`, and the choices."""

from dataclasses import dataclass

import polars as pl

from regiopop.birthplace import counts as by_group
from regiopop.birthplace.groups import EU, FOREIGN, NATIVE, NON_EU, OTHER, Grouping
from regiopop.birthplace.options import Birthplace
from regiopop.errors import RegiopopError, listing, suggestion
from regiopop.files.sheet import FILE, ROW, refuse
from regiopop.geography.areas import Areas
from regiopop.inputs.cells import AGES
from regiopop.labels.dictionary import TOTAL, UNKNOWN, meaning
from regiopop.notes import Notes
from regiopop.paths import PROJECT_FILE
from regiopop.settings import Settings
from regiopop_engine.birthplace.components import SIGNS
from regiopop_engine.birthplace.setting import Choices, Override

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


def _with_components(cells: pl.DataFrame) -> pl.DataFrame:
    """Under the names of `SIGNS`, which may be given in the singular, or with a z."""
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


def _with_parts(cells: pl.DataFrame, grouping: Grouping, column: str) -> pl.DataFrame:
    """`part` is national or foreign, by the citizenship in `column`; else null."""

    def part(label: str, country: str) -> str | None:
        word = meaning("birthplace", label)
        if word in (TOTAL, UNKNOWN):
            return None
        return "national" if grouping.is_native(label, country) else FOREIGN

    keys = cells.select(column, "country").drop_nulls().unique()
    parts = keys.with_columns(part=pl.Series([part(*key) for key in keys.rows()], dtype=pl.String))
    return cells.join(parts, on=keys.columns, how="left", maintain_order="left")


def _divided(cells: pl.DataFrame, grouping: Grouping) -> pl.DataFrame:
    """With `citizenship` as national, foreign or null."""
    cells = _with_parts(cells, grouping, "citizenship")
    labels = pl.col("citizenship").filter(pl.col("part") == FOREIGN).n_unique().over("country")
    both = pl.col("part").drop_nulls().n_unique().over("country") == 2
    unstated = [
        e for e in cells["citizenship"].drop_nulls().unique() if meaning("any", e) == UNKNOWN
    ]
    refuse(
        cells.filter(pl.col("part").is_not_null() & (~both | (labels > 1))).rename(
            {"file": FILE, "row": ROW}
        ),
        lambda row: (
            f"citizenship '{row['citizenship']}': to be estimated apart, a country needs rows for "
            "`national` and for `foreign`, and no others. `recode` the labels to those, or add "
            "them up with `sum_over: [citizenship]`."
        ),
    )
    cells = cells.filter(~pl.col("citizenship").is_in(unstated).fill_null(False))
    return cells.with_columns(citizenship="part").drop("part")


def _part_sizes(
    cells: pl.DataFrame, grouping: Grouping, groups: list[str], notes: Notes
) -> pl.DataFrame:
    """Nationals and foreigners: from `population_by_citizenship`, else their birthplaces' sum."""
    label, series = pl.col("label"), by_group.SERIES
    citizens = _with_parts(cells.filter(kind="citizenship"), grouping, "given").drop_nulls("part")
    whole = pl.col("given").is_in(
        [each for each in citizens["given"].unique() if meaning("birthplace", each) == FOREIGN]
    )
    citizens = citizens.filter(whole | ~whole.any().over(*series, "part"))
    has_total = (label == TOTAL).any().over(series)
    complete = label.filter(label.is_in(groups)).n_unique().over(series) == len(groups)
    born = (
        cells.drop_nulls("citizenship")
        .filter(
            pl.when(has_total)
            .then(label == TOTAL)
            .otherwise(complete & label.is_in([*groups, UNKNOWN]))
        )
        .with_columns(part="citizenship")
        .join(citizens, on=["area", "date", "part"], how="anti")
    )
    together = pl.concat([citizens, born], how="diagonal").with_columns(
        kind=pl.lit("part"), label="part", citizenship=pl.lit(None, pl.String)
    )
    return by_group.summed(together, notes)


def _groups(
    cells: pl.DataFrame, grouping: Grouping, population: pl.DataFrame
) -> tuple[list[str], dict[str, list[str]]]:
    """The groups, and the wider labels with theirs."""
    own = cells.filter(pl.col("kind") == "birthplace")
    own = own if len(own) else cells
    labels = set(own["label"]) - {TOTAL} - ({UNKNOWN} - {grouping.options.unknown})
    if grouping.by_eu:
        apart = sorted(labels & {UNKNOWN})
        if labels & {EU, NON_EU}:
            return [NATIVE, EU, NON_EU, *apart], {FOREIGN: [EU, NON_EU]}
        return [NATIVE, FOREIGN, *apart], {}
    words = {label: meaning("birthplace", label) for label in sorted(labels)}
    wider = [label for label, word in words.items() if word == FOREIGN]
    within = [label for label, word in words.items() if word in (EU, NON_EU)]
    members = dict.fromkeys(wider, within) if len(within) > 1 else {}
    groups = [label for label in words if label not in members]
    listed = (
        own.filter(_PART, pl.col("label").is_in(groups))
        .group_by("area", "date")
        .agg(pl.sum("value"))
    )
    sizes = population.filter(_PART).group_by("region", "year").agg(size=pl.sum("value"))
    sizes = grouping.areas.lineage.join(sizes.group_by("region").agg(pl.mean("size")), on="region")
    listed = listed.join(sizes.group_by("area").agg(pl.sum("size")), on="area")
    # A table of the foreign-born alone leaves most people to a group that it does not name.
    most = (listed["value"] > listed["size"] / 2).any() or NATIVE in words.values()
    if len(groups) < 2 or not most:
        abroad = all(word in (FOREIGN, EU, NON_EU) for word in words.values())
        groups.append(
            NATIVE
            if abroad
            else FOREIGN
            if words == {NATIVE: NATIVE}
            else OTHER + "s" * (OTHER in groups)
        )
    return groups, members


def _choices(
    options: Birthplace, areas: Areas, groups: list[str], members: dict[str, list[str]]
) -> Choices:
    def regions(area: str, key: str) -> list[str]:
        if area not in areas.code_set:
            raise RegiopopError(
                f"{PROJECT_FILE}, birthplace.{key}: unknown region '{area}'. "
                + suggestion(area, areas.codes)
            )
        return sorted(areas.regions_in([area]))

    overrides = [Override(options.method, areas.regions, 0, 9999)]
    for each in options.overrides:
        named = [r for area in each.region or areas.countries for r in regions(area, "overrides")]
        years = each.years or [0, 9999]
        overrides.append(Override(each.method, named, years[0], years[-1]))
    lenders = {
        region: lender
        for area, lender in options.borrow.items()
        if regions(lender, "borrow")
        for region in regions(area, "borrow")
    }
    weights = sorted(options.weights.items())
    return Choices(
        groups, members, overrides, lenders, options.growth, options.dividing_age, weights
    )


def _known_only(cells: pl.DataFrame, known: list[str], notes: Notes) -> pl.DataFrame:
    """Citizenship and changes must be in the groups of the stocks by birthplace."""
    label = pl.col("label")
    if EU not in known:
        cells = cells.with_columns(
            label.replace({EU: FOREIGN, NON_EU: FOREIGN}) if FOREIGN in known else label
        )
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


def birthplaces_of(
    tables: dict[str, pl.DataFrame], settings: Settings, areas: Areas, notes: Notes
) -> Birthplaces:
    """`tables` are from `observations`."""
    options, given = settings.birthplace, [tables[name] for name in KINDS if name in tables]
    if tables.keys() & KINDS.keys() <= {"changes_by_birthplace"}:
        if given or options.model_fields_set:
            message = "There is no population_by_birthplace, so nothing is estimated by birthplace."
            notes.add("warning", "no_birthplaces", message, "birthplace")
        return Birthplaces(_SCHEMA.to_frame(), Choices([]))
    cells = pl.concat(given).with_columns(
        kind=pl.col("input_table").replace_strict(KINDS),
        area="region",
        country=areas.country_of("region"),
        date=pl.col("year") + pl.col("elapsed").fill_null(0),
        given=pl.coalesce("birthplace", "citizenship"),
        citizenship=pl.when(pl.col("birthplace").is_not_null()).then("citizenship"),
    )
    cells = _with_components(cells)
    grouping = Grouping(options, areas, frozenset(cells["given"].unique()))
    grouping.check()
    unknown = [each for each in grouping.labels if meaning("any", each) == UNKNOWN]
    cells = _divided(cells.with_columns(is_unknown=pl.col("given").is_in(unknown)), grouping)
    cells = by_group.labelled(cells, grouping, notes)
    groups, members = _groups(cells, grouping, tables["population"])
    counts = by_group.summed(_known_only(cells, [*groups, *members], notes), notes)
    counts = by_group.with_unknown_spread(counts, groups, notes)
    if cells["citizenship"].is_not_null().any():
        counts = pl.concat(
            [counts, _part_sizes(cells, grouping, groups, notes)], how="vertical_relaxed"
        )
    counts = by_group.to_open_age(counts, settings.open_age).select(_SCHEMA.names()).cast(_SCHEMA)
    return Birthplaces(counts.sort(_SCHEMA.names()), _choices(options, areas, groups, members))
