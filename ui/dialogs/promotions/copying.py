"""Copies a promotion to other weeks and retailers."""

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from promotool.domain.promotions import Promotion
from promotool.domain.weeks import YEAR, week_label
from promotool.domain.wording import counted
from promotool.workspace import master_data
from promotool.workspace.promotions.entry import entering, entry_warnings

from ... import formats, forms
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from ...tables.columns import TICKS
from ...wording import change_text
from ..dialog import Dialog


class CopyDialog(Dialog):
    ui: "forms.parts.CopyingForm"

    def __init__(self, document: OpenDocument, promotion: Promotion) -> None:
        super().__init__(document, "copying")
        ui, now, own = self.ui, document.workspace.planning_week(), promotion.week
        self._source = promotion
        self._made: list[str] = []
        ui.source.setText(f"{promotion.promo_id}  {promotion.description}")
        for week in sorted({own, *range(now, max(now, own) + YEAR + 2)}):
            moved = promotion.moved(week - own)
            text = f"{week_label(week)}    {formats.period(moved.start, moved.end)}"
            _add(ui.weeks, text, week, is_own=week == own)
        for retailer in master_data.retailers(document.workspace):
            _add(ui.retailers, retailer, retailer, is_own=retailer == promotion.retailer)
        for choices in (ui.weeks, ui.retailers):
            choices.setSpacing(2)
            choices.itemChanged.connect(lambda: self.attempt(self._preview))
        self.name_ok("Copy")
        ui.buttons.accepted.connect(self._copy)
        ui.buttons.rejected.connect(self.reject)
        self._preview()

    def _chosen(self) -> tuple[list[str], list[int]]:
        return _ticked(self.ui.retailers), _ticked(self.ui.weeks)

    def _preview(self) -> None:
        drafts = entering.copies(self._source, *self._chosen(), self.document.workspace)
        said = [
            text
            for draft in drafts
            for text in entry_warnings.overlaps(self.document.workspace, draft)
        ]
        self.ui.warnings.say(change_text.listed(said, "\n"), "warning")
        advice = "Tick another week or another retailer."
        self.ui.summary.setText(f"Makes {counted(len(drafts), 'draft')}." if drafts else advice)

    def _copy(self) -> None:
        def copy() -> None:
            self._made = entering.copy(self.document.workspace, self._source, *self._chosen())

        if self.accept_after(copy):
            first, *others = self._made
            if not others:
                self.document.go(Place("promotion", first))
            drafts = f"drafts {first} to {others[-1]}" if others else f"draft {first}"
            self.document.tell(f"Copied {self._source.promo_id} as the {drafts}.")


def _add(choices: QListWidget, text: str, value: object, *, is_own: bool) -> None:
    item = QListWidgetItem(f"{text}    (this one)" if is_own else text, choices)
    item.setData(Qt.ItemDataRole.UserRole, value)
    item.setCheckState(TICKS[is_own])
    if is_own:
        choices.setCurrentItem(item)


def _ticked(choices: QListWidget) -> list[Any]:
    items = map(choices.item, range(choices.count()))
    return [i.data(Qt.ItemDataRole.UserRole) for i in items if i.checkState() == TICKS[True]]
