"""Choose a project's regions: from its own table, a list of NUTS regions, or its population."""

from dataclasses import replace

import polars as pl

from regiopop.config.settings import Geography
from regiopop.files.sheet import FILE
from regiopop.geography import nuts
from regiopop.geography.areas import Areas, hierarchy_from, types_from
from regiopop.geography.boundary_changes import BoundaryChanges
from regiopop.geography.own_regions import finest_cells, parents_among, regions_of_population
from regiopop.labels.dictionary import country_codes
from regiopop.sources.reading import Reading
from regiopop.sources.tables import COORDINATES
from regiopop.support.errors import RegiopopError, listing
from regiopop.support.notes import Notes
from regiopop.support.paths import PROJECT_FILE


def _sizes(stocks: list[Reading]) -> pl.DataFrame:
    """The total population of each region in each year."""
    by_file = finest_cells(stocks).group_by("year", "region", FILE).agg(pl.col("value").sum())
    return by_file.group_by("year", "region").agg(pl.col("value").max())


def _refuse_mixed_versions(sizes: pl.DataFrame, codes: list[str], file: str) -> None:
    """Refuse codes from two NUTS versions. They show as regions that sum to more than their parent,
    or as codes that end in the year before others begin."""
    own = sizes.filter(pl.col("region").is_in(codes))
    clashing = set[str]()
    for length in range(2, len(codes[0])):
        within = own.with_columns(parent=pl.col("region").str.head(length))
        sums = within.group_by("year", "parent").agg(pl.col("value").sum(), "region")
        over = sums.join(sizes, left_on=["year", "parent"], right_on=["year", "region"]).filter(
            pl.col("value") > 1.001 * pl.col("value_right")
        )
        if not over.is_empty():
            # Only the smallest parents that are exceeded are kept, so that few codes are named.
            found = set(over["region"].explode())
            explained = {code[: length - 1] for code in found}
            clashing = found | {code for code in clashing if code[: length - 1] not in explained}
    spans = own.group_by("region").agg(first=pl.min("year"), last=pl.max("year"))
    country = pl.col("region").str.head(2)
    ends = pl.col("last") < pl.max("last").over(country)
    starts = pl.col("first") > pl.min("first").over(country)
    turns = spans.filter((ends | starts) & ends.any().over(country) & starts.any().over(country))
    if clashing := clashing | set(turns["region"]):
        raise RegiopopError(
            f"{file}: mixes NUTS versions, so people would be counted twice. These codes clash: "
            f"{listing(sorted(clashing), 200)}. Put one version's GISCO GeoJSON or NUTS workbook "
            "in data/ (`regiopop fetch nuts 2021`), or list the regions in `regions`."
        )


def _listed(
    lists: dict[str, pl.DataFrame], geography: Geography, countries: set[str]
) -> tuple[str, list[str]]:
    """Choose the file that lists the regions, and give its codes at the level wanted."""
    codes = {
        file: {code for code in each["region"] if nuts.is_nuts(code) and not nuts.is_nowhere(code)}
        for file, each in lists.items()
    }
    if countries:
        codes = {f: {c for c in each if c[:2] in countries} or each for f, each in codes.items()}
    level = geography.level
    if level is None:
        level = max(len(code) for each in codes.values() for code in each) - 2
    at_level = {
        file: sorted({code[: level + 2] for code in each if len(code) >= level + 2})
        for file, each in codes.items()
    }
    at_level = {file: each for file, each in at_level.items() if each}
    if not at_level:
        files = listing(lists)
        raise RegiopopError(f"{files}: no regions of NUTS level {level}. Get that level's.")
    if geography.files is None and len({tuple(each) for each in at_level.values()}) > 1:
        raise RegiopopError(
            f"{listing(at_level)} list different regions. Say which to use in {PROJECT_FILE}, as "
            f"in `geography: {{files: {next(iter(at_level))}}}`."
        )
    return next(iter(at_level.items()))


