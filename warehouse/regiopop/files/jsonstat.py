"""JSON-stat 1 and 2.

pyjstat would bring in pandas, and drops the status of each value.
"""

import json
import math
from typing import Any

import numpy as np
import polars as pl

from regiopop.files.cube import Dimension, cube_sheet
from regiopop.files.sheet import Sheet
from regiopop.support.errors import RegiopopError, listing, suggestion
from regiopop.support.limits import limit_cells


def parse_json(text: str, name: str) -> Any:
    try:
        return json.loads(text)
    except RecursionError:
        raise RegiopopError(f"{name}: is nested too deeply to be a table.") from None
    except ValueError as error:
        raise RegiopopError(f"{name}: not valid JSON: {error}. Download it again.") from None


def _dataset(document: Any, name: str, wanted: str | None) -> dict[str, Any]:
    def is_dataset(item: Any) -> bool:
        return isinstance(item, dict) and "dimension" in item and "value" in item

    if is_dataset(document) and wanted is None:
        return dict(document)
    items = document.items() if isinstance(document, dict) else ()
    bundle = {key: item for key, item in items if is_dataset(item)}
    # A collection lists its datasets as links, which may hold the datasets themselves.
    link = document.get("link") if isinstance(document, dict) else None
    linked = link.get("item") if isinstance(link, dict) else None
    for number, item in enumerate(linked if isinstance(linked, list) else [], 1):
        if is_dataset(item):
            label = str(item.get("label") or number)
            bundle[f"{label} ({number})" if label in bundle else label] = item
    if linked and not bundle:
        raise RegiopopError(f"{name}: only links to its datasets. Download one of those.")
    if wanted is not None and wanted not in bundle:
        raise RegiopopError(f"{name}: has no dataset '{wanted}'. {suggestion(wanted, bundle)}")
    if not bundle:
        raise RegiopopError(f"{name}: is JSON, but not JSON-stat. Download it as that, or as CSV.")
    if wanted is None and len(bundle) > 1:
        raise RegiopopError(f"{name}: holds {listing(bundle)}. Choose one with `from_table:`.")
    return dict(bundle[wanted or next(iter(bundle))])


def _dimension(key: str, described: dict[str, Any], size: int) -> Dimension:
    category = described["category"]
    labels = category.get("label") or {}
    index = category.get("index", list(labels))
    codes = sorted(index, key=index.__getitem__) if isinstance(index, dict) else list(index)
    if len(codes) != size:
        raise ValueError(f"'{key}' has {len(codes)} categories, but its size is {size}")
    texts = [str(labels.get(code, code)) for code in codes]
    return Dimension(key, str(described.get("label", key)), [str(code) for code in codes], texts)


def _units(described: dict[str, Any]) -> dict[str, str]:
    """The unit of each category that has one, by its label. A `multiplier` is a power of ten, or a word."""
    category = described["category"]
    return {
        str((category.get("label") or {}).get(code, code)): (
            f"x {10 ** int(power)}"
            if (power := str(unit.get("multiplier") or "")).isdigit()
            else f"{power}, {unit.get('label') or unit.get('base') or ''}"
        )
        for code, unit in (category.get("unit") or {}).items()
    }


def _by_position(given: Any, cells: int, column: str) -> pl.DataFrame:
    if isinstance(given, dict):
        positions, items = [int(key) for key in given], list(given.values())
    else:
        items = given if isinstance(given, list) else [given]
        items = items * cells if len(items) == 1 and column == "flag" else items
        if len(items) != cells:
            raise ValueError(f"it has {len(items):,} values for {cells:,} cells")
        positions = list(range(cells))
    texts = [None if item is None else str(item) for item in items]
    schema = {"position": pl.Int64, column: pl.String}
    return pl.DataFrame({"position": positions, column: texts}, schema=schema)


def read_jsonstat(document: Any, name: str, wanted: str | None) -> Sheet:
    dataset = _dataset(document, name, wanted)
    try:
        described = dataset["dimension"]
        shape = dataset if "id" in dataset else described
        cells = math.prod(int(size) for size in shape["size"])
        limit_cells(cells, name)
        dimensions = [
            _dimension(key, described[key], size)
            for key, size in zip(shape["id"], shape["size"], strict=True)
        ]
        # A cell that a sparse file leaves out is missing, not zero.
        values = pl.DataFrame({"position": np.arange(cells)})
        for column, key in (("value", "value"), ("flag", "status")):
            if key == "value" or dataset.get(key):
                given = _by_position(dataset[key], cells, column)
                if not given["position"].is_between(0, cells - 1).all():
                    raise ValueError(f"a {key} lies outside the cube")
                values = values.join(given, on="position", how="left", maintain_order="left")
        units = {k: v for key in shape["id"] for k, v in _units(described[key]).items()}
        extension = dataset.get("extension") or {}
        code = extension.get("datasetId") or extension.get("id")
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        reason = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise RegiopopError(f"{name}: not valid JSON-stat: {reason}.") from None
    titles = [str(dataset.get("label") or "")]
    return cube_sheet(
        dimensions, np.arange(cells), values.drop("position"), titles, units, code and str(code)
    )
