"""The layouts that only Eurostat uses: bulk TSV, and the Data Browser's workbooks."""

import re

import polars as pl

from regiopop.files.sheet import ROW, Page, Sheet, trimmed
from regiopop.labels.numbers import is_value

_CODED = re.compile(r"(.*?)\s*\[([^\]]+)\]")
_STUB = re.compile(r"(.+) \((Codes|Labels)\)")


def bulk_sheet(page: Page) -> Sheet | None:
    r"""Read Eurostat's bulk TSV, whose first header is like `sex,age,geo\time`; else give None."""
    header = page.top()[0]
    match = re.fullmatch(r"(\w+(?:,\w+)+)\\(\w+)", header[0] or "")
    if not match:
        return None
    names = match[1].split(",")
    across = {str(n): label for n, label in enumerate(header, 1) if n > 1 and label}
    keys = pl.col("1").str.split_exact(",", len(names) - 1).struct.rename_fields(names)
    wide = page.cells.slice(1).with_columns(keys.struct.unnest())
    return Sheet(
        pl.concat(
            wide.select(ROW, *names, pl.lit(label).alias(match[2]), value=column)
            for column, label in across.items()
        )
    )


def _code(text: str) -> str:
    """The code in a label, such as `T` in `Total [T]`, or the label itself if it has none."""
    return match[2] if (match := _CODED.fullmatch(text)) else text


def _browser_page(page: Page) -> tuple[pl.DataFrame, str] | None:
    top = page.top()
    stub_at = next((i for i, row in enumerate(top) if _STUB.fullmatch(row[0] or "")), None)
    about = next((i for i, row in enumerate(top) if row[0] == "Dataset:" and row[1]), None)
    if stub_at is None or about is None:
        return None
    stubs: dict[str, str] = {}
    for number, cell in enumerate(top[stub_at], 1):
        match = _STUB.fullmatch(cell or "")
        if match and (match[2] == "Codes" or match[1] not in stubs):
            stubs[match[1]] = str(number)
    width = sum(bool(_STUB.fullmatch(cell or "")) for cell in top[stub_at])

    # The header is the block of rows just above the names of the label columns (the stubs).
    numbers, first = page.cells[ROW], stub_at
    while first > about and numbers[first - 1] == numbers[first] - 1:
        first -= 1
    constants = {
        _code(cells[0]): _code(cells[1])
        for row in top[about + 1 : first]
        if len(cells := [cell for cell in row if cell]) == 2 and not cells[0].endswith(":")
    }
    headers = top[first:stub_at]
    used = [any(row[at] for row in headers) for at in range(len(top[0]))] + [True]
    body = page.cells.slice(stub_at + 1)
    body = body.filter(pl.any_horizontal(is_value(pl.nth(range(width + 1, body.width)))))
    parts, labels = [], dict[str, str]()
    for at in range(width, len(top[0])):
        if not used[at]:
            continue
        for row in reversed(headers):
            if cell := row[at]:
                labels[re.sub(r" \(\w+\)$", "", row[0] or "")] = cell
        parts.append(
            body.select(
                ROW,
                *(pl.lit(text).alias(name) for name, text in (constants | labels).items()),
                *(pl.col(column).alias(name) for name, column in stubs.items()),
                value=str(at + 1),
                flag=pl.lit(None, pl.String) if used[at + 1] else trimmed(pl.col(str(at + 2))),
            )
        )
    return pl.concat(parts), _code(top[about][1] or "")


def browser_sheet(pages: list[Page]) -> Sheet | None:
    """Join the worksheets of a Data Browser workbook, each of which is a slice of the dataset."""
    found = [each for page in pages if page.cells.width > 2 and (each := _browser_page(page))]
    if not found:
        return None
    return Sheet(pl.concat((rows for rows, _ in found), how="diagonal"), dataset=found[0][1])
