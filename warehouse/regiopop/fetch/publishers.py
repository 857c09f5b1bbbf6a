"""Eurostat's dissemination API, and GISCO's files."""

import gzip
import hashlib
import html
import re
import time
from pathlib import Path
from urllib.parse import quote, urlencode

from regiopop.config.project_file import read_settings
from regiopop.fetch import transfer
from regiopop.files.archives import unpacked_bytes
from regiopop.files.jsonstat import parse_json
from regiopop.geography.nuts import chosen_countries, geojson_list
from regiopop.sources.eurostat import registry
from regiopop.support.errors import RegiopopError
from regiopop.support.paths import DATA

_REMEDIES = {
    404: "Check the dataset's code.",
    413: "Ask for less, with --since, --until or --key.",
    400: "Check --key, --since and --until.",
}


def _element(body: bytes, name: str) -> str | None:
    """The text of the first XML element of that name that has no children."""
    match = re.search(rf"<(?:\w+:)?{name}>([^<]+)</", body[:20_000].decode(errors="replace"))
    return html.unescape(match[1]).strip() if match else None


def _answer(url: str, what: str) -> bytes:
    status, body = transfer.get(url)
    fault = _element(body, "faultstring")
    if status == 200 and not fault:
        return body
    label = re.search(rb'"label": ?"((?:[^"\\]|\\.)*)"', body[:20_000])
    reason = fault or (label[1].decode(errors="replace") if label else f"HTTP status {status}")
    remedy = _REMEDIES.get(status, "Try again later.")
    raise RegiopopError(f"{what}: the server refused it: {reason.rstrip('.')}. {remedy}")


def _when_ready(base: str, ticket: str, code: str, wait: float) -> bytes:
    deadline, pause, ticket = time.monotonic() + wait, transfer.PAUSES[0], quote(ticket, safe="")
    while True:
        status = _element(_answer(f"{base}/1.0/async/status/{ticket}", code), "status")
        if status == "AVAILABLE":
            return _answer(f"{base}/1.0/async/data/{ticket}", code)
        if status not in ("SUBMITTED", "PROCESSING"):
            raise RegiopopError(f"{code}: the queued request ended as {status}. Try again.")
        if time.monotonic() + pause > deadline:
            raise RegiopopError(
                f"{code}: still queued after {wait:g} s. Try again later, or raise --wait."
            )
        time.sleep(pause)
        pause = min(pause * 1.5, 30)


def fetch_eurostat(
    project: Path,
    code: str,
    since: int | None,
    until: int | None,
    key: str | None,
    wait: float,
    base_url: str | None,
) -> Path:
    settings, code, asked = read_settings(project), code.lower(), bool(key)
    if not re.fullmatch(r"[a-z0-9_]+", code):
        raise RegiopopError(f"'{code}' is not a dataset's code, such as demo_r_pjangrp3.")
    base = (base_url or settings.eurostat_url).rstrip("/")
    query = {"format": "TSV", "compressed": "true", "startPeriod": since, "endPeriod": until}
    if not key and (dataset := registry().get(code)):
        own = settings.geography.countries if settings.geography else None
        key = dataset.key.format(
            countries="+".join(chosen_countries(["EU28", "EFTA", *(own or [])]))
        )
    selection = f"/{quote(key, safe='+')}" if key else ""
    url = f"{base}/sdmx/2.1/data/{code}{selection}?"
    url += urlencode({name: value for name, value in query.items() if value is not None})
    body = _answer(url, code)
    # A queued request answers 200 too, with XML in place of the data.
    if b"queued>" in body[:20_000] and (ticket := _element(body, "id")):
        body = _when_ready(base, ticket, code, wait)
    text = unpacked_bytes(body, code)
    if not re.match(rb"(\xef\xbb\xbf)?[\w,]+\\\w+\t.*\n.", text):
        raise RegiopopError(f"{code}: the answer is not a table with data. Nothing was written.")
    path = project / DATA / f"estat_{code}.tsv.gz"
    earlier = transfer.origin_of(path)
    if asked and earlier and earlier.partition("?")[0].rpartition(f"/{code}")[2] != selection:
        # Another selection of the same dataset adds to the first, and does not replace it.
        path = path.with_name(
            f"estat_{code}_{hashlib.sha256(selection.encode()).hexdigest()[:8]}.tsv.gz"
        )
    packed = body if body.startswith(b"\x1f\x8b") else gzip.compress(text, mtime=0)
    transfer.store(path, packed, url)
    return path


def fetch_nuts(project: Path, version: int, base_url: str | None) -> Path:
    settings, name = read_settings(project), f"NUTS_RG_60M_{version}_4326.geojson"
    url = f"{(base_url or settings.gisco_url).rstrip('/')}/nuts/geojson/{name}"
    status, body = transfer.get(url)
    if status != 200:
        raise RegiopopError(f"{url}: HTTP status {status}. Is {version} a NUTS version?")
    if geojson_list(parse_json(body.decode(errors="replace"), url)) is None:
        raise RegiopopError(f"{url}: the answer lists no regions. Nothing was written.")
    transfer.store(path := project / DATA / name, body, url)
    return path
