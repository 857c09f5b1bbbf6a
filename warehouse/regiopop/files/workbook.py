"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
from collections.abc import Sequence
from itertools import zip_longest

import polars as pl
from python_calamine import CalamineError, CalamineWorkbook

from regiopop.files.sheet import Page, page_of
from regiopop.support.errors import RegiopopError, suggestion
from regiopop.support.limits import limit_cells
from regiopop.support.text import matches, tidy

_GROUPED = re.compile(r"\s*\d{1,3}[.,]\d{3}\s*")


def _limit_extent(content: bytes, name: str) -> None:
    """Refuse a sheet with a very distant cell, since the reader allocates every cell up to it."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    for member in archive.namelist():
        if re.fullmatch(r"xl/worksheets/[^/]+\.xml", member):
            filled = rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>'
            if places := re.findall(filled, archive.read(member)):
                letters = max((each for each, _ in places), key=lambda each: (len(each), each))
                width = sum((c - 64) * 26**power for power, c in enumerate(reversed(letters)))
                limit_cells(width * max(int(row) for _, row in places), name)


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    return tidy(str(cell))


def read_workbook(content: bytes, name: str, wanted: Sequence[str] | None = None) -> list[Page]:
    """Read the worksheets with these names or patterns, or else all that are not empty."""
    try:
        if content.startswith(b"PK"):
            _limit_extent(content, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        titles = [] if wanted else book.sheet_names
        for sheet in wanted or []:
            # Excel allows no `*` in a name.
            if not (found := [each for each in book.sheet_names if matches(sheet, each)]):
                hint = suggestion(sheet, book.sheet_names)
                raise RegiopopError(f"{name}: has no sheet '{sheet}'. {hint}")
            titles += found
        sheets = {
            title: book.get_sheet_by_name(title).to_python(skip_empty_area=False)
            for title in titles
        }
    except (CalamineError, zipfile.BadZipFile) as error:
        raise RegiopopError(f"{name}: cannot be read as a workbook: {error}.") from None
    pages = [
        page_of(
            pl.DataFrame(
                pl.Series(str(number), map(_text, column), dtype=pl.String)
                for number, column in enumerate(zip_longest(*rows, fillvalue=""))
            ),
            title,
            # A number typed as text, such as 1.234, leaves the decimal sign in doubt.
            not any(isinstance(c, str) and _GROUPED.fullmatch(c) for row in rows for c in row),
        )
        for title, rows in sheets.items()
        if rows
    ]
    if not (pages := [page for page in pages if not page.cells.is_empty()]):
        raise RegiopopError(f"{name}: is empty. Save it again, or remove it.")
    return pages
