"""Lists the backups of the open file, makes one, or goes back to one."""

from functools import partial

from promotool.workspace import restoring
from promotool.workspace.restoring import Backup

from ... import formats, forms
from ...document.open_document import OpenDocument
from ...tables.columns import TableColumn, moments
from ..writing import WritingDialog


class RestoreDialog(WritingDialog):
    ui: "forms.parts.RestoringForm"

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document, "restoring")
        ui = self.ui
        self._backups: list[Backup] = []
        folder = restoring.folder(document.workspace)
        is_beside = folder.parent == document.workspace.path.parent
        place = f"beside the file, in “{folder.name}”" if is_beside else f"on this PC, in {folder}"
        ui.folder.setText(f"The newest {restoring.KEPT} and some older ones are kept {place}.")
        ui.table.chosen.connect(self.update_buttons)
        ui.back_up.clicked.connect(self._back_up)
        ui.restore.clicked.connect(self._restore)
        self._list()

    def _list(self) -> None:
        self._backups = backups = restoring.available(self.document.workspace)
        columns = [
            moments("Made", [backup.at.isoformat() for backup in backups], 150),
            TableColumn("Occasion", [backup.occasion.capitalize() for backup in backups]),
        ]
        empty = "There are no backups yet. One is made before each import, or with Back up now."
        self.ui.table.fill(columns, empty=empty)
        self.ui.table.select(0)
        self.update_buttons()

    def update_buttons(self) -> None:
        super().update_buttons()
        self.ui.restore.setEnabled(bool(self.ui.table.selected_rows()))

    def _back_up(self) -> None:
        self.write("Backing up", lambda workspace, _: restoring.back_up(workspace), self._backed_up)

    def _backed_up(self, _: None) -> None:
        self._list()
        self.ui.notice.say("The backup is made.", "info")

    def _restore(self) -> None:
        if self.document.job_bar.is_busy:
            self.ui.notice.say("Wait for the work in the status bar to finish first.", "warning")
            return
        backup = self._backups[self.ui.table.selected_rows()[0]]
        self.write(
            "Restoring",
            lambda workspace, _: restoring.restore(workspace, backup),
            partial(self._reopen, backup),
        )

    def _reopen(self, backup: Backup, _: None) -> None:
        document = self.document
        said = f"The file is back as it was on {formats.moment(backup.at.isoformat())}."
        self.accept()
        if document.quietly(lambda: document.open(document.workspace.path)):
            document.tell(said)
