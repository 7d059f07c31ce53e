"""The planner's corrections to the DP forecast.

Each verb takes the plan that the planner was looking at, so that it cannot overwrite a figure
which someone else has changed since.
"""

from collections.abc import Iterable, Mapping
from math import isfinite

import numpy as np

from promotool.domain.describing import counted
from promotool.domain.errors import InputError
from promotool.domain.kinds import LARGEST_VOLUME
from promotool.domain.rounding import whole_units
from promotool.store import promotions
from promotool.store.changes import Change, between

from . import review
from .open_file import Workspace
from .review import PromotionPlan, SkuPlan

Figures = dict[tuple[str, int], float | None]
"""DP figures by SKU and offset from week n. None goes back to the model's."""


def set_figures(
    workspace: Workspace, plan: PromotionPlan, figures: Figures, reason: str = ""
) -> None:
    changes = []
    for (sku, offset), units in figures.items():
        if units is not None:
            _check(units, "A DP figure")
        seen = plan.sku(sku)
        edit = seen.edits.get(offset) if seen else None
        if edit or units is not None:
            key = promotions.edit_key(plan.promotion.promo_id, sku, offset)
            new = None if units is None else {"units": units, "stale": 0, "reason": reason or None}
            changes.append(Change("edits", key, {"units": edit.units} if edit else None, new))
    verb = "Reset" if all(units is None for units in figures.values()) else "Edit"
    workspace.act(f"{verb} {counted(len(changes), 'DP figure')}", changes, reason)


def _check(value: float, what: str) -> None:
    if value < 0:
        raise InputError(f"{what} cannot be negative. Nothing was changed.")
    if not isfinite(value) or value > LARGEST_VOLUME:
        raise InputError(f"{what} cannot be that large. Nothing was changed.")


def resetting(plan: PromotionPlan, sku: SkuPlan) -> Figures:
    return {(sku.sku, offset): None for offset in plan.offsets}


def for_total(plan: PromotionPlan, sku: SkuPlan, total: float) -> Figures:
    """Weekly figures that add up to a total: the baseline stays, the promotion's effect scales."""
    _check(total, "The total")
    effect = sku.dp - sku.baseline
    if abs(effect.sum()) < 1:
        effect = sku.model - sku.baseline
    if abs(effect.sum()) < 1:
        effect = (np.array(plan.offsets) == 0).astype(float)
    weekly = (sku.baseline + effect / effect.sum() * (total - sku.baseline.sum())).clip(min=0)
    # What was cut off at zero comes out of the weeks that the promotion touches, if they have it.
    for weeks in (np.abs(effect) >= 1, np.full(len(weekly), True)):
        if (held := weekly[weeks].sum()) > 0:
            weekly[weeks] *= max(0, 1 - (weekly.sum() - total) / held)
    units = whole_units(weekly).tolist()
    return {(sku.sku, k): float(figure) for k, figure in zip(plan.offsets, units, strict=True)}


def for_incremental(plan: PromotionPlan, sku: SkuPlan, incremental: float) -> Figures:
    total = float(sku.baseline.sum()) + incremental
    if total < 0:
        raise InputError(f"SKU {sku.sku} cannot lose more than its baseline. Nothing was changed.")
    return for_total(plan, sku, total)


def for_lift_factor(plan: PromotionPlan, sku: SkuPlan, lift_factor: float) -> Figures:
    _check(lift_factor, "A lift factor")
    if not sku.volume_per_lift > 0:
        raise InputError(f"SKU {sku.sku} has no baseline to lift. Type its volume instead.")
    return for_incremental(plan, sku, sku.volume_per_lift * (lift_factor - sku.lift_without_effect))


def for_promotion(plan: PromotionPlan, incremental: float) -> Figures:
    """Figures that give the whole promotion an incremental volume, cannibalization included.

    The promoted SKUs share the difference in proportion to what each has now.
    """
    shares = np.array([max(sku.incremental, 0) for sku in plan.promoted])
    shares = shares / shares.sum() if shares.sum() > 0 else np.full(len(shares), 1 / len(shares))
    lost = sum(sku.incremental for sku in plan.skus if not sku.line)
    baselines = np.array([sku.baseline.sum() for sku in plan.promoted])
    totals = whole_units(baselines + shares * (incremental - lost)) - baselines
    figures: Figures = {}
    for sku, volume in zip(plan.promoted, totals.tolist(), strict=True):
        figures |= for_incremental(plan, sku, volume)
    return figures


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
        Change("edits", promotions.edit_key(promo_id, sku, offset), {"stale": 1}, {"stale": 0})
        for sku, edits in promotions.edits(workspace.store, promo_id).items()
        for offset, edit in edits.items()
        if edit.stale and done.get(sku, all(done.values()))
    ]


def exclude(workspace: Workspace, promo_id: str, sku: str, reason: str | None) -> None:
    """Keep a line out of training, for a reason; None lets it back in."""
    if reason is not None and not reason.strip():
        raise InputError("Give a reason, so that others know why this case is left out.")
    change = Change("lines", {"promo_id": promo_id, "sku": sku}, {}, {"excluded": reason})
    label = "Exclude from training" if reason else "Include in training"
    workspace.act(label, [change], reason or "")
