"""Many small curve fits at once, by Levenberg-Marquardt. SciPy would take them one at a time."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from regiopop_engine.core.grid import Floats, Ints

# A function from parameters [fit, parameter] and the fits' numbers to the residuals [fit, point]
# and their derivatives [fit, parameter, point].
Residuals = Callable[[Floats, Ints], tuple[Floats, Floats]]

_MOST_STEPS = 150
_TOLERANCE = 1e-6
# A batch is small enough for its derivatives to stay in the processor's cache.
_BATCH = 256


@dataclass(frozen=True)
class Fits:
    parameters: Floats
    loss: Floats  # the sum of squared residuals


def _normal(residuals: Residuals, at: Floats, fits: Ints) -> tuple[Floats, Floats, Floats]:
    parts = []
    for first in range(0, len(fits), _BATCH):
        errors, slopes = residuals(at[first : first + _BATCH], fits[first : first + _BATCH])
        gradient = (slopes @ errors[..., None])[..., 0]
        parts.append(((errors**2).sum(axis=1), gradient, slopes @ slopes.swapaxes(1, 2)))
    loss, gradient, curvature = (np.concatenate(each) for each in zip(*parts, strict=True))
    return np.nan_to_num(loss, nan=np.inf), gradient, curvature


def least_squares(residuals: Residuals, start: Floats, lower: Floats, upper: Floats) -> Fits:
    """Each fit's parameters within the bounds. A fit leaves the batch when it stops improving."""
    parameters = start.clip(lower, upper)
    going = np.arange(len(start))
    loss, gradient, curvature = _normal(residuals, parameters, going)
    damping, diagonal = np.full(len(start), 1e-2), np.arange(start.shape[1])
    # Damping in units of each parameter's range keeps weakly known ones from leaping to a bound.
    unit = 1 / (upper - lower) ** 2
    scale = (curvature[:, diagonal, diagonal] / unit).mean(axis=1) + 1e-30
    for _ in range(_MOST_STEPS):
        at, slope = parameters[going], gradient[going]
        free = ~(((at <= lower) & (slope > 0)) | ((at >= upper) & (slope < 0)))
        matrix = curvature[going] * (free[:, None] & free[:, :, None])
        matrix[:, diagonal, diagonal] += (damping * scale)[going, None] * unit
        trial = (at - np.linalg.solve(matrix, (slope * free)[..., None])[..., 0]).clip(lower, upper)
        new_loss, new_gradient, new_curvature = _normal(residuals, trial, going)
        gain = loss[going] - new_loss
        better = gain > 0
        moved = going[better]
        parameters[moved], loss[moved] = trial[better], new_loss[better]
        gradient[moved], curvature[moved] = new_gradient[better], new_curvature[better]
        damping[going] = np.maximum(damping[going] * np.where(better, 0.2, 6.0), 1e-13)
        converged = better & (gain < _TOLERANCE * loss[going]) & (damping[going] < 1e-4)
        going = going[~converged & (damping[going] < 1e3)]
        if not len(going):
            break
    return Fits(parameters, loss)
