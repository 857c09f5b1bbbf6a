"""Open a file as what its content shows it to be, whatever its name."""

from pathlib import Path

from regiopop.config.settings import Source
from regiopop.files.archives import unpacked
from regiopop.files.delimited import read_delimited
from regiopop.files.encodings import text_of
from regiopop.files.eurostat_layouts import browser_sheet, bulk_sheet
from regiopop.files.jsonstat import parse_json, read_jsonstat
from regiopop.files.pcaxis import is_pcaxis, read_pcaxis
from regiopop.files.sheet import Page, Sheet
from regiopop.files.typed import read_database, read_parquet
from regiopop.files.workbook import read_workbook
from regiopop.support.errors import RegiopopError
from regiopop.support.notes import Notes

_LAYOUT = ("skip_rows", "across")
_OPTIONS = {
    "a DuckDB file": ("from_table",),
    "Parquet": (),
    "a workbook": ("sheet", *_LAYOUT),
    "JSON": ("from_table", "encoding"),
    "PC-Axis": ("language", "encoding"),
    "CSV": ("encoding", *_LAYOUT),
}


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def _refuse_idle_options(source: Source, kind: str) -> None:
    options = {option for options in _OPTIONS.values() for option in options}
    if idle := (source.model_fields_set & options) - set(_OPTIONS[kind]):
        raise RegiopopError(f"{source.file}: is {kind}, which takes no `{min(idle)}`. Remove it.")


def open_file(path: Path, source: Source, notes: Notes) -> Sheet | list[Page]:
    """Give the file's table or, for CSV and workbooks, the pages on which to look for it."""
    name = source.file
    with path.open("rb") as file:
        database = file.read(12)[8:] == b"DUCK" and source.member is None
    content = b"" if database else unpacked(path, name, source.member)
    if database or content[8:12] == b"DUCK":
        _refuse_idle_options(source, "a DuckDB file")
        return read_database(content or path, name, source.from_table)
    if content.startswith(b"PAR1"):
        _refuse_idle_options(source, "Parquet")
        return read_parquet(content, name)
    if is_workbook(content):
        _refuse_idle_options(source, "a workbook")
        pages = read_workbook(content, name, source.sheet)
        return browser_sheet(pages) or pages

    text = text_of(content, name, notes, source.encoding)
    start = text[:2000].lstrip()
    if start.startswith(("{", "[{", "[[", "[\n")) and not start.startswith("{{"):
        _refuse_idle_options(source, "JSON")
        return read_jsonstat(parse_json(text, name), name, source.from_table)
    if is_pcaxis(start):
        _refuse_idle_options(source, "PC-Axis")
        return read_pcaxis(text, name, source.language)
    if start[:20].lower().startswith(("<?xml", "<!doctype", "<html", "%pdf")):
        raise RegiopopError(f"{name}: is a document, not a table. Download the data as CSV.")
    _refuse_idle_options(source, "CSV")
    page = read_delimited(text, name)
    return (bulk_sheet(page) if len(page.cells) else None) or [page]
