"""Convert the project's named `age_schedules` to the age groups of the projection."""

from typing import Any, Literal

import numpy as np

from regiopop.config.settings import Settings
from regiopop.labels.ages import bare_age, bare_ranges, in_context, parse_age
from regiopop.support.errors import suggestion
from regiopop_engine.core.grid import NO_LIMIT, SEXES, Floats, ratio
from regiopop_engine.demography.model_schedules import OLDEST

Reading = Literal["numbers", "rates", "activity"]
# Within an open age group, each age is assumed to have this share of the people of the age before.
_THINNING = 0.85


def _ranges(labels: list[str]) -> dict[str, tuple[int, int]]:
    bare = {label: age for label in labels if (age := bare_age(label)) is not None}
    ranges = {}
    for label in set(labels) - bare.keys():
        if (ages := parse_age(label)) is None or ages[0] < 0:
            raise ValueError(f"age '{label}' is not understood. Write it as 20-24 or 85+")
        ranges[label] = ages
    ranges = in_context(ranges)
    ends = bare_ranges(bare.values(), ranges.values(), last_open=False)
    return ranges | {label: (age, ends[age]) for label, age in bare.items()}


def _single_ages(values: dict[str, float], numbers: bool) -> Floats:
    """Expand a schedule to single ages, with NaN at the ages that it leaves out."""
    result = np.full(OLDEST + 1, np.nan)
    for label, (low, until) in _ranges(list(values)).items():
        if not np.isnan(result[low:until]).all():
            raise ValueError(f"age {label} overlaps another group")
        shares = (_THINNING if until == NO_LIMIT else 1.0) ** np.arange(len(result[low:until]))
        result[low:until] = values[label] * (shares / shares.sum() if numbers else 1.0)
    return result


def on_groups(name: str, settings: Settings, reading: Reading) -> Floats:
    """A named schedule as an array [sex, age group]. Ages left out are 0, or NaN for activity."""
    if name not in settings.age_schedules:
        hint = suggestion(name, settings.age_schedules).rstrip(".")
        raise ValueError(f"'{name}' is not one of `age_schedules`. {hint}")
    stated: dict[Any, Any] = settings.age_schedules[name]
    by_sex = stated if stated.keys() <= set(SEXES) else dict.fromkeys(SEXES, stated)
    try:
        singles = np.array([_single_ages(by_sex.get(s, {}), reading == "numbers") for s in SEXES])
    except ValueError as error:
        raise ValueError(f"in age_schedules.{name}, {error}") from None
    firsts = np.arange(0, settings.open_age + 1, settings.step)
    if reading == "numbers":
        return np.add.reduceat(np.nan_to_num(singles), firsts, axis=1)
    people = _THINNING ** np.maximum(np.arange(OLDEST + 1) - settings.open_age, 0)
    counted = ~np.isnan(singles) if reading == "activity" else np.ones(singles.shape)
    total = np.add.reduceat(np.nan_to_num(singles) * people, firsts, axis=1)
    weight = np.add.reduceat(counted * people, firsts, axis=1)
    if reading == "activity" and np.nanmax(singles) > 1:
        raise ValueError(f"age_schedules.{name} has activity rates above 1. Write 0.75 for 75%")
    return ratio(total, weight, np.nan)
