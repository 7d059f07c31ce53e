"""Which households should get a coupon, and what that gains over cruder targeting."""

from dataclasses import replace

import pandas as pd
from PySide6.QtCore import QSignalBlocker

from promotool.domain.wording import counted
from promotool.files.saving import write_table
from promotool.shoppers import Coupon, Targeting
from promotool.shoppers.checks.held_out_coupons import HeldOutCoupons, individual_gain
from promotool.workspace.models import pairs
from promotool.workspace.shoppers import panel, shopper_models
from promotool.workspace.shoppers.shopper_models import Loaded

from ... import formats, forms
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from ...jobs.worker_process import in_worker_process
from ...prompts import choosers
from ...widgets.key_figures import Figure
from .figures import columns_of
from .page import Page, Subject

_LOSING = "The others are those where it loses least: try less off, or fewer households."
_HELD_OUT = "The same on held-out purchases"
_NOT_CHECKED = (
    "Above, the model judges its own picks. The check judges them by what households bought in "
    "weeks that it has not seen. It takes as long as a fit."
)


class CouponsPage(Page):
    ui: "forms.parts.ShoppersCouponsForm"
    prefers = "factorization"

    def __init__(self, document: OpenDocument, loaded: Loaded) -> None:
        super().__init__(document, loaded)
        self._about = Subject()
        self._found: Targeting | None = None
        self._checked: HeldOutCoupons | None = None
        ui = self.ui
        self._levers = {"price_off": ui.price_off, "reach": ui.reach, "margin": ui.margin}
        for name, box in self._levers.items():
            box.setValue(round(getattr(Coupon, name)))
            box.valueChanged.connect(self._work_out)
        self.ui.sku.currentIndexChanged.connect(self._work_out)
        self.ui.save.clicked.connect(self._save)
        ui.check.clicked.connect(self._check)
        ui.view.activated.connect(self._show_estimates)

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
        self._checked = None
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
        self._found = None
        self._show_estimates()
        self.ui.households.fill(columns_of(pd.DataFrame()), empty=why)

    def _show(self, found: Targeting) -> None:
        ui, self._found = self.ui, found
        ui.ways.fill(columns_of(found.ways))
        ui.ways.setFixedHeight(ui.ways.height_of_rows(len(found.ways)))
        ui.households.fill(columns_of(found.households))
        ui.save.setEnabled(True)
        self._show_estimates()

    def _check(self) -> None:
        subject = self.subject

        def keep(checked: HeldOutCoupons) -> None:
            if self._about is subject:
                self._checked = checked
                self._show_estimates()

        work = in_worker_process(shopper_models.check_coupons, subject.kept)
        self.document.run("Checking the coupons", work, keep)

    def _show_estimates(self) -> None:
        ui, found, checked = self.ui, self._found, self._checked
        for part in (ui.figures, ui.ways, ui.check, ui.held_out):
            part.setVisible(found is not None)
        ui.view.setVisible(found is not None and checked is not None)
        if found is None:
            return
        if checked is None:
            ui.held_out.fill(columns_of(pd.DataFrame()), empty=_NOT_CHECKED)
            held_out = Figure(_HELD_OUT, "", "not checked yet")
        else:
            tables = checked.tables(ui.reach.value(), ui.margin.value())
            if not ui.view.count():
                ui.view.addItems(list(tables))
            ui.held_out.fill(columns_of(tables[ui.view.currentText()]))
            held_out = _held_out_gain(len(checked.trials), *individual_gain(tables))
        undated = self.subject.fit is not None and self.subject.fit.tracking.empty
        ui.figures.show_figures([*_estimates(found, undated=undated), held_out])

    def _save(self) -> None:
        name = f"Coupon list for {self.ui.sku.currentData()}.csv"
        if self._found and (
            path := choosers.to_save(self, "Save as CSV", name, "CSV file (*.csv)")
        ):
            households = self._found.households.round(5)
            if self.document.quietly(lambda: write_table(households, path)):
                self.document.tell(f"Saved {path.name}.")


def _estimates(found: Targeting, *, undated: bool) -> list[Figure]:
    listed = len(found.households)
    return [
        Figure(
            "The coupon pays for itself at",
            counted(found.paying, "household"),
            f"of the {formats.number(listed)} listed"
            if found.pays
            else f"to all {formats.number(listed)} listed",
            "" if found.pays else "▲ It loses money if sent",
            "warning",
            tip=_LOSING if found.paying < listed else "",
        ),
        Figure(
            "Individual coupons against uniform ones",
            f"{formats.signed(found.individual_gain, 1)}%",
            f"profit, a model estimate for {'100 purchases' if undated else 'a week'} of the panel",
            tip="Packs are this SKU's, and profit is on all your SKUs in the category.",
        ),
    ]


def _held_out_gain(skus: int, gain: float, doubt: float) -> Figure:
    figure = Figure(
        _HELD_OUT,
        f"{formats.signed(gain, 1)}%",
        f"give or take {formats.number(doubt, 1)}",
        "May be chance:",
        tip=f"At the real price cuts of {counted(skus, 'SKU')} in this category.",
    )
    if abs(gain) <= doubt:
        return figure
    if gain > 0:
        return replace(figure, lead="▲ Targeting paid", tone="good")
    return replace(figure, lead="▼ Targeting lost", tone="error")
