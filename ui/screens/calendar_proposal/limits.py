"""The fields in which the planner says what a proposal is for, and within which limits."""

import re
from datetime import timedelta

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, Signal
from PySide6.QtWidgets import QComboBox, QLineEdit, QSpinBox, QWidget

from promotool.domain.errors import InputError
from promotool.domain.schema import Column, Type
from promotool.domain.weeks import monday, week_label, week_of
from promotool.files.reading import parse_number, parse_typed_day
from promotool.optimizer.request import USUAL_GAP, Goal, ProposalRequest, Slot
from promotool.workspace import Workspace, master_data
from promotool.workspace.trade_spend import proposing

from ... import formats, forms
from ...dialogs.fields import FormField


class LimitsPanel(QWidget):
    ui: "forms.parts.CalendarProposalLimitsForm"
    edited = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.ui = ui = forms.load("calendar_proposal_limits", self)
        self._budget = FormField(Column("budget", "Budget", Type.NUMBER), ui.budget)
        self._least_roi = FormField(Column("least_roi", "Least ROI", Type.PERCENT), ui.least_roi)
        self._retailer_margin = FormField(
            Column("retailer_margin", "Retailer's least margin", Type.PERCENT), ui.retailer_margin
        )
        self._slots = {
            slot: FormField(
                Column(slot.value, f"Most {slot.noun}", Type.NUMBER), getattr(ui, slot.value)
            )
            for slot in Slot
        }
        self._workspace: Workspace | None = None
        ui.gap.setValue(USUAL_GAP)
        ui.budget.setPlaceholderText("Your budgets")
        ui.retailer.currentIndexChanged.connect(self._show_last_year)
        ui.as_last_year.clicked.connect(self.edited)
        ui.goal.activated.connect(self._follow_goal)
        for box in self.findChildren(QComboBox):
            box.activated.connect(self.edited)
            box.installEventFilter(self)
        for count in self.findChildren(QSpinBox):
            count.valueChanged.connect(self.edited)
            count.installEventFilter(self)
        for text in self.findChildren(QLineEdit):
            text.textEdited.connect(self.edited)
        self.edited.connect(self._show_last_year)
        self.setFocusProxy(ui.retailer)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Let the wheel scroll the panel, and never change a field that passes under the mouse."""
        if is_wheel := event.type() == QEvent.Type.Wheel:
            event.ignore()
        return is_wheel

    def present(self, workspace: Workspace) -> None:
        ui, self._workspace, chosen = self.ui, workspace, self.ui.retailer.currentText()
        with QSignalBlocker(ui.retailer):
            ui.retailer.clear()
            ui.retailer.addItems(master_data.retailers(workspace))
            ui.retailer.setCurrentText(chosen)
        ui.first.earliest = monday(workspace.planning_week())
        if not ui.first.text():
            ui.first.show_day(monday(proposing.next_quarter(workspace)))
        self._show_last_year()

    def _show_last_year(self) -> None:
        """Show in each of the retailer's fields the limit that holds while it is left blank."""
        # Last year's margins take a forecast, so only the proposal has that figure.
        blank = "Last year" if self.ui.as_last_year.isChecked() else "No limit"
        self.ui.retailer_margin.setPlaceholderText(blank)
        try:
            usual = self._workspace and proposing.with_last_year(self._workspace, self.request())
        except InputError:
            return  # A field is half typed.
        for slot, field in self._slots.items():
            most = usual.most(slot) if usual else None
            field.widget.setPlaceholderText("No limit" if most is None else formats.number(most))

    def _follow_goal(self) -> None:
        """Fill in a least ROI of 0 for a goal other than margin, or any loss would be accepted."""
        if self._goal() is not Goal.MARGIN and not self.ui.least_roi.text():
            self.ui.least_roi.setText("0")

    def _goal(self) -> Goal:
        return list(Goal)[self.ui.goal.currentIndex()]

    def amount(self) -> float | None:
        """Return the typed budget, or None to use the budgets in the file."""
        return self._budget.read()  # type: ignore[no-any-return]

    def request(self) -> ProposalRequest:
        """Return the request that the fields hold. Raises `InputError` if one cannot be read."""
        ui, roi, margin = self.ui, self._least_roi.read(), self._retailer_margin.read()
        if not ui.retailer.count():
            raise InputError(
                "This file has no retailers yet. Import your history, then train (Ctrl+T)."
            )
        first = week_of(ui.first.day())
        weeks = range(first, first + ui.weeks.value())
        return ProposalRequest(
            ui.retailer.currentText(),
            weeks,
            gap=ui.gap.value(),
            depths=tuple(parse_number(w, formats.decimal_mark()) for w in _words(ui.depths.text())),
            blocked_weeks=frozenset(_week_among(w, weeks) for w in _words(ui.blocked.text())),
            by_brand=ui.promote.currentIndex() == 1,
            goal=self._goal(),
            least_roi=None if roi is None else roi / 100,
            least_retailer_margin=None if margin is None else margin / 100,
            keeps_to_last_year=ui.as_last_year.isChecked(),
        ).with_most({slot: _count(field) for slot, field in self._slots.items()})


def _count(field: FormField) -> int | None:
    count = field.read()
    if count is not None and (count < 0 or count != int(count)):
        raise InputError(f"{field.column.label}: type a whole number of 0 or more.")
    return None if count is None else int(count)


def _words(text: str) -> list[str]:
    """Split a typed list at spaces, semicolons and commas.

    Where the comma is the decimal mark, one that stands before a single last digit does not split.
    """
    comma = r",(?!\d\b)" if formats.decimal_mark() == "," else ","
    return [word for word in re.split(rf"[\s;]|{comma}", text) if word.strip("%")]


def _week_among(text: str, weeks: range) -> int:
    typed = f"W{text}" if text.isdecimal() and len(text) <= 2 else text
    earliest = monday(weeks.start) - timedelta(days=1)
    if (week := week_of(parse_typed_day(typed, formats.date_order(), earliest))) not in weeks:
        raise InputError(
            f"Keep free: {text} lies outside {week_label(weeks[0])} to {week_label(weeks[-1])}."
        )
    return week
