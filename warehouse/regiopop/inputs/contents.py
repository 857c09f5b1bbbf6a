"""Digests of what a project's inputs say, whatever files and rows they say it in."""

from dataclasses import dataclass

import polars as pl

from regiopop.config.settings import Settings
from regiopop.files.sheet import FILE, ROW
from regiopop.geography.areas import Areas
from regiopop.inputs.project_files import Inputs
from regiopop.support.digests import digest, rows_digest

# These settings change nothing that is estimated, or only through the rows that are read.
_NOT_OF_THE_DATA = {
    *("scenarios", "age_schedules", "backtest", "limits"),
    *("sources", "eurostat_url", "gisco_url"),
}


@dataclass(frozen=True)
class Contents:
    # All that the base rates are estimated from: settings, areas and the rows for all scenarios.
    data: str
    # The rows of the input tables that name a scenario, by its name.
    scenario_rows: dict[str, str]
    # All that each scenario's results depend on.
    scenarios: dict[str, str]
    # The files that `raw.observations` comes from. Its rows record their place in those.
    files: str


def layout_digest(settings: Settings, inputs: Inputs, areas: Areas) -> str:
    """The digest of the settings, areas and zones that every input table is put on."""
    frames = [areas.hierarchy, areas.types, *([] if inputs.weights is None else [inputs.weights])]
    return digest(
        settings.model_dump_json(exclude=_NOT_OF_THE_DATA),
        [rows_digest(each.drop(FILE, ROW, strict=False)) for each in frames],
        areas.left_out,
    )


def rows_of(inputs: Inputs, scenario: str | None) -> list[str]:
    """The digests of a scenario's own rows in each reading, or with None of those for all."""
    return [each.contents[scenario] for each in inputs.readings if scenario in each.contents]


def contents(
    settings: Settings,
    inputs: Inputs,
    areas: Areas,
    scenarios: pl.DataFrame,
    rules: pl.DataFrame,
    vital_gaps: pl.DataFrame,
) -> Contents:
    # Rates that each scenario has of its own take the place of an estimate.
    estimated = sorted(vital_gaps.select("component", "country").unique().rows())
    data = digest(layout_digest(settings, inputs, areas), rows_of(inputs, None), estimated)
    named = {name for each in inputs.readings for name in each.contents if name is not None}
    own = {name: digest(rows_of(inputs, name)) for name in named}
    by_scenario = {
        name: digest(
            data,
            how,
            [own.get(each) for each in ancestors],
            rows_digest(rules.filter(scenario=name).drop("stated_in")),
        )
        for name, *how, ancestors in scenarios.rows()
    }
    return Contents(data, own, by_scenario, digest([each.origin for each in inputs.readings]))
