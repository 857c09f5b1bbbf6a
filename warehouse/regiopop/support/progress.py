"""Progress on standard error: a live bar on a terminal, plain lines elsewhere."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from regiopop.support.errors import RegiopopError

_SECONDS_BETWEEN_LINES = 5


class _Display:
    def __init__(self, progress: Progress) -> None:
        self.progress = progress
        self.task = progress.add_task("", total=None)
        self.last_line = 0.0

    def show(self, text: str, done: int | None, total: int | None) -> None:
        self.progress.update(self.task, description=text, completed=done, total=total)
        if self.progress.disable and time.monotonic() - self.last_line >= _SECONDS_BETWEEN_LINES:
            self.last_line = time.monotonic()
            count = f" ({done} of {total})" if total else ""
            # A log that is closed or full is no reason to lose a build. Rich would exit on a closed
            # pipe, from a thread for which dbt then waits for ever.
            with suppress(OSError):
                print(f"{text}{count}", file=sys.stderr, flush=True)


_displays: list[_Display] = []
# dbt runs a model in a thread, which a signal does not interrupt.
stopping = threading.Event()


@contextmanager
def showing_progress() -> Iterator[None]:
    console = Console(stderr=True)
    columns = BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as progress:
        _displays.append(_Display(progress))
        try:
            yield
        finally:
            _displays.pop()


def report(text: str, done: int | None = None, total: int | None = None) -> None:
    """Say what is going on, if anyone is watching."""
    for display in _displays:
        display.show(text, done, total)


def report_or_stop(text: str) -> None:
    """Report progress from inside a long dbt model, or stop it if the build was interrupted."""
    if stopping.is_set():
        raise RegiopopError("The build was stopped.")
    report(text)
