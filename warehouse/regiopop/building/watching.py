"""Wait for a project's files to change."""

import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from watchfiles import watch

from regiopop.building.fingerprints import watched_files
from regiopop.config.project_file import read_settings
from regiopop.config.settings import Settings
from regiopop.support.digests import installed_digest, program_digest
from regiopop.support.errors import RegiopopError
from regiopop.support.paths import DATA, MODELS

# The system tells at once of changes in the project's main folders. Files elsewhere, behind links
# or on a network drive are looked at this often.
_MILLISECONDS_BETWEEN_LOOKS = 1000
# A program may save a file in several pieces, so a build waits until the files have been still.
_STILL_SECONDS = 0.1


def _state(folder: Path) -> list[object]:
    """The size and times of each file that a build depends on."""
    settings, state = Settings(), list[object]()
    # While the project file cannot be read, only a change to it can help.
    with suppress(RegiopopError, OSError):
        settings = read_settings(folder)
    with suppress(OSError):
        for path in watched_files(folder, settings):
            status = path.stat()
            state.append((path, status.st_ino, status.st_size, status.st_mtime_ns))
    return state


def changes(folder: Path) -> Iterator[None]:
    """Yields at once, and again whenever the files differ from what they were at the last yield."""
    seen = _state(folder)
    yield
    folders = [path for path in (folder, folder / DATA, folder / MODELS) if path.is_dir()]
    for _ in watch(
        *folders,
        recursive=False,
        step=10,
        rust_timeout=_MILLISECONDS_BETWEEN_LOOKS,
        yield_on_timeout=True,
    ):
        before, now = seen, _state(folder)
        while now != before:
            time.sleep(_STILL_SECONDS)
            before, now = now, _state(folder)
        if now != seen:
            if installed_digest() != program_digest():
                raise RegiopopError("regiopop itself has changed. Start the watch again.")
            seen = now
            yield
