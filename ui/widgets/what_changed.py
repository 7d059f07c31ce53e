"""The bridge from a version or an export to a later one or to now, with the largest movers."""

from collections.abc import Mapping
from functools import partial

import pandas as pd
from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QComboBox, QWidget

from promotool.demand_plan.grouping import Selection
from promotool.domain.progress import Progress
from promotool.domain.scenarios import FINAL, Scenario
from promotool.domain.weeks import week_label
from promotool.workspace import Workspace
from promotool.workspace.demand_plan import bridges, kept_plans
from promotool.workspace.demand_plan.kept_plans import KeptPlan, PlanKind
from promotool.workspace.exports.exporting import Export

from .. import formats, forms
from ..document.open_document import OpenDocument, Work
from ..jobs.worker_process import in_worker_process_if_large
from ..tables.columns import TableColumn, figures

_NO_EXPORT = "No export has any of the weeks to come, so there is nothing to compare with."
_NOTHING_KEPT = "There is nothing to compare with yet. Keep a version of the plan, or export it."
_NOW = "Now"


class WhatChanged(QWidget):
    _ui: "forms.parts.WhatChangedForm"

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._ui = ui = forms.load("what_changed", self)
        self.since, self.chart, self.movers, self.note = ui.since, ui.steps, ui.movers, ui.note
        self.until = ui.until
        self._document: OpenDocument
        self._plans: list[KeptPlan] = []
        """The plans that can be chosen, newest first."""
        self._scenario = FINAL
        self._export: Export | None = None
        self._selection: tuple[Selection, Mapping[int, float]] = (), {}
        self._asked: tuple[object, ...] = ()
        self._found: bridges.Since | None = None
        for box in (ui.since, ui.until):
            box.activated.connect(self._renew)

    def serve(self, document: OpenDocument) -> None:
        """Attach the open file."""
        self._document = document

    def present(
        self, group: Selection, shares: Mapping[int, float], scenario: Scenario = FINAL
    ) -> None:
        """Explain the change in some rows. `shares` is each week's selected fraction.

        Today's plan is that with the `scenario`.
        """
        self._selection, self._scenario = (group, shares), scenario
        self._renew()

    def start_from(self, kept: KeptPlan) -> None:
        """Choose to compare a plan with today's, at the next `present`."""
        self._list_plans()
        self.since.setCurrentIndex(self._plans.index(kept))
        self.until.setCurrentIndex(0)

    def present_export(self, export: Export | None) -> None:
        """Explain the change in an export that is about to be written. None clears the widget."""
        self._export, self._asked, self._found = export, (), None
        self._ui.comparing.abandon()
        if export:
            self.present((), dict.fromkeys(export.request.weeks, 1.0))
        else:
            self._show()

    @property
    def _chosen(self) -> tuple[KeptPlan | None, KeptPlan | None]:
        """The earlier plan, if there is any, and the later one unless that is today's."""
        later = [None, *self._plans][max(self.until.currentIndex(), 0)]
        return self._plans[self.since.currentIndex()] if self._plans else None, later

    def _renew(self) -> None:
        self._list_plans()
        earlier, later = self._chosen
        counting = frozenset() if later else self._scenario.promo_ids
        asked = earlier, later, counting, bridges.state(self._document.workspace)
        if asked != self._asked:
            self._asked, self._found = asked, None
            self._say("" if earlier else _NO_EXPORT if self._export else _NOTHING_KEPT)
            self._ui.comparing.abandon()
            if earlier:
                work: Work = (
                    partial(_compare_with_export, earlier, self._export)
                    if self._export
                    else in_worker_process_if_large(partial(_compare, earlier, later, counting))
                )
                job = self._ui.comparing.follow(self._document.start(work), "Comparing")
                job.succeeded.connect(self._keep)
                job.failed.connect(self._say)
        self._show()

    def _list_plans(self) -> None:
        """Offer every plan to start from, and those after the chosen one to end at."""
        workspace, (earlier, later) = self._document.workspace, self._chosen
        plans = kept_plans.listing(workspace)
        if self._export:
            still_open = bridges.starting_points(workspace)["id"].tolist()
            plans = [one for one in plans if one.kind is PlanKind.EXPORT and one.id in still_open]
        for part in (self.since, self._ui.since_label):
            part.setVisible(bool(plans))
        is_latest = not self._plans or earlier == self._plans[0]  # That choice follows the news.
        self._plans, keys = plans, [(one.kind, one.id) for one in plans]

        def place(kept: KeptPlan | None) -> int:
            return keys.index((kept.kind, kept.id)) if kept and (kept.kind, kept.id) in keys else -1

        first = 0 if is_latest else max(place(earlier), 0)
        _fill(self.since, [_entry(one) for one in plans], first)
        ends = [_NOW, *map(_entry, plans[:first])]
        _fill(self.until, ends, place(later) + 1 if place(later) < first else 0)
        for part in (self.until, self._ui.until_label):
            part.setVisible(len(plans) > 1 and not self._export)

    def _keep(self, found: bridges.Since) -> None:
        self._found = found
        self._show()

    def _show(self) -> None:
        for part in (self.chart, self.movers):
            part.setVisible(bool(self._found))
        if not self._found:
            return
        bridge, (group, shares) = self._found.bridge, self._selection
        counted_in = self._export.conversion.unit if self._export else self._document.unit
        unit = self._document.workspace.units.addable(counted_in)
        whole = dict.fromkeys(bridge.weeks, 1.0)
        is_covered = any(shares.get(week) for week in bridge.weeks)
        explained = bridge.explain(group, shares if is_covered else whole, unit)
        weeks = explained.weeks
        span = " to ".join(dict.fromkeys(map(week_label, (weeks[0], weeks[-1]))))
        earlier, later = self._chosen
        today = _NOW if self._scenario == FINAL else f"With {self._scenario.name}"
        title = f"{span}, {unit.noun}: {bridge.grouping.full_title(group)}"
        self.chart.draw(title, explained, (_name(earlier), _name(later) if later else today))
        self.movers.fill(_columns(explained.movers), empty="Nothing has changed here.")
        beyond = any(share and week not in bridge.weeks for week, share in shares.items())
        first, last = (week_label(bridge.weeks[end]) for end in (0, -1))
        notes = [f"Only {first} to {last} can be compared."] if beyond else []
        self._say(" ".join([*notes, self._found.note, *unit.notes(explained.left_out)]))

    def _say(self, note: str) -> None:
        self.note.setText(note)
        self.note.setVisible(bool(note.strip()))


