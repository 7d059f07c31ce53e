"""Which other SKUs a forecast of a few SKUs needs, so that a click reads little history."""

from promotool.domain.packaging.packs import Packs
from promotool.domain.planning import PlanningData
from promotool.history.plans.listings import listings_at

from .lift.cannibalization import choices
from .model import Model


def related_skus(model: Model, data: PlanningData, retailer: str, skus: set[str]) -> set[str]:
    """Return the SKUs whose history a forecast of these SKUs and their victims needs."""
    pairs = model.pairs
    rows = pairs.applied([retailer], choices(data.pairs))
    links = zip(pairs.source[rows].tolist(), pairs.victim[rows].tolist(), strict=True)
    needs = _successions(data, retailer)
    sources = _with_all(skus, needs)
    related = sources | {victim for source, victim in links if source in sources}
    skus_and_references = (data.products[name].tolist() for name in ("sku", "reference_sku"))
    for sku, reference in zip(*skus_and_references, strict=True):
        if isinstance(reference, str) and reference:
            needs.setdefault(sku, []).append(reference)
    packs = Packs.of(data.components).articles
    promoted = set(data.lines["sku"].tolist()) if packs else set()
    for pack, articles in packs.items():
        needs.setdefault(pack, []).extend(articles)
        for article in articles if pack in promoted else ():
            needs.setdefault(article, []).append(pack)
    return _with_all(related, needs)


def _successions(data: PlanningData, retailer: str) -> dict[str, list[str]]:
    """Return each SKU's predecessor and successors."""
    needs: dict[str, list[str]] = {}
    for sku, listing in listings_at(data.listings, retailer).items():
        if listing.replaces:
            needs.setdefault(sku, []).append(listing.replaces)
            needs.setdefault(listing.replaces, []).append(sku)
    return needs


def _with_all(skus: set[str], needs: dict[str, list[str]]) -> set[str]:
    """Return the SKUs with those that they need, those that these need, and so on."""
    found = set(skus)
    while more := {other for sku in found for other in needs.get(sku, ())} - found:
        found |= more
    return found
