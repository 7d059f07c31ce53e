"""The data check right after an import, where it is quick enough to wait for."""

from promotool.store.actuals import volumes
from promotool.store.master_data import catalogue

from ..open_file import Workspace

_MOST_SERIES = 500
"""Beyond this the check takes longer than the import, and a script would pay for it every file."""


def count_findings(workspace: Workspace) -> int | None:
    """None if the file is too large."""
    series = volumes.count_series(workspace.store, list(catalogue.retailers(workspace.store)))
    if not 0 < series <= _MOST_SERIES:
        return None if series else 0
    from ..data_check import checking  # Slow to import.

    return len(checking.findings(workspace))
