"""This checkout and the last release side by side, each as a command in a process of its own."""

import compileall
import io
import os
import subprocess
import sys
import tarfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "f6d4276"


@dataclass(frozen=True)
class Version:
    root: Path
    cache: Path

    @property
    def environment(self) -> dict[str, str]:
        packages = os.pathsep.join(str(self.root / each) for each in ("warehouse", "engine"))
        return os.environ | {"PYTHONPATH": packages, "REGIOPOP_CACHE": str(self.cache)}

    def command(self, folder: Path, *options: str) -> list[str]:
        return [sys.executable, "-m", "regiopop", "build", "-p", str(folder), *options]

    def seconds(self, command: list[str]) -> float:
        started = time.perf_counter()
        done = subprocess.run(
            command, cwd=self.root, env=self.environment, capture_output=True, text=True
        )
        if done.returncode:
            sys.exit(done.stdout + done.stderr)
        return time.perf_counter() - started

    def build(self, folder: Path) -> float:
        return self.seconds(self.command(folder))


def versions(scratch: Path, commit: str = RELEASE) -> tuple[Version, Version]:
    """The release or another commit, from git's history, and this checkout. Both use this environment's libraries."""
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(scratch / "release", filter="data")
    (scratch / "shared").symlink_to(ROOT.parent / "shared")
    for root in (scratch / "release", ROOT):
        for package in ("warehouse", "engine"):
            compileall.compile_dir(root / package, quiet=1)
    return Version(scratch / "release", scratch / "unused"), Version(ROOT, scratch / "cache")


def print_ratio(work: str, seconds: float, against: float, bar: float) -> None:
    print(
        f"  {work}: {seconds:.1f} s against {against:.1f} s, {seconds / against:.0%} (bar: {bar:.0%})",
        flush=True,
    )
