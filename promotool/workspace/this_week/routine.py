"""The four steps of the planner's week, and how far each has come.

Everything follows from the promo file and its sources, so a colleague sees the same.
"""

from dataclasses import dataclass, replace
from datetime import date, datetime
from enum import Enum, auto
from typing import TYPE_CHECKING

from promotool.domain.weeks import week_label, week_of
from promotool.domain.wording import counted, first_few

from ..monthly_report.months import day_name

if TYPE_CHECKING:  # What reads these is slow to import, and the first screen must not wait.
    from ..models.retraining import Verdict
    from .arrivals import Arrivals
    from .attention import Checked, Planned
    from .figures import PlanSummary

STEPS = ("Refresh", "Check", "Review", "Export")
_LONGEST_NAME = 13
"""A retailer's name of up to so many letters fits in a step's few words."""


class Standing(Enum):
    UNKNOWN = auto()
    """What it depends on is still being read or worked out."""
    NOT_YET = auto()
    """It cannot be done before there is history."""
    TO_DO = auto()
    NEXT = auto()
    """It is to do, and all steps before it are through."""
    REMARK = auto()
    """Something is amiss that need not hold up the week."""
    DONE = auto()


class Action(Enum):
    IMPORT = auto()
    REFRESH = auto()
    TRAIN = auto()
    DECIDE_CONFLICTS = auto()
    OPEN_FINDINGS = auto()
    START_REVIEW = auto()
    OPEN_PROMOTIONS = auto()
    EXPORT = auto()


@dataclass(frozen=True)
class RoutineStep:
    standing: Standing
    action: Action
    words: str
    """Its state in a few words."""
    text: str = ""
    """What lies behind those words, and what to do."""


@dataclass(frozen=True)
class Facts:
    """What is known of the file as it is now. A part that is still being read is None."""

    today: date
    planning_week: int
    is_training: bool = False
    arrivals: "Arrivals | None" = None
    training: "Verdict | None" = None
    planned: "Planned | None" = None
    plan: "PlanSummary | None" = None
    checked: "Checked | None" = None


def steps(facts: Facts) -> dict[str, RoutineStep]:
    """Return the steps by name. None is next while an earlier one is unknown."""
    found = dict(
        zip(STEPS, (_refresh(facts), _check(facts), _review(facts), _export(facts)), strict=True)
    )
    for name, step in found.items():
        if step.standing is Standing.TO_DO:
            return found | {name: replace(step, standing=Standing.NEXT)}
        if step.standing is Standing.UNKNOWN:
            break
    return found


def first_steps() -> dict[str, RoutineStep]:
    """Return the steps of a file that is empty."""
    later = {
        "Check": (Action.OPEN_FINDINGS, "Finds faults in the data"),
        "Review": (Action.OPEN_PROMOTIONS, "Flags odd promotions"),
        "Export": (Action.EXPORT, "Sends the plan to the ERP"),
    }
    first = RoutineStep(Standing.NEXT, Action.IMPORT, "Import your first files")
    return {"Refresh": first} | {n: RoutineStep(Standing.NOT_YET, *one) for n, one in later.items()}


def _refresh(facts: Facts) -> RoutineStep:
    arrivals, training, plan = facts.arrivals, facts.training, facts.plan
    if not arrivals:
        return RoutineStep(Standing.UNKNOWN, Action.REFRESH, "Looking…")
    if changed := arrivals.changed_files:
        words, text = counted(len(changed), "changed file"), f"Refresh reads {first_few(changed)}."
        return RoutineStep(Standing.TO_DO, Action.REFRESH, words, text)
    if (end := arrivals.history_end) is None:
        text = "A forecast needs your weekly sales or shipments. Import them next."
        return RoutineStep(Standing.TO_DO, Action.IMPORT, "No sales or shipments yet", text)
    action = Action.REFRESH if arrivals.can_refresh else Action.IMPORT
    if not training or not plan:
        return RoutineStep(Standing.UNKNOWN, action, "Looking…")
    step = _actuals(facts, arrivals, end, action)
    if training.is_due and facts.is_training:
        return RoutineStep(Standing.UNKNOWN, action, "Training…")
    if training.is_due and step.standing is not Standing.TO_DO:
        text = f"The model should learn from your history, because {training.reason}."
        return RoutineStep(Standing.TO_DO, Action.TRAIN, "Training is due", text)
    if (late := plan.late_retailers) and step.standing is Standing.DONE:
        text = f"The last actuals of {first_few(late)} are missing, so those weeks are forecast."
        is_short = len(late) == 1 and len(late[0]) <= _LONGEST_NAME
        words = f"Late data: {late[0] if is_short else counted(len(late), 'retailer')}"
        return RoutineStep(Standing.REMARK, action, words, text)
    return step


