"""What was changed both here and in an imported file, until a planner decides between the two."""

from collections.abc import Sequence
from functools import partial

from promotool.domain.errors import ConflictError, InputError
from promotool.domain.schema import COMPONENTS, DP, LISTINGS
from promotool.domain.wording import counted, first_few
from promotool.store import Store
from promotool.store.actuals import coverage
from promotool.store.change_log.changes import Change
from promotool.store.change_log.freshness import Topic
from promotool.store.connection import Row
from promotool.store.dates import week_text
from promotool.store.importing import conflicts
from promotool.store.importing.conflicts import Cause, Conflict
from promotool.store.master_data.merges import Names
from promotool.store.planning import promotions

from .. import components
from ..demand_plan import reading
from ..listings_and_adjustments import listings
from ..open_file import Workspace
from .merging import conflict_text, dp_totals, three_way, typed_tables
from .merging.conflict_text import Described
from .merging.typed_tables import HEADS, LINES, Place

__all__ = ["Described", "cautions", "keep_ours", "take_theirs", "waiting"]


def waiting(workspace: Workspace) -> list[Described]:
    """Return the open conflicts, oldest first. Changing the value again decides one too."""
    return workspace.cached(_read, (Topic.COMMON_DATA, Topic.PROMOTIONS, Topic.DECISIONS))


def cautions(workspace: Workspace) -> tuple[str, ...]:
    """Return what somebody who exports should know of the open conflicts."""
    rows = list(dict.fromkeys(one.row for one in waiting(workspace)))
    said = "Conflicts with imports are still open, so the promo file's side counts"
    return (f"{said}: {first_few(rows)}.",) if rows else ()


def _read(store: Store) -> list[Described]:
    if not (found := conflicts.unsettled(store)):
        return []
    names, stored = Names(store), partial(typed_tables.current, store)
    present = (_under_present_names(names, one) for one in found)
    return [conflict_text.described(c, stored, c.source) for c in present if _stands(store, c)]


def keep_ours(workspace: Workspace, chosen: Sequence[Described]) -> None:
    """Keep what the promo file has, as one step that can be undone. Refresh asks no more."""
    workspace.act(
        f"Keep ours in {counted(len(chosen), 'conflict')}", _settling(chosen), _reason(chosen)
    )


def take_theirs(workspace: Workspace, chosen: Sequence[Described]) -> None:
    """Take what the imported file says, as one step that can be undone."""
    store = workspace.store
    if any(one.conflict.table == DP.table for one in chosen):
        reading.renew(workspace)
    with store.writing():
        wanted: dict[Place, Row | None] = {}
        for one in (described.conflict for described in chosen):
            if not _stands(store, one):
                raise ConflictError("Someone has changed this since. Look at the list again.")
            place = Place.of(one.table, one.key)
            so_far = wanted.get(place, {})
            wanted[place] = None if so_far is None or one.there is None else so_far | one.there
        totals = {place: wanted.pop(place) for place in list(wanted) if place.table == DP.table}
        changes = dp_totals.changes_for(workspace, totals) + [
            change
            for place, fields in _keeping_a_line(store, wanted).items()
            for change in _checked_changes(workspace, place, fields)
        ]
        label = f"Take the import's side in {counted(len(chosen), 'conflict')}"
        workspace.act(label, changes + _settling(chosen), _reason(chosen))


def _checked_changes(workspace: Workspace, place: Place, fields: Row | None) -> list[Change]:
    if fields:
        row = (typed_tables.current(workspace.store, place) or place.named_key) | fields
        if fault := three_way.fault(row):
            raise InputError(f"{fault} Change the row by hand instead.")
        if place.table == LISTINGS.table:
            listings.review(workspace, [row])
        if place.table == COMPONENTS.table:
            components.review(workspace, {place.key: row["quantity"]})
    return typed_tables.changing(workspace.store, place, fields)


def _keeping_a_line(store: Store, wanted: dict[Place, Row | None]) -> dict[Place, Row | None]:
    """Delete a promotion instead of taking its last line away."""
    leaving = {place for place, fields in wanted.items() if place.table == LINES and not fields}
    for head in {place.head for place in leaving}:
        promotion = promotions.get(store, head.key[0])
        own = (
            {Place(LINES, (*head.key, line.sku)) for line in promotion.lines}
            if promotion
            else set()
        )
        if own <= leaving:
            wanted = {place: fields for place, fields in wanted.items() if place not in own}
            wanted[head] = {"status": "Deleted"}
    return wanted


def _settling(chosen: Sequence[Described]) -> list[Change]:
    states = {"settled_in": None}, {"settled_in": conflicts.BY_A_PLANNER}
    return [Change(conflicts.TABLE, {"id": one.conflict.id}, *states) for one in chosen]


def _reason(chosen: Sequence[Described]) -> str:
    return chosen[0].sentence if len(chosen) == 1 else ""


def _under_present_names(names: Names, one: Conflict) -> Conflict:
    here, there = (
        side and typed_tables.under_present_names(names, side) for side in (one.here, one.there)
    )
    return one._replace(
        key=typed_tables.under_present_names(names, one.key), here=here, there=there
    )


def _stands(store: Store, one: Conflict) -> bool:
    """Say whether the file still has the planner's side.

    A deleted promotion's fields can wait, and a total for a week that has shipped matters no more.
    """
    place = Place.of(one.table, one.key)
    row = typed_tables.current(store, place)
    if place.table in (HEADS, LINES):
        head = typed_tables.current(store, place.head)
        is_about_status = "status" in (one.here or ())
        if head is None or (head["status"] == "Deleted" and not is_about_status):
            return False
    if place.table == DP.table and one.key["week"] <= week_text(coverage.history_end(store) or 0):
        return False
    if row is None or one.here is None:
        return row is None and one.cause is Cause.DELETED_HERE
    return all(row.get(name) == value for name, value in one.here.items())
