"""What a promo file holds of each kind."""

from dataclasses import dataclass

from promotool.domain import schema
from promotool.domain.schema import PRELOADS, PRODUCTS, PROMOTIONS, SALES, SHIPMENTS, Kind
from promotool.store.master_data import inventory

from ..master_data import EVENTS, RETAILERS
from ..open_file import Workspace


@dataclass(frozen=True)
class KindContents:
    kind: Kind
    unit: str
    count: int
    first_week: int | None
    last_week: int | None


def of_file(workspace: Workspace) -> list[KindContents]:
    """List what the file holds. A household panel's kinds are listed once it has one."""
    store = workspace.store
    panel = [_of_panel(workspace, kind) for kind in schema.PANEL_KINDS]
    periods = [
        KindContents(kind, "rows", *inventory.periods(store, kind.table))
        for kind in schema.PERIOD_KINDS
    ]
    packs = KindContents(schema.COMPONENTS, "rows", *inventory.undated(store, "components"))
    return [
        KindContents(PRODUCTS, "SKUs", *inventory.undated(store, PRODUCTS.name)),
        KindContents(RETAILERS, "retailers", *inventory.undated(store, RETAILERS.table)),
        KindContents(SALES, "series", *inventory.series(store, SALES.name)),
        KindContents(SHIPMENTS, "series", *inventory.series(store, SHIPMENTS.name)),
        KindContents(PROMOTIONS, "lines", *inventory.lines(store)),
        KindContents(PRELOADS, "orders", *inventory.weekly(store, PRELOADS.table)),
        *periods,
        packs,
        KindContents(EVENTS, "weeks", *inventory.weekly(store, EVENTS.table)),
        *(panel if any(held.count for held in panel) else ()),
    ]


def _of_panel(workspace: Workspace, kind: Kind) -> KindContents:
    extent = inventory.dated if kind.has("date") else inventory.undated
    return KindContents(kind, "rows", *extent(workspace.store, kind.name))
