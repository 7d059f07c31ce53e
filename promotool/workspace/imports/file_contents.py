"""What a promo file holds of each import kind."""

from dataclasses import dataclass

from promotool.domain import schema
from promotool.domain.schema import PRELOADS, PRODUCTS, PROMOTIONS, SALES, SHIPMENTS, Kind
from promotool.store.master_data import inventory

from ..open_file import Workspace


@dataclass(frozen=True)
class KindContents:
    kind: Kind
    unit: str
    count: int
    first_week: int | None
    last_week: int | None


def of_file(workspace: Workspace) -> list[KindContents]:
    """List what the file holds. Optional kinds, such as a panel, are listed once it has them."""
    store = workspace.store
    panel = [_of_panel(workspace, kind) for kind in schema.PANEL_KINDS]
    periods = [
        KindContents(kind, "rows", *inventory.periods(store, kind.table))
        for kind in schema.PERIOD_KINDS
    ]
    packs = KindContents(schema.COMPONENTS, "rows", *inventory.undated(store, "components"))
    return [
        KindContents(PRODUCTS, "SKUs", *inventory.undated(store, PRODUCTS.name)),
        KindContents(SALES, "series", *inventory.series(store, SALES.name)),
        KindContents(SHIPMENTS, "series", *inventory.series(store, SHIPMENTS.name)),
        KindContents(PROMOTIONS, "lines", *inventory.lines(store)),
        KindContents(PRELOADS, "orders", *inventory.preloads(store)),
        *(held for held in (*periods, packs) if held.count),
        *(panel if any(held.count for held in panel) else ()),
    ]


def _of_panel(workspace: Workspace, kind: Kind) -> KindContents:
    extent = inventory.dated if kind.has("date") else inventory.undated
    return KindContents(kind, "rows", *extent(workspace.store, kind.name))
