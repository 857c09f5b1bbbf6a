"""SHA-256 digests, by which a build tells what has changed."""

import hashlib
from pathlib import Path


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def digest(*parts: object) -> str:
    """Hash values by their `repr`, which must be complete and the same in every run."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()
