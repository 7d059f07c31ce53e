"""What data has come in, and what waits to be read."""

from dataclasses import dataclass
from datetime import datetime

from ..imports import refreshing, sources, undoing
from ..imports.preview import HISTORY
from ..open_file import Workspace


@dataclass(frozen=True)
class Arrivals:
    history_end: int | None
    imported: datetime | None = None
    """The local time of the last import of sales or shipments that still counts."""
    importer: str = ""
    rows: int = 0
    """The rows that the imports of that day added to the history."""
    can_refresh: bool = False
    """Whether any import came from a file that can be read again."""
    changed_files: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    """What a refresh would say if it were made now, such as that a file is no longer there."""


def read(workspace: Workspace) -> Arrivals:
    """Look at the imports and at their files, which may lie on a slow drive. Changes nothing."""
    made = [
        (datetime.fromisoformat(one.at).astimezone(), one)
        for one in undoing.past(workspace)
        if one.kind.name in HISTORY and not one.is_undone
    ]
    last, importer = (made[0][0], made[0][1].person) if made else (None, "")
    rows = sum(one.added for at, one in made if last and at.date() == last.date())
    if all(source.is_stopped for source in sources.known(workspace)):
        return Arrivals(workspace.history_end, last, importer, rows)
    news = refreshing.news(workspace)
    changed = tuple(dict.fromkeys(item.name for item in news.items))
    return Arrivals(workspace.history_end, last, importer, rows, True, changed, tuple(news.notes))
