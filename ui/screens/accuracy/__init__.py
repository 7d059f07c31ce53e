"""How the forecasts fared: a page each for the whole plan, the promotions and the adjustments."""

from functools import partial
from itertools import compress
from typing import NamedTuple

from PySide6.QtCore import QSignalBlocker

from promotool.domain.progress import Progress
from promotool.domain.units import Unit
from promotool.domain.weeks import QUARTER
from promotool.workspace import Workspace
from promotool.workspace.accuracy import adjustments, past_forecasts, scoring, whole_plan
from promotool.workspace.this_week import parts

from ... import forms
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from ...jobs.runner import Job, LatestJob
from ...jobs.worker_process import in_worker_process_if_large
from ...widgets.retailer_box import list_names
from ...wording import accuracy_text
from ..screen import Screen
from .adjustments_page import adjustment_columns, adjustment_figures
from .plan_page import WholePlanPage
from .promotions_page import PromotionsPage

_VIEWS = "Whole plan", "Promotions", "Adjustments"
"""What can be judged, in the order of the form's pages."""


class _Judged(NamedTuple):
    plan: whole_plan.PlanAccuracy
    promotions: past_forecasts.PastForecasts
    adjusted: adjustments.AdjustmentScores

    @property
    def periods(self) -> dict[str, range]:
        return past_forecasts.periods(sorted({*self.plan.weeks, *self.promotions.weeks}))

    def scored(self, weeks: range | None) -> tuple[whole_plan.PlanAccuracy, scoring.Scorecard]:
        """Return the scores of the plan and of the promotions, in these weeks or in all."""
        plan = self.plan.within(weeks) if weeks else self.plan
        for distance in plan.plans.values():
            distance.work_out()
        return plan, scoring.Scorecard.of(
            self.promotions.within(weeks) if weeks else self.promotions
        )


class AccuracyScreen(Screen):
    ui: "forms.parts.AccuracyForm"
    follows_unit = True
    hint = (
        "A row chooses what the charts show · Ctrl+Tab turns the page · right-click saves a table"
    )

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        ui = self.ui
        self._judged: _Judged | None = None
        self._job: Job | None = None
        self._asked = parts.NEVER
        """The state of the file that has been judged, or is being judged."""
        self._scoring = LatestJob(document.jobs)
        self._is_narrowing = False
        ui.measure.addItems(list(scoring.MEASURES))
        self._plan, self._promotions = WholePlanPage(ui, document), PromotionsPage(ui, document)
        ui.period.activated.connect(self._show_period)
        ui.view.currentIndexChanged.connect(self._turn_page)
        self.on_key("Ctrl+Tab", self._next_view)
        for part in (ui.view, ui.measure, ui.period, ui.pages, ui.summary):
            part.hide()

    def present(self, place: Place) -> None:
        stamp = parts.stamp(self.document.workspace, self.document.unit)
        if stamp == self._asked:
            if self._judged:
                self._show(self._judged)
            return
        self._asked, self._judged = stamp, None
        self._scoring.abandon()
        if self._job:
            self._job.abandon()
        work = in_worker_process_if_large(partial(_judge, self.document.unit))
        self._job = self.document.start(work)
        self._job.succeeded.connect(self._show)
        self._job.failed.connect(self._tell_failure)

    def arrive(self) -> None:
        (self.ui.pages.currentWidget().focusWidget() or self.ui.pages).setFocus()

    def narrow_to(self, place: Place) -> None:
        """Show the last quarter at the distance that matters most, once it has been judged."""
        self._is_narrowing = True
        if self._judged:
            self._show(self._judged)

    def _next_view(self) -> None:
        view = self.ui.view
        view.setCurrentIndex((view.currentIndex() + 1) % max(view.count(), 1))

    def _turn_page(self) -> None:
        ui = self.ui
        ui.pages.setCurrentIndex(_VIEWS.index(ui.view.currentText() or _VIEWS[0]))
        has_periods = ui.period.count() > 1 and ui.view.currentText() != "Adjustments"
        for box in (ui.measure, ui.period):
            box.setVisible(has_periods)

    def _tell_failure(self, text: str) -> None:
        self._asked = parts.NEVER
        self.document.tell(text, "error")

    def _show(self, judged: _Judged) -> None:
        ui, conversion, self._judged = self.ui, self.document.addable_conversion, judged
        plan, promotions, adjusted = judged
        is_filled = bool(plan.plans), not promotions.is_empty, adjusted.contest is not None
        views, chosen = list(compress(_VIEWS, is_filled)), ui.view.currentText()
        ui.advice.setText(accuracy_text.advice(promotions))
        ui.advice.setVisible(not views)
        with QSignalBlocker(ui.view):
            ui.view.clear()
            ui.view.addItems(views)
            ui.view.setCurrentText(chosen)
        for part in (ui.view, ui.pages):
            part.setVisible(bool(views))
        list_names(ui.period, judged.periods, "All weeks")
        self._turn_page()
        ui.summary.setText(" ".join(conversion.notes(plan.unconverted | promotions.unconverted)))
        ui.summary.setVisible(bool(ui.summary.text()))
        if adjusted.contest:
            ui.adjustment_figures.show_figures(adjustment_figures(adjusted))
            ui.adjustments.fill(adjustment_columns(adjusted.rows, conversion))
        if self._is_narrowing:
            ui.view.setCurrentIndex(0)
            ui.period.setCurrentText(f"{past_forecasts.LATEST} {QUARTER} weeks")
        self._show_period()

    def _show_period(self) -> None:
        if judged := self._judged:
            weeks = judged.periods.get(self.ui.period.currentData())
            self._scoring.start(partial(judged.scored, weeks), self._show_scores)

    def _show_scores(self, scores: tuple[whole_plan.PlanAccuracy, scoring.Scorecard]) -> None:
        plan, promotions = scores
        self._plan.show(plan)
        self._promotions.show(promotions)
        if self._is_narrowing:
            self._is_narrowing = False
            self._plan.choose(whole_plan.MAIN_DISTANCE)


def _judge(unit: Unit, workspace: Workspace, progress: Progress) -> _Judged:
    return _Judged(
        whole_plan.gather(workspace, unit, progress=progress),
        past_forecasts.gather(workspace, unit, with_results=False),
        adjustments.scores(workspace),
    )
