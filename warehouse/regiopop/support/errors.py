"""Failures that are the user's to mend, and so get a message in place of a traceback."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import yaml

from regiopop_engine.core.errors import ONE_COUNTRY, named

# This stands in a project file, and in a remedy, for what only the user knows.
FILL_IN = "FILL IN"


class RegiopopError(Exception):
    """One or more problems, each a sentence or two with its cause and remedy."""

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems


@dataclass(frozen=True)
class Remedy:
    """Settings for a file's `sources:` entry that settle a problem. `regiopop init` applies them."""

    file: str
    settings: dict[str, Any]

    def __str__(self) -> str:
        flow = yaml.safe_dump(
            self.settings, default_flow_style=True, allow_unicode=True, sort_keys=False, width=10**6
        )
        return f"`{flow.strip()[1:-1]}`"


class Problem(str):
    """A problem's text, which carries the remedy that it proposes."""

    remedy: Remedy

    @classmethod
    def of(cls, text: str, remedy: Remedy | None) -> str:
        if remedy is None:
            return text
        problem = cls(text)
        problem.remedy = remedy
        return problem


class Problems:
    """Gathers the problems of independent checks, so that one run shows them all."""

    def __init__(self) -> None:
        self.found: list[str] = []

    @contextmanager
    def gathered(self) -> Iterator[None]:
        try:
            yield
        except RegiopopError as error:
            self.found += [problem for problem in error.problems if problem not in self.found]

    def add(self, problem: str) -> None:
        self.found.append(problem)

    def stop_if_any(self) -> None:
        if self.found:
            raise RegiopopError(*self.found)


def listing(items: Iterable[object], most: int = 8) -> str:
    texts = [str(item) for item in items]
    more = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence naming the nearest known word, or else the known ones."""
    by_fold = {option.casefold(): option for option in known}
    if close := get_close_matches(word.casefold(), by_fold, n=1, cutoff=0.6):
        return f"Did you mean '{by_fold[close[0]]}'?"
    return f"Known: {listing(sorted(by_fold.values()), 16)}." if by_fold else "There are none."


def area_name(code: str, prefix: str = "") -> str:
    """What a message calls an area: its code after `prefix`, or "the country" if it has none."""
    return named(code) if code == ONE_COUNTRY else prefix + code


def area_suggestion(word: str, codes: Iterable[str]) -> str:
    """A `suggestion` among areas, which offers ONE_COUNTRY only if nothing else would do."""
    if others := [code for code in codes if code != ONE_COUNTRY]:
        return suggestion(word, others)
    return f"The project names no country, so write `{ONE_COUNTRY}` for its only one."


def problems_in(error: RegiopopError | OSError) -> tuple[str, ...]:
    if isinstance(error, RegiopopError):
        return error.problems
    return (f"{error.filename}: {error.strerror}." if error.filename else str(error),)


def print_problems(error: RegiopopError | OSError) -> None:
    for problem in problems_in(error):
        print(f"Error: {problem}", file=sys.stderr)
