"""The regions of a project that does not use NUTS: the lowest of the areas that it lists, or else
of those that its population has."""

import polars as pl

from regiopop.files.sheet import FILE, ROW
from regiopop.geography.areas import Areas
from regiopop.geography.nesting import Nesting, nesting_of
from regiopop.geography.suspects import check_outsiders, refuse_subsets, say_what_is_doubtful
from regiopop.labels.dictionary import TOTAL, meaning, names_a_total
from regiopop.sources.cells import AGES, cells_of, numbered
from regiopop.sources.partitions import with_roles
from regiopop.sources.reading import Reading
from regiopop.support.errors import listing
from regiopop.support.notes import Notes
from regiopop_engine.core.grid import GROUP

EMPTY = "without people in any year"


def finest_cells(stocks: list[Reading]) -> pl.DataFrame:
    """The population's cells without their totals, under the files' own labels for places."""
    frames, keys = [], ["region", "year", "elapsed", "sex", *AGES]
    for reading in stocks:
        cells = cells_of(reading.rows, reading.table).filter(pl.col("age_from") != -1)
        parts = with_roles(numbered(cells), reading.table).filter(pl.col("role") == "part")
        frames.append(parts.select(*keys, GROUP, "value", FILE))
    parts = pl.concat(frames)
    if parts[GROUP].count():
        # Groups stand in place of their total, and are added up.
        named = pl.col(GROUP).is_not_null()
        parts = parts.filter(named | ~named.any().over("region", "year", "elapsed"))
        parts = parts.group_by(keys, maintain_order=True).agg(pl.sum("value"), pl.first(FILE))
    parts = parts.drop(GROUP, strict=False)
    # A file for both sexes together may stand beside those for each.
    sexed = pl.col("sex").is_not_null()
    return parts.filter(sexed | ~sexed.any().over("region", "year", "elapsed"))


def _note_parents(nesting: Nesting, names: dict[str, str], file: str, notes: Notes) -> None:
    if parents := sorted(nesting.regions_in, key=lambda area: -len(nesting.regions_in[area])):
        message = (
            f"{file}: these areas are sums of others, and so are parents and not regions: "
            f"{listing((names.get(area, area) for area in parents), 6)}."
        )
        notes.add("note", "parents_recognised", message, "population")


def regions_of_population(
    stocks: list[Reading], used: frozenset[str], notes: Notes
) -> tuple[pl.DataFrame, dict[str, str]]:
    """Make the table `regions` from the population's places, and give the labels that are left out,
    each with the reason. An empty area stays if it is `used` by other tables."""
    rows = pl.concat(each.rows.select(FILE, ROW, "region") for each in stocks)
    rows = rows.unique("region", keep="first", maintain_order=True)
    labels, file = rows["region"].to_list(), stocks[0].file
    names = {code: name for each in stocks for code, name in each.names.items()}
    coded = {each.total for each in stocks}
    words = {c: TOTAL if c in coded else meaning("any", names.get(c, c)) for c in labels}
    areas = [code for code in labels if not words[code]] or labels
    parts = finest_cells(stocks)
    yearly = parts.group_by("region", "year", "elapsed").agg(pl.sum("value"))
    sizes = dict(yearly.group_by("region").agg(pl.max("value")).rows())
    totals = [code for code in labels if words[code] == TOTAL and code not in areas]
    total = max(totals, key=lambda code: sizes.get(code, 0), default=None)
    peopled = [code for code in areas if sizes.get(code)]
    left_out = {code: EMPTY for code in areas if peopled and not sizes.get(code)}
    left_out = {code: why for code, why in left_out.items() if code not in used}
    wanted = {total, *peopled}
    compared = [code for code in labels if code in wanted]
    parts = parts.filter(pl.col("region").is_in(compared))
    nesting = nesting_of(parts, compared, total, stocks)
    say_what_is_doubtful(nesting, len(peopled), file, notes)
    # A label such as `Total, North` is no region, even if only some of its parts are in the file.
    summing = [c for c in peopled if names_a_total(names.get(c, c)) and c not in nesting.regions_in]
    summing = [c for c in summing if not any(c in each for each in nesting.regions_in.values())]
    areas = [code for code in areas if code not in summing] or areas
    kept = {code: sizes[code] for code in peopled if code not in summing}
    refuse_subsets(nesting, kept, names, stocks)
    if total is None and kept:
        check_outsiders(nesting, kept, names, stocks, notes)
    _note_parents(nesting, names, file, notes)
    parent, crossing = nesting.links()
    left_out |= dict.fromkeys(crossing, "sums of regions that cut across their other parents")
    rows = rows.filter(pl.col("region").is_in([code for code in areas if code not in left_out]))
    return rows.with_columns(
        name=pl.col("region").replace(names) if names else pl.col("region"),
        parent=pl.col("region").replace_strict(parent, default=None, return_dtype=pl.String),
    ), left_out


def parents_among(areas: Areas, stocks: list[Reading], notes: Notes) -> list[str]:
    """The regions that the table `regions` lists side by side with their own parts."""
    parts = finest_cells(stocks)
    labels = parts["region"].unique(maintain_order=True)
    regions = set(areas.regions)
    codes = {label: code for label in labels if (code := areas.code_of(label)) in regions}
    parts = parts.filter(pl.col("region").is_in(list(codes)))
    nesting = nesting_of(parts, list(codes), None, stocks)
    _note_parents(nesting, {}, stocks[0].file, notes)
    return [codes[label] for label in nesting.regions_in]
