"""The list of all promotions, read ahead in the background and patched from the change log."""

from dataclasses import dataclass, replace
from datetime import date

import pandas as pd

from promotool.domain.progress import SILENT, Progress
from promotool.domain.weeks import monday
from promotool.store.change_log import changes
from promotool.store.forecasts import summaries

from ..open_file import Workspace

_QUICK_TO_READ = 1_000


@dataclass(frozen=True, eq=False)
class CachedList:
    rows: pd.DataFrame
    first_day: date
    as_of: int
    totals: object

    def patched(self, workspace: Workspace) -> "CachedList | None":
        """With the promotions that have changed since. None if it must be read again."""
        store = workspace.store
        with store.reading():
            changed, now = (
                changes.promotions_changed_since(store, self.as_of),
                changes.last_action(store),
            )
            if (
                changed is None
                or now < self.as_of
                or monday(workspace.planning_week()) != self.first_day
            ):
                return None
            if not changed:
                return self
            fresh = pd.DataFrame(summaries.overview_of(store, self.first_day, changed))
        kept = self.rows[~self.rows["promo_id"].isin(changed)]
        rows = pd.concat([kept, fresh.astype(kept.dtypes)], ignore_index=True)
        return replace(self, rows=rows, as_of=now)

    def is_behind(self, workspace: Workspace) -> bool:
        """Whether the totals of other promotions may have been renewed since."""
        return summaries.state(workspace.store) != self.totals


def is_worth_it(workspace: Workspace) -> bool:
    return summaries.count(workspace.store) > _QUICK_TO_READ


def read(workspace: Workspace, _: Progress = SILENT) -> CachedList:
    store = workspace.store
    with store.reading():
        first_day = monday(workspace.planning_week())
        rows = summaries.overview(store, first_day, finished_too=True)
        return CachedList(rows, first_day, changes.last_action(store), summaries.state(store))
