"""The planner's corrections to the DP forecast.

Each verb takes the plan that the planner was looking at, so that it cannot overwrite a figure
which someone else has changed since.
"""

from collections.abc import Iterable, Mapping
from math import isfinite

import numpy as np

from promotool.domain.errors import ConflictError, InputError
from promotool.domain.offers.driver_text import driver_phrases
from promotool.domain.promotions import Promotion
from promotool.domain.rounding import whole_units
from promotool.domain.schema import LARGEST_VOLUME
from promotool.domain.weeks import week_label
from promotool.domain.wording import counted
from promotool.store.change_log.changes import Change, between
from promotool.store.planning import promotions

from ..open_file import Workspace
from . import flags, in_units, review
from .review import PromotionPlan, SkuPlan, Weekly

Figures = dict[tuple[str, int], float | None]
"""This holds DP figures by SKU and offset from week n. None goes back to the model's."""


def set_figures(
    workspace: Workspace, plan: PromotionPlan, figures: Figures, reason: str = ""
) -> None:
    changes = []
    for (sku, offset), units in figures.items():
        seen = plan.sku(sku)
        if units is not None:
            _check(units, "A DP figure")
            _refuse_shipped(plan, seen, offset)
            units = round(units / (seen.factor if seen else 1), 9)
        edit = seen.edits.get(offset) if seen else None
        if edit or units is not None:
            key = promotions.edit_key(plan.promotion.promo_id, sku, offset)
            new = None if units is None else {"units": units, "stale": 0, "reason": reason or None}
            changes.append(Change("edits", key, {"units": edit.units} if edit else None, new))
    verb = "Reset" if all(units is None for units in figures.values()) else "Edit"
    with workspace.store.writing():
        if _terms(review.promotion(workspace, plan.promotion.promo_id)) != _terms(plan.promotion):
            raise ConflictError(
                "Someone changed this promotion's dates, SKUs or drivers while you were typing. "
                "Your figure was not saved; enter it again if it still stands."
            )
        workspace.act(f"{verb} {counted(len(changes), 'DP figure')}", changes, reason)


def _refuse_shipped(plan: PromotionPlan, sku: SkuPlan | None, offset: int) -> None:
    if sku and offset in np.array(plan.offsets)[plan.shipped_weeks(sku)]:
        week = week_label(plan.promotion.week + offset)
        raise InputError(f"{week} of SKU {sku.sku} has shipped. Nothing was changed.")


def _terms(promotion: Promotion) -> tuple[object, ...]:
    lines = [(line.sku, driver_phrases(line)) for line in promotion.lines]
    return promotion.retailer, promotion.start, promotion.end, lines


def give_reason(workspace: Workspace, plan: PromotionPlan, sku: SkuPlan, reason: str) -> None:
    """Add a reason to those of a SKU's edits that have none."""
    promo_id = plan.promotion.promo_id
    changes = [
        Change("edits", promotions.edit_key(promo_id, sku.sku, offset), {}, {"reason": reason})
        for offset, edit in sku.edits.items()
        if reason and not edit.reason
    ]
    workspace.act("Give a reason", changes, reason)


def _check(value: float, what: str) -> None:
    if value < 0:
        raise InputError(f"{what} cannot be negative. Nothing was changed.")
    if not isfinite(value) or value > LARGEST_VOLUME:
        raise InputError(f"{what} cannot be that large. Nothing was changed.")


def resetting(plan: PromotionPlan, sku: SkuPlan) -> Figures:
    return {(sku.sku, offset): None for offset in plan.offsets}


def for_total(plan: PromotionPlan, sku: SkuPlan, total: float) -> Figures:
    """Return weekly figures that add up to a total, by scaling the promotion's effect.

    Weeks that have shipped never change. Weeks that the promotion does not touch go on following
    the baseline, and an announced order stands, unless the total is too small for that.
    """
    _check(total, "The total")
    is_open = plan.open_weeks(sku)
    if not is_open.any():
        raise InputError(f"All these weeks of SKU {sku.sku} have shipped. Nothing was changed.")
    if total < (shipped := sku.dp[~is_open].sum()) - 0.5:
        raise InputError(
            f"The weeks of SKU {sku.sku} that have shipped already come to {shipped:,.0f}, "
            f"so its total cannot be {total:,.0f}. Nothing was changed."
        )
    shape = _shape(plan, sku)
    moving = np.abs(shape) > 1e-6
    if total < sku.dp[~moving].sum():
        moving = is_open
    room = max(0, round(total - sku.dp[~moving].sum()))
    start = (sku.without_promotion if is_open.all() else sku.dp)[moving]
    weekly = (start + shape[moving] / shape.sum() * (room - start.sum())).clip(min=0)
    if weekly.sum() > 0:
        weekly *= room / weekly.sum()  # What was cut off at zero comes out of the other weeks.
    figures = zip(
        np.array(plan.offsets)[moving].tolist(), whole_units(weekly).tolist(), strict=True
    )
    return {(sku.sku, offset): float(units) for offset, units in figures}


def _shape(plan: PromotionPlan, sku: SkuPlan) -> Weekly:
    """Return the proportions in which the open weeks take a change."""
    is_open = plan.open_weeks(sku)
    free = is_open & ~np.isin(plan.weeks, plan.preloaded_weeks(sku))
    effects = [free * sku.effect, free * (sku.model - sku.baseline - sku.stock)]
    if not is_open.all():
        # What is left may be mostly the dip, which more volume must not deepen.
        effects = [(effect if sku.line else -effect).clip(min=0) for effect in effects]
    from_week_n = np.array(plan.offsets) >= 0
    takers = next(weeks for weeks in (free & from_week_n, free, is_open) if weeks.any())
    first = np.arange(len(takers)) == takers.argmax()
    return next(shape for shape in (*effects, first.astype(float)) if abs(shape.sum()) >= 1)


