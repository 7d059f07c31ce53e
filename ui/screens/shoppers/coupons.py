"""Which households should get a coupon, and what that gains over cruder targeting."""

import pandas as pd
from PySide6.QtCore import QSignalBlocker

from promotool.domain.wording import counted
from promotool.shoppers import Coupon, Targeting
from promotool.workspace.models import pairs
from promotool.workspace.shoppers import panel, shopper_models
from promotool.workspace.shoppers.shopper_models import Loaded

from ... import formats, forms
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from .figures import columns_of
from .tab import Subject, Tab

_LOSING = "The others are those where it loses least: try less off, or fewer households."


class CouponsTab(Tab):
    ui: "forms.parts.ShoppersCouponsForm"

    def __init__(self, document: OpenDocument, loaded: Loaded) -> None:
        super().__init__(document, loaded)
        self._about = Subject()
        self._households = pd.DataFrame()
        ui = self.ui
        self._levers = {"price_off": ui.price_off, "reach": ui.reach, "margin": ui.margin}
        for name, box in self._levers.items():
            box.setValue(round(getattr(Coupon, name)))
            box.valueChanged.connect(self._work_out)
        self.ui.sku.currentIndexChanged.connect(self._work_out)
        self.ui.save.clicked.connect(self._save)

    def present(self, place: Place) -> None:
        if self.subject is self._about:
            return
        self._about, box, workspace = self.subject, self.ui.sku, self.document.workspace
        names, chosen = pairs.sku_names(workspace), box.currentData()
        with QSignalBlocker(box):
            box.clear()
            for sku in panel.promotable(workspace, self.subject.category):
                box.addItem(names[sku], sku)
            box.setCurrentIndex(max(0, box.findData(chosen)))
        self._clear(self.subject.advice or "Reading the panel…")
        self._work_out()

    def arrive(self) -> None:
        self.ui.sku.setFocus()

    def _work_out(self) -> None:
        levers = {name: box.value() for name, box in self._levers.items()}
        self.ui.save.setEnabled(False)
        coupon = Coupon(self.ui.sku.currentData(), **levers)
        self.ask(shopper_models.target, coupon, then=self._show, otherwise=self._clear)

    def _clear(self, why: str) -> None:
        self.ui.verdict.setText("")
        self.ui.ways.hide()
        self.ui.households.fill(columns_of(pd.DataFrame()), empty=why)

    def _show(self, found: Targeting) -> None:
        ui, self._households = self.ui, found.households
        ui.ways.fill(columns_of(found.ways))
        ui.ways.show()
        ui.households.fill(columns_of(found.households))
        ui.save.setEnabled(True)
        undated = self.subject.fit is not None and self.subject.fit.tracking.empty
        listed = len(found.households)
        ui.verdict.setText(
            f"A model estimate, for {'100 purchases' if undated else 'a week'} of the panel. "
            "Packs are this SKU's, and profit is on all your SKUs in the category.\n"
            f"The coupon pays for itself at {formats.number(found.paying)} of the "
            f"{counted(listed, 'household')} listed. {_LOSING if found.paying < listed else ''}"
        )

    def _save(self) -> None:
        self.save(self._households.round(5), f"Coupon list for {self.ui.sku.currentData()}")
