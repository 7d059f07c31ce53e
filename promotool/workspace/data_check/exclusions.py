"""Weeks that nothing learns from."""

from collections.abc import Iterable
from datetime import timedelta

from promotool.checks.findings import period, series_name
from promotool.domain.errors import InputError
from promotool.domain.weeks import monday
from promotool.store import changes
from promotool.store.changes import Change, between

from ..open_file import Workspace


def exclude(workspace: Workspace, retailer: str, sku: str, weeks: range, reason: str = "") -> None:
    """One step that can be undone. An empty retailer or SKU means every one."""
    if not weeks:
        raise InputError("Choose the weeks to exclude.")
    label = f"Exclude {period(weeks)} of {series_name(retailer or 'every retailer', sku)}"
    with workspace.store.writing():
        workspace.act(label, additions(workspace, [(retailer, sku, weeks)], reason), reason)


def additions(
    workspace: Workspace, wanted: Iterable[tuple[str, str, range]], reason: str
) -> list[Change]:
    """An exclusion that starts on the same day is made longer, and never shorter."""
    found = []
    for retailer, sku, weeks in wanted:
        key = {"retailer": retailer, "sku": sku, "start": monday(weeks[0]).isoformat()}
        old = changes.current(workspace.store, "exclusions", key)
        end = (monday(weeks[-1]) + timedelta(days=6)).isoformat()
        earlier = old or {"end": None, "reason": None}
        new = {"end": max(end, earlier["end"] or end), "reason": reason or earlier["reason"]}
        found += between("exclusions", key, old, new)
    return found
