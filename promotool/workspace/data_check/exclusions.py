"""Weeks that nothing learns from."""

from datetime import timedelta

from promotool.checks.findings import period, series_name
from promotool.domain.errors import InputError
from promotool.domain.weeks import monday
from promotool.store.change_log import changes

from ..open_file import Workspace


def exclude(workspace: Workspace, retailer: str, sku: str, weeks: range, reason: str = "") -> None:
    """Exclude weeks, as one step that can be undone. An empty retailer or SKU means every one."""
    if not weeks:
        raise InputError("Choose the weeks to exclude.")
    label = f"Exclude {period(weeks)} of {series_name(retailer or 'every retailer', sku)}"
    key = {"retailer": retailer, "sku": sku, "start": monday(weeks[0]).isoformat()}
    end = (monday(weeks[-1]) + timedelta(days=6)).isoformat()
    with workspace.store.writing():
        old = changes.current(workspace.store, "exclusions", key)
        # One that starts on the same day is made longer, and never shorter.
        earlier = old or {"end": None, "reason": None}
        new = {"end": max(end, earlier["end"] or end), "reason": reason or earlier["reason"]}
        workspace.act(label, changes.between("exclusions", key, old, new), reason)
