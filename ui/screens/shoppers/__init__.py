"""The Shoppers screen: a planner's questions to the household panel, and the models behind them."""

from collections.abc import Mapping
from functools import partial
from typing import cast

from PySide6.QtCore import QSignalBlocker

from promotool.domain.errors import InputError
from promotool.workspace.shoppers import panel, shopper_models
from promotool.workspace.shoppers.panel import Kept

from ... import formats, forms
from ...document.navigation import SHOPPER_MODEL, Place
from ...document.open_document import OpenDocument
from ...jobs.worker_process import in_worker_process
from ..screen import Header, Screen
from .coupons import CouponsPage
from .details import DetailsPage
from .page import Page, Subject
from .questions import QuestionsPage
from .scenario import ScenarioPage

_TABS = {"Source of volume": QuestionsPage, "Try a change": ScenarioPage, "Coupons": CouponsPage}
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
    """The planner's tabs, and one level down the model's details. Both are about the same fit."""

    ui: "forms.parts.ShoppersForm"

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        ui = self.ui
        self._subject = Subject()
        self._categories: list[str] = []
        self._picked = ""
        """The model that the planner chose for this category, if any. Else the best one answers."""
        self._loaded = shopper_models.Loaded()
        self._details: DetailsPage | None = None
        self._shows_details = False
        for name, label in shopper_models.MODELS.items():
            ui.model.addItem(label, name)
        ui.model.setMaxVisibleItems(ui.model.count())
        ui.category.currentIndexChanged.connect(lambda: self._pick(""))
        ui.model.currentIndexChanged.connect(lambda: self._pick(ui.model.currentData()))
        ui.tabs.currentChanged.connect(lambda: document.changed.emit())
        ui.details.clicked.connect(lambda: document.go(SHOPPER_MODEL))
        ui.find_best.clicked.connect(self._find_best)
        ui.fit.clicked.connect(self._fit)
        ui.compare.clicked.connect(self._compare)
        ui.import_rows.clicked.connect(self._import)
        for keys, step in (("Ctrl+PgDown", 1), ("Ctrl+PgUp", -1)):
            self.on_key(keys, partial(self._turn, step))

    @property
    def page(self) -> Page:
        """The page on show. Pages are built when they are first needed."""
        ui = self.ui
        if self._shows_details:
            if self._details is None:
                self._details = DetailsPage(self.document, self._loaded)
                ui.panel_column.insertWidget(1, self._details, 1)
            return self._details
        if not ui.tabs.count():
            with QSignalBlocker(ui.tabs):
                for title, page in _TABS.items():
                    ui.tabs.addTab(page(self.document, self._loaded), title)
        return cast(Page, ui.tabs.currentWidget())

    def present(self, place: Place) -> None:
        ui, workspace = self.ui, self.document.workspace
        self._list_categories()
        self._shows_details = place == SHOPPER_MODEL
        ui.no_panel.setVisible(not self._categories)
        for part in (ui.with_panel, ui.choices):
            part.setVisible(bool(self._categories))
        if not self._categories:
            self.header, self.hint = Header(), ""
            return
        category = ui.category.currentText()
        fits = panel.fits(workspace, category)
        best = panel.best_model(workspace, category)
        model = next((one for one in (self._picked, self.page.prefers) if one in fits), best)
        if self._shows_details:  # There a model can be chosen before it is fitted.
            model = self._picked or best
        self._subject = subject = self._subject_of(category, fits.get(model))
        wanted = *panel.ranking(workspace, category)[:1], self.page.prefers
        is_best = subject.fit is not None and model in wanted
        for part in (ui.tabs, ui.details):
            part.setVisible(not self._shows_details)
        ui.find_best.setVisible(not (self._shows_details or is_best))
        for details in filter(None, (ui.model_row, self._details)):
            details.setVisible(self._shows_details)
        self._show_model(model, fits)
        ui.cautions.say("\n".join(subject.fit.cautions) if subject.fit else "", "warning")
        turning = "" if self._shows_details else "Ctrl+PgDn and Ctrl+PgUp change tabs"
        self.hint = " · ".join(filter(None, [self.page.hint, turning]))
        self.page.subject = subject
        self.page.present(place)

    def arrive(self) -> None:
        if not self._categories:
            self.ui.import_rows.setFocus()
        else:
            (self.ui.model if self._shows_details else self.ui.category).setFocus()

    def _show_model(self, model: str, fits: Mapping[str, Kept]) -> None:
        """Show the model in the list, and in the header its name or who fitted it."""
        ui, kept, fit = self.ui, self._subject.kept, self._subject.fit
        with QSignalBlocker(ui.model):
            ui.model.setCurrentIndex(ui.model.findData(model))
        for row, (name, label) in enumerate(shopper_models.MODELS.items()):
            ui.model.setItemText(row, f"{label} ✓" if name in fits else label)
        ui.about.setText(_ABOUT.get(model, ""))
        if kept is None or fit is None:
            self.header = Header()
        elif self._shows_details:
            seed = f", with seed {fit.figures['seed']}" if "seed" in fit.figures else ""
            self.header = Header(note=f"Fitted {formats.moment(kept.at)} by {kept.person}{seed}")
        else:
            self.header = Header(note=f"Model: {shopper_models.MODELS[model]}")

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

    def _pick(self, model: str) -> None:
        self._picked = model
        self.document.changed.emit()

    def _subject_of(self, category: str, kept: Kept | None) -> Subject:
        workspace = self.document.workspace
        button = "Fit" if self._shows_details else "Find the best model"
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

    def _find_best(self) -> None:
        category = self._subject.category

        def use(model: str) -> None:
            self._pick("")
            self.document.tell(f"“{shopper_models.MODELS[model]}” foretells {category} best.")

        work = in_worker_process(shopper_models.fit_best, category, self.ui.seed.value())
        self.document.run("Comparing", work, use)

    def _compare(self) -> None:
        document, category = self.document, self._subject.category
        done = f"The models have been compared on {category}."
        work = in_worker_process(shopper_models.compare, category, self.ui.seed.value())
        document.run("Comparing", work, lambda _: document.tell(done))

    def _fit(self) -> None:
        document, model = self.document, self.ui.model.currentData()
        self._picked, label = model, shopper_models.MODELS[model]
        document.tell("")
        fit = partial(shopper_models.fit, seed=self.ui.seed.value())
        work = in_worker_process(fit, self._subject.category, model)
        document.run(
            "Fitting", work, lambda fitted: document.tell(f"{label} has been fitted to {fitted}.")
        )

    def _import(self) -> None:
        from ...dialogs.imports.opening import open_import

        open_import(self.document)

    def _turn(self, step: int) -> None:
        tabs = self.ui.tabs
        if tabs.isVisible() and self.finish_typing():
            tabs.setCurrentIndex((tabs.currentIndex() + step) % tabs.count())
            self.page.arrive()
