"""Which smoother measures best on small regions, and batched curve fits against SciPy's."""

import time
from collections.abc import Callable

import numpy as np
import scipy.optimize

from benchmarks.measure import SHARED
from benchmarks.small_regions import belgium, errors, greenland, thinned
from regiopop_engine.core.grid import Floats, ratio
from regiopop_engine.core.least_squares import Fits, Residuals, least_squares
from regiopop_engine.demography import rogers_castro
from regiopop_engine.estimation.smoothing import heligman_pollard
from regiopop_engine.estimation.smoothing.smoothers import Counts

_REGIONS = 1169


def _show(title: str, runs: list[dict[str, float]]) -> None:
    means = (f"{choice} {np.mean([run[choice] for run in runs]):.1%}" for choice in runs[0])
    print(f"  {title}: {', '.join(means)}")


def _race(
    title: str,
    fit: Callable[..., Fits],
    residuals: Residuals,
    start: Floats,
    lower: Floats,
    upper: Floats,
) -> None:
    started = time.perf_counter()
    ours = fit(residuals, start, lower, upper).loss.sum()
    seconds, started, theirs = time.perf_counter() - started, time.perf_counter(), 0.0
    for number in np.arange(len(start))[:, None]:
        found = scipy.optimize.least_squares(
            lambda at, number=number: residuals(at[None], number)[0][0],
            start[number[0]].clip(lower, upper),
            jac=lambda at, number=number: residuals(at[None], number)[1][0].T,
            bounds=(lower, upper),
        )
        theirs += 2 * found.cost
    looped = time.perf_counter() - started
    print(
        f"  {len(start):,} fits of {title}: {seconds:.1f} s, {looped / seconds:.0f} times as fast as "
        f"a loop (bar: 10), with a loss {ours / theirs - 1:+.2%} (bar: +1%)"
    )


def _many(counts: Counts, sizes: Floats, random: np.random.Generator) -> tuple[Floats, Floats]:
    """Rates and exposures [fit, age] of regions of these sizes, drawn from the given ones."""
    region = np.arange(len(sizes)) % counts.events.shape[2]
    scale = 5 * sizes / counts.exposure.sum(axis=(0, 1))[region]
    events, exposure = (
        (each[:, :-1, region] * scale).swapaxes(1, 2).reshape(2 * len(sizes), -1)
        for each in (counts.events, counts.exposure)
    )
    return ratio(random.poisson(events).astype(float), exposure), exposure


def main() -> None:
    if not SHARED.is_dir():
        print("  skipped: the real data in ../shared/data is absent")
        return
    random, deaths = np.random.default_rng(1), belgium(SHARED)
    for people in (5_000, 20_000, 100_000):
        runs = [errors("mortality", thinned(deaths, people, random), deaths) for _ in range(20)]
        _show(f"Belgium's regions thinned to {people:,}, deaths misplaced", runs)
    for family, name in (
        ("mortality", "deaths"),
        ("fertility", "births"),
        ("migration", "internal"),
    ):
        halves = [greenland(SHARED, name, first) for first in (2011, 2016)]
        runs = [errors(family, *halves), errors(family, *halves[::-1])]
        _show(f"Greenland, {name} of five years from the other five", runs)

    # The sizes of NUTS 3 regions are about log-normal around 250,000.
    sizes = random.lognormal(np.log(250_000), 0.9, _REGIONS)
    ages = deaths.ages[:-1]
    rates, people = _many(deaths, sizes, random)
    _race(
        "Heligman-Pollard",
        least_squares,
        *heligman_pollard.problem(ages, rates.clip(0, 0.99), people),
    )
    rates, people = _many(greenland(SHARED, "internal", 2016), sizes / 5, random)
    weights = people / people.mean(axis=1, keepdims=True)
    level = 100 * rates.mean(axis=1, keepdims=True)
    _race(
        "13 parameters",
        rogers_castro.best_fits,
        *rogers_castro.problem(ages, rates / level, weights, 13),
    )
