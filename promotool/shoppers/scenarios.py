"""What a price, feature, display or delisting moves, and where the volume comes from."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from promotool.domain.errors import InputError

from .coupons import Coupon, Targeting, targeting
from .models import model_named, nested
from .panel.building import panel_of
from .panel.category import Floats, Shelf
from .panel.data import PanelData
from .results import Fit
from .weekly_demand import Change, WeeklyDemand

ELASTICITY_CUT = 5.0
"""The price cut in percent that measures an elasticity. Agents ignore a much smaller one."""
_ROUNDING = 1e-4
"""A volume that moves by less than this fraction counts as unchanged."""


@dataclass(frozen=True, eq=False)
class Sources:
    """Where a promotion week's gain comes from, in the panel's volume.

    The four parts add up to it.
    """

    baseline: float
    """The usual volume of the promoted SKUs."""
    gain: float
    rivals: float
    own: float
    brought_forward: float
    """What the category loses in the eight weeks after."""
    new: float
    own_skus: pd.DataFrame
    """Our SKUs that are not promoted, the hardest hit first: sku, lost and factor."""
    unseen: tuple[str, ...]
    """The parts that this model cannot see, and gives as 0.

    If only `brought_forward` is unseen, that volume counts as new.
    """


def scenario(fit: Fit, data: PanelData, changes: Mapping[str, Change]) -> pd.DataFrame:
    """Compare a usual week with one with these changes, for the SKUs of the categories touched.

    Columns: sku, category, usual_price, price, share_before, share_after, volume_before and
    volume_after. Shares run from 0 to 1. Volumes are the panel's packs a week, or without dates
    parts of 100 purchases; their total moves only if the model knows when households buy. No
    changes shows all categories.
    """
    return _outcome(fit, data, changes)[0]


def elasticities(fit: Fit, data: PanelData, category: str) -> pd.DataFrame:
    """Return the percent change in each row's volume, per percent of each column's price.

    Measured by cutting each price on the usual shelf, so a scenario and a source of volume agree.
    """
    weekly = weekly_demand_of(fit, data, category)
    before = _volumes(fit, weekly, weekly.usual)[0]
    sold = np.flatnonzero(before)
    skus = [weekly.panel.assortment.skus[j] for j in sold]
    shelves = (weekly.shelf({sku: Change(price_off=ELASTICITY_CUT)}) for sku in skus)
    factors = np.column_stack(
        [_volumes(fit, weekly, shelf)[0][sold] / before[sold] for shelf in shelves]
    )
    if np.allclose(factors, 1):
        raise InputError("This model sees no effect of price. Choose another.")
    return pd.DataFrame(np.log(factors) / np.log(1 - ELASTICITY_CUT / 100), skus, skus)


def refuse_rising_demand(fit: Fit, data: PanelData, changes: Mapping[str, Change]) -> None:
    """Raises `InputError` if any of these prices, alone, moves its SKU's volume the same way."""
    for sku, change in changes.items():
        weekly = weekly_demand_of(fit, data, _category_of(fit, data, sku))
        at, usual = weekly.panel.assortment.skus.index(sku), weekly.usual
        shelf = weekly.shelf({sku: Change(change.price, change.price_off)})
        before, after = (_volumes(fit, weekly, offered)[0][at] for offered in (usual, shelf))
        direction = np.sign(shelf.price[0, at] - usual.price[0, at])
        if before > 0 and (after / before - 1) * direction > _ROUNDING:
            raise InputError(
                f"This fit cannot tell what the price of SKU {sku} does: it has demand rising with "
                "price. Fit it again, or choose another model."
            )


def source_of_volume(
    fit: Fit,
    data: PanelData,
    promoted: Mapping[str, Change],
    own: Collection[str],
    timing: Fit | None = None,
) -> Sources:
    """Splits the gain of the promoted SKUs. Every SKU outside `own` is a rival's.

    If the model sees the category grow but not what follows, a `nested` fit as `timing` tells
    which part of that growth is brought forward.
    """
    if not promoted:
        raise InputError("Name at least one promoted SKU.")
    table, brought_forward = _outcome(fit, data, promoted)
    before, after = table["volume_before"], table["volume_after"]
    lost = before - after
    on_offer = table["sku"].isin(list(promoted))
    ours = table["sku"].isin(list(own)) & ~on_offer
    victims = pd.DataFrame({"sku": table["sku"], "lost": lost, "factor": after / before})
    growth, unseen = float(-lost.sum()), _unseen(fit)
    if timing and unseen == ("brought_forward",):
        later, forward = _outcome(timing, data, promoted)
        grown = (later["volume_after"] - later["volume_before"]).sum()
        brought_forward, unseen = max(growth, 0) * forward / grown if forward else 0.0, ()
    brought_forward = min(brought_forward, max(growth, 0))
    return Sources(
        baseline=float(before[on_offer].sum()),
        gain=float(-lost[on_offer].sum()),
        rivals=float(lost[~ours & ~on_offer].sum()),
        own=float(lost[ours].sum()),
        brought_forward=brought_forward,
        new=0.0 if "new" in unseen else growth - brought_forward,
        own_skus=victims[ours].dropna().sort_values("factor", ignore_index=True),
        unseen=unseen,
    )


