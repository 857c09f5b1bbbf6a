"""From one date's totals by draw and region to the rows of `results.intervals`."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from regiopop_engine.core.grid import Floats, Grid, positions, ratio

QUANTILES = pl.Schema(
    {
        "scenario": pl.String(),
        "year": pl.Int32(),
        "area_id": pl.Int32(),
        "indicator": pl.String(),
        "quantile": pl.Float64(),
        "value": pl.Float64(),
    }
)


def _indicators(totals: Sequence[Floats]) -> Iterator[tuple[str, Floats]]:
    """As in `results.indicators`, from the totals named in `TOTALS`."""
    young, working, old, very_old, labour_force, active, active_old = totals
    yield "population", (population := young + working + old)
    yield "population_young", young
    yield "population_working_age", working
    yield "population_old", old
    yield "labour_force", labour_force
    yield "old_share", ratio(old, population, np.nan)
    yield "ydr", ratio(young, working, np.nan)
    yield "odr", ratio(old, working, np.nan)
    yield "eodr", ratio(np.maximum(old - active_old, 0.0), active, np.nan)
    yield "lmdr", ratio(np.maximum(working + old - active, 0.0), active, np.nan)
    yield "vodr", ratio(very_old, active, np.nan)


def quantile_rows(
    grid: Grid, memberships: pl.DataFrame, totals: Floats, quantiles: Sequence[float]
) -> pl.DataFrame:
    """`totals` is [draw, total, region]. An area is summed within each draw.

    An indicator that some draw leaves undefined, as a ratio to nobody, has no rows.
    """
    areas, area = np.unique(memberships["area_id"].to_numpy(), return_inverse=True)
    members = csr_array(
        (np.ones(len(area)), (area, positions(memberships["region"], grid.regions)))
    )
    by_area = [members @ each.T for each in totals.swapaxes(0, 1)]
    return pl.concat(
        pl.DataFrame(
            {
                "area_id": np.tile(areas, len(quantiles)),
                "indicator": name,
                "quantile": np.repeat(quantiles, len(areas)),
                "value": np.quantile(values, quantiles, axis=1).ravel(),
            }
        ).filter(pl.col("value").is_not_nan())
        for name, values in _indicators(by_area)
    )
