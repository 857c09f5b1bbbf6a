"""Build past projects with the same graph. It runs as a process of its own, as dbt cannot nest.

It reads pickled projects from its input, one at a time, and answers each with a line of JSON.
"""

import json
import os
import pickle
import queue
import sys
import threading
from contextlib import redirect_stdout
from pathlib import Path

from regiopop.building.dbt_runner import build_graph
from regiopop.inputs.project import Project
from regiopop.support.errors import RegiopopError
from regiopop.support.paths import WAREHOUSE

_SELECTED = ["+results_population", "+results_intervals"]


def _receive(projects: "queue.Queue[Project | None]") -> None:
    """If the input ends without a last None, the build was killed, and this process goes too."""
    try:
        while project := pickle.load(sys.stdin.buffer):
            projects.put(project)
    except (EOFError, pickle.UnpicklingError):
        os._exit(1)
    projects.put(None)


def main(folder: Path) -> None:
    projects: queue.Queue[Project | None] = queue.Queue()
    threading.Thread(target=_receive, args=(projects,), daemon=True).start()
    while project := projects.get():
        problems: list[str] = []
        (folder / WAREHOUSE).unlink(missing_ok=True)
        try:
            with redirect_stdout(sys.stderr):
                build_graph(folder, project.settings.limits, None, project, _SELECTED, tests=False)
        except RegiopopError as error:
            problems = list(error.problems)
        print(json.dumps(problems), flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
