"""NUTS regions: their codes, and the lists of them in GISCO's GeoJSON and Eurostat's workbook."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import polars as pl

from regiopop.files.sheet import FILE, ROW, Page
from regiopop.labels.dictionary import country_codes, fold, reference_rows
from regiopop.sources.tables import COORDINATES
from regiopop.support.errors import RegiopopError, suggestion
from regiopop.support.paths import PROJECT_FILE

_LIST = dict.fromkeys(
    ("region", "name", *COORDINATES, "urban_rural", "coastal", "mountain", "metropolitan"),
    pl.String,
)
_URBAN = {"1": "urban", "2": "intermediate", "3": "rural"}
_COASTAL = {"1": "coastal", "2": "coastal"}
_MOUNTAIN = {**dict.fromkeys("123", "mountain"), "4": "non-mountain"}
_PROPERTIES = {
    "URBN_TYPE": ("urban_rural", _URBAN),
    "COAST_TYPE": ("coastal", {**_COASTAL, "3": "non-coastal"}),
    "MOUNT_TYPE": ("mountain", _MOUNTAIN),
}
_SHEETS = {
    "urbrur": ("urban_rural", _URBAN),
    "coast": ("coastal", {**_COASTAL, "0": "non-coastal"}),
    "mount": ("mountain", {**_MOUNTAIN, "0": "non-mountain"}),
    "metro": ("metropolitan", {"Y": "metropolitan", "N": "non-metropolitan"}),
}


def chosen_countries(names: Iterable[str]) -> list[str]:
    rows = reference_rows("countries")
    groups = {
        "eu27": [row["country"] for row in rows if row["joined_eu"] and not row["left_eu"]],
        "eu28": [row["country"] for row in rows if row["joined_eu"]],
        "efta": [row["country"] for row in rows if row["efta"] == "true"],
    }
    groups["eu27_2020"] = groups["eu27"]
    chosen = []
    for name in names:
        if found := groups.get(fold(name)):
            chosen += found
        elif code := country_codes().get(fold(name)) or (re.fullmatch("[A-Z]{2}", name) and name):
            chosen.append(code)
        else:
            hint = suggestion(name, ["EU27", "EU28", "EFTA", *(row["name"] for row in rows)])
            raise RegiopopError(f"{PROJECT_FILE}, geography: unknown country '{name}'. {hint}")
    return sorted(set(chosen))


def is_nuts(code: str) -> bool:
    """Whether a code has the form of a NUTS code, and is no aggregate such as EU28 or EFTA."""
    return bool(re.fullmatch(r"(?!EU|EA|EF|EEA|FX)[A-Z]{2}[0-9A-Z]{0,3}", code))


def is_nowhere(code: str) -> bool:
    """Whether a code is for no region: FRXXX (not regionalised) or BEZZZ (extra-regio)."""
    return bool(re.fullmatch(r"[A-Z]{2}(X{1,3}|Z{1,3})", code))


def _centre(geometry: Any) -> dict[str, str]:
    """The middle of the largest outline's bounding box, if the file is in degrees."""
    try:
        shapes = geometry["coordinates"]
        polygons = {"Point": [[[shapes]]], "Polygon": [shapes]}.get(geometry["type"], shapes)
        outlines = [np.array(polygon[0], dtype=float)[:, :2] for polygon in polygons]
        largest = max(outlines, key=lambda outline: np.ptp(outline, axis=0).prod())
    except (TypeError, KeyError, IndexError, ValueError):
        return {}
    east, north = (largest.min(axis=0) + largest.max(axis=0)) / 2
    in_degrees = abs(north) <= 90 and abs(east) <= 180
    return {"latitude": str(north), "longitude": str(east)} if in_degrees else {}


def is_geojson(content: bytes) -> bool:
    return b'"FeatureCollection"' in content[:5000] + content[-5000:]


def geojson_list(document: Any) -> pl.DataFrame | None:
    features = document.get("features") if isinstance(document, dict) else None
    if not isinstance(features, list):
        return None
    features = [each for each in features if isinstance(each, dict)]
    found = [(each.get("properties") or {}, each.get("geometry")) for each in features]
    rows = [
        {
            "region": str(each["NUTS_ID"]),
            "name": each.get("NAME_LATN") or each.get("NUTS_NAME"),
            **_centre(geometry),
            **{
                typology: types.get(str(each.get(key)).removesuffix(".0"))
                for key, (typology, types) in _PROPERTIES.items()
            },
        }
        for each, geometry in found
        if "NUTS_ID" in each
    ]
    return pl.DataFrame(rows, schema=_LIST) if rows else None


def workbook_list(pages: list[Page]) -> pl.DataFrame | None:
    regions, types = None, []
    for page in pages:
        header = [fold(cell or "") for cell in page.top()[0]] + [""]
        body = page.cells.slice(1)
        if re.fullmatch(r"code \d{4}", header[0]) and header[1] == "country" and regions is None:
            names = pl.coalesce(body.columns[2:6])
            regions = body.select(region="1", name=names).drop_nulls("region")
        elif header[0] == "nuts_id":
            types += [
                body.select(pl.col("2").replace_strict(codes, default=None).alias(name), region="1")
                for start, (name, codes) in _SHEETS.items()
                if header[1].startswith(start)
            ]
    if regions is None:
        return None
    for typed in types:
        regions = regions.join(typed.unique("region"), on="region", how="left")
    return pl.concat([pl.DataFrame(schema=_LIST), regions], how="diagonal")


def regions_table(codes: Iterable[str], names: dict[str, str], file: str) -> pl.DataFrame:
    """The rows of `regions` for these codes and the areas above them, which their prefixes name."""
    names = names | {row["country"]: row["name"] for row in reference_rows("countries")}
    areas = sorted({code[:length] for code in codes for length in range(2, len(code) + 1)})
    rows = [(a, names.get(a), a[:2], a[:-1] if len(a) > 2 else None) for a in areas]
    schema = dict.fromkeys(("region", "name", "country", "parent"), pl.String)
    frame = pl.DataFrame(rows, schema=schema, orient="row")
    return frame.with_row_index(ROW, offset=1).with_columns(pl.lit(file).alias(FILE))


def types_table(lists: dict[str, pl.DataFrame], regions: list[str]) -> pl.DataFrame:
    """The rows of `region_types`. Each typology comes from the first list that has it."""
    long = pl.concat(
        each.filter(pl.col("region").is_in(regions))
        .drop("name", *COORDINATES)
        .unpivot(index="region", variable_name="typology", value_name="type")
        .drop_nulls("type")
        .with_row_index(ROW, offset=1)
        .with_columns(pl.lit(file).alias(FILE))
        for file, each in lists.items()
    )
    return long.filter(pl.col(FILE) == pl.col(FILE).first().over("typology"))