def for_incremental(plan: PromotionPlan, sku: SkuPlan, incremental: float) -> Figures:
    total, is_open = float(sku.without_promotion.sum()) + incremental, plan.open_weeks(sku)
    if not is_open.all() and is_open.any() and incremental < (least := _least(plan, sku)) - 0.5:
        raise InputError(
            f"After what has shipped, SKU {sku.sku} adds {least:,.0f} even if nothing more is "
            f"ordered, so it cannot add {incremental:,.0f}. Nothing was changed."
        )
    if total < 0:
        raise InputError(f"SKU {sku.sku} cannot lose more than its baseline. Nothing was changed.")
    return for_total(plan, sku, total)


def _least(plan: PromotionPlan, sku: SkuPlan) -> float:
    """Return a SKU's incremental volume if nothing more were to ship."""
    return sku.incremental - float(sku.dp[plan.open_weeks(sku)].sum())


def for_lift_factor(plan: PromotionPlan, sku: SkuPlan, lift_factor: float) -> Figures:
    _check(lift_factor, "A lift factor")
    if not sku.volume_per_lift > 0:
        raise InputError(f"SKU {sku.sku} has no baseline to lift. Type its volume instead.")
    return for_incremental(plan, sku, sku.volume_per_lift * (lift_factor - sku.lift_without_effect))


def for_promotion(plan: PromotionPlan, incremental: float) -> Figures:
    """Return figures that give the whole promotion an incremental volume, net of cannibalization.

    The promoted SKUs share what is left in proportion to what each is still to add. A display
    counts as the articles in it.
    """
    summed = in_units.addable(plan)
    back = {a.sku: a.factor / b.factor for a, b in zip(plan.skus, summed.skus, strict=True)}
    figures = _for_all_skus(summed, incremental)
    return {key: units and units * back[key[0]] for key, units in figures.items()}


def _for_all_skus(plan: PromotionPlan, incremental: float) -> Figures:
    skus = [sku for sku in plan.promoted if plan.open_weeks(sku).any()]
    if not skus:
        raise InputError("All the weeks of this promotion have shipped. Nothing was changed.")
    to_come = np.array([sku.effect[plan.open_weeks(sku)].sum() for sku in skus])
    left = incremental - sum(sku.incremental for sku in plan.skus) + to_come.sum()
    if to_come.min() < 0 and not all(plan.open_weeks(sku).all() for sku in skus):
        # Mostly the dip is left, so each SKU takes its part of the difference by its orders.
        orders = np.array([sku.dp[plan.open_weeks(sku)].sum() for sku in skus])
        wanted = to_come + _shares(orders) * (left - to_come.sum())
    else:
        wanted = _shares(to_come) * left
    figures: Figures = {}
    rounded_away = 0.0
    for sku, change in zip(skus, (wanted - to_come).tolist(), strict=True):
        volume = sku.incremental + change + rounded_away
        own = for_incremental(plan, sku, volume)
        weekly = [
            own.get((sku.sku, k), dp) or 0 for k, dp in zip(plan.offsets, sku.dp, strict=True)
        ]
        rounded_away = volume - (sum(weekly) - sku.without_promotion.sum())
        figures |= own
    return figures


def _shares(volumes: Weekly) -> Weekly:
    """Return shares in proportion to the positive volumes, or equal ones if there are none."""
    sizes = volumes.clip(min=0) if volumes.max() > 0 else np.ones(len(volumes))
    return np.asarray(sizes / sizes.sum())


def mark_done(
    workspace: Workspace, lines: Mapping[str, Iterable[str] | None], done: bool = True
) -> None:
    """Tick the given SKUs, or all for None, of each promotion. A tick confirms stale edits."""
    changes: list[Change] = []
    with workspace.store.writing():
        for promo_id, skus in lines.items():
            ticked = {line.sku: line.done for line in review.promotion(workspace, promo_id).lines}
            wanted = ticked | dict.fromkeys(ticked.keys() & (skus or ticked), done)
            for sku in ticked:
                states = ({"done": int(state[sku])} for state in (ticked, wanted))
                changes += between("lines", {"promo_id": promo_id, "sku": sku}, *states)
            changes += _confirmations(workspace, promo_id, wanted) if done else []
        what = next(iter(lines)) if len(lines) == 1 else counted(len(lines), "promotion")
        workspace.act(f"Mark {'done' if done else 'not done'}: {what}", changes)


def _confirmations(workspace: Workspace, promo_id: str, done: dict[str, bool]) -> list[Change]:
    # A cannibalized SKU has no tick of its own: it is done when the whole promotion is.
    return [
        flags.confirmation(promo_id, sku, offset)
        for sku, edits in promotions.edits(workspace.store, promo_id).items()
        for offset, edit in edits.items()
        if edit.stale and done.get(sku, all(done.values()))
    ]


def exclude(workspace: Workspace, promo_id: str, sku: str, reason: str | None) -> None:
    """Keep a line out of training, for a reason; None lets it back in."""
    if reason is not None and not reason.strip():
        raise InputError("Give a reason, so that others know why this line is left out.")
    change = Change("lines", {"promo_id": promo_id, "sku": sku}, {}, {"excluded": reason})
    label = "Exclude from training" if reason else "Include in training"
    workspace.act(label, [change], reason or "")
