"""SHA-256 digests, by which a build tells what has changed."""

import hashlib
import os
import sys
from collections.abc import Iterator
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

import regiopop_engine
from regiopop.support.paths import BUNDLE, DBT_PROJECT, MODELS, PACKAGE, REFERENCE

if TYPE_CHECKING:
    import polars as pl

_LIBRARIES = [
    *("regiopop", "dbt-core", "dbt-duckdb", "dbt-adapters", "dbt-common", "duckdb"),
    *("numpy", "polars", "pyarrow", "pydantic", "python-calamine", "scipy"),
]
_CODE = (".py", ".sql", ".yml", ".yaml", ".md", ".csv")


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def digest(*parts: object) -> str:
    """The digest of values whose `repr` is complete, and the same in every run."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def rows_digest(rows: "pl.DataFrame") -> str:
    """The digest of a frame's rows, in whatever order they stand."""
    filled = [column.name for column in rows if column.null_count() < len(rows)]
    hashes = rows.select(filled).hash_rows().sort().to_numpy().tobytes() if filled else b""
    return digest(filled, len(rows), hashlib.sha256(hashes).hexdigest())


def _code_files(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(set(folders) - {"bundle", "logs", "target", "__pycache__"})
        yield from (Path(parent, n) for n in sorted(names) if n.endswith(_CODE) and n[0] != ".")


def installed_digest() -> str:
    """The digest of regiopop and the libraries that it computes with, as they are on disk now.

    It covers the code, since a checkout changes without a new version number.
    """
    folders = PACKAGE, Path(regiopop_engine.__path__[0]), DBT_PROJECT, BUNDLE / MODELS, REFERENCE
    code = [
        (path.relative_to(folder).as_posix(), checksum(path))
        for folder in folders
        for path in _code_files(folder)
    ]
    return digest(code, sys.version, [version(name) for name in _LIBRARIES])


@cache
def program_digest() -> str:
    """`installed_digest` when this process first asked, and so that of the code that it runs."""
    return installed_digest()
