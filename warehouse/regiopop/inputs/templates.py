"""Start a project from the blank template or an example."""

import shutil
from collections.abc import Iterable
from pathlib import Path

from regiopop.config.schema import SCHEMA_FILE, schema_text
from regiopop.support.errors import RegiopopError, listing, suggestion
from regiopop.support.paths import EXAMPLES, WAREHOUSE, WORK

_BLANK = "blank"


def refuse_to_replace(folder: Path, names: Iterable[str | Path]) -> None:
    if taken := [name for name in names if (folder / name).exists()]:
        raise RegiopopError(
            f"{folder} already has {listing(taken, 3)}; nothing was written. Choose a new folder."
        )


def init_project(folder: Path, example: str | None) -> None:
    known = sorted(path.name for path in EXAMPLES.iterdir() if path.name != _BLANK)
    if example is not None and example not in known:
        raise RegiopopError(f"There is no example '{example}'. {suggestion(example, known)}")
    template = EXAMPLES / (example or _BLANK)
    files = sorted(path.relative_to(template) for path in template.rglob("*") if path.is_file())
    refuse_to_replace(folder, files)
    for name in files:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(template / name, folder / name)
    finish_project(folder)


def finish_project(folder: Path) -> None:
    """Add the files that are the same in every project."""
    (folder / SCHEMA_FILE).write_text(schema_text(), encoding="utf-8")
    if not (folder / ".gitignore").exists():
        (folder / ".gitignore").write_text(f"{WORK}/\n{WAREHOUSE}*\nreport.html\nexport/\n")
