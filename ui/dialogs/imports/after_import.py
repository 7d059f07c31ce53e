"""What follows an import: training, and the data check in the background."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject, Signal

from promotool.domain.wording import counted

from ...document.open_document import OpenDocument
from ...document.waiting import check_data
from ...jobs.job_bar import TRAINING
from ...jobs.runner import Job
from ...jobs.worker_process import in_worker_process


@dataclass(frozen=True)
class ImportNews:
    """What the window's notice says about an import. It grows as the steps after it finish."""

    headline: str = ""
    warnings: Sequence[str] = ()
    details: Sequence[str] = ()

    def grown(self, sentence: str, details: Sequence[str] = ()) -> "ImportNews":
        headline = f"{self.headline} {sentence}".strip()
        return ImportNews(headline, self.warnings, [*self.details, *details])

    def tell(self, document: OpenDocument) -> None:
        """Show the headline and the first warning, and keep the rest behind a button."""
        first, more = list(self.warnings[:1]), len(self.warnings) - 1
        if more > 0:
            first[0] += f" Details has {counted(more, 'more warning')}."
        document.tell(
            "\n".join(filter(None, [self.headline, *first])),
            "warning" if self.warnings else "info",
            "\n".join([*self.warnings, *self.details]),
        )


class AfterImport(QObject):
    checked = Signal(int)
    """Emitted with the number of findings when a data check has finished."""

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        self._document = document
        self._checking: Job | None = None

    @classmethod
    def of(cls, document: OpenDocument) -> "AfterImport":
        return document.findChild(cls) or cls(document)

    def check(self) -> None:
        """Start the data check in the background, and abandon one that is still running."""
        if self._checking:
            self._checking.abandon()
        waiting = self._document.waiting
        self._checking = self._document.start(partial(check_data, waiting.check))
        self._checking.succeeded.connect(waiting.note_check)
        self._checking.succeeded.connect(lambda report: self.checked.emit(len(report.findings)))

    def train_and_check(self, news: ImportNews, *, only_if_due: bool) -> None:
        """Train, and then check the data, and tell the `news` with what each step adds to it."""
        from promotool.workspace.imports import refreshing

        document = self._document
        news.tell(document)
        if document.job_bar.is_busy:
            self.check()
            self._report(news.grown("Other work is under way: train (Ctrl+T) once it is done."), [])
            return
        train = refreshing.retrain_if_due if only_if_due else refreshing.retrain
        job = document.start(in_worker_process(train))
        job.ended.connect(self.check)  # Also when the training is cancelled, or fails.
        document.follow(TRAINING, job, partial(self._report, news))

    def _report(self, news: ImportNews, trained: list[str]) -> None:
        # With no import to tell of, the training is the news.
        news = news.grown("" if news.headline else " ".join(trained[-1:]), trained)
        news.tell(self._document)
        if self._checking:
            self._checking.succeeded.connect(
                lambda report: news.grown(about_findings(len(report.findings))).tell(self._document)
            )


def about_findings(count: int) -> str:
    if not count:
        return "The data check has no findings."
    return f"The data check has {counted(count, 'finding')}: Ctrl+9 shows them."
