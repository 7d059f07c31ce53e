"""Deletes a range of weeks from the sales, the shipments or both."""

from promotool.domain.errors import InputError, PromotoolError
from promotool.domain.schema import RETAILER, SKU, Column, Type
from promotool.domain.weeks import week_label
from promotool.domain.wording import counted
from promotool.workspace.data_check import corrections, renaming
from promotool.workspace.data_check.corrections import Span

from ... import forms
from ...document.open_document import OpenDocument
from ...document.undoable_work import undoable
from ..fields import FormField
from ..writing import WritingDialog

_HISTORIES = {
    "Sales and shipments": ("sales", "shipments"),
    "Sales": ("sales",),
    "Shipments": ("shipments",),
}


class DeleteHistoryDialog(WritingDialog):
    ui: "forms.parts.DeletingHistoryForm"

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document, "deleting_history")
        ui, workspace = self.ui, document.workspace
        self._spans: list[Span] = []
        self._fields = (
            FormField(RETAILER, ui.retailer, renaming.names(workspace, "retailer")),
            FormField(SKU, ui.sku, renaming.names(workspace, "sku")),
            FormField(Column("first", "First week", Type.WEEK), ui.first),
            FormField(Column("last", "Last week", Type.WEEK), ui.last),
        )
        example = workspace.history_end or workspace.planning_week()
        ui.first.setPlaceholderText(f"{week_label(example)}, or a date in it")
        ui.history.addItems(list(_HISTORIES))
        ui.history.currentIndexChanged.connect(self._count)
        for field in self._fields:
            field.widget.textChanged.connect(self._count)
        ui.confirm.clicked.connect(self._delete)
        self._count()

    def _count(self) -> None:
        self._spans = []
        try:
            spans = self._typed()
            rows = corrections.count_rows(self.document.workspace, spans)
        except PromotoolError as error:
            self.ui.reach.setText(str(error))
        else:
            self._spans = spans if rows else []
            self.ui.reach.setText(
                f"This deletes {counted(rows, 'row')}, after a backup. It can be taken back, "
                "under Corrections."
                if rows
                else "There is no such history in those weeks."
            )
        self.update_buttons()

    def _typed(self) -> list[Span]:
        retailer, sku, first, last = (field.read() for field in self._fields)
        if first is None:
            raise InputError("Fill in the first week.")
        weeks = range(first, (first if last is None else last) + 1)
        histories = _HISTORIES[self.ui.history.currentText()]
        return [Span(history, retailer or "", sku or "", weeks) for history in histories]

    def update_buttons(self) -> None:
        super().update_buttons()
        self.ui.confirm.setEnabled(bool(self._spans) and not self.is_writing)

    def _delete(self) -> None:
        spans = self._spans
        work = undoable(
            self.document,
            lambda workspace, progress: corrections.delete(workspace, spans, progress),
            self._deleted,
        )
        self.write("Deleting", *work)

    def _deleted(self, _: None) -> None:
        self.accept()
        self.document.tell("Deleted. Ctrl+Z undoes it. Train (Ctrl+T) to learn without them.")
