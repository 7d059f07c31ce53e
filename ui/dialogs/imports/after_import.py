"""What follows an import: training, and the data check in the background."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QObject, Signal

from promotool.domain.wording import counted

from ...document.open_document import OpenDocument
from ...jobs.job_bar import TRAINING
from ...jobs.runner import Job
from ...jobs.worker_process import in_worker_process
from ...widgets.notice import Tone

_MOST_LINES = 6
"""The notice lists the imports in at most this many lines, to leave room for the screen."""


class AfterImport(QObject):
    checked = Signal(int)
    """Emitted with the number of findings when a data check has finished."""

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        self._document = document
        self._checking: Job | None = None
        self._tone: Tone = "info"

    @classmethod
    def of(cls, document: OpenDocument) -> "AfterImport":
        return document.findChild(cls) or cls(document)

    def check(self) -> None:
        """Start the data check in the background, and abandon one that is still running."""
        from promotool.workspace.data_check import checking

        if self._checking:
            self._checking.abandon()
        waiting = self._document.waiting
        self._checking = self._document.start(partial(checking.report, earlier=waiting.check))
        self._checking.succeeded.connect(waiting.note_check)
        self._checking.succeeded.connect(lambda report: self.checked.emit(len(report.findings)))

    def train_and_check(
        self, imported: Sequence[str], *, only_if_due: bool = False, is_warning: bool = False
    ) -> None:
        """Train, and then check the data.

        The notice first shows the sentences in `imported`, and grows as each step finishes.
        """
        from promotool.workspace.imports import refreshing

        said = list(imported)
        if len(said) > _MOST_LINES:
            said[_MOST_LINES - 1 :] = [f"The change log has {len(said) - _MOST_LINES + 1} more."]
        document = self._document
        self._tone = "warning" if is_warning else "info"
        self._tell(said)
        if document.job_bar.is_busy:
            self.check()
            self._report([*said, "Other work is under way: train (Ctrl+T) once it is done."], [])
            return
        train = refreshing.retrain_if_due if only_if_due else refreshing.retrain
        job = document.start(in_worker_process(train))
        job.ended.connect(self.check)  # Also when the training is cancelled, or fails.
        document.follow(TRAINING, job, partial(self._report, said))

    def _report(self, said: list[str], trained: list[str]) -> None:
        said = [*said, *trained]
        self._tell(said)
        if self._checking:
            self._checking.succeeded.connect(
                lambda report: self._tell([*said, about_findings(len(report.findings))])
            )

    def _tell(self, said: list[str]) -> None:
        self._document.tell("\n".join(said), self._tone)


def about_findings(count: int) -> str:
    if not count:
        return "The data check has no findings."
    return f"The data check has {counted(count, 'finding')}: Ctrl+9 shows them."
