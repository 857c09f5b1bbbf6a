"""Text for the commands that messages propose."""

import re
import shlex
import sys
from pathlib import Path


def as_argument(path: Path) -> str:
    """A path as the user's shell reads it. On Windows, only double quotes suit both shells."""
    if sys.platform != "win32":
        return shlex.quote(str(path))
    return str(path) if re.fullmatch(r"[\w.:\\/-]+", str(path)) else f'"{path}"'
