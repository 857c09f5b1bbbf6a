"""The whole test suite of this checkout against that of the last release."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.release import ROOT, print_ratio, versions

_OPTIONS = ["-q", "--numprocesses", "auto", "--dist", "loadscope", "--no-loadscope-reorder"]


def main() -> None:
    subprocess.run(["make", "--quiet", ".venv/old_duckdb"], cwd=ROOT, check=True)
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with tempfile.TemporaryDirectory() as scratch:
        command = [sys.executable, "-m", "pytest", *_OPTIONS]
        old, new = (version.seconds(command) for version in versions(Path(scratch)))
        print_ratio("make test", new, old, 0.6)
