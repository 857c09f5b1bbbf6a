"""The regions' outlines, from whichever of a project's GeoJSON files has most of them."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from regiopop.config.project_file import read_settings
from regiopop.files.archives import unpacked
from regiopop.files.jsonstat import parse_json
from regiopop.geography.nuts import is_geojson
from regiopop.sources.listing import candidates
from regiopop.support.errors import RegiopopError
from regiopop.support.notes import Notes
from regiopop.support.text import decode
from regiopop_engine.core.grid import Floats

# Outlines are snapped to a grid, made coarser until they have no more points than this.
_MOST_POINTS = 120_000
_FINEST_GRID = 2**15

Outlines = dict[str, list[Floats]]


def _rings(geometry: Any) -> list[Floats]:
    try:
        shapes = geometry["coordinates"]
        polygons = {"Polygon": [shapes], "MultiPolygon": shapes}[geometry["type"]]
        rings = [np.array(ring, dtype=float)[:, :2] for polygon in polygons for ring in polygon]
    except (TypeError, KeyError, IndexError, ValueError):
        return []
    return [ring for ring in rings if np.isfinite(ring).all()]


def _matches(features: list[Any], names: dict[str, str]) -> Iterator[tuple[str, Outlines]]:
    """For each property of the features, give the outlines of the regions that it identifies."""
    codes = {name: code for code, name in names.items()} | {code: code for code in names}
    by_property: dict[str, Outlines] = defaultdict(lambda: defaultdict(list))
    for feature in (each for each in features if isinstance(each, dict)):
        rings = _rings(feature.get("geometry"))
        for key, value in {"id": feature.get("id"), **(feature.get("properties") or {})}.items():
            if rings and str(value) in codes:
                kind = "codes" if str(value) in names else "names"
                by_property[f"{key} ({kind})"][codes[str(value)]] += rings
    return iter(by_property.items())


def _best(folder: Path, names: dict[str, str]) -> Outlines:
    """The outlines of the property that matches most regions. In a tie names win over codes, since
    a mere running number may match numeric codes by accident."""
    found = []
    for name in candidates(folder, read_settings(folder)):
        if "json" in name.lower() and is_geojson(content := unpacked(folder / name, name)):
            document = parse_json(decode(content, name, Notes()), name)
            matches = _matches(document.get("features") or [], names)
            found += [((len(o), key.endswith("(names)")), name, key, o) for key, o in matches]
    if not found:
        return {}
    rank, file, key, best = max(found, key=lambda each: each[0])
    for other_rank, other_file, other_key, other in found:
        differs = any(code not in best or other[code][0] is not best[code][0] for code in other)
        if (other_rank, other_file) == (rank, file) and differs:
            raise RegiopopError(
                f"{file}: both {key} and {other_key} match the regions, but not alike. Remove the "
                "wrong property, or give `regions` the names that the file has."
            )
    return best


def _snapped(ring: Floats, unit: float) -> list[int]:
    points = np.round(ring / unit).astype(np.int64)
    moved = np.append(True, np.diff(points, axis=0).any(axis=1))
    return points[moved].ravel().tolist() if moved.sum() > 3 else []


def outlines(folder: Path, names: dict[str, str]) -> dict[str, Any] | None:
    """Give each region's `rings` for the map, as x, y, x, y… in whole multiples of `unit`."""
    if not (rings := _best(folder, names)):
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
