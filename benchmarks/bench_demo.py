"""`make demo`, after installation, into an empty folder."""

import subprocess
import tempfile
import time


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        subprocess.run(["make", "demo", f"DEMO={folder}"], check=True, capture_output=True)
        print(f"  make demo: {time.perf_counter() - started:.1f} s (bar: 30 s)")
