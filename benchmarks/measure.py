"""What the benchmarks share."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"

T = TypeVar("T")

# A child's peak memory starts at its parent's, so the parent must be small.
_LAUNCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def best_of(runs: int, work: Callable[[], T]) -> tuple[float, T]:
    """The shortest time in seconds, and the result."""
    times = []
    for _ in range(runs):
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
    return min(times), result


def timed_build(folder: Path) -> tuple[float, float]:
    """Seconds and peak gigabytes of `regiopop build`, in a process of its own."""
    command = [sys.executable, "-c", _LAUNCHER, sys.executable, "-m", "regiopop", "build", "-p"]
    # Each folder has its own cache, so that a first build finds nothing in it.
    variables = os.environ | {"REGIOPOP_CACHE": str(folder / ".cache")}
    seconds, done = best_of(
        1, lambda: subprocess.run([*command, folder], env=variables, capture_output=True, text=True)
    )
    if done.returncode:
        sys.exit(done.stderr)
    return seconds, int(done.stdout.split()[-1]) * 1024 / 1e9
