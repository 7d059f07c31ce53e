"""For the statistician: the models compared, and one fit's tables and its track week by week."""

import pandas as pd
from PySide6.QtCore import QSignalBlocker

from promotool.workspace.models import pairs
from promotool.workspace.shoppers import questions, shopper_models
from promotool.workspace.shoppers.shopper_models import Loaded

from ... import forms
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from .elasticities import elasticity_columns
from .figures import columns_of
from .page import Page, Subject

_OVERALL = "All held-out purchases"
_ELASTICITIES = "Elasticities"
_BY_DECILE = "By tenths, from the least likely (1) to the most (10): a good model's row rises."
_ABOUT = {
    _OVERALL: "Each model learns from the first four fifths of the panel and foretells which SKU "
    "was bought in the rest. Higher is better. With trips also scores whether anything was bought.",
    "Weeks with a change": "Log-likelihood of a SKU being picked or not, in weeks in which its own "
    "price changed, or another SKU's price or stock did. Blank if there were no such weeks.",
    "First-time buyers of a SKU": "Percent of held-out purchases that went to a SKU which the "
    f"household had never bought. {_BY_DECILE}",
    "First-time buyers of the category": "Percent of held-out trips on which a household new to "
    f"the category bought from it. {_BY_DECILE}",
    _ELASTICITIES: "The percent by which each row's volume changes when a column's price rises by "
    "1%. The SKUs that rise with a price lose to its promotions.",
}


class DetailsPage(Page):
    ui: "forms.parts.ShoppersDetailsForm"
    hint = "Right-click saves a table for Excel"

    def __init__(self, document: OpenDocument, loaded: Loaded) -> None:
        super().__init__(document, loaded)
        self._tables: dict[str, pd.DataFrame] = {}
        self._about = Subject()
        self._elasticities: pd.DataFrame | str = ""
        """The fit's elasticities, or why there are none to show."""
        self.ui.titles.currentRowChanged.connect(self._show_table)
        self.ui.sku.currentIndexChanged.connect(self._track)

    def present(self, place: Place) -> None:
        subject, titles = self.subject, self.ui.titles
        compared = shopper_models.comparison(self.document.workspace, subject.category)
        self._tables = {_OVERALL: pd.DataFrame()} | compared
        self._tables |= subject.fit.tables if subject.fit else {}
        if subject is not self._about:
            self._about, self._elasticities = subject, subject.advice or "Reading the panel…"
            self.ask(questions.elasticities, then=self._keep, otherwise=self._keep)
            self._list_skus()
        chosen, listed = self._title, [*self._tables, _ELASTICITIES]
        with QSignalBlocker(titles):
            titles.clear()
            titles.addItems(listed)
            titles.setCurrentRow(listed.index(chosen) if chosen in listed else 0)
        self._show_table()
        self._track()

    def arrive(self) -> None:
        self.ui.titles.setFocus()

    @property
    def _title(self) -> str:
        return chosen.text() if (chosen := self.ui.titles.currentItem()) else ""

    def _keep(self, elasticities: pd.DataFrame | str) -> None:
        self._elasticities = elasticities
        self._show_table()

    def _show_table(self) -> None:
        ui, title = self.ui, self._title
        ui.about.setText(_ABOUT.get(title, ""))
        ui.about.setVisible(title in _ABOUT)
        ui.table.setAccessibleName(title)
        if title != _ELASTICITIES:
            advice = f"Press Compare the models to see which foretells {self._about.category} best."
            empty = advice if title == _OVERALL else ""
            ui.table.fill(columns_of(self._tables[title]), empty=empty)
        elif isinstance(self._elasticities, str):
            ui.table.fill(columns_of(pd.DataFrame()), empty=self._elasticities)
        else:
            names = pairs.sku_names(self.document.workspace)
            ui.table.fill(elasticity_columns(self._elasticities, names))

    def _list_skus(self) -> None:
        box, fit = self.ui.sku, self.subject.fit
        names, chosen = pairs.sku_names(self.document.workspace), box.currentData()
        with QSignalBlocker(box):
            box.clear()
            for sku in fit.tracking["sku"].unique() if fit else ():
                box.addItem(names[sku], sku)
            box.setCurrentIndex(max(0, box.findData(chosen)))
        box.setEnabled(bool(box.count()))

    def _track(self) -> None:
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
