"""The week is read in parts, the quickest first, and each only once it is stale."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Any, NamedTuple

from promotool.domain.progress import Progress
from promotool.domain.units import Unit
from promotool.store.change_log import freshness
from promotool.store.change_log.freshness import Revision, Topic

from ..open_file import Workspace

if TYPE_CHECKING:
    from ..data_check.checking import Report


@dataclass(frozen=True)
class Part:
    name: str
    topics: Collection[Topic]
    """It is stale once an action touches one of these."""
    changes_unlogged: bool = False
    """It also rests on what no action records: other files, or the stored totals."""
    needs_totals: bool = False
    is_heavy: bool = False
    """It reads every series."""


ARRIVALS = Part("arrivals", tuple(Topic), changes_unlogged=True)
PLANNED = Part("planned", tuple(Topic), changes_unlogged=True, needs_totals=True)
TRAINING = Part("training", (*freshness.LIFT_INPUTS, Topic.PANEL))
PLAN = Part(
    "plan",
    (*freshness.FORECAST_INPUTS, Topic.DECISIONS, Topic.EXPORTS),
    needs_totals=True,
    is_heavy=True,
)
CHECKED = Part(
    "checked", (Topic.COMMON_DATA, Topic.PROMOTIONS, Topic.DECISIONS, Topic.EXPORTS), is_heavy=True
)
ACCURACY = Part("accuracy", (Topic.COMMON_DATA, Topic.MODEL, Topic.EXPORTS), is_heavy=True)
PARTS = ARRIVALS, PLANNED, TRAINING, PLAN, CHECKED, ACCURACY


class Stamp(NamedTuple):
    """The circumstances in which a part was read."""

    revision: Revision
    unit: Unit
    planning_week: int
    today: date


NEVER = Stamp(freshness.NEVER_READ, Unit.AS_IMPORTED, 0, date.min)


def stamp(workspace: Workspace, unit: Unit) -> Stamp:
    return Stamp(
        freshness.revision(workspace.store), unit, workspace.planning_week(), workspace.today
    )


def is_fresh(workspace: Workspace, part: Part, then: Stamp, now: Stamp) -> bool:
    if then == now:
        return True
    is_alike = (then.unit, then.planning_week) == (now.unit, now.planning_week)
    return is_alike and not freshness.since(workspace.store, then.revision).concerns(part.topics)


def read(
    workspace: Workspace, part: Part, unit: Unit, last_check: "Report | None", progress: Progress
) -> Any:
    """Return a part. The data check builds on `last_check`, if the history is as it was then."""
    # These take a while to import, which a job can afford and the first screen cannot.
    from ..models import retraining
    from . import arrivals, attention, figures

    readers: dict[str, Callable[[], Any]] = {
        ARRIVALS.name: lambda: arrivals.read(workspace),
        PLANNED.name: lambda: attention.in_plans(workspace, unit),
        TRAINING.name: lambda: retraining.verdict(workspace),
        PLAN.name: lambda: figures.of_plan(workspace, unit, progress),
        CHECKED.name: lambda: attention.in_data(workspace, unit, last_check, progress),
        ACCURACY.name: lambda: figures.accuracy(workspace, unit, progress),
    }
    return readers[part.name]()
