"""A file's bytes, from inside gzip or zip if need be."""

import gzip
import io
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from regiopop.support import limits
from regiopop.support.errors import RegiopopError, listing, suggestion

_MOST_PACKINGS = 3
_CHUNK = 1 << 24


def _drained(stream: gzip.GzipFile, name: str) -> bytes:
    chunks: list[bytes] = []
    while chunk := stream.read(_CHUNK):
        chunks.append(chunk)
        limits.limit_bytes((len(chunks) - 1) * _CHUNK + len(chunk), name)
    return b"".join(chunks)


def _member(archive: zipfile.ZipFile, name: str, wanted: str | None) -> str:
    files = [each for each in archive.namelist() if not each.endswith("/")]
    members = [each for each in files if not PurePosixPath(each).name.startswith(".")]
    if wanted is not None:
        if wanted not in members:
            raise RegiopopError(f"{name}: has no member '{wanted}'. {suggestion(wanted, members)}")
        return wanted
    notes = (".md", ".pdf", ".htm", ".html")
    tables = [m for m in members if not m.lower().endswith(notes) and "readme" not in m.lower()]
    if len(tables) != 1:
        raise RegiopopError(
            f"{name}: holds {listing(members) or 'no file'}. Choose one under `sources:`, "
            "with `member:`."
        )
    return tables[0]


def unpacked(path: Path, name: str, member: str | None = None) -> bytes:
    limits.limit_bytes(path.stat().st_size, name)
    return unpacked_bytes(path.read_bytes(), name, member)


def unpacked_bytes(content: bytes, name: str, member: str | None = None) -> bytes:
    """Unpack gzip and zip, even nested. A workbook is a zip file too, but is left as it is."""
    try:
        for _ in range(_MOST_PACKINGS + 1):
            if content.startswith(b"\x1f\x8b"):
                content = _drained(gzip.GzipFile(fileobj=io.BytesIO(content)), name)
                continue
            if not content.startswith(b"PK\x03\x04"):
                break
            archive = zipfile.ZipFile(io.BytesIO(content))
            # Checking the stated sizes is enough, since zipfile never reads beyond them.
            limits.limit_bytes(sum(each.file_size for each in archive.infolist()), name)
            if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                break
            content, member = archive.read(_member(archive, name, member)), None
        else:
            raise RegiopopError(f"{name}: is packed more than {_MOST_PACKINGS} deep. Unpack it.")
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError) as error:
        raise RegiopopError(f"{name}: cannot be unpacked ({error}). Download it again.") from None
    if member is not None:
        raise RegiopopError(f"{name}: is not a zip file. Remove `member`.")
    return content
