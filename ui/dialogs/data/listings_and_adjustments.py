"""Entering a listing or an adjustment for the SKU that a screen shows."""

from promotool.domain.schema import ADJUSTMENTS, LISTINGS, Kind
from promotool.workspace import master_data

from ...document.open_document import OpenDocument

ACTIONS = {
    ADJUSTMENTS: "&Adjust the baseline…",
    LISTINGS: "&Launch, delist or replace…",
}


def enter(document: OpenDocument, kind: Kind, retailer: str | None, sku: str | None) -> None:
    """A listing that the SKU already has is opened. No retailer means every one."""
    from .record import RecordDialog

    given = {"retailer": retailer, "sku": sku}
    seen = master_data.find(document.workspace, kind, given) if kind is LISTINGS and sku else None
    dialog = RecordDialog(document, kind, seen)
    if not seen:
        dialog.propose({name: value for name, value in given.items() if value})
    dialog.open()
