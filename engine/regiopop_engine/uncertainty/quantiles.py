"""From one date's totals by draw and region to the rows of `results.intervals`."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from regiopop_engine.core.areas import Memberships
from regiopop_engine.core.grid import Floats, Grid, ratio
from regiopop_engine.demography.derived import derived_indicators
from regiopop_engine.demography.indicators import AGE_TOTALS, stock_indicators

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


def quantile_rows(
    grid: Grid,
    memberships: pl.DataFrame,
    totals: Floats,
    quantiles: Sequence[float],
    derived: Sequence[str | None] = (),
) -> pl.DataFrame:
    """Quantiles of each area's indicators, from `totals[draw, total, region]`.

    An indicator that some draw leaves undefined, as a ratio to nobody, has no rows.
    """
    areas = Memberships.of(grid, memberships)
    by_area = np.stack([areas.total(each).T for each in totals.swapaxes(0, 1)])
    indicators = stock_indicators(by_area[: len(AGE_TOTALS)])
    indicators |= derived_indicators(list(derived), by_area[len(AGE_TOTALS) :])
    return pl.concat(
        pl.DataFrame(
            {
                "area_id": np.tile(areas.area_ids, len(quantiles)),
                "indicator": name,
                "quantile": np.repeat(quantiles, len(areas.area_ids)),
                "value": np.quantile(ratio(*parts, np.nan), quantiles, axis=1).ravel(),
            }
        ).filter(pl.col("value").is_not_nan())
        for name, parts in indicators.items()
    )
