"""Spare a build the work that dbt does in every run and that changes nothing: a tenth of a rebuild."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from dbt_common.behavior_flags import BehaviorFlagRendered
from dbt_common.dataclass_schema import dbtClassMixin
from dbt_common.events.event_manager_client import get_event_manager


@contextmanager
def without_overhead() -> Iterator[None]:
    """Only for a run on a manifest that is parsed already, since parsing checks the user's files."""
    manager = get_event_manager()
    fire = manager.fire_event

    def unless_debug(e: Any, level: Any = None, *rest: Any, **named: Any) -> None:
        if (level or e.level_tag()) != "debug":
            fire(e, level, *rest, **named)

    replacements: list[tuple[object, str, object]] = [
        # dbt makes a message of every debug event, and only then finds that its log drops it.
        (manager, "fire_event", unless_debug),
        # It would work out JSON schemas, to check our own profile and project file again.
        (dbtClassMixin, "validate", classmethod(lambda cls, data: None)),
        # It would look up the file of every loaded module, to name its own in a warning.
        (BehaviorFlagRendered, "_default_source", staticmethod(lambda: "dbt")),
    ]
    with ExitStack() as exits:
        for owner, name, replacement in replacements:
            if name in vars(owner):
                exits.callback(setattr, owner, name, vars(owner)[name])
            else:
                exits.callback(delattr, owner, name)
            setattr(owner, name, replacement)
        yield
