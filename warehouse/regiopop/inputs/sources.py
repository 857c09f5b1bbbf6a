"""Which files a project reads, and as which tables."""

from pathlib import Path

from regiopop.errors import RegiopopError, suggestion
from regiopop.inputs.tables import TABLES
from regiopop.notes import Notes
from regiopop.paths import DATA, PROJECT_FILE
from regiopop.settings import Settings, Source

_NATIVE_ENDINGS = ("csv", "csv.gz")


def check_source(project: Path, source: Source) -> None:
    if source.table not in TABLES:
        raise RegiopopError(
            f"{PROJECT_FILE}, sources: unknown table '{source.table}' for {source.file}. "
            + suggestion(source.table, TABLES)
        )
    path = project / source.file
    if not path.is_file():
        nearby = [each.name for each in path.parent.iterdir()] if path.parent.is_dir() else []
        hint = suggestion(path.name, nearby) if nearby else "Paths start at the project's folder."
        raise RegiopopError(f"{PROJECT_FILE}, sources: there is no file {source.file}. {hint}")


def find_sources(project: Path, settings: Settings, notes: Notes) -> list[Source]:
    """Those of the project file, then the files in `data/` that are named after a table."""
    sources = list(settings.sources)
    mapped = {(project / source.file).resolve() for source in sources}
    for path in sorted((project / DATA).glob("*")):
        if not path.is_file() or path.name.startswith((".", "~$")) or path.resolve() in mapped:
            continue
        name = f"{DATA}/{path.name}"
        stem, _, ending = path.name.lower().partition(".")
        if stem in TABLES and ending in _NATIVE_ENDINGS:
            sources.append(Source(file=name, table=stem))
        elif stem in TABLES:
            raise RegiopopError(
                f"{name} is named after a table, but is not CSV. Save it as {stem}.csv, or move it."
            )
        elif ending != "md":
            message = (
                f"{name} was not read: it is not named after a table, nor listed under `sources:`."
            )
            notes.add("warning", "file_unread", message)
    return sources
