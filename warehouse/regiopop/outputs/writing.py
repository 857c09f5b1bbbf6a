"""What the commands that write results to files have in common."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from regiopop.database.own_files import refuse_own
from regiopop.support.errors import RegiopopError
from regiopop.support.paths import PROJECT_FILE, WAREHOUSE


@contextmanager
def replacing(folder: Path, paths: Sequence[Path]) -> Iterator[list[Path]]:
    """Give temporary files to write, which replace `paths` only once all of them are complete."""
    for path in paths:
        refuse_own(folder, path)
        if path.name in (PROJECT_FILE, WAREHOUSE) or path.is_dir():
            raise RegiopopError(f"{path} would be overwritten. Give `--to` another name.")
    partial = [path.with_name(f".{path.name}.part") for path in paths]
    try:
        for path in paths:
            path.parent.mkdir(parents=True, exist_ok=True)
        yield partial
        for written, path in zip(partial, paths, strict=True):
            written.replace(path)
    finally:
        for each in partial:
            each.unlink(missing_ok=True)
