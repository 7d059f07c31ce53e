"""How each SKU's volume answers to each SKU's price."""

import pandas as pd

from promotool.workspace.models import pairs
from promotool.workspace.shoppers import questions
from promotool.workspace.shoppers.shopper_models import Loaded

from ... import forms
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from .tab import Subject, Tab

_ABOUT = (
    "Read down a column: the SKUs that rise with its price lose to its promotions. "
    "A model estimate."
)


class ElasticitiesTab(Tab):
    ui: "forms.parts.ShoppersElasticitiesForm"

    def __init__(self, document: OpenDocument, loaded: Loaded) -> None:
        super().__init__(document, loaded)
        self._about = Subject()
        self._table = pd.DataFrame()
        self.ui.save.clicked.connect(self._save)

    def present(self, place: Place) -> None:
        if self.subject is not self._about:
            self._about, self._table = self.subject, pd.DataFrame()
            self._say(self.subject.advice or "Reading the panel…")
            self.ask(questions.elasticities, then=self._show, otherwise=self._say)
        elif len(self._table):
            self._show(self._table)

    def arrive(self) -> None:
        self.ui.save.setFocus()

    def _say(self, text: str) -> None:
        self.ui.advice.setText(text)
        self.ui.save.setEnabled(bool(len(self._table)))
        self.ui.chart.view.setVisible(bool(len(self._table)))
        if self._table.empty:
            self.ui.chart.begin("")

    def _show(self, table: pd.DataFrame) -> None:
        self._table = table
        self._say(_ABOUT)
        self.ui.chart.draw(table, pairs.sku_names(self.document.workspace))

    def _save(self) -> None:
        table = self._table.round(4).add_prefix("Price of ").reset_index(names="Volume of")
        self.save(table, f"Elasticities of {self.subject.category}")
