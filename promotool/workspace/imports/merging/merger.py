"""What the import asks of each kind."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from promotool.domain.progress import Progress
from promotool.store.importing.import_journal import Journal, Written


class Counts(NamedTuple):
    """How many of an import's rows are new to the file, change it, or do neither."""

    added: int = 0
    changed: int = 0
    unchanged: int = 0
    kept: int = 0
    """So many of the unchanged rows differ from the file, where they were changed or deleted."""

    @classmethod
    def of(cls, written: Written) -> "Counts":
        """Count rows that replace the stored ones."""
        added, news = int((~written.existed).sum()), int(written.is_news.sum())
        return cls(added, news - added, len(written.existed) - news)


class Merger:
    """The rows of one kind, ready to be compared with the file and written to it.

    Its attributes are complete once `count_existing` has compared the rows.
    """

    counts = Counts()
    retailers: Sequence[str] = ()
    skus: Sequence[str] = ()
    """The file must have these retailers and SKUs before the rows are written."""
    warnings: Sequence[str] = ()
    """These say what a planner may want to prevent."""
    notes: Sequence[str] = ()
    conflicts: Sequence[str] = ()

    def count_existing(self, progress: Progress) -> int:
        """Compare the rows with the file, and return how many of them it already has."""
        return self.counts.changed + self.counts.unchanged

    def write(self, action_id: int, progress: Progress) -> Journal:
        """Write the rows, and return what it takes to undo that."""
        raise NotImplementedError


def as_cells(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows as plain Python values, with None for a blank."""
    return rows.astype(object).where(rows.notna(), None)
