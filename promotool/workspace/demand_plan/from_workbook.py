"""Takes back the DP totals that were changed in a saved plan workbook.

Each changed cell is set beside the figure that it was saved with and beside today's plan. One that
has changed in both places is for the planner to decide.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import isclose
from pathlib import Path

import numpy as np

from promotool.demand_plan import spreading
from promotool.demand_plan.grouping import Group, in_row
from promotool.demand_plan.periods import Periods
from promotool.domain.errors import InputError
from promotool.domain.progress import SILENT, Progress
from promotool.domain.units import Conversion
from promotool.domain.wording import counted
from promotool.files import plan_round_trip
from promotool.files.plan_round_trip import ChangedCell, is_saved_plan
from promotool.store.master_data.merges import Names

from ..open_file import Workspace
from . import overriding, reading
from .reading import OpenPlan
from .saved_view import SavedView

__all__ = ["ChangedTotal", "WorkbookReview", "accept", "is_saved_plan", "review", "run"]

_SAME_UNITS = 0.05
"""Totals that differ by less are the same. Stored figures are in single precision."""
_SAME_PART = 1e-6
"""The same for large totals, as a part of them."""
_MOST_LISTED = 10
"""A message lists this many cells."""


@dataclass(frozen=True)
class ChangedTotal:
    address: str
    group: Group
    period: int
    row: str
    column: str
    """The names of its group and of its period."""
    saved: float
    here: float
    typed: float | None
    """None goes back to the forecast, as Delete does in the window."""

    @property
    def is_changed_here(self) -> bool:
        return not _is_same(self.here, self.saved)

    @property
    def sentence(self) -> str:
        typed = "emptied" if self.typed is None else f"{self.typed:,.10g}"
        figures = f"saved as {self.saved:,.0f}, now {self.here:,.0f} here and {typed} there"
        return f"{self.address}, {self.row}, {self.column}: {figures}."


@dataclass(frozen=True)
class WorkbookReview:
    name: str
    seen: OpenPlan
    periods: Periods
    conversion: Conversion
    changes: list[ChangedTotal]
    """These would change the plan."""
    problems: list[tuple[str, str]]
    """The address of each change that cannot be used, and why not."""
    already_in: int
    """So many more cells have changed to what the plan has by now."""


def review(workspace: Workspace, path: Path, progress: Progress = SILENT) -> WorkbookReview:
    """Return what has been changed in a workbook, without changing the promo file."""
    found = plan_round_trip.read(path, progress.part(0, 0.4, f"Reading {path.name}"))
    view = SavedView.from_json(found.basis, path.name)
    if view.has_drafts:
        raise InputError(
            f"{path.name} was saved with a scenario's Drafts in it, and a typed total belongs to "
            "the Final plan. Save that, and make your changes there."
        )
    weeks = view.weeks_of({cell.period for cell in found.cells})
    seen = reading.covering(
        workspace, weeks, progress.part(0.4, 0.9), as_components=view.as_components
    )
    seen = replace(seen, plan=seen.plan.narrowed(view.find))
    periods, conversion = view.periods(seen.plan.weeks), workspace.units.addable(view.unit)
    empty = WorkbookReview(path.name, seen, periods, conversion, [], [], 0)
    names, labels = Names(workspace.store), periods.labels
    changes, problems = [], list(found.problems)
    for cell in found.cells:
        group = tuple((level, names.present(level, name)) for level, name in cell.key)
        if len(seen.plan.grouping.members(group)):
            changes.append(_beside_the_plan(empty, cell, group, labels[cell.period]))
        else:
            problems.append((cell.address, f"The plan has no row for {group[-1][1]} there."))
    changes = _without_sums(changes)
    news = [one for one in changes if not _is_already_in(empty, one)]
    refused = _refusals(empty, news)
    return replace(
        empty,
        changes=[one for one in news if one.address not in refused],
        problems=problems + list(refused.items()),
        already_in=len(changes) - len(news),
    )


def accept(
    workspace: Workspace,
    found: WorkbookReview,
    chosen: Sequence[ChangedTotal],
    reason: str = "",
    progress: Progress = SILENT,
) -> None:
    """Save these of the changes as typed totals, in one step that can be undone."""
    typed = found.periods, _totals(chosen), found.conversion
    label = f"Import {counted(len(chosen), 'DP total')} from {found.name}"
    wanted = spreading.overrides_for(found.seen.plan, *typed, inner_first=True)
    overriding.commit(workspace, found.seen, wanted, label, reason, progress)


def run(
    workspace: Workspace, path: Path, skip_bad_cells: bool, progress: Progress = SILENT
) -> list[str]:
    """Take all changes that need no decision, after a backup, and return what to report."""
    found = review(workspace, path, progress.part(0, 0.7))
    problems = [f"{address}: {cause}" for address, cause in found.problems[:_MOST_LISTED]]
    unusable = f"{counted(len(found.problems), 'change')} cannot be used"
    if problems and not skip_bad_cells:
        raise InputError("\n".join([f"{path.name}: {unusable}.", *problems]))
    chosen = [one for one in found.changes if not one.is_changed_here]
    if chosen:
        workspace.store.back_up("before importing dp", progress.part(0.7, 0.8, "Making a backup"))
        accept(workspace, found, chosen, progress=progress.part(0.8, 1, "Saving"))
    said = [f"{counted(len(chosen), 'DP total')} changed."]
    if found.already_in:
        said.append(f"The plan already has {counted(found.already_in, 'other change')}.")
    if problems:
        said += [f"Skipped, since {unusable}:", *problems]
    if held := [one.sentence for one in found.changes if one.is_changed_here]:
        said.append(
            f"Not taken, since they have changed here too: {counted(len(held), 'total')}. "
            "Import the workbook in the window to decide."
        )
    return said + held[:_MOST_LISTED]


def _beside_the_plan(
    found: WorkbookReview, cell: ChangedCell, group: Group, column: str
) -> ChangedTotal:
    plan, conversion = found.seen.plan, in_row(group, found.conversion)
    here = found.periods.totals(plan.weekly(group, "latest", conversion))[cell.period]
    row, saved = plan.grouping.full_title(group), np.nan if cell.saved is None else cell.saved
    return ChangedTotal(
        cell.address, group, cell.period, row, column, saved, float(here), cell.typed
    )


def _without_sums(changes: list[ChangedTotal]) -> list[ChangedTotal]:
    """Leave out a total that has only followed the changed rows under it, as a formula does."""
    changed = {(one.group, one.period) for one in changes}
    below: defaultdict[tuple[Group, int], float] = defaultdict(float)
    for one in changes:
        around = ((one.group[:depth], one.period) for depth in reversed(range(len(one.group))))
        if parent := next((key for key in around if key in changed), None):
            below[parent] += (one.typed or 0) - one.saved
    return [
        one
        for one in changes
        if (one.group, one.period) not in below
        or not _is_same(one.typed or 0, one.saved + below[one.group, one.period])
    ]


def _is_already_in(found: WorkbookReview, one: ChangedTotal) -> bool:
    if one.typed is not None:
        return _is_same(one.typed, one.here)
    return not found.seen.plan.overridden_weeks(one.group) @ found.periods.shares[:, one.period]


def _refusals(found: WorkbookReview, changes: Sequence[ChangedTotal]) -> dict[str, str]:
    """Return by address why a change could not be typed, halving them until that is found."""
    try:
        typed = found.periods, _totals(changes), found.conversion
        spreading.figures_for(found.seen.plan, *typed, inner_first=True)
    except InputError as error:
        if len(changes) == 1:
            return {changes[0].address: str(error).removesuffix(" Nothing was changed.")}
        half = len(changes) // 2
        return _refusals(found, changes[:half]) | _refusals(found, changes[half:])
    return {}


def _totals(changes: Sequence[ChangedTotal]) -> spreading.Totals:
    return {(one.group, one.period): one.typed for one in changes}


def _is_same(one: float, other: float) -> bool:
    return isclose(one, other, rel_tol=_SAME_PART, abs_tol=_SAME_UNITS)
