"""What all dialogs share."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QWidget

from promotool.domain.errors import PromotoolError

from .. import forms
from ..desk import Desk, Work


class Dialog(QDialog):
    """Shown with `open()`. Its form has a `notice`, and a `job_bar` if it runs long work."""

    def __init__(self, desk: Desk, form: str, parent: QWidget | None = None) -> None:
        super().__init__(parent or desk.window)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.desk = desk
        self.ui = forms.load(form, self)

    def attempt(self, action: Callable[[], object]) -> bool:
        """Do something quick, or say why it cannot be done and keep what was typed."""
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
            self.desk.changed.emit()
        return made

    def run(self, title: str, work: Work, then: Callable[[Any], object]) -> None:
        """Start long work in place of any that is still running, and pass its result on."""
        self.ui.notice.clear()
        job = self.ui.job_bar.follow(self.desk.start(work), title)
        job.succeeded.connect(then)
        job.failed.connect(self.ui.notice.say)

    def done(self, result: int) -> None:
        if hasattr(self.ui, "job_bar"):
            self.ui.job_bar.abandon()
        super().done(result)
