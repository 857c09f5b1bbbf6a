"""Run a project's back-tests side by side, for the model `int_backtest_projections`."""

import pickle
import shutil
import subprocess
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from pathlib import Path
from queue import Queue
from subprocess import PIPE

import polars as pl
from loky import cpu_count

from regiopop.backtesting.past import ROWS, Past, as_known_in
from regiopop.inputs.project import Project
from regiopop.support import cache
from regiopop.support.errors import RegiopopError
from regiopop.support.paths import WORK
from regiopop.support.progress import report_or_stop

# Each process holds a whole project, so more than this would mostly cost memory.
_MOST_PROCESSES = 4
_PROCESS = "regiopop.building.backtest_process"

# The results to come, while `started` is in force.
_started: list[Iterator[pl.DataFrame]] = []


class _Child:
    """A process that runs one back-test at a time. It starts when it is first needed."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._lock, self._stopped = folder, threading.Lock(), False
        self._process: subprocess.Popen[bytes] | None = None

    def run(self, past: Past) -> pl.DataFrame:
        with self._lock:
            if self._stopped:
                raise RegiopopError("The build was stopped.")
            if not self._process:
                self._folder.mkdir(parents=True)
                # The process is stopped abruptly, and Python would report the locks that it frees.
                options = ["-P", "-W", "ignore:resource_tracker"]
                command = [sys.executable, *options, "-m", _PROCESS, str(self._folder)]
                self._process = subprocess.Popen(command, stdin=PIPE, stdout=PIPE)
        assert self._process.stdin and self._process.stdout
        try:
            pickle.dump((past, cache.is_read()), self._process.stdin)
            self._process.stdin.flush()
            answer: pl.DataFrame | str = pickle.load(self._process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            answer = "its process was killed."
        if isinstance(answer, str):
            problem = " ".join(answer.split())
            raise RegiopopError(f"In the back-test from {past.settings.base_year}: {problem}")
        return answer

    def stop(self) -> None:
        with self._lock:
            self._stopped = True
        if self._process:
            with suppress(OSError), self._process:
                self._process.kill()


@contextmanager
def started(project: Project, folder: Path) -> Iterator[None]:
    """Run the back-tests in the background, so that they need not wait for the rest of the build.

    One whose inputs are as in an earlier build comes from the cache.
    """
    years, limits = project.settings.backtest.base_years, project.settings.limits
    work, idle = folder / WORK / "past", Queue[_Child]()
    shutil.rmtree(work, ignore_errors=True)

    def run(past: Past) -> pl.DataFrame:
        child = idle.get()
        try:
            return child.run(past)
        finally:
            idle.put(child)

    def rows(year: int) -> pl.DataFrame:
        report_or_stop(f"back-testing from {year}")
        past = as_known_in(project, folder, year)
        return cache.kept(past.digest, lambda: run(past))

    count = min(limits.threads or cpu_count(), len(years), _MOST_PROCESSES) or 1
    with ExitStack() as exits:
        exits.callback(shutil.rmtree, work, ignore_errors=True)
        threads = exits.enter_context(ThreadPoolExecutor(count))
        # The processes are stopped first, so that after a failure no thread waits for one.
        for number in range(count):
            idle.put(child := _Child(work / str(number)))
            exits.callback(child.stop)
        exits.callback(threads.shutdown, wait=False, cancel_futures=True)
        _started.append(threads.map(rows, years))
        exits.callback(_started.clear)
        yield


def run_backtests(project: Project, folder: Path) -> pl.DataFrame:
    """The rows of all back-tests. Under plain dbt nobody has started them, and they start here."""
    with nullcontext() if _started else started(project, folder):
        return pl.concat([ROWS.to_frame(), *_started[0]])