def _nuts_regions(
    stocks: list[Reading], lists: dict[str, pl.DataFrame], geography: Geography
) -> pl.DataFrame:
    """Make the table `regions` from lists of NUTS regions, or from the population's codes."""
    labels = {label for each in stocks for label in each.rows["region"].unique()}
    counted = {code for code in labels if nuts.is_nuts(code) and not nuts.is_nowhere(code)}
    named = {country_codes().get(label.casefold(), "") for label in labels}
    countries = nuts.chosen_countries(geography.countries or [])
    wanted = set(countries) or {code[:2] for code in counted} | named
    if lists:
        file, codes = _listed(lists, geography, wanted if countries or counted else set())
    else:
        file, counted = stocks[0].file, {code for code in counted if code[:2] in wanted}
        finest = max(map(len, counted), default=2)
        length = finest if geography.level is None else geography.level + 2
        codes = sorted(code for code in counted if len(code) == length)
    codes = [code for code in codes if code[:2] in wanted or not (countries or counted)]
    absent = sorted(set(countries) - {code[:2] for code in codes})
    if absent or not codes:
        raise RegiopopError(
            f"{file}: has no NUTS codes at that level{f' for {listing(absent)}' if codes else ''}. "
            "Check `geography`; a file with names in place of codes needs a list of regions "
            "(`regiopop fetch nuts 2021`)."
        )
    if not lists:
        _refuse_mixed_versions(_sizes(stocks), codes, file)
    names = {code: name for each in stocks for code, name in each.names.items()}
    for each in reversed(lists.values()):
        names |= dict(each.select("region", "name").drop_nulls().rows())
    regions = nuts.regions_table(codes, names, file)
    if not lists:
        return regions
    centres = pl.concat(each.select("region", *COORDINATES) for each in lists.values())
    centres = centres.drop_nulls().unique("region", keep="first")
    return regions.join(centres, on="region", how="left", maintain_order="left")


def choose_areas(
    readings: list[Reading],
    lists: dict[str, pl.DataFrame],
    geography: Geography | None,
    notes: Notes,
    used: frozenset[str] = frozenset(),
) -> Areas:
    """`used` names the areas that are regions though nobody has lived in them yet."""

    def rows_of(table: str) -> list[pl.DataFrame]:
        return [each.rows for each in readings if each.table.name == table]

    stocks = [each for each in readings if each.table.name == "population"]
    by_nuts = geography is not None and bool(
        geography.model_fields_set - {"conversion", "part_of_country"}
    )
    left_out: dict[str, str] = {}
    if own := rows_of("regions"):
        if geography and (geography.countries or geography.level is not None):
            raise RegiopopError(
                f"{own[0][FILE][0]} lists the regions, so `geography` cannot also choose countries "
                "or a level. Keep one of the two."
            )
        regions = pl.concat(own, how="diagonal")
        if unpublished := [each for each in stocks if not each.rank]:
            given_areas = Areas(hierarchy_from(regions), pl.DataFrame())
            left_out = dict.fromkeys(
                parents_among(given_areas, unpublished, notes), "sums of regions"
            )
            regions = regions.filter(~pl.col("region").is_in(list(left_out)))
    elif by_nuts or lists or any(each.rank for each in stocks):
        regions = _nuts_regions(stocks, lists, geography or Geography())
    else:
        regions, left_out = regions_of_population(stocks, used, notes)
    if changes := BoundaryChanges.of(readings):
        left_out |= dict.fromkeys(changes.dissolved, f"dissolved in {changes.file}")
        regions = regions.filter(~pl.col("region").is_in(list(changes.dissolved)))
    hierarchy = hierarchy_from(regions)
    types = rows_of("region_types")
    if lists:
        given = {typology for each in types for typology in each["typology"].unique()}
        listed = nuts.types_table(lists, hierarchy["region"].unique().to_list())
        types.append(listed.filter(~pl.col("typology").is_in(list(given))))
        if listed.is_empty() and not given:
            message = (
                f"{listing(lists)}: gives these regions no types, so there are no results by urban "
                "and rural, coastal or mountain regions. Eurostat types NUTS 3 regions only. Add its "
                "NUTS workbook of the same version, or a table `region_types`."
            )
            finest = hierarchy["region"].str.len_chars().max() == 5
            notes.add("warning" if finest else "note", "no_region_types", message)
    areas = Areas(hierarchy, types_from(None, hierarchy, notes), left_out)
    if types := [each for each in types if len(each)]:
        table = pl.concat(types, how="diagonal")
        codes = {label: areas.code_of(label) or label for label in table["region"].unique()}
        table = table.with_columns(pl.col("region").replace(codes))
        table = table.filter(~pl.col("region").is_in(list(left_out)))
        areas = replace(areas, types=types_from(table, hierarchy, notes))
    return areas
