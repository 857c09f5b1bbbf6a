"""Ages within a stock's open group, where no deaths say how fast its people thin out."""

import numpy as np

from regiopop_engine.core.grid import Bools, Floats, Grid, ratio

_YEARS_BELOW = 10
_TILTS = np.linspace(-0.1, 1.5, 161)


def continued(grid: Grid, stock: Floats, is_open: Bools, people: Floats, rates: Floats) -> Floats:
    """Share each open group so that it carries on from its country's ten years of age below it.

    The model's `people` are long-lived and stationary. Growth thins out all ages alike, and higher
    mortality the oldest most, so the model is tilted by the square root of its death `rates`.
    """
    result, starts = stock.copy(), is_open.argmax(axis=1).max(axis=0)
    starts *= is_open[:, -1].all(axis=0) & ~np.isnan(stock).any(axis=(0, 1))
    thinning = np.cumsum(np.sqrt(rates), axis=1)
    for start in np.unique(starts[starts >= _YEARS_BELOW]):
        below, chosen = slice(start - _YEARS_BELOW, start), starts == start
        national = grid.by_country(np.where(chosen, stock, 0.0))
        observed = ratio(national[:, start:].sum(axis=1), national[:, below].sum(axis=1), np.nan)
        curves = people * np.exp(-_TILTS * thinning)
        expected = curves[:, start:].sum(axis=1) / curves[:, below].sum(axis=1)
        gaps = np.abs(expected[:, None] - observed[..., None])
        gaps = np.where(np.isnan(gaps), np.abs(_TILTS), gaps)
        shares = np.take_along_axis(curves[:, start:], gaps.argmin(axis=-1)[:, None], axis=-1)
        shares = (shares / shares.sum(axis=1, keepdims=True))[..., grid.country_of[chosen]]
        result[:, start:, chosen] = shares * stock[:, start:, chosen].sum(axis=1, keepdims=True)
    return result
