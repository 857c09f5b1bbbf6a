"""What a user waits for, against the last release. The two take turns, and the best turn counts."""

import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import yaml

from benchmarks.bench_eu27 import example
from benchmarks.cases import write_case
from benchmarks.measure import SHARED
from benchmarks.release import ROOT, Version, print_ratio, versions

_TURNS = (0, 1, 2)


def _nordic(folder: Path) -> Path:
    return Path(shutil.copytree(ROOT / "seeds" / "examples" / "nordic", folder))


def _with_tfr(folder: Path, tfr: float) -> Path:
    """Add a scenario with that TFR, or change it."""
    settings = yaml.safe_load((folder / "regiopop.yml").read_text())
    settings["scenarios"]["changing"] = {"fertility": {"tfr": {2040: tfr}}}
    (folder / "regiopop.yml").write_text(yaml.safe_dump(settings, sort_keys=False))
    return folder


def _watched(
    version: Version, folder: Path, rebuild: Callable[[float], float]
) -> list[list[float]]:
    """From saving a TFR until a new warehouse has taken the old one's place, and `rebuild`'s time."""
    command, file, times = version.command(folder, "--watch"), folder / "warehouse.duckdb", []
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, env=version.environment, text=True, **pipes) as process:
        for turn in _TURNS:
            next(line for line in process.stdout if line.startswith("Watching"))
            against = rebuild(tfr := 1.3 + turn / 10)
            before, started = file.stat().st_ino, time.perf_counter()
            _with_tfr(folder, tfr)
            while file.stat().st_ino == before:
                time.sleep(0.01)
            times.append([time.perf_counter() - started, against])
        process.terminate()
    return times


def _measure(scratch: Path) -> None:
    old, new = versions(scratch)
    # The cache as it is after another project was built, with none of the inputs below in it.
    new.build(write_case("iceland", scratch / "other", backtest={"base_years": []}))
    after_another = Path(shutil.copytree(new.cache, scratch / "after_another"))

    def first_build(version: Version, folder: Path) -> float:
        shutil.rmtree(new.cache)
        shutil.copytree(after_another, new.cache)
        return version.build(folder)

    def best(seconds: list[list[float]]) -> list[float]:
        return [min(each) for each in zip(*seconds, strict=True)]

    both = {"new": new, "old": old}
    times = [
        [first_build(v, _nordic(scratch / f"nordic_{name}{turn}")) for name, v in both.items()]
        for turn in _TURNS
    ]
    print_ratio("a new nordic", *best(times), 0.55)

    for name, version in both.items():
        version.build(_with_tfr(scratch / f"nordic_{name}0", 1.6))
    times = _watched(
        new, scratch / "nordic_new0", lambda tfr: old.build(_with_tfr(scratch / "nordic_old0", tfr))
    )
    print_ratio("a TFR of nordic, watched", *best(times), 0.25)

    tested = {"with": list(range(2014, 2020)), "without": []}
    times = [
        [
            first_build(
                new,
                write_case(
                    "greenland",
                    scratch / f"{name}{turn}",
                    end_year=2050,
                    backtest={"base_years": y},
                ),
            )
            for name, y in tested.items()
        ]
        for turn in _TURNS
    ]
    print_ratio("Greenland with six back-tests, against without", *best(times), 3)

    times = [
        [
            first_build(v, example(scratch / f"eu27_{name}{turn}", 5, 2053))
            for name, v in both.items()
        ]
        for turn in _TURNS
    ]
    print_ratio("eu27 from the downloads", *best(times), 0.7)
    changes = [
        [v.build(_with_tfr(scratch / f"eu27_{name}1", tfr)) for name, v in both.items()]
        for tfr in (1.6, 1.7, 1.8, 1.9)
    ]
    print_ratio("a TFR of eu27, with status_quo kept", *best(changes[1:]), 0.4)


def main() -> None:
    if not SHARED.is_dir():
        print("  skipped: the real data in ../shared/data is absent")
        return
    with tempfile.TemporaryDirectory() as scratch:
        _measure(Path(scratch))
