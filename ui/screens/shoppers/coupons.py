"""Which households should get a coupon, and what that gains over cruder targeting."""

import pandas as pd
from PySide6.QtCore import QSignalBlocker

from promotool.domain.wording import counted
from promotool.shoppers import Coupon, Targeting
from promotool.shoppers.checks.held_out_coupons import HeldOutCoupons, individual_gain
from promotool.workspace.models import pairs
from promotool.workspace.shoppers import panel, shopper_models
from promotool.workspace.shoppers.shopper_models import Loaded

from ... import formats, forms
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from ...jobs.worker_process import in_worker_process
from .figures import columns_of
from .tab import Subject, Tab

_LOSING = "The others are those where it loses least: try less off, or fewer households."
_NOT_CHECKED = (
    "Above, the model judges its own picks. The check judges them by what households bought in "
    "weeks that it has not seen. It takes as long as a fit."
)


class CouponsTab(Tab):
    ui: "forms.parts.ShoppersCouponsForm"

    def __init__(self, document: OpenDocument, loaded: Loaded) -> None:
        super().__init__(document, loaded)
        self._about = Subject()
        self._households = pd.DataFrame()
        self._checked: HeldOutCoupons | None = None
        ui = self.ui
        self._levers = {"price_off": ui.price_off, "reach": ui.reach, "margin": ui.margin}
        for name, box in self._levers.items():
            box.setValue(round(getattr(Coupon, name)))
            box.valueChanged.connect(self._work_out)
        self.ui.sku.currentIndexChanged.connect(self._work_out)
        self.ui.save.clicked.connect(self._save)
        ui.check.clicked.connect(self._check)
        ui.view.activated.connect(self._show_check)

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
        self.ui.verdict.setText("")
        self._show_estimates(False)
        self.ui.households.fill(columns_of(pd.DataFrame()), empty=why)

    def _show(self, found: Targeting) -> None:
        ui, self._households = self.ui, found.households
        ui.ways.fill(columns_of(found.ways))
        self._show_estimates(True)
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

    def _show_estimates(self, wanted: bool) -> None:
        ui = self.ui
        for part in (ui.ways, ui.check, ui.view, ui.held_out_verdict, ui.held_out):
            part.setVisible(wanted)
        if wanted:
            self._show_check()

    def _check(self) -> None:
        subject = self.subject

        def keep(checked: HeldOutCoupons) -> None:
            if self._about is subject:
                self._checked = checked
                self._show_check()

        work = in_worker_process(shopper_models.check_coupons, subject.kept)
        self.document.run("Checking the coupons", work, keep)

    def _show_check(self) -> None:
        ui, checked = self.ui, self._checked
        ui.view.setEnabled(checked is not None)
        ui.held_out_verdict.setVisible(checked is not None)
        if checked is None:
            ui.held_out.fill(columns_of(pd.DataFrame()), empty=_NOT_CHECKED)
            return
        tables = checked.tables(ui.reach.value(), ui.margin.value())
        if not ui.view.count():
            ui.view.addItems(list(tables))
        ui.held_out.fill(columns_of(tables[ui.view.currentText()]))
        ui.held_out_verdict.setText(_verdict(len(checked.trials), *individual_gain(tables)))

    def _save(self) -> None:
        self.save(self._households.round(5), f"Coupon list for {self.ui.sku.currentData()}")


def _verdict(skus: int, gain: float, doubt: float) -> str:
    outcome = "Targeting paid." if gain > 0 else "Targeting lost."
    return (
        f"At the real price cuts of {counted(skus, 'SKU')} in this category, individual coupons "
        f"earned {formats.signed(gain, 1)}% against uniform ones, give or take "
        f"{formats.number(doubt, 1)}. {outcome if abs(gain) > doubt else 'That may be chance.'}"
    )
