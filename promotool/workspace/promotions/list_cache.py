"""The list of all promotions is read ahead, and only the touched promotions are read again."""

from dataclasses import dataclass, replace
from datetime import date

import pandas as pd

from promotool.domain.progress import SILENT, Progress
from promotool.domain.weeks import monday
from promotool.store.change_log import freshness
from promotool.store.change_log.freshness import Revision, Topic
from promotool.store.forecasts import summaries

from ..open_file import Workspace
from . import flags, pricing

QUICK_TO_READ = 1_000
"""Up to this many promotions, the list is read afresh within a click."""


@dataclass(frozen=True, eq=False)
class CachedList:
    rows: pd.DataFrame
    money: pd.DataFrame
    """This holds the figures of `pricing.listed`."""
    incrementals: pd.DataFrame
    """This holds the rows of `summaries.incrementals`, from which any unit is worked out."""
    first_day: date
    revision: Revision
    totals_as_of: dict[str, int | None]
    """For each retailer, this is the last action that its stored totals had taken in."""
    awaited: set[str]
    """The totals of these promotions were still to be renewed when their rows were read."""

    def patched(self, workspace: Workspace) -> "CachedList | None":
        """Return the list as the file has it now, or None if all of it must be read again."""
        store = workspace.store
        with store.reading():
            news = freshness.since(store, self.revision)
            is_new_week = monday(workspace.planning_week()) != self.first_day
            if is_new_week or news.concerns([Topic.COMMON_DATA, Topic.EXPORTS]):
                return None
            awaited = summaries.outdated_promotions(store)
            touched = news.promotions([Topic.PROMOTIONS, Topic.EDITS, Topic.REVIEW])
            changed = sorted(touched | (self.awaited - awaited))
            if not changed:
                return replace(self, revision=news.revision)
            fresh = pd.DataFrame(summaries.overview_of(store, self.first_day, changed))
            valued = self.money.drop(changed, errors="ignore"), pricing.listed(workspace, changed)
            others = self.incrementals[~self.incrementals["promo_id"].isin(changed)]
            lines = pd.concat([others, summaries.incrementals(store, changed)], ignore_index=True)
        fresh = flags.noted(fresh, self.first_day)
        kept = self.rows[~self.rows["promo_id"].isin(changed)]
        rows = pd.concat([kept, fresh.astype(kept.dtypes)], ignore_index=True)
        return replace(
            self,
            rows=rows,
            money=pd.concat(valued),
            incrementals=lines,
            revision=news.revision,
            awaited=awaited,
        )

    def is_behind(self, workspace: Workspace) -> bool:
        """Say whether all the totals of some retailer have been renewed since the list was read."""
        return summaries.totals_as_of(workspace.store) != self.totals_as_of


def is_worth_it(workspace: Workspace) -> bool:
    """Say whether the list is so long that it should be read ahead."""
    return summaries.count(workspace.store) > QUICK_TO_READ


def read(workspace: Workspace, _: Progress = SILENT) -> CachedList:
    store = workspace.store
    with store.reading():
        first_day = monday(workspace.planning_week())
        rows = summaries.overview(store, first_day, finished_too=True)
        promo_ids = rows["promo_id"].tolist()
        return CachedList(
            flags.noted(rows, first_day),
            pricing.listed(workspace, promo_ids),
            summaries.incrementals(store, promo_ids),
            first_day,
            freshness.revision(store),
            summaries.totals_as_of(store),
            summaries.outdated_promotions(store),
        )
