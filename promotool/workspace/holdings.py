"""What a promo file holds of each import kind."""

from dataclasses import dataclass

from promotool.domain import kinds
from promotool.domain.kinds import PRELOADS, PRODUCTS, PROMOTIONS, SALES, SHIPMENTS, Kind
from promotool.store import inventory

from .open_file import Workspace


@dataclass(frozen=True)
class Holding:
    kind: Kind
    unit: str
    count: int
    first_week: int | None
    last_week: int | None


def of_file(workspace: Workspace) -> list[Holding]:
    """The kinds of a household panel are listed once the file has any of them."""
    store = workspace.store
    panel = [_of_panel(workspace, kind) for kind in kinds.PANEL_KINDS]
    return [
        Holding(PRODUCTS, "SKUs", *inventory.undated(store, PRODUCTS.name)),
        Holding(SALES, "series", *inventory.series(store, SALES.name)),
        Holding(SHIPMENTS, "series", *inventory.series(store, SHIPMENTS.name)),
        Holding(PROMOTIONS, "lines", *inventory.lines(store)),
        Holding(PRELOADS, "orders", *inventory.preloads(store)),
        *(panel if any(held.count for held in panel) else ()),
    ]


def _of_panel(workspace: Workspace, kind: Kind) -> Holding:
    extent = inventory.dated if kind.has("date") else inventory.undated
    return Holding(kind, "rows", *extent(workspace.store, kind.name))
