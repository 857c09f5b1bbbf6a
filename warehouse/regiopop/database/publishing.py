"""Work on a copy of a warehouse, and put it in place by one rename without losing anyone's write."""

import os
import shutil
import socket
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import duckdb
from filelock import FileLock, Timeout

from regiopop.database.query import held_by
from regiopop.support.errors import RegiopopError
from regiopop.support.paths import WAREHOUSE, WORK
from regiopop.support.progress import report

_SECONDS_BETWEEN_TRIES = 0.1
_WAIT = "`--wait SECONDS` sets how long to wait."


@contextmanager
def only_build(folder: Path, deadline: float) -> Iterator[None]:
    """The system frees the lock of a build that dies, so none is ever stale."""
    (folder / WORK).mkdir(exist_ok=True)
    lock, holder = FileLock(folder / WORK / "build.lock"), folder / WORK / "build.pid"
    while not lock.is_locked:
        try:
            lock.acquire(timeout=0)
        except Timeout:
            name = holder.read_text() if holder.exists() else "starting"
            if time.monotonic() >= deadline:
                raise RegiopopError(
                    f"Another build of {folder} is running ({name}). {_WAIT}"
                ) from None
            report(f"waiting for another build ({name})")
            time.sleep(_SECONDS_BETWEEN_TRIES)
    try:
        holder.write_text(f"PID {os.getpid()} on {socket.gethostname()}")
        yield
    finally:
        lock.release()


def _log_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.wal")


def _stamp(path: Path) -> str:
    if not path.exists():
        return "none"
    status = path.stat()
    return f"{status.st_ino}-{status.st_size}-{status.st_mtime_ns}"


def _sync(path: Path) -> None:
    """So that a power cut cannot leave the new name on unwritten blocks."""
    # Windows flushes only a file that is open for writing, and no folder.
    on_windows = sys.platform == "win32"
    if on_windows and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDWR if on_windows else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


class Publication:
    """A project's warehouse, held read-only: clients may read it, but none can start to write."""

    def __init__(self, folder: Path, exits: ExitStack) -> None:
        # Through a link, so that the file it names is the one replaced.
        self.path = (folder / WAREHOUSE).resolve()
        self.scratch = self.path.parent / WORK / f"{self.path.stem}.build"
        self.copy = self.scratch / WAREHOUSE
        self.kept = self.path.with_suffix(".new.duckdb")
        self.reader: duckdb.DuckDBPyConnection | None = None
        self._file: BinaryIO | None = None
        self._exits = exits
        self._held = self._stamps()

    def _stamps(self) -> tuple[str, str]:
        return _stamp(self.path), _stamp(_log_of(self.path))

    def _aside(self) -> Path:
        """Where the log waits during the rename, named after the file that it belongs to."""
        return self.scratch.with_suffix(f".{_stamp(self.path)}.wal")

    def clean_up(self) -> None:
        """After this build, or one that was killed."""
        if self._aside().exists() and not _log_of(self.path).exists():
            self._aside().rename(_log_of(self.path))
        elif self.scratch.exists() and not self.copy.exists():
            # The copy was published, with all that the log held.
            for log in self.scratch.parent.glob(f"{self.path.stem}.*.wal"):
                log.unlink()
        shutil.rmtree(self.scratch, ignore_errors=True)

    def hold(self, deadline: float) -> None:
        while self.path.exists() and not self.reader:
            try:
                self.reader = duckdb.connect(self.path, read_only=True)
            except duckdb.Error as error:
                if not (held := held_by(error, self.path)):
                    raise RegiopopError(
                        f"Cannot build over {self.path}, which is left as it is: {error}"
                    ) from None
                if time.monotonic() >= deadline:
                    raise RegiopopError(f"{held} {_WAIT}") from None
                report(f"waiting: {held}")
                time.sleep(_SECONDS_BETWEEN_TRIES)
        if self.reader:
            # Open to the end: closing any handle on a file drops this process's lock on it.
            self._file = self._exits.enter_context(self.path.open("rb"))
            self._exits.enter_context(self.reader)
        self._held = self._stamps()

    def _is_as_held(self) -> bool:
        if self._file and sys.platform != "win32":
            import fcntl

            # Locks again, in case a source or a user's model has opened and closed the file.
            try:
                fcntl.lockf(self._file, fcntl.LOCK_SH | fcntl.LOCK_NB)
            except (BlockingIOError, PermissionError):
                return False
        return self._stamps() == self._held

    def start_copy(self) -> None:
        self.scratch.mkdir(parents=True)
        if self._file:
            with self.copy.open("wb") as copy:
                shutil.copyfileobj(self._file, copy, 1 << 22)
            # Most of the file stays as it is, and writing that to disk now spares the wait later.
            _sync(self.copy)
            if _log_of(self.path).exists():
                shutil.copyfile(_log_of(self.path), _log_of(self.copy))

    def publish(self) -> None:
        if _log_of(self.copy).exists():
            raise RegiopopError(f"DuckDB could not finish writing {self.copy}. Is the disk full?")
        _sync(self.copy)
        if self._file:
            with suppress(OSError):
                shutil.copymode(self.path, self.copy)
                if sys.platform != "win32":
                    os.chown(self.copy, -1, self.path.stat().st_gid)
        if not self._is_as_held():
            raise RegiopopError(
                f"{self.path} was written to during the build, and is left as it is. Build again."
            )
        if sys.platform == "win32":
            self._exits.close()
        # DuckDB would replay the old file's log into the new one.
        if _log_of(self.path).exists():
            _log_of(self.path).rename(self._aside())
        try:
            self.copy.replace(self.path)
        except OSError as error:
            shutil.move(self.copy, self.kept)
            raise RegiopopError(
                f"The system would not replace {self.path} ({error.strerror}), as Windows does "
                f"not while a client has it open. The finished build is {self.kept}. Close the "
                "clients, then build again or rename it."
            ) from None
        _sync(self.path.parent)
        with suppress(OSError):
            self.kept.unlink()


@contextmanager
def publication(folder: Path, deadline: float) -> Iterator[Publication]:
    """`deadline`, of `time.monotonic`, ends the wait for other builds and for writers."""
    with only_build(folder, deadline), ExitStack() as exits:
        warehouse = Publication(folder, exits)
        warehouse.clean_up()
        try:
            warehouse.hold(deadline)
            yield warehouse
        finally:
            warehouse.clean_up()
