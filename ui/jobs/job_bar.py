"""The progress of one job, with Cancel."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from .. import forms
from .runner import Job

TRAINING = "Training"
"""The title of a job that trains the model."""


class JobBar(QWidget):
    """The bar is visible while its job runs. Following a new job abandons the earlier one."""

    changed = Signal()
    """A job has begun or ended."""
    _ui: "forms.parts.JobBarForm"

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._ui = forms.load("job_bar", self)
        self._ui.cancel.clicked.connect(self._cancel)
        self._job: Job | None = None
        self.title = ""
        """The name of the work under way, if there is any."""
        self.hide()

    @property
    def is_busy(self) -> bool:
        return self._job is not None

    def follow(self, job: Job, title: str) -> Job:
        self.abandon()
        self._job, self.title = job, title
        job.progressed.connect(self._show_progress)
        job.ended.connect(self._clear)
        self._ui.cancel.setEnabled(True)
        self._show_progress(0, title)
        self.show()
        self.changed.emit()
        return job

    def abandon(self) -> None:
        if self._job:
            self._job.abandon()
        self._clear()

    def _cancel(self) -> None:
        if self._job:
            self._job.cancel()
            self._ui.cancel.setEnabled(False)

    def _show_progress(self, fraction: float, step: str) -> None:
        self._ui.bar.setValue(round(100 * fraction))
        if step:
            self._ui.step.setText(f"{step}…")

    def _clear(self) -> None:
        self._job, self.title = None, ""
        self.hide()
        self.changed.emit()
