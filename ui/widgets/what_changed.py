"""The bridge from an export to now, with the largest movers."""

from collections.abc import Mapping
from functools import partial

import pandas as pd
from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QBoxLayout, QWidget

from promotool.demand_plan.grouping import Selection
from promotool.domain.progress import Progress
from promotool.domain.weeks import week_label
from promotool.workspace import Workspace
from promotool.workspace.demand_plan import bridges
from promotool.workspace.exports.exporting import Export

from .. import formats, forms
from ..document.open_document import OpenDocument
from ..tables.columns import TableColumn, figures, width_for

_NO_EXPORT = "No export has any of the weeks to come, so there is nothing to compare with."


class WhatChanged(QWidget):
    _ui: "forms.parts.WhatChangedForm"

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._ui = ui = forms.load("what_changed", self)
        self.since, self.chart, self.movers, self.note = ui.since, ui.steps, ui.movers, ui.note
        self._document: OpenDocument
        self._export: Export | None = None
        self._selection: tuple[Selection, Mapping[int, float]] = (), {}
        self._asked: tuple[object, ...] = ()
        self._found: bridges.Since | None = None
        ui.since.activated.connect(self._renew)

    def serve(self, document: OpenDocument, *, stacked: bool = False) -> None:
        """Attach the open file. `stacked` puts the movers under the chart, for a narrow place."""
        self._document = document
        if stacked:
            self._ui.halves.setDirection(QBoxLayout.Direction.TopToBottom)

    def present(self, group: Selection, shares: Mapping[int, float]) -> None:
        """Explain the change in some rows. `shares` is each week's selected fraction."""
        self._selection = group, shares
        self._renew()

    def present_export(self, export: Export | None) -> None:
        """Explain the change in an export that is about to be written. None clears the widget."""
        self._export, self._asked, self._found = export, (), None
        self._ui.comparing.abandon()
        if export:
            self.present((), dict.fromkeys(export.request.weeks, 1.0))
        else:
            self._show()

    def _renew(self) -> None:
        workspace = self._document.workspace
        self._list_exports(bridges.starting_points(workspace))
        export_id = self.since.currentData()
        asked = export_id, bridges.state(workspace)
        if asked != self._asked:
            self._asked, self._found = asked, None
            self.note.setText("" if export_id else _NO_EXPORT)
            self._ui.comparing.abandon()
            if export_id:
                job = self._document.start(partial(_compare, export_id, self._export))
                self._ui.comparing.follow(job, "Comparing")
                job.succeeded.connect(self._keep)
                job.failed.connect(self.note.setText)
        self._show()

    def _list_exports(self, exports: pd.DataFrame) -> None:
        box = self.since
        if exports["id"].tolist() != [box.itemData(n) for n in range(box.count())]:
            with QSignalBlocker(box):
                box.clear()
                for number, at, target in exports[["id", "at", "target"]].itertuples(index=False):
                    box.addItem(f"{formats.moment(at)}, {target[:30]}", number)
        box.setEnabled(bool(len(exports)))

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
        self.chart.draw(f"{bridge.grouping.full_title(group)}, {span}, {unit.noun}", explained)
        self.movers.fill(_columns(explained.movers), empty="Nothing has changed here.")
        beyond = any(share and week not in bridge.weeks for week, share in shares.items())
        first, last = (week_label(bridge.weeks[end]) for end in (0, -1))
        notes = [f"Only {first} to {last} can be compared with that export."] if beyond else []
        self.note.setText(" ".join([*notes, self._found.note, *unit.notes(explained.left_out)]))


def _compare(
    export_id: int, export: Export | None, workspace: Workspace, progress: Progress
) -> bridges.Since:
    today, drafts = (export.plan, export.request.drafts) if export else (None, False)
    return bridges.since(workspace, export_id, progress, today, drafts)


def _columns(movers: pd.DataFrame) -> list[TableColumn]:
    why = [
        f"{step}: {promo_id}" if promo_id else str(step)
        for step, promo_id in zip(movers["step"], movers["promo_id"], strict=True)
    ]
    return [
        TableColumn("Largest movers", movers["title"]),
        TableColumn("Retailer", movers["retailer"], width=width_for(movers["retailer"], 66, 110)),
        figures("Change", movers["after"] - movers["before"], formats.signed, 68),
        TableColumn("Most in", movers["week"], formats.short_week, 56),
        figures("By", movers["peak"], formats.signed, 62),
        TableColumn("Mainly", why),
    ]
