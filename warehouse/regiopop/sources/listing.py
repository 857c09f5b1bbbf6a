"""Which files a project may read, told without opening them."""

from contextlib import suppress
from pathlib import Path

from regiopop.config.settings import Settings
from regiopop.support.errors import RegiopopError, suggestion
from regiopop.support.paths import DATA, DOWNLOADS, PROJECT_FILE
from regiopop.support.text import matches

_NOT_DATA = (".md", ".wal", ".part")


def matching(project: Path, name: str, key: str) -> list[str]:
    """The paths that `name` stands for: the file itself, or all that its `*` matches."""
    path = project / name
    if path.is_file():
        return [name]
    # A project file written on Windows may be built elsewhere.
    name = name.replace("\\", "/")
    folder, pattern = (project / name).parent, Path(name).name
    entries = folder.iterdir() if folder.is_dir() else ()
    nearby = sorted(each.name for each in entries if each.is_file())
    if found := [each for each in nearby if matches(pattern, each)]:
        return [name.removesuffix(pattern) + each for each in found]
    hint = suggestion(pattern, nearby) if nearby else "Paths start at the project's folder."
    raise RegiopopError(f"{PROJECT_FILE}, {key}: there is no file {name}. {hint}")


def in_data_folder(project: Path) -> list[str]:
    return [
        f"{DATA}/{path.name}"
        for path in sorted((project / DATA).glob("*"))
        if path.is_file()
        and not (lower := path.name.lower()).startswith((".", "~$"))
        and not lower.endswith(_NOT_DATA)
        and lower != DOWNLOADS
    ]


def _patterns(settings: Settings) -> list[str]:
    patterns = [source.file for source in settings.sources]
    if geography := settings.geography:
        patterns += geography.files or []
        patterns += [geography.conversion.file] if geography.conversion else []
    return patterns


def would_be_read(project: Path, settings: Settings, path: Path) -> bool:
    """Whether the project file names this path, though there may be no such file yet."""
    named = (project / each.replace("\\", "/") for each in _patterns(settings))
    return any(e.parent.resolve() == path.parent and matches(e.name, path.name) for e in named)


def candidates(project: Path, settings: Settings) -> list[str]:
    """List every file that a build may read, with the write-ahead logs of databases. A missing file
    is passed over here, and reported when the inputs are read."""
    names = set(in_data_folder(project))
    for pattern in _patterns(settings):
        with suppress(RegiopopError):
            names.update(matching(project, pattern, "sources"))
    return sorted(each for name in names for each in with_logs(project, name))


def with_logs(project: Path, name: str) -> list[str]:
    """A file, and its write-ahead log if it is a database that has one."""
    logs = (f"{name}{end}" for end in (".wal", "-wal"))
    return [name, *(log for log in logs if (project / log).is_file())]
