"""What a price, feature, display or delisting moves, and where the volume comes from."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..domain.errors import InputError
from .building import panel_of
from .data import PanelData
from .fitting import fingerprint
from .market import Change, Market
from .models import model_named, nested
from .results import Fit


@dataclass(frozen=True, eq=False)
class Sources:
    """A promotion week in the panel's volume. The four parts add up to the gain."""

    baseline: float
    """Of the promoted SKUs."""
    gain: float
    rivals: float
    own: float
    brought_forward: float
    """What the category loses in the eight weeks after."""
    new: float
    own_skus: pd.DataFrame
    """sku, lost, factor: each of our SKUs that is not promoted, the hardest hit first."""
    unseen: tuple[str, ...]
    """The parts that this model cannot see, and gives as 0: without timing, the last two."""


def scenario(fit: Fit, data: PanelData, changes: Mapping[str, Change]) -> pd.DataFrame:
    """A usual week beside one with these changes, for every SKU of the categories they touch.

    Columns: sku, category, usual_price, price, share_before, share_after, volume_before and
    volume_after. Shares run from 0 to 1. Volumes are the panel's packs a week, or without dates
    parts of 100 purchases; only `nested` lets their total move. No changes shows all categories.
    """
    return _outcome(fit, data, changes)[0]


def source_of_volume(
    fit: Fit, data: PanelData, promoted: Mapping[str, Change], own: Collection[str]
) -> Sources:
    """Splits the gain of the promoted SKUs. Every SKU outside `own` is a rival's."""
    if not promoted:
        raise InputError("Name at least one promoted SKU.")
    table, brought_forward = _outcome(fit, data, promoted)
    before, after = table["volume_before"], table["volume_after"]
    lost = before - after
    on_offer = table["sku"].isin(list(promoted))
    ours = table["sku"].isin(list(own)) & ~on_offer
    victims = pd.DataFrame({"sku": table["sku"], "lost": lost, "factor": after / before})
    timed = all(trained.timing for trained in fit.trained.values())
    return Sources(
        baseline=float(before[on_offer].sum()),
        gain=float(-lost[on_offer].sum()),
        rivals=float(lost[~ours & ~on_offer].sum()),
        own=float(lost[ours].sum()),
        brought_forward=brought_forward,
        new=float(-lost.sum() - brought_forward) if timed else 0.0,
        own_skus=victims[ours].dropna().sort_values("factor", ignore_index=True),
        unseen=() if timed else ("brought_forward", "new"),
    )


def _outcome(
    fit: Fit, data: PanelData, changes: Mapping[str, Change]
) -> tuple[pd.DataFrame, float]:
    touched: dict[str, dict[str, Change]] = {} if changes else {its: {} for its in fit.trained}
    for sku, change in changes.items():
        if data.category_of.get(sku) not in fit.trained:
            raise InputError(f"The fitted model does not cover SKU {sku}.")
        touched.setdefault(data.category_of[sku], {})[sku] = change
    tables, forward = zip(*(_week(fit, data, *its) for its in touched.items()), strict=True)
    return pd.concat(tables, ignore_index=True), sum(forward)


def _week(
    fit: Fit, data: PanelData, category: str, changes: dict[str, Change]
) -> tuple[pd.DataFrame, float]:
    """One category's table, and the volume that is brought forward in it."""
    panel, trained = panel_of(data, category), fit.trained[category]
    if fingerprint(panel) != fit.fingerprints[category]:
        raise InputError(f"The panel of {category} has changed. Fit the model again.")
    market, predict = Market(panel), model_named(fit.model).predict
    shelf = market.shelf(changes)
    units, brought_forward = market.units, 0.0
    if trained.timing:
        weekly = nested.response(trained, market, shelf) * market.units
        units, extra = weekly[0], weekly.sum(axis=1) - market.units.sum()
        brought_forward = float(np.clip(-extra[1:].sum(), 0, max(extra[0], 0)))
    before = market.units @ predict(trained, panel, market.occasions, market.usual)
    after = units @ predict(trained, panel, market.occasions, shelf)
    columns = {
        "sku": panel.range.skus,
        "category": category,
        "usual_price": market.usual.price[0],
        "price": shelf.price[0],
        "share_before": before / before.sum(),
        "share_after": after / after.sum(),
        "volume_before": before,
        "volume_after": after,
    }
    return pd.DataFrame(columns), brought_forward
