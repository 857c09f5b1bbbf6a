"""`regiopop build`: once, or again whenever a file changes."""

import gc
import json
import math
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass, replace
from pathlib import Path

from regiopop.building import steps
from regiopop.building.summary import print_summary
from regiopop.support.errors import RegiopopError, print_problems, problems_in
from regiopop.support.paths import PROJECT_FILE, REPORT
from regiopop.support.progress import showing_progress, stopping

_STOPPED = "The build was stopped. The last good warehouse is whole."


@contextmanager
def stopping_cleanly(message: str | None = _STOPPED) -> Iterator[None]:
    """A scheduler's request to stop counts as Ctrl-C. Either is an error, if there is a `message`."""

    def stop(*_: object) -> None:
        stopping.set()
        raise KeyboardInterrupt

    before = {each: signal.signal(each, stop) for each in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    except KeyboardInterrupt:
        if message:
            raise RegiopopError(message) from None
    finally:
        stopping.clear()
        for each, handler in before.items():
            signal.signal(each, handler)


@dataclass(frozen=True)
class Build:
    project: Path
    force: bool
    wait: float | None
    as_json: bool
    report: bool

    def _print_json(self, started: float, **summary: object) -> None:
        seconds = round(time.monotonic() - started, 2)
        print(json.dumps(summary | {"seconds": seconds}, ensure_ascii=False, indent=2), flush=True)

    @contextmanager
    def _reporting_failure(self, started: float) -> Iterator[None]:
        try:
            yield
        except (RegiopopError, OSError) as error:
            if self.as_json:
                self._print_json(started, status="failed", errors=problems_in(error))
            raise

    def _run(self, started: float) -> None:
        # What a user's model prints must not get into the summary.
        with redirect_stdout(sys.stderr), showing_progress():
            summary = steps.build(self.project, self.force, self.wait)
        if self.report:
            from regiopop.outputs.report.html import write_report

            write_report(self.project, self.project / REPORT, [], None)
        if self.as_json:
            self._print_json(started, **summary)
        else:
            print_summary(summary, time.monotonic() - started)
            print(f"\nWrote {self.project / REPORT}.\n" * self.report, end="", flush=True)

    def once(self, started: float) -> None:
        with self._reporting_failure(started), stopping_cleanly():
            self._run(started)

    def watch(self, started: float) -> None:
        """Ends only when it is stopped. It waits as long as a writer holds the warehouse."""
        from regiopop.building.watching import changes

        if not (self.project / PROJECT_FILE).is_file():
            # This is the wrong folder, which a single build says.
            self.once(started)
        build = replace(self, wait=math.inf if self.wait is None else self.wait)
        with stopping_cleanly(None):
            for number, _ in enumerate(changes(self.project)):
                started = time.monotonic() if number else started
                try:
                    with self._reporting_failure(started):
                        build._run(started)
                except (RegiopopError, OSError) as error:
                    if stopping.is_set():
                        break
                    print_problems(error)
                build = replace(build, force=False)
                steps.warm_up()
                gc.collect()
                print(f"\nWatching {self.project} for changes. Ctrl-C stops.", file=sys.stderr)
