"""What was dropped or assumed while reading, on its way to `results.diagnostics`."""

from typing import Literal

COLUMNS = ("severity", "kind", "component", "scenario", "message")


class Notes:
    def __init__(self) -> None:
        self._rows: dict[tuple[str | None, ...], None] = {}

    def add(
        self,
        severity: Literal["warning", "note"],
        kind: str,
        message: str,
        component: str | None = None,
        scenario: str | None = None,
    ) -> None:
        self._rows[severity, kind, component, scenario, message] = None

    def extend(self, other: "Notes") -> None:
        self._rows |= other._rows

    def rows(self) -> list[tuple[str | None, ...]]:
        return list(self._rows)
