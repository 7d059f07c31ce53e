"""Replaces and removes files that another program may hold for a moment.

On Windows a virus scanner, the search index or a sync client opens each new file, and until it lets
go nobody may move or delete it.
"""

import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

_Result = TypeVar("_Result")

_PAUSES = (0.02, 0.05, 0.1, 0.2, 0.4, 0.75, 1.0)
"""The seconds between tries. Together they outlast a scan, and soon report a file open in Excel."""


def when_free(operation: Callable[[], _Result]) -> _Result:
    """Try a file operation until access is no longer denied, or raise the last refusal."""
    for pause in _PAUSES:
        try:
            return operation()
        except PermissionError:
            time.sleep(pause)
    return operation()


def replace(source: Path, target: Path) -> None:
    """Move a file into the place of another in one step."""
    when_free(lambda: source.replace(target))


def remove(path: Path) -> None:
    """Remove a file, if it is there."""
    when_free(lambda: path.unlink(missing_ok=True))
