"""The promotions, SKUs and retailers of a file, by the names under which a planner seeks them."""

from dataclasses import dataclass

from promotool.domain.weeks import week_label
from promotool.store.forecasts import summaries
from promotool.store.master_data import catalogue

from .models.pairs import sku_names
from .open_file import Workspace


@dataclass(frozen=True)
class Names:
    """The codes of some things, and in the same order the titles that a planner sees."""

    codes: list[str]
    titles: list[str]


def retailers(workspace: Workspace) -> Names:
    names = list(catalogue.retailers(workspace.store))
    return Names(names, names)


def skus(workspace: Workspace) -> Names:
    named = sku_names(workspace)
    return Names(list(named), list(named.values()))


def promotions(workspace: Workspace) -> Names:
    """Return all promotions, the latest first."""
    rows = summaries.names(workspace.store)
    labels = {week: week_label(week) for week in {row[3] for row in rows}}
    titles = [
        f"{promo_id}  {description} · {retailer} · {labels[week]} · {status}"
        for promo_id, description, retailer, week, status in rows
    ]
    return Names([row[0] for row in rows], titles)
