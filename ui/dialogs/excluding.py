"""Asks why a case should be left out of training."""

from promotool.workspace import editing

from ..desk import Desk
from .dialog import Dialog


class ExcludeDialog(Dialog):
    def __init__(self, desk: Desk, promo_id: str, sku: str) -> None:
        super().__init__(desk, "excluding")

        def exclude() -> None:
            editing.exclude(desk.workspace, promo_id, sku, self.ui.reason.text().strip())

        self.ui.buttons.accepted.connect(lambda: self.accept_after(exclude))
        self.ui.buttons.rejected.connect(self.reject)
