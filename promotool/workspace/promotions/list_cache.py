"""The list of all promotions is read ahead, and only the touched promotions are read again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import pandas as pd

from promotool import valuation
from promotool.domain.progress import SILENT, Progress
from promotool.domain.weeks import monday
from promotool.store.change_log import freshness
from promotool.store.change_log.freshness import Revision, Topic
from promotool.store.forecasts import summaries

from ..open_file import Workspace
from . import flags, pricing

QUICK_TO_READ = 1_000
"""Up to this many promotions, the list is read afresh within a click."""
LISTED = ["volume", "baseline", "lift_factor", "spend", "margin", "roi"]
"""The figures of `valuation.totals` that the list needs."""


class Figures(NamedTuple):
    """What some promotions add, cost and earn. Each frame has the column promo_id."""

    money: pd.DataFrame
    """Each promotion's `LISTED` figures."""
    charged: pd.DataFrame
    """The promoted lines, with what a budget reads of them."""
    incrementals: pd.DataFrame
    """The rows of `summaries.incrementals`, from which any unit is worked out."""

    @classmethod
    def read(cls, workspace: Workspace, promo_ids: Sequence[str]) -> "Figures":
        lines = pricing.stored(workspace, promo_ids=promo_ids)
        return cls(
            valuation.totals(lines)[LISTED].reset_index().astype({"promo_id": object}),
            lines.loc[lines["promoted"], pricing.CHARGED],
            summaries.incrementals(workspace.store, promo_ids),
        )

    def renewed(self, workspace: Workspace, promo_ids: Sequence[str]) -> "Figures":
        """Return the figures with those of these promotions read again."""
        if not promo_ids:
            return self
        pairs = zip(self, self.read(workspace, promo_ids), strict=True)
        return Figures(*(_spliced(kept, fresh, promo_ids) for kept, fresh in pairs))


@dataclass(frozen=True, eq=False)
class CachedList:
    rows: pd.DataFrame
    figures: Figures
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
            moved = news.promotions([Topic.PROMOTIONS, Topic.EDITS]) | (self.awaited - awaited)
            if not (changed := sorted(moved | news.promotions([Topic.REVIEW]))):
                return replace(self, revision=news.revision)
            fresh = pd.DataFrame(summaries.overview_of(store, self.first_day, changed))
            figures = self.figures.renewed(workspace, sorted(moved))
        rows = _spliced(self.rows, flags.noted(fresh, self.first_day), changed)
        return replace(self, rows=rows, figures=figures, revision=news.revision, awaited=awaited)

    def is_behind(self, workspace: Workspace) -> bool:
        """Say whether all the totals of some retailer have been renewed since the list was read."""
        return summaries.totals_as_of(workspace.store) != self.totals_as_of


def _spliced(kept: pd.DataFrame, fresh: pd.DataFrame, promo_ids: Sequence[str]) -> pd.DataFrame:
    others = kept[~kept["promo_id"].isin(promo_ids)]
    return pd.concat([others, fresh.astype(kept.dtypes)], ignore_index=True)


def is_worth_it(workspace: Workspace) -> bool:
    """Say whether the list is so long that it should be read ahead."""
    return summaries.count(workspace.store) > QUICK_TO_READ


def read(workspace: Workspace, _: Progress = SILENT) -> CachedList:
    store = workspace.store
    with store.reading():
        first_day = monday(workspace.planning_week())
        rows = summaries.overview(store, first_day, finished_too=True)
        return CachedList(
            flags.noted(rows, first_day),
            Figures.read(workspace, rows["promo_id"].tolist()),
            first_day,
            freshness.revision(store),
            summaries.totals_as_of(store),
            summaries.outdated_promotions(store),
        )
