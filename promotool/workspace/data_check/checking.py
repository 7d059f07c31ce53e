"""The data check on the open file, and dismissing what it finds."""

from collections.abc import Iterable
from dataclasses import dataclass

from promotool.checks.checking import check
from promotool.checks.findings import Fault, Finding
from promotool.checks.grouping import summed_up
from promotool.domain.progress import SILENT, Progress
from promotool.history import History
from promotool.store.actuals import dismissals
from promotool.store.change_log import freshness
from promotool.store.change_log.changes import Change
from promotool.store.change_log.freshness import Revision, Topic
from promotool.store.dates import week_text

from ..open_file import Workspace
from . import late_files, stranded

_Dismissed = dict[tuple[str, str, str], list[int]]


@dataclass(frozen=True)
class Report:
    """Both lists have the largest volume at stake first."""

    findings: list[Finding]
    dismissed: list[Finding]
    revision: Revision
    of_history: list[Finding]
    """Each finding by itself, dismissed or not."""


def findings(workspace: Workspace, progress: Progress = SILENT) -> list[Finding]:
    """What looks wrong, the largest volume at stake first. Changes nothing."""
    return report(workspace, progress).findings


def is_outdated(workspace: Workspace, seen: Report) -> bool:
    """Say whether the history or the promotions have changed since they were checked."""
    news = freshness.since(workspace.store, seen.revision)
    return news.concerns([Topic.COMMON_DATA, Topic.PROMOTIONS])


def report(
    workspace: Workspace, progress: Progress = SILENT, earlier: Report | None = None
) -> Report:
    """The history is not read again if it is as it was for the `earlier` report."""
    now = freshness.revision(workspace.store)
    if earlier and not is_outdated(workspace, earlier):
        of_history = earlier.of_history
    else:
        batches = workspace.forecaster.batches(progress.part(0, 1, "Checking the data"))
        of_history = check(map(History.of, batches)) + late_files.findings(workspace)
    found, weeks = of_history + stranded.findings(workspace), dismissals.weeks(workspace.store)
    return Report(
        summed_up(one for one in found if not _dismissed_in(one, weeks)),
        summed_up(one for one in found if _dismissed_in(one, weeks)),
        now,
        of_history,
    )


def dismiss(workspace: Workspace, chosen: Iterable[Finding]) -> None:
    """For everyone who opens the file, and through later imports."""
    chosen = list(chosen)
    wanted = [
        Change("dismissals", _key(part, _anchor(part)), None, {})
        for finding in chosen
        for part in finding.parts
    ]
    workspace.act(f"Dismiss {_named(chosen)}", wanted, _reason(chosen))


def bring_back(workspace: Workspace, chosen: Iterable[Finding]) -> None:
    chosen = list(chosen)
    with workspace.store.writing():
        weeks = dismissals.weeks(workspace.store)
        wanted = [
            Change("dismissals", _key(part, week), {}, None)
            for finding in chosen
            for part in finding.parts
            for week in _dismissed_in(part, weeks)
        ]
        workspace.act(f"Bring back {_named(chosen)}", wanted, _reason(chosen))


def _named(chosen: list[Finding]) -> str:
    return "a finding" if len(chosen) == 1 else f"{len(chosen):,} findings"


def _reason(chosen: list[Finding]) -> str:
    return chosen[0].message if len(chosen) == 1 else ""


def _anchor(finding: Finding) -> int:
    """A week that will still be among its weeks after the next import."""
    passes = finding.kind in (Fault.STRANDED_EXPORT, Fault.WEEKS_SHIFTED)
    return finding.weeks[-1 if passes else 0]


def _kind(finding: Finding) -> str:
    return f"{finding.kind} in {finding.history}"


def _key(finding: Finding, week: int) -> dict[str, str]:
    place = {"retailer": finding.retailer, "sku": finding.sku, "week": week_text(week)}
    return {"kind": _kind(finding), **place}


def _dismissed_in(finding: Finding, dismissed: _Dismissed) -> list[int]:
    weeks = dismissed.get((_kind(finding), finding.retailer, finding.sku), [])
    return [week for week in weeks if week in finding.weeks]
