"""What was dropped or assumed while reading, on its way to `results.diagnostics`."""

from typing import Literal

import polars as pl

_SCHEMA = dict.fromkeys(("severity", "kind", "component", "scenario", "message"), pl.String)


class Notes:
    def __init__(self) -> None:
        self._rows: list[tuple[str | None, ...]] = []

    def add(
        self,
        severity: Literal["warning", "note"],
        kind: str,
        message: str,
        component: str | None = None,
        scenario: str | None = None,
    ) -> None:
        self._rows.append((severity, kind, component, scenario, message))

    def frame(self) -> pl.DataFrame:
        return pl.DataFrame(self._rows, schema=_SCHEMA, orient="row")
