"""The corrections of the history, each of which can be taken back."""

from promotool.domain.wording import counted
from promotool.workspace.data_check import corrections

from ... import forms
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from ...document.undoable_work import undoable
from ...tables.columns import TableColumn, moments, whole
from ..screen import Screen

_NONE = "The history is as it was imported.\n\nThe Data check (Ctrl+9) proposes corrections."


class CorrectionsScreen(Screen):
    ui: "forms.parts.DataCorrectionsForm"

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        self._rows: list[corrections.Correction] = []
        self.ui.table.chosen.connect(self._enable)
        self.ui.take_back.clicked.connect(self._take_back)

    def present(self, place: Place) -> None:
        self._rows = rows = corrections.applied(self.document.workspace)
        columns = [
            moments("When", [one.at for one in rows]),
            whole(TableColumn("Who", [one.person for one in rows])),
            TableColumn("Correction", [one.label for one in rows]),
        ]
        self.ui.table.fill(columns, keys=[one.number for one in rows], empty=_NONE)
        self._enable()

    def arrive(self) -> None:
        self.ui.table.setFocus()

    def _enable(self) -> None:
        self.ui.take_back.setEnabled(bool(self.ui.table.selected_rows()))

    def _take_back(self) -> None:
        document, chosen = self.document, self._rows[self.ui.table.selected_rows()[0]]

        def tell(kept: int) -> None:
            but = f", but for {counted(kept, 'row')} that changed since" if kept else ""
            document.tell(f"Taken back{but}: {chosen.label}.", "warning" if kept else "info")

        document.run(
            "Taking back",
            *undoable(
                document, lambda workspace, _: corrections.take_back(workspace, chosen), tell
            ),
        )
