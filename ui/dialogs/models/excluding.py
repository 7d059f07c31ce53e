"""Asks why a line should be left out of training."""

from promotool.workspace.promotions import editing

from ... import forms
from ...document.open_document import OpenDocument
from ..dialog import Dialog


class ExcludeDialog(Dialog):
    ui: "forms.parts.ExcludingForm"

    def __init__(self, document: OpenDocument, promo_id: str, sku: str) -> None:
        super().__init__(document, "excluding")
        self.name_ok("Exclude")

        def exclude() -> None:
            editing.exclude(document.workspace, promo_id, sku, self.ui.reason.text().strip())

        self.ui.buttons.accepted.connect(lambda: self.accept_after(exclude))
        self.ui.buttons.rejected.connect(self.reject)
