"""What the tabs of the Shoppers screen share: the category and the fit that they are about."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from promotool.files.saving import write_table
from promotool.shoppers import Fit
from promotool.workspace.shoppers.panel import Kept
from promotool.workspace.shoppers.shopper_models import Loaded

from ...document.open_document import OpenDocument
from ...jobs.runner import Job
from ...prompts import choosers
from ..screen import Screen


@dataclass(frozen=True)
class Subject:
    category: str = ""
    kept: Kept | None = None
    fit: Fit | None = None
    """Of the chosen model, unless it has none to the panel as it is now."""
    advice: str = ""
    """What to do when there is no fit."""


class Tab(Screen):
    subject = Subject()
    seed = 0
    """Both are set before `present` is called."""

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
        """Puts a question to the fit, if there is one, in the background. The newest one wins."""
        kept, loaded = self.subject.kept, self._loaded
        if self._job:
            self._job.abandon()
        if kept:
            self._job = self.document.start(
                lambda workspace, _: verb(workspace, loaded, kept, *arguments)
            )
            self._job.succeeded.connect(then)
            self._job.failed.connect(otherwise)

    def save(self, table: pd.DataFrame, name: str) -> None:
        path = choosers.to_save(self, "Save as CSV", f"{name}.csv", "CSV file (*.csv)")
        if path and self.document.quietly(lambda: write_table(table, path)):
            self.document.tell(f"Saved {path.name}.")
