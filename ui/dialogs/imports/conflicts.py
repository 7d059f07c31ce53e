"""Asks the planner about what was changed both here and in an imported file."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QWidget

from promotool.workspace import Workspace
from promotool.workspace.imports import conflicts
from promotool.workspace.imports.conflicts import Described

from ... import forms
from ...document.open_document import OpenDocument
from ...tables.columns import TableColumn, whole
from ..dialog import Dialog


class ConflictsDialog(Dialog):
    ui: "forms.parts.ConflictsForm"

    def __init__(self, document: OpenDocument, parent: QWidget | None = None) -> None:
        super().__init__(document, "conflicts", parent)
        self._waiting: list[Described] = []
        self.ui.table.chosen.connect(self._update_buttons)
        self.ui.keep.clicked.connect(partial(self._decide, conflicts.keep_ours))
        self.ui.take.clicked.connect(partial(self._decide, conflicts.take_theirs))
        self.ui.dismiss.clicked.connect(self.reject)
        self.attempt(self._list)

    def _list(self) -> None:
        self._waiting = waiting = conflicts.waiting(self.document.workspace)
        texts = {
            "What": [one.field or "All of it" for one in waiting],
            "Ours": [one.here for one in waiting],
            "The file's": [one.there for one in waiting],
            "File": [one.source for one in waiting],
        }
        columns = [whole(TableColumn(title, own), 200) for title, own in texts.items()]
        rows = TableColumn("Where", [one.row for one in waiting])
        keys = [one.conflict.id for one in waiting]
        self.ui.table.fill([rows, *columns], keys=keys, empty="There is nothing left to decide.")
        self.ui.table.select(next(iter(self.ui.table.shown_rows()), 0))
        self._update_buttons()

    def _update_buttons(self) -> None:
        for button in (self.ui.keep, self.ui.take):
            button.setEnabled(bool(self.ui.table.selected_rows()))

    def _decide(self, verb: Callable[[Workspace, Sequence[Described]], None], *_: object) -> None:
        chosen = [self._waiting[row] for row in self.ui.table.selected_rows()]
        is_decided = self.attempt(lambda: verb(self.document.workspace, chosen))
        self.document.changed.emit()
        self._list()
        if is_decided and not self._waiting:
            self.accept()


def ask_about_conflicts(document: OpenDocument, parent: QWidget | None = None) -> None:
    """Open the dialog, if there is anything to decide."""
    if conflicts.waiting(document.workspace):
        ConflictsDialog(document, parent).open()
