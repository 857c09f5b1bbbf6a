"""The engine's one kind of failure, and how its messages name areas."""

from collections.abc import Iterable

# The code of the country in a project that names none.
ONE_COUNTRY = "all"
_MOST_NAMED = 6


def named(areas: str | Iterable[str]) -> str:
    """One area or several, as a message names them: "the country", or "A, B, C and 4 more"."""
    codes = [areas] if isinstance(areas, str) else areas
    names = ["the country" if code == ONE_COUNTRY else code for code in codes]
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


class ImpossibleError(ValueError):
    """What is asked cannot be done. The message says why, and is meant for the user."""
