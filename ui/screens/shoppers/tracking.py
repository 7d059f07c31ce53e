"""How well a fit follows the panel from week to week."""

from PySide6.QtCore import QSignalBlocker

from promotool.workspace.models import pairs
from promotool.workspace.shoppers.shopper_models import Loaded

from ... import forms
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from .tab import Tab


class TrackingTab(Tab):
    ui: "forms.parts.ShoppersTrackingForm"

    def __init__(self, document: OpenDocument, loaded: Loaded) -> None:
        super().__init__(document, loaded)
        self.ui.sku.currentIndexChanged.connect(self._draw)

    def present(self, place: Place) -> None:
        box, fit = self.ui.sku, self.subject.fit
        names, chosen = pairs.sku_names(self.document.workspace), box.currentData()
        with QSignalBlocker(box):
            box.clear()
            for sku in fit.tracking["sku"].unique() if fit else ():
                box.addItem(names[sku], sku)
            box.setCurrentIndex(max(0, box.findData(chosen)))
        box.setEnabled(bool(box.count()))
        self._draw()

    def arrive(self) -> None:
        self.ui.sku.setFocus()

    def _draw(self) -> None:
        ui, fit = self.ui, self.subject.fit
        if fit is None or fit.tracking.empty:
            ui.chart.clear()
            ui.verdict.setText(self.subject.advice or "Choices have no dates to track by.")
            return
        rows = fit.tracking[fit.tracking["sku"] == ui.sku.currentData()]
        inside = rows["actual"].between(rows["low"], rows["high"]).sum()
        ui.verdict.setText(f"{inside} of the {len(rows)} weeks learnt from lie inside the band.")
        unit = "Packs" if fit.trained[self.subject.category].timing else "Purchases"
        ui.chart.track(f"{unit} per week in the panel", rows)
