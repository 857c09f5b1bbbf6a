"""Keeps slow results between builds, in the user's cache folder.

An entry is a file named after the digest of its inputs and of the program, so none can be out of
date. It appears by one rename and starts with a checksum, so a half-written or damaged one is never
used. Whatever goes wrong with the cache, the result is simply computed again.
"""

import os
import pickle
import sys
import uuid
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from platformdirs import user_cache_path

from regiopop.support.digests import digest, program_digest

T = TypeVar("T")

_MOST_BYTES, _MOST_ENTRIES = 1_000_000_000, 5_000
_ENTRIES = "*.entry*"


@dataclass(frozen=True)
class _Folder:
    path: Path
    reads: bool


_open: list[_Folder] = []


def _usable_folder() -> Path | None:
    """The cache folder, if it can be had. Entries are pickles, so it must be the user's own."""
    try:
        path = Path(os.environ.get("REGIOPOP_CACHE") or user_cache_path("regiopop", False))
        # A home folder that is absent stays absent.
        path.parent.mkdir(exist_ok=True)
        path.mkdir(0o700, exist_ok=True)
        status = path.stat()
    except (OSError, RuntimeError):
        return None
    if sys.platform != "win32" and (status.st_uid != os.geteuid() or status.st_mode & 0o002):
        return None
    return path.resolve()


def _prune(folder: Path) -> None:
    """Delete the entries that were used longest ago, until the rest are within the bounds."""
    entries = []
    for path in folder.glob(_ENTRIES):
        with suppress(OSError):
            status = path.stat()
            entries.append((status.st_mtime_ns, status.st_size, path))
    total = 0
    for count, (_, size, path) in enumerate(sorted(entries, reverse=True), 1):
        total += size
        if total > _MOST_BYTES or count > _MOST_ENTRIES:
            with suppress(OSError):
                path.unlink()


@contextmanager
def in_use(reads: bool = True) -> Iterator[None]:
    """Outside this context nothing is kept. Without `reads`, entries are only written anew."""
    if (path := _usable_folder()) is None:
        yield
        return
    _open.append(_Folder(path, reads))
    try:
        yield
    finally:
        _open.pop()
        with suppress(OSError):
            _prune(path)


def _path(key: object) -> Path:
    return _open[-1].path / f"{digest(program_digest(), key)}.entry"


def _checksum(path: Path, content: bytes | memoryview) -> bytes:
    """It covers the entry's name too, so that one entry cannot pass for another."""
    return zlib.crc32(content, zlib.crc32(path.name.encode())).to_bytes(4)


def is_read() -> bool:
    return bool(_open) and _open[-1].reads


def get(key: object) -> Any:
    """The value that was put under `key`, or None. A key is anything that `digest` takes."""
    if not is_read():
        return None
    path = _path(key)
    with suppress(Exception):
        content = memoryview(path.read_bytes())
        if content[:4] == _checksum(path, content[4:]):
            with suppress(OSError):
                os.utime(path)
            return pickle.loads(content[4:])
    return None


def put(key: object, value: object) -> None:
    if not _open:
        return
    path, content = _path(key), pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
    partial = path.with_name(f"{path.name}.{uuid.uuid4().hex}")
    try:
        with partial.open("wb") as file:
            file.writelines([_checksum(path, content), content])
        os.replace(partial, path)  # noqa: PTH105
    except OSError:
        with suppress(OSError):
            partial.unlink()


def kept(key: Callable[[], object], make: Callable[[], T]) -> T:
    """`make()`, or what it gave before for the same `key()`.

    The key is taken again afterwards. If a file changed while it was read, nothing is kept.
    """
    if not _open:
        return make()
    before = key()
    value: T | None = get(before)
    if value is None:
        value = make()
        if key() == before:
            put(before, value)
    return value
