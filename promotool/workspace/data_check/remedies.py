"""What can be done about a finding. Each remedy is one transaction, and one step to undo."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from promotool.checks.findings import Fault, Finding
from promotool.domain.errors import ConflictError
from promotool.domain.progress import SILENT, Progress
from promotool.domain.wording import counted

from ..listings_and_adjustments import listings
from ..open_file import Step, Workspace
from . import checking, corrections, exclusions, past_promotions
from .corrections import Span

_REASONS = {
    Fault.STOCK_OUT: "Out of stock",
    Fault.STOPPED: "Not sold for a while",
    Fault.UNEXPLAINED_PEAK: "A one-off peak",
}


@dataclass(frozen=True)
class Remedy:
    label: str
    effect: str
    """What it does, in a sentence or two."""
    work: Callable[[Workspace, Finding, Progress], None]


def offered(finding: Finding) -> list[Remedy]:
    """The likeliest first. Dismissing is always possible too."""
    match finding.kind:
        case Fault.WEEKS_SHIFTED:
            return _for_shift(finding)
        case Fault.UNIT_CHANGE:
            return [_CONVERT, _CONVERT_OTHERS]
        case Fault.UNEXPLAINED_PEAK if finding.shift:
            return [_moving(finding), _ENTER, _EXCLUDE]
        case Fault.UNEXPLAINED_PEAK:
            return [_MARK_AS_RUN if finding.promo_id else _ENTER, _EXCLUDE]
        case Fault.PROMOTION_WITHOUT_LIFT:
            return [_moving(finding)] * bool(finding.shift) + [_NOT_RUN, _NOT_LEARNT]
        case Fault.STOCK_OUT:
            return [_EXCLUDE]
        case Fault.STOPPED:
            return [_WILL_BE_BACK, _DELISTED]
        case Fault.PART_WEEK | Fault.DOUBLED_WEEK | Fault.STRAY_WEEK:
            return [_DELETE]
    return []


def apply(
    workspace: Workspace,
    report: checking.Report,
    finding: Finding,
    remedy: Remedy,
    progress: Progress = SILENT,
) -> None:
    """Refused if the data is no longer what the `report` saw: no shift must be made twice."""
    steps, known = workspace.undo_steps, len(workspace.undo_steps)
    if remedy is _DELETE:  # No backup can be made inside a transaction.
        _refuse_if_outdated(workspace, report)
        remedy.work(workspace, finding, progress)
        return
    with workspace.store.writing():
        _refuse_if_outdated(workspace, report)
        remedy.work(workspace, finding, progress)
    if len(steps) > known + 1:
        steps[known:] = [Step(remedy.label, [c for step in steps[known:] for c in step.changes])]


def _refuse_if_outdated(workspace: Workspace, report: checking.Report) -> None:
    if checking.is_outdated(workspace, report):
        raise ConflictError(
            "The data has changed since it was checked. Look at the findings again."
        )


def _span(finding: Finding) -> Span:
    return Span(finding.history, finding.retailer, finding.sku, finding.weeks)


def _by(weeks: int) -> str:
    return f"{counted(abs(weeks), 'week')} {'later' if weeks > 0 else 'earlier'}"


def _for_shift(finding: Finding) -> list[Remedy]:
    return [
        Remedy(
            f"Shift these weeks {_by(finding.shift)}",
            f"Moves the {finding.history}, and leaves the promotions. Mind the dates of the next "
            "import from the same source.",
            _shift,
        ),
        Remedy(
            f"Move the promotions {_by(-finding.shift)}",
            "Moves the promotions that began in these weeks. Coming ones stay where they are.",
            past_promotions.move_all,
        ),
    ]


def _moving(finding: Finding) -> Remedy:
    effect = "Moves the promotion, with all its SKUs, to the weeks of the peak."
    return Remedy(f"Move the promotion {_by(-finding.shift)}", effect, past_promotions.move)


def _shift(workspace: Workspace, finding: Finding, progress: Progress) -> None:
    for part in finding.parts:
        corrections.shift(workspace, _span(part), part.shift, progress)


def _convert(workspace: Workspace, finding: Finding, progress: Progress, *, others: bool) -> None:
    for part in finding.parts:
        if not others:
            corrections.convert(workspace, _span(part), part.factors, progress)
            continue
        inverse = {sku: 1 / factor for sku, factor in part.factors.items()}
        for span in corrections.beside(workspace, _span(part)):
            corrections.convert(workspace, span, inverse, progress)


def _exclude(workspace: Workspace, finding: Finding, progress: Progress) -> None:
    for part in finding.parts:
        exclusions.exclude(workspace, part.retailer, part.sku, part.weeks, _REASONS[part.kind])


def _delist(workspace: Workspace, finding: Finding, progress: Progress) -> None:
    for part in finding.parts:
        listings.end_before(workspace, part.retailer, part.sku, part.weeks.start)


def _delete(workspace: Workspace, finding: Finding, progress: Progress) -> None:
    corrections.delete(workspace, [_span(part) for part in finding.parts], progress)


_CONVERT = Remedy(
    "Convert these units",
    "Brings these weeks back to the unit of the weeks before them.",
    partial(_convert, others=False),
)
_CONVERT_OTHERS = Remedy(
    "Convert the other weeks",
    "Brings the rest of the history to the unit of these weeks. Choose it if the ERP counts in it.",
    partial(_convert, others=True),
)
_EXCLUDE = Remedy(
    "Exclude these weeks", "The actuals stay, but nothing learns from them.", _exclude
)
_WILL_BE_BACK = Remedy(
    "It will be back: exclude these weeks",
    "Its forecast goes on at the earlier level.",
    _exclude,
)
_DELISTED = Remedy(
    "It is delisted",
    "Ends its listing at this retailer. If a new code replaces it, enter that under Data.",
    _delist,
)
_DELETE = Remedy("Delete this week", "A later import can bring it in again, whole.", _delete)
_MARK_AS_RUN = Remedy(
    "Mark this Draft as run",
    "Makes the promotion Final, with all its SKUs.",
    past_promotions.mark_as_run,
)
_ENTER = Remedy(
    "Enter the missing promotion",
    "Adds a Final promotion, with the price off that the prices show. Without prices it is left "
    "out of training, until you fill in its drivers and include it.",
    past_promotions.enter,
)
_NOT_RUN = Remedy(
    "Mark as not run",
    "Takes the SKU out of the promotion, or sets it to Deleted if that was its only one.",
    past_promotions.mark_as_not_run,
)
_NOT_LEARNT = Remedy(
    "Leave it out of training",
    "It stays as a promotion that ran, but no lift is learnt from it.",
    past_promotions.leave_out,
)
