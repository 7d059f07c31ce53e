"""Which other SKUs a forecast of a few SKUs needs, so that a click reads little history."""

from promotool.domain.planning import PlanningData
from promotool.history.plans.listings import listings_at

from .lift.cannibalization import choices
from .model import Model


def related_skus(model: Model, data: PlanningData, retailer: str, skus: set[str]) -> set[str]:
    """The SKUs whose history a forecast of these SKUs, and of those they cannibalize, needs."""
    pairs = model.pairs
    rows = pairs.applied([retailer], choices(data.pairs))
    links = zip(pairs.source[rows].tolist(), pairs.victim[rows].tolist(), strict=True)
    kin = _kin(data, retailer)
    sources = _with_all(skus, kin)
    related = sources | {victim for source, victim in links if source in sources}
    products = data.products
    for sku, lender in zip(
        products["sku"].tolist(), products["reference_sku"].tolist(), strict=True
    ):
        if isinstance(lender, str) and lender:
            kin.setdefault(sku, []).append(lender)
    return _with_all(related, kin)


def _kin(data: PlanningData, retailer: str) -> dict[str, list[str]]:
    """Each SKU's predecessor and successors."""
    kin: dict[str, list[str]] = {}
    for sku, listing in listings_at(data.listings, retailer).items():
        if listing.replaces:
            kin.setdefault(sku, []).append(listing.replaces)
            kin.setdefault(listing.replaces, []).append(sku)
    return kin


def _with_all(skus: set[str], needs: dict[str, list[str]]) -> set[str]:
    found = set(skus)
    while more := {other for sku in found for other in needs.get(sku, ())} - found:
        found |= more
    return found