def _compare(
    earlier: KeptPlan,
    later: KeptPlan | None,
    counting: frozenset[str],
    workspace: Workspace,
    progress: Progress,
) -> bridges.Since:
    return bridges.between(workspace, earlier, later, progress, counting)


def _compare_with_export(
    earlier: KeptPlan, export: Export, workspace: Workspace, progress: Progress
) -> bridges.Since:
    return bridges.since(workspace, earlier.id, progress, export.plan, export.request.drafts)


def _name(kept: KeptPlan | None) -> str:
    return kept.name if kept and kept.kind is PlanKind.VERSION else "Exported"


def _entry(kept: KeptPlan) -> str:
    if kept.kind is PlanKind.VERSION:
        return f"{kept.name}, {formats.day(kept.at.astimezone().date())}"
    return f"{formats.moment(kept.at.isoformat())}, {kept.name}"


def _fill(box: QComboBox, entries: list[str], chosen: int) -> None:
    with QSignalBlocker(box):
        if entries != [box.itemText(n) for n in range(box.count())]:
            box.clear()
            box.addItems(entries)
        box.setCurrentIndex(chosen)


def _columns(movers: pd.DataFrame) -> list[TableColumn]:
    why = [
        f"{step}: {promo_id}" if promo_id else str(step)
        for step, promo_id in zip(movers["step"], movers["promo_id"], strict=True)
    ]
    return [
        TableColumn("Largest movers", movers["title"]),
        TableColumn("Retailer", movers["retailer"], width=66),
        figures("Change", movers["after"] - movers["before"], formats.signed, 56),
        TableColumn("Most in", movers["week"], formats.short_week, 44),
        figures("By", movers["peak"], formats.signed, 50),
        TableColumn("Mainly", why),
    ]
