"""Let a dbt Python model read the whole population's rows, and each population group's.

A relation that `dbt.ref` gives has the rows of the population that a variable names.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

import polars as pl

from regiopop.modelling.graph import current_project
from regiopop_engine.estimation.groups.rows import as_rows_of

Model = Callable[[Any, Any], Any]


@contextmanager
def as_population(session: Any, group: str | None) -> Iterator[None]:
    """Inside this, relations have that group's rows. None is the whole population."""
    if group is None:
        yield
        return
    session.execute("set variable regiopop_group = ?", [group])
    try:
        yield
    finally:
        session.execute("reset variable regiopop_group")


def for_all(session: Any, rows: Callable[[str | None], pl.DataFrame]) -> pl.DataFrame:
    """The `rows` of the whole population and of each group, with `population_group`."""
    frames = []
    for group in (None, *current_project().groups.names):
        with as_population(session, group):
            frames.append(as_rows_of(rows(group), group))
    return pl.concat(frames, how="vertical_relaxed")


def all_groups(session: Any, relation: Any) -> pl.DataFrame:
    return for_all(session, lambda _: relation.pl())


def by_group(model: Model) -> Model:
    """Run a model for each population in turn, as the materialization `by_group` does with SQL."""
    return wraps(model)(lambda dbt, session: for_all(session, lambda _: model(dbt, session)))
