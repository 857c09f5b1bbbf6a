"""Digests of what a build depends on. They are of bytes and parsed cells, never of sums."""

import hashlib
import os
from collections.abc import Iterable, Iterator
from importlib.metadata import version
from pathlib import Path

import regiopop_engine
from regiopop.config.settings import Settings
from regiopop.sources.listing import candidates
from regiopop.support.digests import checksum, digest
from regiopop.support.paths import BUNDLE, DATA, DBT_PROJECT, MODELS, PACKAGE, REFERENCE

_LIBRARIES = ("regiopop", "duckdb", "dbt-core", "dbt-duckdb", "polars", "numpy", "scipy")
_CODE = (".py", ".sql", ".yml", ".yaml", ".md", ".csv")


def _files(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(set(folders) - {"bundle", "logs", "target", "__pycache__"})
        yield from (Path(parent, n) for n in sorted(names) if n.endswith(_CODE) and n[0] != ".")


def _of_code(folders: Iterable[Path]) -> str:
    total = hashlib.sha256()
    for folder in folders:
        for path in _files(folder):
            total.update(f"{path.relative_to(folder).as_posix()} {checksum(path)}\n".encode())
    return total.hexdigest()


def of_program() -> str:
    """Its code too, since a checkout changes without a new version number."""
    packages = [PACKAGE, Path(regiopop_engine.__path__[0])]
    code = _of_code([*packages, DBT_PROJECT, BUNDLE / MODELS, REFERENCE])
    return digest(code, [version(name) for name in _LIBRARIES])


def of_data(folder: Path, settings: Settings) -> str:
    return digest([(name, checksum(folder / name)) for name in candidates(folder, settings)])


def of_own_models(folder: Path) -> str | None:
    """With all of `data/`, any of which they may read."""
    models, data = (
        [path for path in sorted((folder / name).rglob("*")) if path.is_file()]
        for name in (MODELS, DATA)
    )
    if not models:
        return None
    return digest([(path.relative_to(folder).as_posix(), checksum(path)) for path in models + data])
