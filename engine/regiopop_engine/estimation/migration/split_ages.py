"""Keep the error of splitting age groups out of the residual, where it would pass for migration.

Yearly stocks by five-year group give a region's net migration exactly, but not its ages: how many
passed from one group to the next is only estimated. Arrays are [sex, cohort, region].
"""

import numpy as np

from regiopop_engine.core.grid import Bools, Floats, Ints
from regiopop_engine.demography.graduation import WIDTH

# Splitting gives one year's residual in a five-year band of n people a variance of about this × n.
# Errors of successive years partly cancel, so up to five it falls as years^1.5. Both are measured
# on simulated regions without migration.
_VARIANCE = 0.3
# Chance alone seldom gives more than this many times the expected squared error.
# Real migration seldom sums to exactly nobody, so a region where it does needs more evidence.
_MARGIN, _MARGIN_IF_CLOSED = 1.5, 4.0


def credibility(
    deviation: Floats, exposure: Floats, events: Floats, bands: Ints, years: Floats, closed: Bools
) -> Floats:
    """The weight [region], from 0 to 1, of a `deviation` from the usual ages (after James & Stein).

    `deviation` and the births and deaths in `events` are a year's, as the mean of so many `years`.
    `bands` has the first cohort of each five-year band. `closed` regions have no net migrants.
    """
    deviation, people, events = (
        np.add.reduceat(each, bands, axis=1) for each in (deviation, exposure, events)
    )
    # Even an empty band may have held someone for a part of the time.
    variance = (_VARIANCE * (people + WIDTH) / np.sqrt(np.minimum(years, WIDTH)) + events) / years
    mean_square = (deviation**2 / variance).mean(axis=(0, 1))
    margin = np.where(closed, _MARGIN_IF_CLOSED, _MARGIN)
    weight: Floats = 1 - (margin / np.maximum(mean_square, margin)) ** 2
    return weight
