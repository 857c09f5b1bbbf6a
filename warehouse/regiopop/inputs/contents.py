"""Digests of what a project's inputs say, whatever files and rows they say it in."""

import hashlib
from collections import defaultdict

import polars as pl

from regiopop.config.settings import Settings
from regiopop.files.sheet import FILE, ROW
from regiopop.geography.areas import Areas
from regiopop.inputs.project_files import Inputs
from regiopop.support.digests import digest


def _of_rows(rows: pl.DataFrame) -> str:
    rows = rows.drop(FILE, ROW, strict=False)
    hashes = rows.hash_rows().sort().to_numpy()
    return digest(rows.columns, hashlib.sha256(hashes.tobytes()).hexdigest())


def contents(
    settings: Settings, inputs: Inputs, areas: Areas, scenarios: pl.DataFrame, rules: pl.DataFrame
) -> tuple[str, dict[str, str]]:
    """One digest of all that is harmonised, and one for each scenario of all that it runs on."""
    given: dict[str | None, list[object]] = defaultdict(list)
    for reading in inputs.readings:
        rows = reading.rows
        if "scenario" not in rows.columns:
            rows = rows.with_columns(scenario=pl.lit(None, pl.String))
        for (name,), part in rows.partition_by("scenario", as_dict=True, include_key=False).items():
            given[name].append((reading.table.name, reading.rank, reading.total, _of_rows(part)))
    frames = [areas.hierarchy, areas.types, *([] if inputs.weights is None else [inputs.weights])]
    apart = {
        "scenarios",
        "age_schedules",
        "sources",
        "limits",
        "backtest",
        "eurostat_url",
        "gisco_url",
    }
    shared = digest(
        settings.model_dump_json(exclude=apart), list(map(_of_rows, frames)), given.pop(None, None)
    )
    by_scenario = {
        name: digest(
            shared,
            how,
            [given.get(each) for each in ancestors],
            _of_rows(rules.filter(scenario=name).drop("stated_in")),
        )
        for name, *how, ancestors in scenarios.rows()
    }
    return digest(shared, sorted(given.items())), by_scenario
