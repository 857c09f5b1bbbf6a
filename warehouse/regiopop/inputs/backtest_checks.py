"""What a back-test needs, checked before anything is built."""

import polars as pl

from regiopop.config.settings import Settings
from regiopop.geography.areas import Areas
from regiopop.scenarios.ancestors import defined_in
from regiopop.support.errors import RegiopopError, listing, suggestion
from regiopop.support.paths import PROJECT_FILE
from regiopop_engine.projection.simple_models import MODELS


def check_backtests(settings: Settings, population: pl.DataFrame, areas: Areas) -> None:
    backtest, step, known = settings.backtest, settings.step, defined_in(settings)
    for name in backtest.scenarios or []:
        place = f"{PROJECT_FILE}, backtest.scenarios"
        if name not in known:
            hint = suggestion(name, known)
            raise RegiopopError(f"{place}: there is no scenario '{name}'. {hint}")
        if name in MODELS:
            raise RegiopopError(f"{place}: '{name}' is a simple model's name. Rename the scenario.")
    if backtest.horizon and backtest.horizon < step:
        raise RegiopopError(f"A back-test's horizon must be at least the step, {step} years.")
    counted = population.filter(pl.col("region").is_in(areas.regions)).drop_nulls("value")
    regions = dict(counted.group_by("year").agg(pl.col("region").n_unique()).sort("year").rows())
    whole = [year for year, count in regions.items() if count == len(areas.regions)]
    horizon = backtest.horizon or 1000

    def can_be_checked(year: int) -> bool:
        return any(0 < later - year <= horizon and not (later - year) % step for later in regions)

    possible = [year for year in whole if can_be_checked(year)]
    for year in set(backtest.base_years) - set(possible):
        why = (
            f"there is no later population to compare with, in steps of {step} within the horizon"
            if year in whole
            else "not every region has a population counted in that year"
        )
        others = f"Possible: {listing(possible, 30)}." if possible else "No year allows one."
        raise RegiopopError(f"There can be no back-test from {year}: {why}. {others}")
