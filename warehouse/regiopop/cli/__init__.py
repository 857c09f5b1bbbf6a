"""The `regiopop` command."""

from regiopop.cli.commands import main

__all__ = ["main"]
