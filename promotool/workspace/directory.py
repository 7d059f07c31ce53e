"""The promotions, SKUs and retailers of a file, by the names under which a planner seeks them."""

from dataclasses import dataclass

from promotool.domain.weeks import week_label
from promotool.store import catalogue

from .models.pairs import sku_names
from .open_file import Workspace
from .promotions import overview


@dataclass(frozen=True)
class Names:
    """Parallel lists. `words` holds all that a search may find."""

    codes: list[str]
    titles: list[str]
    words: list[str]


def retailers(workspace: Workspace) -> Names:
    names = list(catalogue.retailers(workspace.store))
    return Names(names, names, names)


def skus(workspace: Workspace) -> Names:
    named = sku_names(workspace)
    return Names(list(named), list(named.values()), list(named.values()))


def promotions(workspace: Workspace) -> Names:
    """The open ones first."""
    rows = overview.promotions(workspace, visit=0, finished_too=True)
    weeks = rows["week"].map({week: week_label(week) for week in rows["week"].unique().tolist()})
    parts = (rows["promo_id"], rows["description"], rows["retailer"], weeks, rows["status"])
    titles = [
        f"{promo_id}  {description} · {retailer} · {week} · {status}"
        for promo_id, description, retailer, week, status in zip(
            *(part.tolist() for part in parts), strict=True
        )
    ]
    words = list(map(" ".join, zip(titles, rows["words"].tolist(), strict=True)))
    return Names(rows["promo_id"].tolist(), titles, words)
