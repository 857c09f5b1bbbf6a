"""The real datasets as projects with back-tests."""

import sys
from pathlib import Path
from typing import Any

import yaml

from benchmarks.bench_eu27 import example
from benchmarks.measure import SHARED

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests" / "helpers"))
from countries import greenland, iceland, new_zealand  # type: ignore[import-not-found]

CASES: dict[str, dict[str, Any]] = {
    "eu27": {"base_year": 2018, "end_year": 2023, "backtest": {"base_years": [2016, 2017]}},
    "new_zealand": {
        "base_year": 2016,
        "step": 5,
        "open_age": 85,
        "sources": new_zealand(SHARED),
        "backtest": {"base_years": [2001, 2006, 2011]},
    },
    "greenland": {
        "base_year": 2021,
        "sources": greenland(SHARED),
        "backtest": {"base_years": [2014, 2016, 2018]},
    },
    "iceland": {
        "base_year": 2018,
        "step": 5,
        "sources": iceland(SHARED),
        "backtest": {"base_years": [2003, 2008, 2013]},
    },
}


def write_case(name: str, folder: Path, **more: Any) -> Path:
    settings = CASES[name] | more | {"backtest": CASES[name]["backtest"] | more.get("backtest", {})}
    if name == "eu27":
        settings = (
            yaml.safe_load((example(folder, 5, 2023) / "regiopop.yml").read_text()) | settings
        )
    folder.mkdir(exist_ok=True)
    (folder / "regiopop.yml").write_text(yaml.safe_dump(settings, sort_keys=False))
    return folder
