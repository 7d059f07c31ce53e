"""Lists the imports into the open file, each with its reconciliation, and undoes one."""

from functools import partial

from promotool.workspace.imports import preview, reconciliation, sources, undoing
from promotool.workspace.imports.undoing import PastImport, Undone

from ... import forms
from ...document.open_document import OpenDocument
from ...tables.columns import TableColumn, figures, moments, whole
from ..writing import WritingDialog
from .after_import import AfterImport


class PastImportsDialog(WritingDialog):
    ui: "forms.parts.PastImportsForm"

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document, "past_imports")
        self._imports: list[PastImport] = []
        self.ui.table.chosen.connect(self.update_buttons)
        self.ui.table.chosen.connect(lambda: self.attempt(self._reconcile))
        self.ui.undo.clicked.connect(self._undo)
        self.ui.stop.clicked.connect(self._stop_refreshing)
        self.attempt(self._list)
        self.ui.table.select(0)

    @property
    def _chosen(self) -> PastImport | None:
        return next((self._imports[row] for row in self.ui.table.selected_rows()), None)

    def _list(self) -> None:
        self._imports = past = undoing.past(self.document.workspace)
        columns = [
            moments("When", [one.at for one in past], 140),
            whole(TableColumn("Who", [one.person for one in past]), 180),
            TableColumn("Kind", [one.kind.label for one in past], width=140),
            TableColumn("From", [one.name for one in past]),
            figures("New", [one.added for one in past], width=76),
            figures("Changed", [one.replaced for one in past], width=76),
            figures("Unchanged", [one.unchanged for one in past], width=90),
            TableColumn("State", [_state(one) for one in past], width=130),
        ]
        empty = "There are no imports to undo. For older ones, restore a backup."
        self.ui.table.fill(columns, keys=[one.id for one in past], empty=empty)
        self.update_buttons()

    def _reconcile(self) -> None:
        one = self._chosen
        figures = reconciliation.of_import(self.document.workspace, one.id) if one else None
        self.ui.reconciliation.fill(
            figures, empty="This import has no reconciliation." if one else ""
        )

    def update_buttons(self) -> None:
        super().update_buttons()
        one = None if self.is_writing else self._chosen
        self.ui.undo.setEnabled(bool(one and one.has_journal))
        self.ui.stop.setEnabled(bool(one and one.is_source))

    def _undo(self) -> None:
        if one := self._chosen:
            self.write(
                "Undoing",
                lambda workspace, progress: undoing.undo(workspace, one.id, progress),
                partial(self._report, one),
            )

    def _report(self, one: PastImport, undone: Undone) -> None:
        said = [f"The import of {one.name} is undone.", *undone.sentences()]
        if one.kind.name in (*preview.HISTORY, "promotions"):
            said.append("If you have trained since that import, train again.")
        self.attempt(self._list)
        self.ui.notice.say(" ".join(said), "info")
        AfterImport.of(self.document).check()

    def _stop_refreshing(self) -> None:
        one, workspace = self._chosen, self.document.workspace
        if one and self.attempt(lambda: sources.stop_refreshing(workspace, one.id)):
            self.attempt(self._list)
            self.ui.notice.say(
                f"Refresh leaves {one.name} alone until you import it again.", "info"
            )


def _state(one: PastImport) -> str:
    if one.is_undone:
        return "Undone"
    if one.is_source:
        return "Read by Refresh"
    return "" if one.has_journal else "Too old to undo"
