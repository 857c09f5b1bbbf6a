"""Tell which scenario is the forecast, and which is only constant rates."""

import polars as pl

from regiopop.config.settings import Settings
from regiopop.inputs.probabilities import PROBABILITIES
from regiopop.scenarios.trend import TREND, has_trend
from regiopop.sources.reading import Reading
from regiopop.sources.tables import PLANNING
from regiopop.support.roles import CONSTANT_RATES, FORECAST


def _runs_on(reading: Reading, base_year: int) -> bool:
    """Whether it has rates or shares for all scenarios that begin after the base year."""
    if reading.table.kind not in ("rates", "shares") or reading.table.name in PLANNING:
        return False
    return len(reading.rows.filter(pl.col("scenario").is_null(), pl.col("year") > base_year)) > 0


def with_role(
    scenarios: pl.DataFrame,
    settings: Settings,
    readings: list[Reading],
    rules: pl.DataFrame,
    controls: pl.DataFrame,
) -> pl.DataFrame:
    """Add `role`, which is null for a scenario with assumptions of the user's own."""
    name = pl.col("scenario")
    with_rows = [each for reading in readings for each in reading.contents if each]
    changing = any(_runs_on(each, settings.first_year) for each in readings)
    rules = rules.filter(pl.col("setting") != PROBABILITIES)
    ruled = "status_quo" in (*rules["scenario"].unique(), *controls["scenario"].unique())
    constant = (name == "status_quo") & pl.col("extends").is_null() & (not (changing or ruled))
    return scenarios.with_columns(
        role=pl.when(name.is_in(with_rows))
        .then(None)
        .when((name == TREND) & has_trend(settings))
        .then(pl.lit(FORECAST))
        .when(constant)
        .then(pl.lit(CONSTANT_RATES))
    )
