"""What a promo file holds of each import kind."""

from dataclasses import dataclass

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
    store = workspace.store
    return [
        Holding(PRODUCTS, "SKUs", *inventory.products(store)),
        Holding(SALES, "series", *inventory.series(store, SALES.name)),
        Holding(SHIPMENTS, "series", *inventory.series(store, SHIPMENTS.name)),
        Holding(PROMOTIONS, "lines", *inventory.lines(store)),
        Holding(PRELOADS, "orders", *inventory.preloads(store)),
    ]