def _actuals(facts: Facts, arrivals: "Arrivals", end: int, action: Action) -> RoutineStep:
    """Return the first step as far as the end of the history decides it."""
    ending, imported = f"Actuals end in {week_label(end)}", arrivals.imported
    if end < facts.planning_week - 1:
        # A planner who has imported what there is, or has exported without it, wants to go on.
        goes_on = _is_this_week(imported, facts) or _is_sent(facts)
        remedy = (
            "Save the new extracts over the old ones, or beside them, and refresh."
            if arrivals.can_refresh
            else "Import the new weeks. From then on Refresh reads the same files again."
        )
        text = " ".join([*arrivals.notes, remedy])
        return RoutineStep(Standing.REMARK if goes_on else Standing.TO_DO, action, ending, text)
    if not imported:
        return RoutineStep(Standing.DONE, action, ending)
    text = f"{arrivals.importer} imported {counted(arrivals.rows, 'new row')}. {ending}."
    return RoutineStep(Standing.DONE, action, f"Imported {_when(imported, facts.today)}", text)


def _check(facts: Facts) -> RoutineStep:
    planned, checked, action = facts.planned, facts.checked, Action.OPEN_FINDINGS
    if planned and planned.conflicts:
        words = f"{counted(planned.conflicts, 'conflict')} to decide"
        text = "Something was changed both here and in an imported file. Until then, ours counts."
        return RoutineStep(Standing.TO_DO, Action.DECIDE_CONFLICTS, words, text)
    if not planned or not checked:
        return RoutineStep(Standing.UNKNOWN, action, "Checking the data…")
    count, text = len(checked.needs), "Apply a remedy to each finding, or dismiss it."
    if checked.new:
        return RoutineStep(Standing.TO_DO, action, f"{counted(count, 'finding')} in the data", text)
    if count:
        text = f"They are about weeks that the last export already knew. {text}"
        return RoutineStep(Standing.REMARK, action, counted(count, "older finding"), text)
    if facts.arrivals and facts.arrivals.history_end is None:
        return RoutineStep(Standing.NOT_YET, action, "No history to check")
    return RoutineStep(Standing.DONE, action, "Nothing looks wrong")


def _review(facts: Facts) -> RoutineStep:
    planned, action = facts.planned, Action.OPEN_PROMOTIONS
    if not planned:
        return RoutineStep(Standing.UNKNOWN, action, "Forecasting…")
    if count := len(planned.flagged):
        words = f"{counted(count, 'promotion')} {'needs' if count == 1 else 'need'} you"
        text = "Start opens them one after another, the largest volume at stake first."
        return RoutineStep(Standing.TO_DO, Action.START_REVIEW, words, text)
    if not planned.open:
        text = "Add a promotion, or import your list of them."
        return RoutineStep(Standing.REMARK, action, "No open promotions", text)
    if planned.unreviewed:
        text = (
            f"{planned.unreviewed:,} of {counted(planned.open, 'open promotion')} not marked done."
        )
        return RoutineStep(Standing.DONE, action, "No promotion is flagged", text)
    return RoutineStep(Standing.DONE, action, "All are reviewed")


def _export(facts: Facts) -> RoutineStep:
    plan, planned, action = facts.plan, facts.planned, Action.EXPORT
    if not plan or not planned:
        return RoutineStep(Standing.UNKNOWN, action, "Forecasting…")
    if not (export := plan.export):
        return RoutineStep(Standing.TO_DO, action, "Nothing sent yet")
    when = _when(export.at, facts.today)
    text = f"{export.person} exported to {export.target} on {day_name(export.at.date())}."
    if export.was_interrupted:
        text += " Its file may not have been written, so export again."
        return RoutineStep(Standing.TO_DO, action, "The last one broke off", text)
    if not _is_this_week(export.at, facts):
        return RoutineStep(Standing.TO_DO, action, f"Last sent {when}", text)
    if export.is_outdated:
        text += " The ERP lacks what has changed since."
        return RoutineStep(Standing.TO_DO, action, "Changed since it was sent", text)
    if planned.unsent:
        text += " Their changes lay outside its weeks, or were held back."
        words = f"Sent without {counted(planned.unsent, 'promotion')}"
        return RoutineStep(Standing.REMARK, action, words, text)
    return RoutineStep(Standing.DONE, action, f"Sent {when}", text)


def _is_sent(facts: Facts) -> bool:
    return bool(facts.plan and facts.plan.export and _is_this_week(facts.plan.export.at, facts))


def _is_this_week(moment: datetime | None, facts: Facts) -> bool:
    return moment is not None and week_of(moment.date()) == week_of(facts.today)


def _when(moment: datetime, today: date) -> str:
    day = moment.date()
    return (
        f"today {moment:%H:%M}" if day == today else day_name(day, with_year=day.year != today.year)
    )
