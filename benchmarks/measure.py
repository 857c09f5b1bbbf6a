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
    started = time.perf_counter()
    command = [sys.executable, "-m", "regiopop", "build", "-p", str(folder)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as build:
        said = build.stderr.read() if build.stderr else b""
        _, status, usage = os.wait4(build.pid, 0)
    if status:
        sys.exit(said.decode())
    return time.perf_counter() - started, usage.ru_maxrss * 1024 / 1e9
