"""Build a project's warehouse beside the published one, which it replaces only when whole."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
from filelock import FileLock, Timeout

from regiopop.errors import RegiopopError
from regiopop.inputs.project import read_project
from regiopop.paths import WAREHOUSE, WORK
from regiopop.progress import report


@contextmanager
def _only_build(folder: Path) -> Iterator[None]:
    (folder / WORK).mkdir(exist_ok=True)
    lock = FileLock(folder / WORK / "build.lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise RegiopopError(f"Another build of {folder} is running. Wait for it.") from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _copied(published: Path, copy: Path) -> Iterator[None]:
    """Start from the published file, and keep writers off it, since their work would be lost."""
    if not published.exists():
        yield
        return
    try:
        if published.with_name(f"{published.name}.wal").exists():
            duckdb.connect(published).close()
        # Copied first: closing any handle on a file drops this process's lock on it.
        before = published.stat()
        shutil.copy(published, copy)
        reader = duckdb.connect(published, read_only=True)
    except duckdb.Error as error:
        raise RegiopopError(f"Cannot build over {published}: {error}") from None
    with reader:
        if published.stat().st_mtime_ns != before.st_mtime_ns:
            raise RegiopopError(f"{published} was written to as the build began. Build again.")
        yield


def build(folder: Path) -> None:
    report("reading the inputs")
    checked = read_project(folder)
    # dbt takes seconds to import, which a refusal of bad input should not wait for.
    from regiopop.dbt_runner import build_graph

    with _only_build(folder):
        scratch = folder / WORK / "build"
        shutil.rmtree(scratch, ignore_errors=True)
        scratch.mkdir()
        try:
            with _copied(folder / WAREHOUSE, scratch / WAREHOUSE):
                build_graph(folder, scratch / WAREHOUSE, checked)
                duckdb.connect(scratch / WAREHOUSE).execute("checkpoint").close()
            (scratch / WAREHOUSE).replace(folder / WAREHOUSE)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
