"""Creating and changing promotions."""

import re
from collections.abc import Sequence
from dataclasses import replace

from promotool.domain.errors import InputError
from promotool.domain.promotions import Promotion
from promotool.domain.wording import counted
from promotool.store.change_log.changes import Change
from promotool.store.master_data import catalogue
from promotool.store.planning import promotions

from ...open_file import Workspace
from .. import review
from . import drafting


def save(workspace: Workspace, new: Promotion, seen: Promotion | None = None) -> str:
    """Add a promotion, or change one from the state in which it was `seen`. Returns its id."""
    with workspace.store.writing():
        if seen is None and not new.promo_id:
            new = replace(new, promo_id=_next_ids(workspace, 1)[0])
        verb = "Change" if seen else "Add"
        workspace.act(f"{verb} {new.promo_id}", _changes(workspace, seen, new))
    return new.promo_id


def copy(
    workspace: Workspace, source: Promotion, retailers: Sequence[str], weeks: Sequence[int]
) -> list[str]:
    """Add a draft at each retailer for each week n, without edits or ticks, and return the ids."""
    drafts = copies(source, retailers, weeks, workspace)
    if not drafts:
        raise InputError("Choose another week or another retailer to copy to.")
    return add_all(workspace, drafts, f"Copy {source.promo_id} to {counted(len(drafts), 'draft')}")


def add_all(workspace: Workspace, drafts: Sequence[Promotion], label: str) -> list[str]:
    """Add promotions as one step that can be undone, and return their ids."""
    with workspace.store.writing():
        ids = _next_ids(workspace, len(drafts))
        changes = [
            change
            for promo_id, new in zip(ids, drafts, strict=True)
            for change in _changes(workspace, None, replace(new, promo_id=promo_id))
        ]
        workspace.act(label, changes)
    return ids


def copies(
    source: Promotion,
    retailers: Sequence[str],
    weeks: Sequence[int],
    workspace: Workspace | None = None,
) -> list[Promotion]:
    """Return what `copy` would add, which skips the source's own retailer and week.

    With a `workspace`, a copy at another retailer has that retailer's usual weekday and owner.
    """
    drafts = {name: replace(source.as_new_draft(), retailer=name) for name in retailers}
    if workspace:
        for name in drafts.keys() - {source.retailer}:
            drafts[name] = drafting.as_usual_at_retailer(workspace, drafts[name])
    return [
        draft.moved(week - source.week)
        for week in weeks
        for retailer, draft in drafts.items()
        if (retailer, week) != (source.retailer, source.week)
    ]


def save_all(
    workspace: Workspace, pairs: Sequence[tuple[Promotion, Promotion]], label: str
) -> None:
    """Change promotions from how each was seen, as one step that can be undone."""
    with workspace.store.writing():
        workspace.act(label, [change for pair in pairs for change in _changes(workspace, *pair)])


def set_status(workspace: Workspace, promo_ids: Sequence[str], status: str) -> None:
    with workspace.store.writing():
        seen = [review.promotion(workspace, promo_id) for promo_id in promo_ids]
        pairs = [(one, replace(one, status=status)) for one in seen]
        save_all(workspace, pairs, f"Set {named(seen)} to {status}")


def named(these: Sequence[Promotion]) -> str:
    """Name one promotion by its id, and several by their number."""
    return these[0].promo_id if len(these) == 1 else counted(len(these), "promotion")


def _changes(workspace: Workspace, seen: Promotion | None, new: Promotion) -> list[Change]:
    new.check()
    changes = []
    if new.retailer not in catalogue.retailers(workspace.store):
        changes.append(Change("retailers", {"retailer": new.retailer}, None, {}))
    for sku, edits in promotions.edits(workspace.store, new.promo_id).items():
        # What was cannibalized at one retailer says nothing of another.
        if seen and not new.line(sku) and (seen.line(sku) or seen.retailer != new.retailer):
            keys = (promotions.edit_key(new.promo_id, sku, offset) for offset in edits)
            changes += [Change("edits", key, {}, None) for key in keys]
    if seen and _dates(seen) != _dates(new):
        # As a pair: one person's start and another's end would make a period that neither meant.
        changes.append(Change("promotions", {"promo_id": new.promo_id}, _dates(seen), _dates(new)))
        seen = replace(seen, start=new.start, end=new.end)
    return changes + promotions.differences(seen, new)


def _dates(promotion: Promotion) -> dict[str, str]:
    return {"start": promotion.start.isoformat(), "end": promotion.end.isoformat()}


def _next_ids(workspace: Workspace, count: int) -> list[str]:
    """Return new ids with a prefix of their own, so that no imported list will use them."""
    found = (re.fullmatch(r"PT-([0-9]+)", promo_id) for promo_id in promotions.ids(workspace.store))
    last = max((int(number[1]) for number in found if number), default=0)
    return [f"PT-{last + step:03d}" for step in range(1, count + 1)]
