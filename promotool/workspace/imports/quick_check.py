"""The data check right after an import, where it is quick enough to wait for."""

from ..file_status import count_series
from ..open_file import Workspace

_MOST_SERIES = 500
"""Beyond this many series the check takes longer than the import, at every file of a script."""


def count_findings(workspace: Workspace) -> int | None:
    """Count the findings of the data check, or return None if the file is too large."""
    series = count_series(workspace)
    if not 0 < series <= _MOST_SERIES:
        return None if series else 0
    from ..data_check import checking  # Slow to import.

    return len(checking.findings(workspace))
