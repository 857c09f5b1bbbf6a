"""Values by calendar year, from a few stated points (ARGO 2005, sections 1 to 3.2)."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from regiopop_engine.core.grid import Floats, ratio
from regiopop_engine.core.runs import Calendar


def _piece(kind: str, start: Floats, end: Floats, part: Floats, tangent: float) -> Floats:
    if kind == "step":
        return np.where(part >= 1, end, start)
    if kind == "exponential":
        # The result is NaN where the two ends differ in sign, or one is zero.
        growth = np.where(start == end, 1.0, np.where(start * end > 0, ratio(end, start), np.nan))
        return start * growth**part
    if kind.startswith("hermite"):
        return start + (end - start) * part**2 * (3 - 2 * part) + tangent * part * (1 - part) ** 2
    return start + (end - start) * part


def path(stated: Any, start: Floats | float, calendar: Calendar, how: Mapping[str, Any]) -> Floats:
    """The values [year, *start] of a path, from one number or from points by year.

    `how` may have `interpolation` (one kind, or kinds by the year in which their piece ends),
    `initial_slope`, `decay`, and `from_jump_off` to start in the base year and not the year before.
    """
    start = np.asarray(start, dtype=float)
    shape = (-1, *[1] * start.ndim)
    years, last_of_step = calendar.years.reshape(shape), calendar.last_of_step.reshape(shape)
    first = calendar.base_year - 1
    if not isinstance(stated, Mapping):
        return np.where(years > first, stated, start)
    if how.get("from_jump_off") and min(map(int, stated)) > calendar.base_year:
        first = calendar.base_year
    values, slope = start + 0.0 * years, how.get("initial_slope", 0.0)
    kinds = how.get("interpolation", "linear")
    for key in sorted(stated, key=int):
        last, end = int(key), np.asarray(stated[key], dtype=float)
        kind = kinds if isinstance(kinds, str) else kinds.get(key, "linear")
        if kind == "exponential" and "decay" in how:
            # As in ARGO, the point is the asymptote and a step is read at its end.
            elapsed = np.clip(last_of_step - first, 0, last - first)
            piece = end + (start - end) * np.exp(-how["decay"] * elapsed)
            end = end + (start - end) * np.exp(-how["decay"] * (last - first))
        else:
            # ARGO prints a slope per year where the formula wants one for the whole piece.
            tangent = slope if kind == "hermite_printed" else slope * (last - first)
            part = np.clip((years - first) / (last - first), 0, 1)
            piece = _piece(kind, start, end, part, tangent)
        values = np.where(years > first, piece, values)
        first, start, slope = last, end, 0.0
    return values


def chained(stated: Any, calendar: Calendar) -> Floats:
    """The running product of multipliers by step; a number is that of every step."""
    # Activity is read at the last date too, which must not differ for being the last.
    dates = (*calendar.steps, calendar.final_year)
    by_step = stated if isinstance(stated, Mapping) else dict.fromkeys(dates, stated)
    years, multipliers = np.array(list(by_step), dtype=int), np.array(list(by_step.values()))
    result: Floats = np.where(years <= calendar.years[:, None], multipliers, 1.0).prod(axis=1)
    return result


def declining(zero_by: int, calendar: Calendar) -> Floats:
    """The UN's (1992, IV.A) straight line to zero, read at each step's end."""
    return np.maximum(zero_by - 1 - calendar.last_of_step, 0) / (zero_by - calendar.base_year)


def record_trend(record: float, gains: Any, calendar: Calendar) -> Floats:
    """The record life expectancy in each year, from its starting level and its yearly gains."""
    gain = path(gains, 0.0, calendar, {"interpolation": "step"})
    return record + np.cumsum(gain)


def converging(start: Floats, record: Floats, convergence: float) -> Floats:
    """Values [year, *start] whose gap d to the record shrinks as d × exp(-c t / |d|)."""
    record = record.reshape(-1, *[1] * start.ndim)
    gap, elapsed = start - record[0], np.arange(len(record)).reshape(record.shape)
    result: Floats = record + gap * np.exp(-ratio(convergence * elapsed, np.abs(gap)))
    return result
