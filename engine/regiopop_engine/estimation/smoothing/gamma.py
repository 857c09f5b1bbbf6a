"""The Poisson-gamma model: a true rate is an expected one × a gamma variable with a mean of 1.

The gamma's shape is called `trust`, since the expected rate then weighs as much as that many events.
"""

import numpy as np
import scipy

from regiopop_engine.core.grid import Floats


def log_likelihood(events: Floats, expected: Floats, trust: float | Floats) -> Floats:
    """The negative binomial's, without the terms that are the same for every `trust`."""
    gammaln = scipy.special.gammaln
    shape = gammaln(events + trust) - gammaln(trust) - events * np.log(trust + expected)
    result: Floats = shape - trust * np.log1p(expected / trust)
    return result


def mean_ratio(events: Floats, expected: Floats, trust: float | Floats) -> Floats:
    """The posterior mean of the true rate over the expected one."""
    return (events + trust) / (expected + trust)
