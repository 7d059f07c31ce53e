"""A fit's coefficients, and the tables of the paper that its model comes from."""

import pandas as pd
from PySide6.QtCore import QSignalBlocker

from promotool.workspace.shoppers.shopper_models import Loaded

from ... import forms
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from .figures import columns_of
from .tab import Tab


class TablesTab(Tab):
    ui: "forms.parts.ShoppersTablesForm"

    def __init__(self, document: OpenDocument, loaded: Loaded) -> None:
        super().__init__(document, loaded)
        self._tables: dict[str, pd.DataFrame] = {}
        self.ui.titles.currentRowChanged.connect(self._show)

    def present(self, place: Place) -> None:
        titles, fit = self.ui.titles, self.subject.fit
        self._tables, row = fit.tables if fit else {}, titles.currentRow()
        with QSignalBlocker(titles):
            titles.clear()
            titles.addItems(list(self._tables))
            titles.setCurrentRow(row if 0 <= row < titles.count() else 0)
        titles.setVisible(bool(self._tables))
        self._show()

    def arrive(self) -> None:
        self.ui.titles.setFocus()

    def _show(self) -> None:
        chosen = self.ui.titles.currentItem()
        table = self._tables[chosen.text()] if chosen else pd.DataFrame()
        self.ui.table.fill(columns_of(table), empty=self.subject.advice)
