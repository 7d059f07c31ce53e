"""The Shoppers screen: a planner's questions to the household panel, and the models behind them."""

from functools import partial
from typing import cast

from PySide6.QtCore import QSignalBlocker

from promotool.domain.errors import InputError
from promotool.workspace.shoppers import panel, shopper_models
from promotool.workspace.shoppers.panel import Kept

from ... import formats, forms
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from ...jobs.worker_process import in_worker_process
from ..screen import Header, Screen
from .comparison import ComparisonTab
from .coupons import CouponsTab
from .elasticities import ElasticitiesTab
from .questions import QuestionsTab
from .scenario import ScenarioTab
from .tab import Subject, Tab
from .tables import TablesTab
from .tracking import TrackingTab

_TABS = {
    "Questions": QuestionsTab,
    "Try a change": ScenarioTab,
    "Coupons": CouponsTab,
}
_DETAILS = {
    "Compare models": ComparisonTab,
    "Tables": TablesTab,
    "Tracking": TrackingTab,
    "Elasticities": ElasticitiesTab,
}
_ABOUT = {
    "logit": "Which SKU households pick, given price, feature and display.",
    "loyalty": "Knows what each household bought before. The best quick one without trips.",
    "nested": "Also sees volume brought forward. Needs trips, and is the best quick one.",
    "shares": "Weekly brand shares, by a neural network. Needs dates.",
    "agents": "Each household's pick by taste and price. Ignores feature and display.",
    "mixed": "Each household has its own sensitivity to price.",
    "logit_demographics": "Households differ by their demographics. A yardstick.",
    "nested_demographics": "Demographics, and how far the category can grow. Needs trips.",
    "poisson": "Tastes from all categories at once. Ignores price, feature and display.",
    "logit_poisson": "Households differ by their Poisson tastes. A yardstick.",
    "nested_poisson": "Poisson tastes, and how far the category can grow. Needs trips.",
    "factorization": "Each household's tastes and price sensitivity. Fits all categories at once.",
}


class ShoppersScreen(Screen):
    ui: "forms.parts.ShoppersForm"

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        ui = self.ui
        self._subject = Subject()
        self._categories: list[str] = []
        loaded = shopper_models.Loaded()
        for title, tab in (_TABS | _DETAILS).items():
            ui.tabs.addTab(tab(document, loaded), title)
        for name, label in shopper_models.MODELS.items():
            ui.model.addItem(label, name)
        ui.model.setMaxVisibleItems(ui.model.count())
        ui.category.currentIndexChanged.connect(self._choose_best_model)
        for signal in (
            ui.category.currentIndexChanged,
            ui.model.currentIndexChanged,
            ui.seed.valueChanged,
            ui.details.toggled,
            ui.tabs.currentChanged,
        ):
            signal.connect(lambda: document.changed.emit())
        ui.fit.clicked.connect(self._fit)
        ui.import_rows.clicked.connect(self._import)
        for keys, step in (("Ctrl+PgDown", 1), ("Ctrl+PgUp", -1)):
            self.on_key(keys, partial(self._turn, step))

    @property
    def tab(self) -> Tab:
        return cast(Tab, self.ui.tabs.currentWidget())

    def present(self, place: Place) -> None:
        ui = self.ui
        self._list_categories()
        ui.no_panel.setVisible(not self._categories)
        for part in (ui.with_panel, ui.choices):
            part.setVisible(bool(self._categories))
        if not self._categories:
            return
        self._show_details(ui.details.isChecked())
        category, model = ui.category.currentText(), ui.model.currentData()
        fits = panel.fits(self.document.workspace, category)
        for place_in_list, (name, label) in enumerate(shopper_models.MODELS.items()):
            ui.model.setItemText(place_in_list, f"{label} ✓" if name in fits else label)
        self._subject = subject = self._subject_of(category, kept := fits.get(model))
        ui.about.setText(_ABOUT.get(model, ""))
        fitted = f"Fitted {formats.moment(kept.at)} by {kept.person}" if kept else ""
        seed = subject.fit.figures.get("seed") if subject.fit else None
        self.header = Header(note=fitted if seed is None else f"{fitted}, with seed {seed}")
        ui.cautions.say("\n".join(subject.fit.cautions) if subject.fit else "", "warning")
        self.hint = " · ".join(filter(None, [self.tab.hint, "Ctrl+PgDn and Ctrl+PgUp change tabs"]))
        ui.seed.setVisible(model in shopper_models.SEEDED or isinstance(self.tab, ComparisonTab))
        self.tab.subject, self.tab.seed = subject, ui.seed.value()
        self.tab.present(place)

    def arrive(self) -> None:
        (self.ui.category if self._categories else self.ui.import_rows).setFocus()

    def _show_details(self, wanted: bool) -> None:
        """Show or hide the choice of model and its tabs. While hidden, the best model is used."""
        self.ui.model_row.setVisible(wanted)
        with QSignalBlocker(self.ui.tabs):
            if not wanted and self.ui.tabs.currentIndex() >= len(_TABS):
                self.ui.tabs.setCurrentIndex(0)
            for tab in range(len(_TABS), self.ui.tabs.count()):
                self.ui.tabs.setTabVisible(tab, wanted)
        if not wanted:
            self._choose_best_model()

    def _list_categories(self) -> None:
        box, workspace = self.ui.category, self.document.workspace
        if (categories := panel.categories(workspace)) == self._categories:
            return
        self._categories, chosen = categories, box.currentText()
        if chosen not in categories:
            chosen = next((name for name in categories if panel.fits(workspace, name)), "")
        with QSignalBlocker(box):
            box.clear()
            box.addItems(categories)
            box.setCurrentText(chosen)
        self._choose_best_model()

    def _choose_best_model(self) -> None:
        best = panel.best_model(self.document.workspace, self.ui.category.currentText())
        with QSignalBlocker(self.ui.model):
            self.ui.model.setCurrentIndex(self.ui.model.findData(best))

    def _subject_of(self, category: str, kept: Kept | None) -> Subject:
        workspace = self.document.workspace
        button = "Fit" if self.ui.details.isChecked() else "Find the best model, under Questions"
        if kept is None:
            return Subject(category, advice=f"No fit to {category} yet. Press {button}.")
        if not panel.is_current(workspace, kept):
            return Subject(
                category, advice=f"The panel has changed since this fit. Press {button}."
            )
        if kept == self._subject.kept:
            return self._subject
        try:
            return Subject(category, kept, shopper_models.load(workspace, kept))
        except InputError as unreadable:
            return Subject(category, advice=str(unreadable))

    def _fit(self) -> None:
        document, category, model = (
            self.document,
            self._subject.category,
            self.ui.model.currentData(),
        )
        label = shopper_models.MODELS[model]
        document.tell("")
        work = in_worker_process(
            partial(shopper_models.fit, seed=self.ui.seed.value()), category, model
        )
        document.run(
            "Fitting", work, lambda fitted: document.tell(f"{label} has been fitted to {fitted}.")
        )

    def _import(self) -> None:
        from ...dialogs.imports.opening import open_import

        open_import(self.document)

    def _turn(self, step: int) -> None:
        if self._categories and self.finish_typing():
            count = len(_TABS | _DETAILS if self.ui.details.isChecked() else _TABS)
            self.ui.tabs.setCurrentIndex((self.ui.tabs.currentIndex() + step) % count)
            self.tab.arrive()
