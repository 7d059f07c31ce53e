"""Works out what follows from a change: Done ticks, stale edits and freshness."""

from collections.abc import Sequence
from functools import partial

from promotool.store import Store
from promotool.store.actuals import following_codes, originals
from promotool.store.change_log import freshness
from promotool.store.change_log.changes import MARKS, Change
from promotool.store.change_log.freshness import Topic, Touch
from promotool.store.planning import overrides, promotions

from .forecasts import totals
from .forecasts.forecaster import Forecaster

_PROMOTION_TABLES = ("promotions", "lines", "edits", "cleared_flags")


def reopened_reviews(store: Store, made: Sequence[Change]) -> list[Change]:
    """Untick the lines whose drivers, dates or announced orders changed, and flag their edits.

    Ticks and flags that the action itself set, as an undo does, are left alone.
    """
    affected: dict[str, set[str | None]] = {}
    for change in made:
        updated = change.old is not None and change.new is not None
        moved = change.table == "promotions" and change.fields & {"retailer", "start", "end"}
        if updated and (moved or (change.table == "lines" and change.moves_forecast)):
            affected.setdefault(change.key["promo_id"], set()).add(change.key.get("sku"))
    for promo_id, sku in _ordered_for(store, made):
        affected.setdefault(promo_id, set()).add(sku)
    already = {tuple(c.key.values()) for c in made if c.fields & MARKS}
    return [
        change
        for promo_id, skus in affected.items()
        for change in _reopen(store, promo_id)
        if skus & {None, change.key["sku"]} and tuple(change.key.values()) not in already
    ]


second_looks = reopened_reviews  # Programs know it by this released name.


def _ordered_for(store: Store, made: Sequence[Change]) -> list[tuple[str, str]]:
    """Return the lines on which the changed pre-loading orders bear."""
    orders = [change.key for change in made if change.table == "preloads"]
    return [(found, o["sku"]) for o in orders for found in promotions.loading_in(store, **o)]


def _reopen(store: Store, promo_id: str) -> list[Change]:
    promotion = promotions.get(store, promo_id)
    ticks = [
        Change("lines", {"promo_id": promo_id, "sku": line.sku}, {"done": 1}, {"done": 0})
        for line in (promotion.lines if promotion else ())
        if line.done
    ]
    return ticks + [
        Change("edits", promotions.edit_key(promo_id, sku, offset), {"stale": 0}, {"stale": 1})
        for sku, edits in promotions.edits(store, promo_id).items()
        for offset, edit in edits.items()
        if not edit.stale
    ]


def settle(forecaster: Forecaster, action_id: int, made: Sequence[Change]) -> None:
    """Finish the action under way, and have its promotions' totals renewed once it is saved.

    A forecast inside the transaction would keep every colleague waiting. The touches mark the
    totals as stale until they are renewed, so nothing is lost if that never happens.
    """
    store = forecaster.store
    for change in made:
        if change.table == "corrections" and change.new:
            originals.follow_correction(store, change.key["id"])
    if any(change.table == "products" for change in made):
        following_codes.follow(store)
    if skus := _sharing_differently(made):
        originals.Originals(store).renew_shared(skus)
    real = [change for change in made if not _is_only_marks(change)]
    moved = {change.promo_id for change in real if change.promo_id and change.moves_forecast}
    moved |= {promo_id for promo_id, _ in _ordered_for(store, real)}
    changed = moved | {change.promo_id for change in real if change.promo_id}
    promotions.note_changed(store, changed, action_id)
    promotions.note_moved(store, moved)
    # A typed total is read without the part of a promotion that has changed since.
    holding = overrides.retailers_holding(store, moved) if moved else []
    freshness.note(store, *_touches(store, made), *(Touch(Topic.OVERRIDES, at) for at in holding))
    store.after_commit(partial(totals.follow_action, forecaster, moved))


def _sharing_differently(made: Sequence[Change]) -> set[str]:
    """Return the SKUs whose part in a shared code's sales these changes may alter."""
    rows = [
        {**(change.old or {}), **change.key}
        for one in made
        if one.table == "listing_periods" or "case_pack" in one.fields
        for change in (one, one.inverse())
    ]
    return {sku for row in rows for sku in (row["sku"], row.get("replaces")) if sku}


def _is_only_marks(change: Change) -> bool:
    return change.table == "cleared_flags" or (bool(change.fields) and change.fields <= MARKS)


def _touches(store: Store, made: Sequence[Change]) -> set[Touch]:
    touches = set()
    in_promotions = [change for change in made if change.table in _PROMOTION_TABLES]
    retailers = promotions.retailers_of(store, {change.key["promo_id"] for change in in_promotions})
    for change in made:
        if change.table in _PROMOTION_TABLES:
            promo_id = change.key["promo_id"]
            # A promotion that was removed, or moved to another retailer, also touches the old one.
            for retailer in (retailers.get(promo_id), (change.old or {}).get("retailer")):
                if retailer:
                    touches.add(Touch(_topic_in_promotion(change), retailer, promo_id))
        elif change.table == overrides.TABLE:
            touches.add(Touch(Topic.OVERRIDES, change.key["retailer"]))
        elif change.table == "settings" and change.key["name"] == "model":
            touches.add(Touch(Topic.MODEL))
        elif change.moves_forecast or change.table == "retailers":
            touches.add(Touch(Topic.COMMON_DATA))
        else:
            touches.add(Touch(Topic.DECISIONS))
    return touches


def _topic_in_promotion(change: Change) -> Topic:
    if change.table == "edits":
        return Topic.EDITS if change.moves_forecast else Topic.REVIEW
    return Topic.REVIEW if _is_only_marks(change) else Topic.PROMOTIONS