def _unseen(fit: Fit) -> tuple[str, ...]:
    if all(trained.timing for trained in fit.trained.values()):
        return ()
    grows = any(trained.demand and trained.demand.incidence for trained in fit.trained.values())
    return ("brought_forward",) if grows else ("brought_forward", "new")


def target(fit: Fit, data: PanelData, coupon: Coupon, own: Collection[str]) -> Targeting:
    """Find the households that should get the coupon, by the profit on the `own` SKUs."""
    category = _category_of(fit, data, coupon.sku)
    weekly, demand = weekly_demand_of(fit, data, category), fit.trained[category].demand
    if demand is None or not demand.sensitivity.any():
        raise InputError(
            "This model does not tell how each household answers to a price. "
            "Under Model details, fit Nested factorization."
        )
    if len(demand.taste) != len(data.everyone.codes):
        raise InputError("The panel's households have changed. Fit the model again.")
    return targeting(demand, weekly, data.everyone, coupon, own)


def _category_of(fit: Fit, data: PanelData, sku: str) -> str:
    if data.category_of.get(sku) not in fit.trained:
        raise InputError(f"The fitted model does not cover SKU {sku}.")
    return data.category_of[sku]


def _outcome(
    fit: Fit, data: PanelData, changes: Mapping[str, Change]
) -> tuple[pd.DataFrame, float]:
    touched: dict[str, dict[str, Change]] = {} if changes else {name: {} for name in fit.trained}
    for sku, change in changes.items():
        touched.setdefault(_category_of(fit, data, sku), {})[sku] = change
    tables, forward = zip(*(_week(fit, data, *item) for item in touched.items()), strict=True)
    return pd.concat(tables, ignore_index=True), sum(forward)


def _week(
    fit: Fit, data: PanelData, category: str, changes: dict[str, Change]
) -> tuple[pd.DataFrame, float]:
    """Return one category's table, and the volume that is brought forward in it."""
    weekly = weekly_demand_of(fit, data, category)
    shelf = weekly.shelf(changes)
    before = _volumes(fit, weekly, weekly.usual)[0]
    after, brought_forward = _volumes(fit, weekly, shelf)
    columns = {
        "sku": weekly.panel.assortment.skus,
        "category": category,
        "usual_price": weekly.usual.price[0],
        "price": shelf.price[0],
        "share_before": before / before.sum(),
        "share_after": after / after.sum(),
        "volume_before": before,
        "volume_after": after,
    }
    return pd.DataFrame(columns), brought_forward


def _volumes(fit: Fit, weekly: WeeklyDemand, shelf: Shelf) -> tuple[Floats, float]:
    """Return each SKU's volume in a week of this shelf, and the total that is brought forward."""
    volumes, brought_forward = household_volumes(fit, weekly, shelf)
    return volumes.sum(axis=0), brought_forward


def household_volumes(fit: Fit, weekly: WeeklyDemand, shelf: Shelf) -> tuple[Floats, float]:
    """Return a week's volumes as households by SKUs, and the total that is brought forward."""
    trained, occasions = fit.trained[weekly.panel.category], weekly.occasions
    units, brought_forward = weekly.units, 0.0
    if trained.timing and shelf is not weekly.usual:
        by_week = nested.response(trained, weekly, shelf) * weekly.units
        units, extra = by_week[0], by_week.sum(axis=1) - weekly.units.sum()
        brought_forward = float(np.clip(-extra[1:].sum(), 0, max(extra[0], 0)))
    if demand := trained.demand:
        now, usual = (
            demand.per_trip(demand.buyers, offered, occasions.situation).sum(axis=1)
            for offered in (shelf, weekly.usual)
        )
        units = units * now / usual
    chances = model_named(fit.model).predict(trained, weekly.panel, occasions, shelf)
    return units[:, np.newaxis] * chances, brought_forward


def weekly_demand_of(fit: Fit, data: PanelData, category: str) -> WeeklyDemand:
    panel = panel_of(data, category)
    if panel.fingerprint != fit.fingerprints[category]:
        raise InputError(f"The panel of {category} has changed. Fit the model again.")
    return WeeklyDemand(panel)
