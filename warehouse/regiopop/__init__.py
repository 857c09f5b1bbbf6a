"""Multiregional population projections, from source files to SQL."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from regiopop.support.errors import RegiopopError

if TYPE_CHECKING:
    from regiopop.api import Results, build
    from regiopop_engine.projection.frames import ImpossibleError, Projection, project

__all__ = ["ImpossibleError", "Projection", "RegiopopError", "Results", "build", "project"]


def __getattr__(name: str) -> Any:
    """Import a public name only when it is first used, so that the command starts quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'regiopop' has no attribute '{name}'")
    module = "regiopop.api" if name in ("Results", "build") else "regiopop_engine.projection.frames"
    return getattr(import_module(module), name)
