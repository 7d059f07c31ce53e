"""Renames, merges or removes products or retailers, after saying what that touches."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QCompleter

from promotool.domain.progress import Progress
from promotool.domain.wording import first_few
from promotool.workspace import Workspace, master_data
from promotool.workspace.data_check import renaming
from promotool.workspace.data_check.renaming import NOUNS, Reach, Subject
from promotool.workspace.models import training

from ... import formats, forms
from ...document.open_document import OpenDocument, Work
from ...jobs.job_bar import TRAINING
from ...jobs.worker_process import in_worker_process
from ...wording import renaming_text
from ..writing import WritingDialog


class CodesDialog(WritingDialog):
    """The base of the dialogs that rename, merge and remove products or retailers."""

    ui: "forms.parts.RenamingForm"
    verb: str
    question: str

    def __init__(self, document: OpenDocument, subject: Subject, old: list[str]) -> None:
        super().__init__(document, "renaming")
        ui, self.subject, self.old = self.ui, subject, old
        noun = NOUNS[subject] + ("s" if len(old) > 1 else "")
        self.setWindowTitle(f"{self.verb} {noun}")
        ui.question.setText(self.question.format(f"{noun} {first_few(old, 6)}"))
        ui.confirm.setText(self.verb)
        ui.confirm.clicked.connect(self._confirm)
        ui.overlap.hide()
        self._reach: Reach

    def work(self) -> Work:
        raise NotImplementedError

    def look(self, new: str | None) -> Reach:
        """Show and return what the change would touch. `new` is None for a removal."""
        self._reach = reach = renaming.reach(self.document.workspace, self.subject, self.old, new)
        self.ui.reach.setText(renaming_text.before(reach, is_removal=new is None))
        self.ui.train.setVisible(bool(reach.model))
        return reach

    def event(self, event: QEvent) -> bool:
        handled = super().event(event)
        # Qt does not make a window higher when its wrapped text grows.
        if event.type() == QEvent.Type.LayoutRequest:
            self.resize(self.width(), self.heightForWidth(self.width()))
        return handled

    def update_buttons(self) -> None:
        super().update_buttons()
        self.ui.confirm.setEnabled(not self.is_writing)

    def _confirm(self) -> None:
        self.write("Backing up", self.work(), self._finish)

    def _finish(self, _: None) -> None:
        document, reach = self.document, self._reach
        trains = bool(reach.model) and self.ui.train.isChecked()
        said = renaming_text.after(reach)
        self.accept()
        renaming.forget_steps(document.workspace)
        document.changed.emit()
        advice = " Train (Ctrl+T): the model in use has learnt from the data as it was."
        tone = "warning" if reach.exported else "info"
        document.tell(said + (advice if reach.model and not trains else ""), tone)
        if trains:
            document.run(
                TRAINING,
                in_worker_process(training.train, reach.model),
                lambda _: document.tell(f"{said} The model has been trained again.", tone),
            )


class RenameDialog(CodesDialog):
    verb, question = "Rename", "What should {} be called?"

    def __init__(self, document: OpenDocument, subject: Subject, old: list[str]) -> None:
        super().__init__(document, subject, old)
        self.ui.name.setText(old[0])
        self.ui.name.selectAll()
        self.ui.confirm.setDefault(True)
        self.look("")

    def work(self) -> Work:
        subject, old, new = self.subject, self.old[0], self.ui.name.text()
        return lambda workspace, progress: renaming.rename(workspace, subject, old, new, progress)


class MergeDialog(CodesDialog):
    verb, question = "Merge", "Merge {} into which one?"

    def __init__(self, document: OpenDocument, subject: Subject, old: list[str]) -> None:
        super().__init__(document, subject, old)
        self._others = [n for n in renaming.names(document.workspace, subject) if n not in old]
        completer = QCompleter(self._others, self.ui.name)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        completer.setFilterMode(Qt.MatchFlag.MatchContains)
        self.ui.name.setCompleter(completer)
        self.ui.name.setPlaceholderText(f"The {NOUNS[subject]} that stays")
        self.ui.name.textChanged.connect(self._compare)
        self.look("")

    @property
    def _into(self) -> str:
        return master_data.spelled(self.ui.name.text().strip(), self._others)

    def _compare(self) -> None:
        ui, into = self.ui, self._into
        if into in self._others:
            reach = self.look(into)
            ui.overlap.setVisible(reach.shared_weeks > 0)
            ui.keep.setText(f"&Keep the figures of {formats.caption(into)}")
            (ui.keep if reach.looks_duplicated else ui.add_up).setChecked(True)

    def work(self) -> Work:
        subject, old, into, add_up = (
            self.subject,
            self.old[0],
            self._into,
            self.ui.add_up.isChecked(),
        )

        def merge(workspace: Workspace, progress: Progress) -> None:
            renaming.merge(workspace, subject, old, into, progress, add_up=add_up)

        return merge


class RemoveDialog(CodesDialog):
    verb, question = "Remove", "Remove {}?"

    def __init__(self, document: OpenDocument, subject: Subject, old: list[str]) -> None:
        super().__init__(document, subject, old)
        self.ui.name.hide()
        self.ui.dismiss.setFocus()
        self.look(None)

    def work(self) -> Work:
        subject, old = self.subject, self.old
        return lambda workspace, progress: renaming.remove(workspace, subject, old, progress)
