"""Five-year groups to single ages by osculatory multipliers (Kupiszewska & Bijak 2008, 3.2).

Age is the second axis. Each table has a row per single age and a column per neighbouring group:
`head` for the first groups, which is turned round for the last, and `middle` for the rest.
"""

import numpy as np

from regiopop_engine.core.grid import Floats, ratio

WIDTH = 5

_KARUP_KING = (
    [[344, -208, 64], [248, -56, 8], [176, 48, -24], [128, 104, -32], [104, 112, -16]],
    [[64, 152, -16], [8, 224, -32], [-24, 248, -24]],
    1000,
)
_SPRAGUE = (
    [
        [3616, -2768, 1488, -336, 0],
        [2640, -960, 400, -80, 0],
        [1840, 400, -320, 80, 0],
        [1200, 1360, -720, 160, 0],
        [704, 1968, -848, 176, 0],
        [336, 2272, -752, 144, 0],
        [80, 2320, -480, 80, 0],
        [-80, 2160, -80, 0, 0],
        [-160, 1840, 400, -80, 0],
        [-176, 1408, 912, -144, 0],
    ],
    [[-128, 848, 1504, -240, 16], [-16, 144, 2224, -416, 64], [64, -336, 2544, -336, 64]],
    10_000,
)
_BEERS = (
    [
        [3333, -1636, -210, 796, -283],
        [2595, -780, 130, 100, -45],
        [1924, 64, 184, -256, 84],
        [1329, 844, 54, -356, 129],
        [819, 1508, -158, -284, 115],
        [404, 2000, -344, -128, 68],
        [93, 2268, -402, 28, 13],
        [-108, 2272, -248, 112, -28],
        [-198, 1992, 172, 72, -38],
        [-191, 1468, 822, -84, -15],
    ],
    [[-117, 804, 1570, -284, 27], [-20, 160, 2200, -400, 60], [50, -280, 2460, -280, 50]],
    10_000,
)
_TABLES = {"karup_king": _KARUP_KING, "sprague": _SPRAGUE, "beers": _BEERS}
FORMULAS = tuple(_TABLES)


def multipliers(formula: str, groups: int) -> Floats:
    """The formula's weights [single age, group]. With too few groups, each is divided evenly."""
    first, half, unit = _TABLES[formula]
    head, middle = np.array(first) / unit, np.array(half) / unit
    middle = np.concatenate([middle, middle[1::-1, ::-1]])
    rows, span = head.shape
    if groups < span:
        return np.repeat(np.eye(groups), WIDTH, axis=0) / WIDTH
    matrix = np.zeros((WIDTH * groups, groups))
    matrix[:rows, :span] = head
    matrix[-rows:, -span:] = head[::-1, ::-1]
    for start in range(groups - span + 1):
        matrix[rows + WIDTH * start : rows + WIDTH * (start + 1), start : start + span] = middle
    return matrix


def graduate(groups: Floats, formula: str) -> Floats:
    """Split closed five-year groups into single ages, none negative, keeping their totals."""
    matrix = multipliers(formula, groups.shape[1])
    singles = np.maximum(np.einsum("ag,sg...->sa...", matrix, groups), 0.0)
    sums = np.add.reduceat(singles, np.arange(0, singles.shape[1], WIDTH), axis=1)
    result: Floats = singles * np.repeat(ratio(groups, sums), WIDTH, axis=1)
    return result
