"""Bounds far above real use, so that a damaged or hostile file is refused before it fills memory."""

from regiopop.support.errors import RegiopopError

MOST_BYTES = 2 * 1024**3
MOST_CELLS = 200_000_000
MOST_NESTING = 40
MOST_SETTINGS = 500_000


def limit_bytes(size: int, name: str) -> None:
    if size > MOST_BYTES:
        raise RegiopopError(
            f"{name}: holds more than the limit of {MOST_BYTES:,} bytes when unpacked. "
            "Split it, or download a smaller selection."
        )


def limit_cells(cells: int, name: str) -> None:
    if cells > MOST_CELLS:
        raise RegiopopError(
            f"{name}: spans {cells:,} cells, and the limit is {MOST_CELLS:,}. "
            "Remove stray cells far from the table, or split it."
        )
