"""CSV and TSV, with any usual separator."""

import csv
import io
import re
from collections import Counter

import polars as pl

from regiopop.files.aligned import aligned_cells
from regiopop.files.sheet import Page, page_of
from regiopop.support.errors import RegiopopError
from regiopop.support.limits import limit_cells

# In order of preference: a file with both tabs and commas on each line is separated by tabs.
_SEPARATORS = "\t;|,"
# Up to this size, quoted text goes through Python's parser, which is slower but forgives more.
_SMALL = 30_000_000


def _separator(text: str) -> tuple[str, int]:
    """The separator, and the number of the first lines that agree on how many cells it makes."""
    sample = re.sub(r'"[^"\n]*"', "x", text[:500_000])
    lines = [line for line in sample.split("\n")[:300] if line.strip()]

    def agreeing(separator: str) -> int:
        widths = Counter(line.count(separator) for line in lines)
        return max((times for width, times in widths.items() if width), default=0)

    scores = {separator: agreeing(separator) for separator in _SEPARATORS}
    best = max(scores.values())
    chosen = next(each for each, score in scores.items() if score >= 0.8 * best) if best else ","
    return chosen, best


def _requoted(line: re.Match[str], separator: str) -> str:
    try:
        next(csv.reader([line[0]], delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return '"' + line[1].replace('"', '""') + '"'
    return line[0]


def _forgivingly(text: str, separator: str, name: str) -> pl.DataFrame:
    padded = re.sub(rf'" +(?=[{separator}\n]|$)', '"', text)
    # A line that is one quoted title may have quotes inside that nobody doubled.
    title = re.compile(rf'^"((?:(?!"[{separator}]").)*)"[{separator}]*$', re.MULTILINE)
    lines = io.StringIO(title.sub(lambda line: _requoted(line, separator), padded))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    rows: list[list[str]] = []
    try:
        rows.extend(reader)
    except csv.Error as error:
        raise RegiopopError(
            f"{name}, row {len(rows) + 1}: a quotation mark is unclosed or out of place ({error})."
        ) from None
    width = max(map(len, rows))
    limit_cells(width * len(rows), name)
    fields = [str(number) for number in range(width)]
    return pl.Series(rows, dtype=pl.List(pl.String)).list.to_struct(fields=fields).struct.unnest()


def read_delimited(text: str, name: str) -> Page:
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise RegiopopError(f"{name}: is empty. Download or save it again, or remove it.")
    if declared := re.match(r'"?sep=(.)"?\n', text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator, agreeing = _separator(text)
        if len(text) < _SMALL and (aligned := aligned_cells(text, separator, agreeing)) is not None:
            return page_of(aligned, decimal_point=False)
    if '"' in text and len(text) < _SMALL:
        return page_of(_forgivingly(text, separator, name), decimal_point=separator == ",")

    lines = pl.Series([text]).str.split("\n").explode()
    width = lines.str.count_matches(separator, literal=True).to_numpy().max() + 1
    limit_cells(int(width) * len(lines), name)
    # Polars takes the number of columns from the first line, so add one as wide as the widest.
    widest = separator.join(map(str, range(width)))
    try:
        cells = pl.read_csv(f"{widest}\n{text}".encode(), separator=separator, infer_schema=False)
    except pl.exceptions.PolarsError as error:
        reason = str(error).splitlines()[0]
        raise RegiopopError(f"{name}: cannot be read as CSV: {reason}.") from None
    return page_of(cells, decimal_point=separator == ",")
