"""Download a file with a few retries, record its origin, and never leave a partial file."""

import hashlib
import json
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

import requests

from regiopop.support.errors import RegiopopError
from regiopop.support.limits import limit_bytes
from regiopop.support.paths import DOWNLOADS

# The seconds to wait before each further attempt.
PAUSES = (1.0, 4.0, 15.0)
_TIMEOUTS = (20, 300)
_TRANSIENT = (408, 429, 500, 502, 503, 504)


def _once(url: str) -> tuple[int, bytes, str]:
    with requests.get(url, timeout=_TIMEOUTS, stream=True) as reply:
        chunks, size = [], 0
        for chunk in reply.iter_content(1 << 20):
            chunks.append(chunk)
            limit_bytes(size := size + len(chunk), url)
        return reply.status_code, b"".join(chunks), reply.headers.get("Retry-After", "")


def get(url: str) -> tuple[int, bytes]:
    """The HTTP status and body of the answer, after retrying failures that may be temporary."""
    for pause in (*PAUSES, None):
        asked = ""
        try:
            status, body, asked = _once(url)
            if status not in _TRANSIENT or pause is None:
                return status, body
        except ValueError as error:
            raise RegiopopError(f"{url} is not a usable address: {error}") from None
        except requests.RequestException as error:
            if pause is None:
                raise RegiopopError(
                    f"{url}: no complete answer in {len(PAUSES) + 1} attempts "
                    f"({type(error).__name__}). Check the connection, and try again."
                ) from None
        time.sleep(min(float(asked), 120) if asked.isdigit() else pause or 0)
    raise AssertionError("the last attempt returns or raises")


@contextmanager
def _replacing(path: Path) -> Iterator[Path]:
    partial = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _downloads(record: Path) -> dict[str, dict[str, str]]:
    try:
        return dict(json.loads(record.read_bytes())) if record.exists() else {}
    except (ValueError, TypeError):
        raise RegiopopError(f"{record} is damaged. Mend or remove it, and fetch again.") from None


def origin_of(path: Path) -> str | None:
    """The address that a file was fetched from, if it is there and was fetched."""
    entry = _downloads(path.with_name(DOWNLOADS)).get(path.name)
    return entry.get("url") if path.exists() and isinstance(entry, dict) else None


def store(path: Path, content: bytes, url: str) -> None:
    record = path.with_name(DOWNLOADS)
    known = _downloads(record)
    known[path.name] = {
        "url": url,
        "fetched_at": datetime.now(UTC).isoformat(timespec="seconds"),
        "sha256": hashlib.sha256(content).hexdigest(),
    }
    path.parent.mkdir(exist_ok=True)
    with _replacing(record) as new_record, _replacing(path) as new_file:
        new_file.write_bytes(content)
        new_record.write_text(json.dumps(known, indent=2, sort_keys=True) + "\n")
