"""What the pages of the Shoppers screen share: the category and the fit that they are about."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from promotool.shoppers import Fit
from promotool.workspace.shoppers.panel import Kept
from promotool.workspace.shoppers.shopper_models import Loaded

from ...document.open_document import OpenDocument
from ...jobs.runner import Job
from ..screen import Screen


@dataclass(frozen=True)
class Subject:
    """The category that a page is about, with the chosen model's fit to it."""

    category: str = ""
    kept: Kept | None = None
    fit: Fit | None = None
    """The chosen model's fit, or None if it has no readable fit to the panel as it is now."""
    advice: str = ""
    """What to do when there is no fit."""


class Page(Screen):
    """A part of the Shoppers screen, which sets `subject` before it calls `present`."""

    subject = Subject()
    prefers = ""
    """The model that answers here once it is fitted, unless the planner has chosen another."""

    def __init__(self, document: OpenDocument, loaded: Loaded) -> None:
        super().__init__(document)
        self._loaded = loaded
        self._job: Job | None = None

    def ask(
        self,
        verb: Callable[..., Any],
        *arguments: Any,
        then: Callable[[Any], object],
        otherwise: Callable[[str], object],
    ) -> None:
        """Run `verb` on the fit in the background, in place of any earlier question.

        `then` gets the answer, and `otherwise` the reason for a failure. Without a fit nothing
        runs.
        """
        kept, loaded = self.subject.kept, self._loaded
        if self._job:
            self._job.abandon()
        if kept:
            self._job = self.document.start(
                lambda workspace, _: verb(workspace, loaded, kept, *arguments)
            )
            self._job.succeeded.connect(then)
            self._job.failed.connect(otherwise)
