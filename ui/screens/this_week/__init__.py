"""Where the program opens: the week's routine, its key figures, and what needs the planner."""

from collections.abc import Callable
from datetime import timedelta
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QPaintEvent

from promotool.domain.weeks import monday, week_of
from promotool.workspace import file_status
from promotool.workspace.this_week import parts, routine
from promotool.workspace.this_week.parts import Part
from promotool.workspace.this_week.routine import Action, RoutineStep, Standing

from ... import formats, forms
from ...document.navigation import COMING_WEEKS, LATEST_ACCURACY, OVERVIEW, THE_YEAR, Place
from ...document.open_document import OpenDocument
from ..screen import Header, Screen
from . import figure_text
from .needs_list import NeedsList
from .reading import WeekReader

_FIRST_IMPORT = (
    "This file is empty.\n\nImport your products first, then your weekly sales or shipments, and "
    "then your promotions, past and coming.\n\nOr drop all those files on this window at once."
)
_NO_VOLUMES = "There is nothing to draw yet.\n\nImport your weekly sales or shipments."


class ThisWeekScreen(Screen):
    ui: "forms.parts.ThisWeekForm"
    follows_unit = True
    hint = (
        "Enter takes the next step · a click on a figure or a row opens it · "
        "Ctrl+K goes anywhere · F1 explains"
    )

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        ui = self.ui
        self.reader = WeekReader(document, self)
        self.reader.progressed.connect(self._show)
        document.job_bar.changed.connect(self._show)
        self._needs = NeedsList(ui, document)
        cards = ui.refresh, ui.check, ui.review, ui.export_step
        self.steps = dict(zip(routine.STEPS, cards, strict=True))
        for card in cards:
            card.taken.connect(self._take)
        for figure, place in (
            (ui.coming, COMING_WEEKS),
            (ui.year, THE_YEAR),
            (ui.accuracy, LATEST_ACCURACY),
            (ui.budget, Place("budgets")),
        ):
            figure.clicked.connect(partial(document.go, place))
        ui.report.clicked.connect(self._save_report)
        self._is_empty = False
        self._followed: RoutineStep | None = None
        application = QGuiApplication.instance()
        assert isinstance(application, QGuiApplication)
        application.applicationStateChanged.connect(self._look_again)

    def present(self, place: Place) -> None:
        workspace = self.document.workspace
        week = workspace.planning_week()
        first, last = monday(week), monday(week) + timedelta(days=6)
        pattern = "d" if first.month == last.month else "d MMMM"
        days = f"{formats.day(first, pattern)} to {formats.day(last, 'd MMMM yyyy')}"
        is_old = week != week_of(workspace.today)
        self.header = Header(
            f"Week {first.isocalendar().week}",
            f"{days}, because this file ends well before today" if is_old else days,
            "Starter model" if file_status.uses_starter(workspace) else "",
            "warning",
        )
        self._is_empty = workspace.is_empty
        self.ui.report.setEnabled(not self._is_empty)
        if not self._is_empty:
            self.reader.renew()
        self._show()

    def paintEvent(self, event: QPaintEvent) -> None:
        self.reader.resume()  # At start-up no job may begin before the first paint.

    def _look_again(self, state: Qt.ApplicationState) -> None:
        """A planner who comes back from another program may have saved new extracts there."""
        if state == Qt.ApplicationState.ApplicationActive and self.isVisible():
            self.document.changed.emit()

    def arrive(self) -> None:
        self._followed = None
        self.setFocus()
        self._show()

    def _show(self) -> None:
        steps = routine.first_steps() if self._is_empty else routine.steps(self.reader.facts())
        for number, (name, card) in enumerate(self.steps.items(), 1):
            card.show_step(number, name, steps[name])
        self._follow_next_step()
        self._show_figures()
        self._draw()
        self._needs.show(None if self._is_empty else self.reader)

    def _latest(self, part: Part) -> Any:
        return None if self._is_empty else self.reader.latest(part)

    def _is_awaited(self, part: Part) -> bool:
        return not (self._is_empty or self.reader.has(part))

    def _show_figures(self) -> None:
        ui = self.ui
        for card, part, worded in (
            (ui.coming, parts.PLAN, figure_text.coming),
            (ui.year, parts.PLAN, figure_text.year),
            (ui.accuracy, parts.ACCURACY, figure_text.accuracy),
            (ui.budget, parts.PLAN, figure_text.budget),
        ):
            figure = worded(self._latest(part))
            card.show_figure(figure_text.awaited(figure) if self._is_awaited(part) else figure)

    def _draw(self) -> None:
        chart, plan = self.ui.chart, self._latest(parts.PLAN)
        if plan and any(volumes.any() for volumes in plan.stack.values()):
            title = f"{figure_text.capitalised(plan.unit)} a week"
            chart.draw(title, plan.weeks, plan.lines, stack=plan.stack, now=plan.this_week)
        elif self._is_awaited(parts.PLAN):
            chart.clear("The year", "Forecasting…")
        elif plan:
            chart.clear("The year", plan.left_out or _NO_VOLUMES)
        else:
            chart.clear("The year", _FIRST_IMPORT)

    def _follow_next_step(self) -> None:
        """Put the cursor on the next step, unless the planner has put it somewhere else."""
        focused, cards = self.window().focusWidget(), self.steps.values()
        following = next((card for card in cards if card.step.standing is Standing.NEXT), None)
        is_free = focused is self or any(focused is card.button for card in cards)
        if following and following.step != self._followed and is_free:
            self._followed = following.step
            following.button.setFocus()

    def _take(self, action: Action) -> None:
        document = self.document
        actions: dict[Action, Callable[[], object]] = {
            Action.IMPORT: self._import,
            Action.REFRESH: self._refresh,
            Action.TRAIN: self._train,
            Action.DECIDE_CONFLICTS: self._needs.decide_conflicts,
            Action.OPEN_FINDINGS: lambda: document.go(Place("data_check")),
            Action.START_REVIEW: self._needs.start_review,
            Action.OPEN_PROMOTIONS: lambda: document.go(OVERVIEW),
            Action.EXPORT: self._export,
        }
        if document.is_reachable():
            actions[action]()

    def _import(self) -> None:
        from ...dialogs.imports.opening import open_import

        open_import(self.document, None)

    def _refresh(self) -> None:
        from ...dialogs.imports.importing_files import ImportFilesDialog

        if self.document.is_free():
            ImportFilesDialog(self.document, None).open()

    def _train(self) -> None:
        from ...dialogs.imports.after_import import AfterImport, ImportNews

        if self.document.is_free():
            AfterImport.of(self.document).train_and_check(ImportNews(), only_if_due=True)

    def _export(self) -> None:
        from ...dialogs.exports.exporting import ExportDialog

        ExportDialog(self.document).open()

    def _save_report(self) -> None:
        from ...dialogs.exports.monthly_report import ReportDialog

        ReportDialog(self.document).open()
