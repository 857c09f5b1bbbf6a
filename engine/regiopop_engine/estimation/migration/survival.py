"""Net migration between two stocks by survival ratios (United Nations 1992, II.C).

Arrays are [sex, age group at the second stock, region]; `periods` is the number of groups by which
a cohort ages between the two.
"""

import numpy as np

from regiopop_engine.core.grid import FEMALE, Floats, ratio

_MOTHERS = (15, 45)


def net_migration(first: Floats, second: Floats, surviving: Floats, direction: str) -> Floats:
    """Net migrants by forward or reverse survival. Only the reverse counts migrants who died.

    `first` is the earlier stock, moved up to the ages that its cohorts have at the second.
    """
    forward = second - surviving * first
    reverse = ratio(forward, surviving)
    return {"forward": forward, "reverse": reverse, "averaged": (forward + reverse) / 2}[direction]


def with_children(net: Floats, second: Floats, periods: int, width: int) -> Floats:
    """Add the children born between the stocks, who move at their mothers' rate while alive."""
    groups = np.arange(net.shape[1])
    child = groups[:periods, None]
    older = (groups - child) * width
    mothers = (older >= _MOTHERS[0]) & (older < _MOTHERS[1]) & (groups >= periods)
    moving = ratio(mothers @ net[FEMALE], mothers @ second[FEMALE])
    result = net.copy()
    result[:, :periods] = second[:, :periods] * moving * (child + 0.5) / periods
    return result


def shortened(net: Floats, periods: int) -> Floats:
    """The migration of one period, if each cohort's was even over the periods that it lived."""
    groups = np.arange(net.shape[1])
    since = groups - groups[:, None]
    shares = ((since >= 0) & (since < periods)) / np.minimum(groups + 1, periods)
    result: Floats = shares @ net / periods
    return result
