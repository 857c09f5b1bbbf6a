"""The log-quadratic model life table (Wilmoth, Zureick, Canudas-Romo, Inoue & Sawyer 2012).

At each age, log m = a + b h + c h², where the level h is the log of the chance of dying before 5.
"""

import numpy as np

from regiopop_engine.core.grid import Floats, Grid

_OLDEST = 115
# Their table 3: a, b and c of females, then of males, for the ages 0, 5-9, 10-14 and so on to 110+.
_COEFFICIENTS = np.array(
    [
        [-0.6619, 0.7684, -0.0277, -0.5101, 0.8164, -0.0245],
        [-2.5608, 1.7937, 0.1082, -3.0435, 1.5270, 0.0817],
        [-3.2435, 1.6653, 0.1088, -3.9554, 1.2390, 0.0638],
        [-3.1099, 1.5797, 0.1147, -3.9374, 1.0425, 0.0750],
        [-2.9789, 1.5053, 0.1011, -3.4165, 1.1651, 0.0945],
        [-3.0185, 1.3729, 0.0815, -3.4237, 1.1444, 0.0905],
        [-3.0201, 1.2879, 0.0778, -3.4438, 1.0682, 0.0814],
        [-3.1487, 1.1071, 0.0637, -3.4198, 0.9620, 0.0714],
        [-3.2690, 0.9339, 0.0533, -3.3829, 0.8337, 0.0609],
        [-3.5202, 0.6642, 0.0289, -3.4456, 0.6039, 0.0362],
        [-3.4076, 0.5556, 0.0208, -3.4217, 0.4001, 0.0138],
        [-3.2587, 0.4461, 0.0101, -3.4144, 0.1760, -0.0128],
        [-2.8907, 0.3988, 0.0042, -3.1402, 0.0921, -0.0216],
        [-2.6608, 0.2591, -0.0135, -2.8565, 0.0217, -0.0283],
        [-2.2949, 0.1759, -0.0229, -2.4114, 0.0388, -0.0235],
        [-2.0414, 0.0481, -0.0354, -2.0411, 0.0093, -0.0252],
        [-1.7308, -0.0064, -0.0347, -1.6456, 0.0085, -0.0221],
        [-1.4473, -0.0531, -0.0327, -1.3203, -0.0183, -0.0219],
        [-1.1582, -0.0617, -0.0259, -1.0368, -0.0314, -0.0184],
        [-0.8655, -0.0598, -0.0198, -0.7310, -0.0170, -0.0133],
        [-0.6294, -0.0513, -0.0134, -0.5024, -0.0081, -0.0086],
        [-0.4282, -0.0341, -0.0075, -0.3275, 0.0001, -0.0048],
        [-0.2966, -0.0229, -0.0041, -0.2212, 0.0028, -0.0027],
    ]
).reshape(-1, 2, 3)


def _single_ages(levels: Floats) -> Floats:
    ages = np.arange(levels.shape[1])
    middles = 5 * np.arange(1, len(_COEFFICIENTS)) + 2
    between = np.array([np.interp(ages, middles, unit) for unit in np.eye(len(middles))])
    by_age = np.einsum("ga,gsc->csa", between, _COEFFICIENTS[1:])
    by_age[..., 0] = _COEFFICIENTS[0].T
    a, b, c = by_age[..., None]
    rates: Floats = np.exp(a + b * levels + c * levels**2)
    # The ages 1 to 4 have what the infants leave of the level. Infants die early in their year.
    infants = rates[:, :1] / (1 + 0.7 * rates[:, :1])
    rates[:, 1:5] = np.log((1 - infants) / (1 - np.exp(levels[:, :1]))) / 4
    return rates


def death_rates(grid: Grid, adults: Floats, children: Floats | None = None) -> Floats:
    """Death rates [sex, age group, table], for levels [sex, table].

    If `children` have a level of their own, it gives way to that of the adults from age 10 to 45.
    """
    ages = np.arange(max(_OLDEST, grid.open_age) + 1)
    young = np.interp(ages, (10, 45), (1, 0))[:, None]
    gap = 0.0 if children is None else (children - adults)[:, None]
    rates = _single_ages(adults[:, None] + young * gap)
    lived = np.exp(rates - np.cumsum(rates, axis=1)) * -np.expm1(-rates) / rates
    deaths, years = (np.add.reduceat(each, grid.ages, axis=1) for each in (rates * lived, lived))
    grouped: Floats = deaths / years
    return grouped
