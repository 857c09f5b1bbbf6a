"""The regions' outlines, from whichever of a project's GeoJSON files has most of them."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from regiopop.files.archives import unpacked
from regiopop.files.jsonstat import parse_json
from regiopop.files.text import decode
from regiopop.geography.nuts import is_geojson
from regiopop.inputs.listing import candidates
from regiopop.notes import Notes
from regiopop.project_file import read_settings
from regiopop_engine.grid import Floats

# Outlines are snapped to a grid, made coarser until they have no more points than this.
_MOST_POINTS = 120_000
_FINEST_GRID = 2**15


def _rings(geometry: Any) -> list[Floats]:
    try:
        shapes = geometry["coordinates"]
        polygons = {"Polygon": [shapes], "MultiPolygon": shapes}[geometry["type"]]
        rings = [np.array(ring, dtype=float)[:, :2] for polygon in polygons for ring in polygon]
    except (TypeError, KeyError, IndexError, ValueError):
        return []
    return [ring for ring in rings if np.isfinite(ring).all()]


def _matches(features: list[Any], codes: dict[str, str]) -> Iterator[dict[str, Any]]:
    """For each property of the features, the geometries of the regions that it names."""
    by_property: dict[str, dict[str, Any]] = defaultdict(dict)
    for feature in (each for each in features if isinstance(each, dict)):
        for key, value in {"id": feature.get("id"), **(feature.get("properties") or {})}.items():
            if str(value) in codes:
                by_property[key][codes[str(value)]] = feature.get("geometry")
    return iter(by_property.values())


def _geometries(folder: Path, names: dict[str, str]) -> dict[str, Any]:
    codes = {name: code for code, name in names.items()} | {code: code for code in names}
    found: list[dict[str, Any]] = [{}]
    for name in candidates(folder, read_settings(folder)):
        if "json" in name.lower() and is_geojson(content := unpacked(folder / name, name)):
            document = parse_json(decode(content, name, Notes()), name)
            found += _matches(document.get("features") or [], codes)
    return max(found, key=len)


def _snapped(ring: Floats, unit: float) -> list[int]:
    points = np.round(ring / unit).astype(np.int64)
    moved = np.append(True, np.diff(points, axis=0).any(axis=1))
    return points[moved].ravel().tolist() if moved.sum() > 3 else []


def outlines(folder: Path, names: dict[str, str]) -> dict[str, Any] | None:
    """`rings` has each region's, as x, y, x, y… in `unit`s. `names` are the regions' by code."""
    rings = {code: each for code, g in _geometries(folder, names).items() if (each := _rings(g))}
    if not rings:
        return None
    points = np.concatenate([ring for each in rings.values() for ring in each])
    unit = float(np.ptp(points, axis=0).max()) / _FINEST_GRID or 1.0
    while True:
        snapped = {
            code: [kept for ring in each if (kept := _snapped(ring, unit))]
            for code, each in rings.items()
        }
        if sum(len(ring) for each in snapped.values() for ring in each) <= 2 * _MOST_POINTS:
            degrees = bool((np.abs(points) <= (180, 90)).all())
            return {"rings": snapped, "unit": unit, "degrees": degrees}
        unit *= 1.5
