"""The project's regions, the areas above them and their types."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from regiopop.files.sheet import FILE, ROW, refuse
from regiopop.geography.nuts import is_nuts
from regiopop.labels.dictionary import fold
from regiopop.sources.tables import COORDINATES
from regiopop.support.errors import RegiopopError, area_suggestion, listing
from regiopop.support.notes import Notes
from regiopop_engine.core.errors import ONE_COUNTRY
from regiopop_engine.core.grid import WORLD

# This is the code of all the modelled countries together.
SYSTEM = "system"
UNCLASSIFIED = "unclassified"
_TYPES = dict.fromkeys(("typology", "region", "type"), pl.String)


def _loose(code: str) -> str:
    return re.sub(r"^0*(\d+)(\.0)?$", r"\1", fold(code))


@dataclass(frozen=True)
class Areas:
    """The project's geography. `hierarchy` has a row for each region and each area that it is in,
    itself included: region, country, area, the area's name, depth (0 for the country), latitude and
    longitude."""

    hierarchy: pl.DataFrame
    types: pl.DataFrame
    # The areas that the inputs have and the project has not, each with the reason.
    left_out: dict[str, str] = field(default_factory=dict)

    @cached_property
    def regions(self) -> list[str]:
        return self.hierarchy["region"].unique().sort().to_list()

    @cached_property
    def countries(self) -> list[str]:
        return self.hierarchy["country"].unique().sort().to_list()

    @cached_property
    def codes(self) -> list[str]:
        return self.hierarchy["area"].unique().sort().to_list()

    @cached_property
    def code_set(self) -> frozenset[str]:
        return frozenset(self.codes)

    @cached_property
    def nuts_level(self) -> int | None:
        """The NUTS level of the regions, or None unless all have NUTS codes of one level."""
        pairs = self.hierarchy.select("region", "country").unique().rows()
        lengths = {len(r) if is_nuts(r) and r[:2] == country else 0 for r, country in pairs}
        return lengths.pop() - 2 if len(lengths) == 1 and 0 not in lengths else None

    @cached_property
    def _by_name(self) -> dict[str, list[str]]:
        """The areas of each name. Where nested areas share a name, it means the smallest."""
        named = self.hierarchy.with_columns(key=pl.col("name").map_elements(fold, pl.String))
        above = named.filter(pl.col("depth") < pl.max("depth").over("region", "key"))
        kept = named.join(above, on="area", how="anti")
        return dict(kept.group_by("key").agg(pl.col("area").unique().sort()).rows())

    @cached_property
    def _by_loose_code(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for code in self.codes:
            found[_loose(code)].append(code)
        return found

    def named(self, label: str) -> list[str]:
        return self._by_name.get(fold(label), [])

    def code_of(self, label: str) -> str | None:
        """The area that a label means: by its code, even with leading zeros lost, or by name."""
        if label in self.code_set:
            return label
        found = self._by_loose_code.get(_loose(label)) or self.named(label)
        return found[0] if len(found) == 1 else None

    def regions_in(self, areas: list[str]) -> set[str]:
        return set(self.hierarchy.filter(pl.col("area").is_in(areas))["region"])

    def country_of(self, column: str) -> pl.Expr:
        pairs = self.hierarchy.unique("area")
        return pl.col(column).replace_strict(pairs["area"], pairs["country"], default=None)


def _chain(region: str, rows: dict[str, dict[str, str]]) -> list[str]:
    """The region and the areas above it, up to its country if it has one."""
    chain, where = [region], f"{rows[region][FILE]}, row {rows[region][ROW]}"
    while (parent := rows.get(chain[-1], {}).get("parent")) and parent != chain[-1]:
        if parent in chain:
            path = " -> ".join([*chain, parent])
            raise RegiopopError(f"{where}: `parent` goes in a cycle: {path}. Remove one link.")
        chain.append(parent)
    countries = {country for area in chain if (country := rows.get(area, {}).get("country"))}
    if len(countries) > 1:
        raise RegiopopError(
            f"{where}: '{region}' and its parents are in different countries, "
            f"{listing(sorted(countries))}. Correct `country` or `parent`."
        )
    for country in countries:
        return chain[: chain.index(country) + 1] if country in chain else [*chain, country]
    return chain


def hierarchy_from(regions: pl.DataFrame) -> pl.DataFrame:
    """Build `Areas.hierarchy` from the table `regions`. A region is an area with none inside it."""
    refuse(
        regions.filter(~pl.col("region").is_first_distinct()),
        lambda row: f"a duplicate: region '{row['region']}' is listed twice. Remove one.",
    )
    rows = {row["region"]: row for row in regions.iter_rows(named=True)}
    chains = {region: _chain(region, rows) for region in rows}
    countries = {country for row in rows.values() if (country := row.get("country"))}
    above = {area for chain in chains.values() for area in chain[1:]}
    above |= {row["parent"] for code, row in rows.items() if row.get("parent", code) != code}
    chains = {region: chain for region, chain in chains.items() if region not in above}
    if countries:
        stateless = [region for region, chain in chains.items() if chain[-1] not in countries]
        refuse(
            regions.filter(pl.col("region").is_in(stateless)),
            lambda row: f"region '{row['region']}' has no country, though others do. Fill it in.",
        )
    elif len({chain[-1] for chain in chains.values()}) > 1:
        chains = {region: [*chain, ONE_COUNTRY] for region, chain in chains.items()}

    hierarchy = pl.DataFrame(
        [
            (region, chain[-1], area, rows.get(area, {}).get("name") or area, depth)
            for region, chain in sorted(chains.items())
            for depth, area in enumerate(reversed(chain))
        ],
        schema=dict.fromkeys(("region", "country", "area", "name"), pl.String)
        | {"depth": pl.Int32},
        orient="row",
    )
    places = hierarchy.unique(["area", "country", "depth"])
    for area in places.filter(pl.col("area").is_duplicated() | (pl.col("area") == WORLD))["area"]:
        raise RegiopopError(
            f"{regions[FILE][0]}: '{area}' would stand for two different areas "
            f"('{WORLD}' is the rest of the world). Give each its own code."
        )
    return hierarchy.join(_coordinates(regions), on="area", how="left", maintain_order="left")


def _coordinates(regions: pl.DataFrame) -> pl.DataFrame:
    degrees = {}
    for name, most in zip(COORDINATES, (90, 180), strict=True):
        text = pl.col(name) if name in regions.columns else pl.lit(None, pl.String)
        degrees[name] = text.str.replace(",", ".").cast(pl.Float64, strict=False)
        refuse(
            regions.filter(text.is_not_null(), ~(degrees[name].abs() <= most).fill_null(False)),
            lambda row, name=name, most=most: (  # type: ignore[misc]
                f"{name} '{row[name]}' is not in decimal degrees from -{most} to {most}."
            ),
        )
    return regions.select(area="region", **degrees)


def refuse_unknown(rows: pl.DataFrame, column: str, known: list[str], what: str) -> None:
    # Labels that start with a space are stand-ins for what a file leaves unstated.
    strange = {each for each in rows[column].drop_nulls().unique() if each[0] != " "} - set(known)
    refuse(
        rows.filter(pl.col(column).is_in(list(strange))),
        lambda row: (
            f"unknown {what} '{row[column]}'. {area_suggestion(row[column], known)} "
            "If it is right, list it in `regions`; if it is another's name, `recode` it; if it is a "
            "sum of regions, leave it out with `where`."
        ),
    )


def types_from(given: pl.DataFrame | None, hierarchy: pl.DataFrame, notes: Notes) -> pl.DataFrame:
    """Each region's type in each typology: its own, else the nearest parent's."""
    if given is None:
        return pl.DataFrame(schema=_TYPES)
    refuse_unknown(given, "region", hierarchy["area"].unique().to_list(), "region")
    refuse(
        given.filter(~pl.struct("typology", "region").is_first_distinct()),
        lambda row: (
            f"a duplicate: region '{row['region']}' already has a type in '{row['typology']}'. "
            "Remove one."
        ),
    )
    nearest = (
        hierarchy.join(given.select("typology", "type", area="region"), on="area")
        .sort("depth")
        .unique(["typology", "region"], keep="last")
    )
    types = (
        given.select("typology")
        .unique()
        .join(hierarchy.select("region").unique(), how="cross")
        .join(nearest, on=["typology", "region"], how="left")
        .sort("typology", "region")
    )
    untyped = types.filter(pl.col("type").is_null())
    for (typology,), part in untyped.group_by("typology", maintain_order=True):
        message = f"'{typology}' gives no type to {listing(part['region'])}: now '{UNCLASSIFIED}'."
        notes.add("warning", "unclassified", message)
    return types.select("typology", "region", pl.col("type").fill_null(UNCLASSIFIED))
