"""Iterative proportional fitting of 200 × 200 × 100 cells to three two-way margins."""

import time
from collections.abc import Callable

import humanleague
import numpy as np
from ipfn import ipfn

from regiopop_engine.core.grid import Floats
from regiopop_engine.core.ipf import Margin, iterative_fit

AXES = [(0, 1), (0, 2), (1, 2)]


def main() -> None:
    random = np.random.default_rng(1)
    truth, seed = random.gamma(2, 5, (2, 200, 200, 100))
    totals = [truth.sum(axis=3 - sum(axes)) for axes in AXES]
    margins = [Margin(str(axes), axes, each) for axes, each in zip(AXES, totals, strict=True)]
    rivals: dict[str, Callable[[], Floats]] = {
        "regiopop": lambda: iterative_fit(seed, margins),
        "humanleague": lambda: humanleague.ipf(seed, [np.array(a) for a in AXES], totals)[0],
        "ipfn": lambda: ipfn.ipfn(
            seed.copy(), totals, [list(a) for a in AXES], convergence_rate=1e-9, rate_tolerance=0
        ).iteration(),
    }
    seconds = {}
    for name, fit in rivals.items():
        started = time.perf_counter()
        table = fit()
        seconds[name] = time.perf_counter() - started
        error = max(np.abs(each.sums(table) / each.totals - 1).max() for each in margins)
        times = seconds[name] / seconds["regiopop"]
        print(f"  {name}: {seconds[name]:.2f} s, {times:.0f} times ours; margins to {error:.0e}")
    print("  bar: 20 times")
