"""The data check on the open file."""

from promotool.checks.checking import check
from promotool.checks.findings import Finding
from promotool.domain.progress import SILENT, Progress

from ..open_file import Workspace


def findings(workspace: Workspace, progress: Progress = SILENT) -> list[Finding]:
    """What looks wrong, the largest volume at stake first. Changes nothing."""
    found = check(workspace.forecaster.batches(progress.part(0, 1, "Checking the data")))
    return sorted(found, key=lambda finding: -finding.volume)
