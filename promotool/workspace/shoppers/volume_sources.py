"""Where a promotion's extra volume comes from, as the household panel tells it.

Training weighs two of the panel's shares against the sales history. Beside a promotion's margin
stand the shares that came of that, since the margin rests on them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import hypot, nan, sqrt

import pandas as pd

from promotool import shoppers
from promotool.domain.errors import InputError
from promotool.domain.money.economics import Economics
from promotool.domain.offers.drivers import is_in_leaflet, is_on_display, price_off
from promotool.domain.planning import complete
from promotool.domain.promotions import Line, Promotion

from ..open_file import Workspace
from . import panel, shopper_models

PARTS = ("rivals", "own", "brought_forward", "new")

_VICTIMS_PER_SKU = 3
"""This many victims are suggested for a SKU, which keeps the list of pairs short."""
_HIGHEST_FACTOR = 0.95
"""A SKU that keeps more than this share of its volume is not worth a pair."""
_USUAL_OFFER = shoppers.Change(price_off=25.0)
"""A category's shares are those of this offer."""
_SKUS_ASKED = 8
"""They are added up over at most so many of our SKUs, each promoted alone."""
_ERROR_OF_ONE_PURCHASE = 3.0
"""A share's sampling error is taken to be this over the root of the number of purchases."""
_MODEL_ERRORS = {"own": 0.1, "brought_forward": 0.15}
"""How far off each share is taken to be in a panel of any size. The second is the larger since the
models take consumption as fixed. The first doubles if the model cannot see the category grow."""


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


def as_forecast(split: Split, money: Economics) -> dict[str, float]:
    """Return the shares of the gain that a promotion's margin rests on; none without a gain.

    What is brought forward and what own SKUs lose are the forecast's. The panel divides the rest.
    If it cannot see the category grow, that rest is one part, `elsewhere`.
    """
    gain, seen = money.volume - money.baseline, split.shares
    if not gain > 0:
        return {}
    known = {"own": -money.cannibalization / gain, "brought_forward": -money.dip / gain}
    rest = max(1 - sum(known.values()), 0.0)
    switched = seen.get("rivals", 0.0) + seen.get("own", 0.0)
    rivals = max(switched - known["own"], 0.0)
    new = max(1 - switched - known["brought_forward"], 0.0)
    if not {"new", "category"} & seen.keys() or not rivals + new:
        return {"elsewhere": rest} | known
    return {"rivals": rest * rivals / (rivals + new)} | known | {"new": rest * new / (rivals + new)}


def panel_shares(workspace: Workspace) -> pd.DataFrame:
    """Return `PlanningData.panel_shares`, from each category's best fit to the present panel."""
    own, loaded, rows = shopper_models.own_skus(workspace), shopper_models.Loaded(), []
    products = workspace.forecaster.plans.products.set_index("sku")
    for cover in panel.covers_of(workspace, sorted(own)):
        try:
            shares = _category_shares(workspace, loaded.data(workspace), cover, own)
        except InputError:  # The shopper screens say what is wrong with a fit. Training goes on.
            continue
        rows.append({"category": products["category"].fillna("")[cover.skus[0]]} | shares)
    return complete("panel_shares", pd.DataFrame(rows))


def _category_shares(
    workspace: Workspace, data: shoppers.PanelData, cover: panel.Cover, own: set[str]
) -> dict[str, float]:
    """Return a row of `panel_shares`. It is empty for a fit with an effect of the wrong sign."""
    fit = shopper_models.load(workspace, cover.kept)
    timing = shopper_models.load(workspace, cover.timing) if cover.timing else None
    asked = cover.skus[:: (len(cover.skus) - 1) // _SKUS_ASKED + 1]
    found = [
        shoppers.source_of_volume(fit, data, {sku: _USUAL_OFFER}, own, timing) for sku in asked
    ]
    gain, unseen = sum(one.gain for one in found), found[0].unseen
    if fit.cautions or not gain > 0:
        return {}
    sampling = _ERROR_OF_ONE_PURCHASE / sqrt(max(fit.figures["purchases"], 1))
    shares = {}
    for name, part in (("taken", "own"), ("borrowed", "brought_forward")):
        shares[name] = nan if part in unseen else sum(getattr(one, part) for one in found) / gain
        shares[f"{name}_error"] = hypot(sampling, _MODEL_ERRORS[part] * (1 + ("new" in unseen)))
    return shares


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
