"""A dialog whose long work writes to the file."""

from collections.abc import Callable
from typing import Any, Protocol

from PySide6.QtWidgets import QPushButton, QWidget

from ..document.open_document import OpenDocument, Work
from ..jobs.job_bar import JobBar
from ..widgets.notice import Notice
from .dialog import Dialog


class _WritingForm(Protocol):
    notice: Notice
    job_bar: JobBar
    controls: QWidget
    dismiss: QPushButton


class WritingDialog(Dialog):
    """A dialog that stays open while it writes, so that the planner learns how that ended.

    Its form has `controls`, which are locked meanwhile, and a `dismiss` button.
    """

    ui: _WritingForm

    def __init__(self, document: OpenDocument, form: str) -> None:
        super().__init__(document, form)
        self.is_writing = False
        self.ui.dismiss.clicked.connect(self.reject)

    def write(self, title: str, work: Work, then: Callable[[Any], object]) -> None:
        self.ui.notice.clear()
        job = self.ui.job_bar.follow(self.document.start(work), title)
        job.ended.connect(self._unlock)
        job.succeeded.connect(then)
        job.failed.connect(self.ui.notice.say)
        self._lock(True)

    def update_buttons(self) -> None:
        """Enable what can be done now."""
        self.ui.controls.setEnabled(not self.is_writing)
        self.ui.dismiss.setEnabled(not self.is_writing)

    def reject(self) -> None:
        if not self.is_writing:
            super().reject()

    def _unlock(self) -> None:
        self._lock(False)

    def _lock(self, is_writing: bool) -> None:
        self.is_writing = is_writing
        self.update_buttons()
