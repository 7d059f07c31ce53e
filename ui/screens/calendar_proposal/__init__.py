"""The screen on which the planner asks for a calendar, reviews it, and accepts it as Drafts."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSignalBlocker

from promotool.domain.errors import PromotoolError
from promotool.domain.scenarios import Scenario
from promotool.domain.weeks import week_label
from promotool.domain.wording import counted
from promotool.optimizer.request import Choice, ProposalRequest
from promotool.workspace.demand_plan import scenarios
from promotool.workspace.models import pairs
from promotool.workspace.promotions.calendar import Booking
from promotool.workspace.trade_spend import proposing
from promotool.workspace.trade_spend.proposing import ProposalReview

from ... import formats, forms
from ...charts.calendar.lanes import Lanes
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from ...jobs.worker_process import in_worker_process
from ...wording import calendar_proposal_text as text
from ..screen import Screen
from . import views
from .views import BARRED, PINNED, REJECTED

_ADVICE = "Select a proposed promotion to see why it is there, and to pin or reject it."
_NOTHING = Scenario("Nothing", is_named=False)

_Fields = tuple[ProposalRequest, float | None, frozenset[str]]
"""The limits, the amount, and the Drafts to which the proposal is an alternative."""


class CalendarProposalScreen(Screen):
    ui: "forms.parts.CalendarProposalForm"
    hint = "Alt+P proposes · Arrow keys select · Alt+I pins · Alt+J rejects · Ctrl+Tab: next view"

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        ui = self.ui
        self.review: ProposalReview | None = None
        self._asked: _Fields | None = None
        """What the fields held when the proposal on show was asked for."""
        self._marks: dict[Choice, str] = {}
        ui.timeline.is_fixed, ui.timeline.describe = True, self._describe
        ui.timeline.shows_loading = False
        ui.timeline.legend = {"Done": "Pinned"} | dict.fromkeys(
            ("Agreed loading", "Estimated loading", "Holiday", "Today"), ""
        )
        ui.comparison.setSortingEnabled(False)
        ui.slots.setSortingEnabled(False)
        ui.limits.edited.connect(self._show_state)
        ui.instead_of.currentIndexChanged.connect(self._show_state)
        ui.propose.clicked.connect(self._propose)
        ui.accept.clicked.connect(self._accept)
        ui.forget.clicked.connect(self._forget)
        ui.timeline.chosen.connect(self._follow_timeline)
        ui.promotions.chosen.connect(self._show_chosen)
        self._buttons = {PINNED: ui.pin, REJECTED: ui.reject, BARRED: ui.bar}
        for mark, button in self._buttons.items():
            button.clicked.connect(partial(self._mark, mark))

    def present(self, place: Place) -> None:
        ui, workspace = self.ui, self.document.workspace
        ui.limits.present(workspace)
        ui.instead_of.offer([_NOTHING, *scenarios.listing(workspace)])
        for part in (ui.instead_of, ui.instead_of_label):
            part.setVisible(ui.instead_of.count() > 1)
        self._show_state()

    def arrive(self) -> None:
        self.ui.limits.setFocus()

    def narrow_to(self, place: Place) -> None:
        self.ui.limits.ui.retailer.setCurrentText(place.retailer)
        self._show_state()

    # Asking

    def _fields(self) -> _Fields:
        ui = self.ui
        return ui.limits.request(), ui.limits.amount(), ui.instead_of.scenario.promo_ids

    def _propose(self) -> None:
        self.document.quietly(self._start)

    def _start(self) -> None:
        request, amount, instead_of = asked = self._fields()
        if self._asked and self._asked[0].retailer != request.retailer:
            self._marks.clear()
        marked = {
            mark: [c for c, given in self._marks.items() if given == mark] for mark in self._buttons
        }
        request = replace(
            request,
            pinned=tuple(marked[PINNED]),
            rejected=frozenset((choice.skus, choice.week) for choice in marked[REJECTED]),
            barred_skus=frozenset(sku for choice in marked[BARRED] for sku in choice.skus),
        )
        work = in_worker_process(partial(proposing.review, instead_of=instead_of), request, amount)
        self.document.run("Proposing", work, partial(self._take, asked))

    def _take(self, asked: _Fields, review: ProposalReview) -> None:
        ui, workspace, proposal = self.ui, self.document.workspace, review.proposal
        self.review, self._asked = review, asked
        currency, weeks = workspace.units.currency, proposal.request.weeks
        ui.verdict.setText(
            f"{proposal.request.retailer}, {week_label(weeks[0])} to {week_label(weeks[-1])}: "
            + text.verdict(proposal, formats.number, currency)
        )
        ui.figures.show_figures(views.key_figures(proposal, currency))
        ui.comparison.fill(views.comparison(review))
        ui.slots.fill(views.retailers_limits(proposal))
        for table in (ui.comparison, ui.slots):
            rows = table.verticalHeader().length() + table.horizontalHeader().sizeHint().height()
            table.setFixedHeight(rows + 2 * table.frameWidth())
        ui.curve.draw(proposal, currency)
        names = pairs.sku_names(workspace)
        ui.left_out.fill(views.left_out(proposal, names))
        ui.left_out.setVisible(len(ui.left_out.shown_rows()) > 0)
        if not proposal.candidates:
            ui.tabs.setCurrentWidget(ui.list_page)
        ui.promotions.clearSelection()
        self._show_promotions()
        ui.timeline.show_week(weeks.start)
        ui.tabs.currentWidget().layout().itemAt(0).widget().setFocus()  # type: ignore[union-attr]

    # Showing

    def _choices(self) -> list[Choice]:
        return [one.choice for one in self.review.proposal.promotions] if self.review else []

    def _mark_of(self, choice: Choice) -> str:
        barred = (one for one, mark in self._marks.items() if mark == BARRED)
        is_barred = any(set(one.skus) & set(choice.skus) for one in barred)
        return BARRED if is_barred else self._marks.get(choice, "")

    def _show_promotions(self) -> None:
        if self.review:
            ui, marks = self.ui, list(map(self._mark_of, self._choices()))
            ui.promotions.fill(
                views.promotions(self.review.proposal, marks), empty="Nothing is proposed."
            )
            shown = views.calendar(self.review, marks)
            row_of = partial(shown.row_of, level=shown.levels[0])
            lanes = Lanes(shown.retailers, shown.bookings, row_of)
            with QSignalBlocker(ui.timeline):
                ui.timeline.fill(shown, lanes, "")
        self._show_chosen()
        self._show_state()

    def _show_state(self) -> None:
        ui, review = self.ui, self.review
        ui.accept.setVisible(bool(review))
        ui.propose.setProperty("role", "" if review else "primary")
        ui.propose.style().polish(ui.propose)
        ui.pages.setCurrentWidget(ui.result if review else ui.introduction)
        ui.propose.setText("&Propose again" if review else "&Propose")
        ui.forget.setText(f"&Clear your {counted(len(self._marks), 'mark')}")
        ui.forget.setVisible(bool(self._marks))
        if review:
            stale, notes = self._why_stale(review), text.notes(review.proposal, formats.number)
            ui.notes.say(stale or " ".join(notes), "warning" if stale else "info")
            ui.accept.setEnabled(not stale and bool(review.proposal.promotions))

    def _why_stale(self, review: ProposalReview) -> str:
        if proposing.is_outdated(self.document.workspace, review):
            return "The plans at this retailer have changed since. Propose again."
        if any(self._mark_of(choice) in (REJECTED, BARRED) for choice in self._choices()):
            return "These figures still hold what you rejected. Propose again."
        try:
            is_same = self._fields() == self._asked
        except PromotoolError:
            is_same = False
        return "" if is_same else "These figures are for other limits. Propose again."

    def _row_of(self, booking: Booking) -> int | None:
        return int(booking.promo_id) if booking.retailer == views.PROPOSED else None

    def _describe(self, booking: Booking) -> list[str]:
        if (row := self._row_of(booking)) is None or not self.review:
            return [f"{booking.promo_id} {booking.description}"]
        proposal = self.review.proposal
        one = proposal.promotions[row]
        return [
            f"{week_label(one.choice.week)} {booking.description}.",
            text.why(one, proposal.request, formats.number),
        ]

    def _follow_timeline(self) -> None:
        bar = self.ui.timeline.selected
        self.ui.promotions.clearSelection()
        if bar and (row := self._row_of(bar.booking)) is not None:
            self.ui.promotions.select(row)
        elif bar:
            self.ui.why.setText(" ".join(self._describe(bar.booking)))

    def _show_chosen(self) -> None:
        rows, choices = self.ui.promotions.selected_rows(), self._choices()
        marks = {self._mark_of(choices[row]) for row in rows}
        for mark, button in self._buttons.items():
            button.setEnabled(bool(rows))
            button.setChecked(marks == {mark})
        said = f"{counted(len(rows), 'promotion')} selected." if rows else _ADVICE
        if self.review and len(rows) == 1:
            said = " ".join(self._describe(views.proposed(self.review.proposal, rows[0], "")))
            with QSignalBlocker(self.ui.timeline):
                self.ui.timeline.select(views.bar_name(rows[0]))
        self.ui.why.setText(said)

    # Deciding

    def _mark(self, mark: str) -> None:
        choices, wanted = self._choices(), self._buttons[mark].isChecked()
        for choice in (choices[row] for row in self.ui.promotions.selected_rows()):
            for other in [c for c in self._marks if c.skus == choice.skus]:
                if other == choice or self._marks[other] == BARRED or mark == BARRED:
                    del self._marks[other]
            if wanted:
                self._marks[choice] = mark
        self._show_promotions()

    def _forget(self) -> None:
        self._marks.clear()
        self._show_promotions()

    def _accept(self) -> None:
        document, review = self.document, self.review
        if review and document.attempt(lambda: proposing.accept(document.workspace, review)):
            self.review = None
            self._marks.clear()
            request = review.proposal.request
            document.go(Place("calendar", retailer=request.retailer, week=request.weeks.start))
            drafts = counted(len(review.proposal.promotions), "Draft")
            document.tell(
                f"Added {drafts} at {request.retailer}. Ctrl+Z takes them all back. "
                "They are a scenario, which the demand plan can show."
            )
