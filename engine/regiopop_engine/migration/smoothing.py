"""Replace noisy rates of leaving by the model schedule that fits them best."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from regiopop_engine.cohorts import ByAge
from regiopop_engine.grid import Floats, Grid, ratio
from regiopop_engine.migration.rogers_castro import fit, schedule
from regiopop_engine.migration.rows import by_region, country_rows


def smoothed(grid: Grid, rates: Floats, people: Floats, parameters: int) -> Floats:
    """[sex, age, region], each region and sex keeping its number of movers."""
    sexes, ages, regions = rates.shape
    observed, weights = (each.swapaxes(1, 2).reshape(-1, ages) for each in (rates, people))
    middle = grid.ages + grid.step / 2
    curve = schedule(middle, fit(middle, observed, weights, parameters))
    movers, modelled = ((each * weights).sum(axis=1, keepdims=True) for each in (observed, curve))
    return (curve * ratio(movers, modelled)).reshape(sexes, regions, ages).swapaxes(1, 2)


def smoothed_rows(
    grid: Grid, schedules: pl.DataFrame, people: Floats, parameters: int
) -> Iterator[pl.DataFrame]:
    """For the rates of leaving in `schedules`."""
    for (component,), rows in sorted(schedules.partition_by("component", as_dict=True).items()):
        rates = smoothed(grid, by_region(grid, rows, component).value, people, parameters)
        for country in np.flatnonzero(np.isin(grid.countries, rows["country"].unique().to_list())):
            figures = ByAge.even(rates[..., grid.blocks[country]])
            frame = country_rows(grid, int(country), component, figures, "smoothed")
            yield frame.join(rows, on="area", how="semi")
