"""Find a stated number that is in the wrong unit, or has a dot between its thousands."""

from collections.abc import Mapping

import numpy as np

from regiopop_engine.core.errors import named
from regiopop_engine.core.grid import Floats
from regiopop_engine.scenarios.rules import Rule

# A number that is a thousand times off may have been meant as ten times its base level.
_TIMES = 100


def _stated(rule: Rule) -> list[float]:
    points = rule.stated.values() if isinstance(rule.stated, Mapping) else [rule.stated]
    return [each for each in (*points, rule.details.get("start")) if each]


def _quoted(number: float) -> str:
    return f"{number:,.0f}" if abs(number) >= 100 else f"{number:.3g}"


def far_off(rule: Rule, level: Floats | float, gross: Floats | None = None) -> str | None:
    """What to say if the rule states a number far from its base `level`, which is by area.

    A balance or an offset may rightly be small or large against its level. It is judged against
    the `gross` numbers too.
    """
    levels = np.abs(level) + np.zeros(len(rule.areas))
    for number in _stated(rule):
        size, people = abs(number), rule.setting in ("migrants", "offset")
        beside = levels if gross is None else gross + np.zeros_like(levels)
        large, small = (beside > 0) & (size > _TIMES * beside), size * _TIMES < levels
        if gross is not None and people and rule.component != "fertility":
            # A fraction of a person is what a dot between thousands leaves.
            small = small | (size * _TIMES * (1 if size % 1 else 10) < beside)
        if (off := large | small).any():
            place = np.unravel_index(np.argmax(off), off.shape)
            base = levels[place] if size * _TIMES < levels[place] else beside[place]
            times = float(f"{max(size / base, base / size):.2g}")
            return (
                f"it states {number:.12g}, which is about {times:,.0f} times "
                f"{'more' if large[place] else 'less'} than the {_quoted(base)} that the base "
                f"rates give in {named(rule.areas[int(place[-1])])}. Check the unit, and write "
                "thousands without a dot."
            )
    return None
