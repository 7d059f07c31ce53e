"""Where a promotion's extra volume comes from, as the household panel tells it."""

from collections.abc import Sequence
from dataclasses import dataclass

from promotool import shoppers
from promotool.domain.drivers import is_in_leaflet, is_on_display, price_off
from promotool.domain.promotions import Line, Promotion

from ..open_file import Workspace
from . import panel, shopper_models

PARTS = ("rivals", "own", "brought_forward", "new")

_VICTIMS_PER_SKU = 3
"""This many victims are suggested for a SKU, which keeps the list of pairs short."""
_HIGHEST_FACTOR = 0.95
"""A SKU that keeps more than this share of its volume is not worth a pair."""


@dataclass(frozen=True)
class Split:
    shares: dict[str, float]
    """These are shares of the gain, for the `PARTS` that the models can see, or none without a
    gain. Where the last two cannot be told apart, `category` stands for both."""
    pairs: list[panel.Pair]
    cautions: list[str]
    models: list[str]


def of_promotion(
    workspace: Workspace,
    loaded: shopper_models.Loaded,
    promotion: Promotion,
    covers: Sequence[panel.Cover],
) -> Split:
    data = loaded.data(workspace)
    own = shopper_models.own_skus(workspace)
    found, pairs, cautions = [], [], []
    for cover in covers:
        fit = shopper_models.load(workspace, cover.kept)
        changes = {line.sku: change_of(line) for line in promotion.lines if line.sku in cover.skus}
        timing = shopper_models.load(workspace, cover.timing) if cover.timing else None
        found.append(shoppers.source_of_volume(fit, data, changes, own, timing))
        cautions += fit.cautions
        for sku, change in changes.items():
            hit = shoppers.source_of_volume(fit, data, {sku: change}, own).own_skus
            hit = hit[(hit["factor"] <= _HIGHEST_FACTOR) & ~hit["sku"].isin(cover.skus)]
            pairs += [(sku, victim) for victim in hit["sku"][:_VICTIMS_PER_SKU]]
    models = sorted({shopper_models.MODELS[cover.kept.model] for cover in covers})
    gain = sum(one.gain for one in found)
    if gain <= 1e-6 * sum(one.baseline for one in found):
        return Split({}, [], cautions, models)
    seen = [part for part in PARTS if not all(part in one.unseen for one in found)]
    shares = {part: sum(getattr(one, part) for one in found) / gain for part in seen}
    if any(one.unseen == ("brought_forward",) for one in found):
        shares["category"] = shares.pop("new") + shares.pop("brought_forward", 0.0)
    return Split(shares, pairs, cautions, models)


def change_of(line: Line) -> shoppers.Change:
    """Put a line in the panel's terms.

    A leaflet is the panel's feature, and a gondola end or in-store support is its display.
    """
    values = line.values
    return shoppers.Change(
        price_off=price_off(values) or 0.0,
        feature=float(is_in_leaflet(values.get("leaflet"))),
        display=float(is_on_display(values.get("gondola_end"), values.get("instore"))),
    )
