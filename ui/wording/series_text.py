"""A retailer's stock, and how far a promotion has come."""

from math import isnan

from promotool.workspace.promotions.review import SkuPlan
from promotool.workspace.promotions.under_way import SoFar

from .. import formats


def stock(sku: SkuPlan) -> str:
    cover, surplus = sku.state["weeks_of_cover"], sku.state["surplus"]
    said = [] if isnan(cover) else [f"About {formats.number(cover, 1)} weeks of cover"]
    if abs(surplus) >= 1 and abs(sku.stock).max() >= 1:
        said.append(f"{formats.number(abs(surplus))} {'over' if surplus > 0 else 'under'} usual")
    return ", ".join(said) or "Unknown"


def so_far(found: SoFar | None) -> str:
    if found is None:
        return ""
    shipped, sold = formats.number(found.shipped), formats.number(found.sold)
    parts = (
        f"Shipped {shipped}" if shipped else "No shipments in yet",
        f"sold {sold}" if sold else "no sales in yet",
        f"still to ship {formats.number(found.to_ship)}",
    )
    return " · ".join(parts)
