"""What all dialogs share."""

from collections.abc import Callable
from typing import Any, Protocol

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from promotool.domain.errors import PromotoolError

from .. import forms, manual
from ..document.open_document import OpenDocument, Work
from ..jobs.job_bar import JobBar
from ..widgets.notice import Notice


class _DialogForm(Protocol):
    notice: Notice


class Dialog(QDialog):
    """A dialog that is shown with `open()`.

    Its form has a `notice`, and a `job_bar` if it runs long work.
    """

    ui: _DialogForm

    def __init__(self, document: OpenDocument, form: str, parent: QWidget | None = None) -> None:
        super().__init__(parent or document.window)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.document, self.form = document, form
        self.ui = forms.load(form, self)
        self._job_bar = self.findChild(JobBar, "job_bar")
        QShortcut(QKeySequence("F1"), self).activated.connect(
            lambda: manual.show(self, manual.TOPICS.get(form, manual.CONTENTS))
        )

    def name_ok(self, verb: str) -> None:
        """Have the OK button say what it does."""
        for buttons in self.findChildren(QDialogButtonBox):
            buttons.button(QDialogButtonBox.StandardButton.Ok).setText(verb)

    def attempt(self, action: Callable[[], object]) -> bool:
        """Run a quick action and return whether it worked. A refusal is shown in the notice."""
        try:
            action()
        except PromotoolError as error:
            self.ui.notice.say(str(error))
            return False
        self.ui.notice.clear()
        return True

    def accept_after(self, action: Callable[[], object]) -> bool:
        """Attempt a change to the file, and close if it was made."""
        if made := self.attempt(action):
            self.accept()
            self.document.changed.emit()
        return made

    def run(self, title: str, work: Work, then: Callable[[Any], object]) -> None:
        """Start long work in place of any that is running, and call `then` with its result."""
        self.ui.notice.clear()
        assert self._job_bar
        job = self._job_bar.follow(self.document.start(work), title)
        job.succeeded.connect(then)
        job.failed.connect(self.ui.notice.say)

    def done(self, result: int) -> None:
        if self._job_bar:
            self._job_bar.abandon()
        super().done(result)
