"""Cannibalization: the pairs of SKUs, their four scenarios, and which of them count."""

from math import isnan

import numpy as np
import pandas as pd
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction

from promotool.domain.wording import counted
from promotool.workspace.models import pairs

from ... import formats, forms
from ...dialogs.models.declaring_pair import DeclarePairDialog
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from ...searching import matching
from ...tables.cells import Cell, Heading
from ...tables.columns import TableColumn, figures
from ...widgets.retailer_box import ALL_RETAILERS
from ..screen import Header, Screen


class PairsScreen(Screen):
    ui: "forms.parts.ModelsPairsForm"
    hint = "Space or Enter switches the selected pairs on or off"

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        ui = self.ui
        self._rows = pd.DataFrame()
        self._names: dict[str, str] = {}
        ui.search.textChanged.connect(self._show_rows)
        ui.search.returnPressed.connect(self.arrive)
        ui.table.ticked.connect(lambda row, on: self._switch([row], on))
        ui.table.opened.connect(self._toggle)
        ui.table.chosen.connect(self._follow_selection)
        ui.declare.clicked.connect(lambda: DeclarePairDialog(document).open())
        ui.reset.clicked.connect(self._reset)
        toggle = QAction("Switch on or off", ui.table)
        toggle.setShortcut(Qt.Key.Key_Space)
        toggle.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        toggle.triggered.connect(self._toggle)
        ui.table.addAction(toggle)
        self.on_key("Ctrl+F", ui.search.setFocus)

    def present(self, place: Place) -> None:
        self._rows = rows = pairs.listing(self.document.workspace)
        self._names = pairs.sku_names(self.document.workspace)
        applied = formats.number(rows["applied"].sum())
        self.header = Header(note=f"{counted(len(rows), 'pair')} · {applied} in the forecasts")
        self._show_rows()

    def arrive(self) -> None:
        self.ui.table.setFocus()

    def _show_rows(self) -> None:
        rows, table = self._rows, self.ui.table
        retailers = [retailer or ALL_RETAILERS for retailer in rows["retailer"].tolist()]
        sources, victims = (
            [self._names.get(sku, sku) for sku in rows[side].tolist()]
            for side in ("source", "victim")
        )
        keys = list(map("\t".join, zip(retailers, sources, victims, strict=True)))
        wanted = matching(self.ui.search.text(), keys)
        columns = [
            TableColumn("On", rows["on"], width=36, tick=True),
            TableColumn("Retailer", retailers, width=120),
            TableColumn("Promoted SKU", sources),
            TableColumn("Affected SKU", victims),
            figures("If not promoted", rows["alone"], formats.percent, 110),
            figures("If promoted too", rows["together"], formats.percent, 110),
            figures("Evidence", rows["evidence"], _evidence, 100),
            TableColumn("Origin", _origins(rows), width=190),
        ]
        advice = "The model knows of no pairs. Declare one, or import more history and train."
        empty = "No pair matches. Clear the search." if len(rows) else advice
        table.fill(columns, keys=np.array(keys, object), wanted=wanted, empty=empty)
        if not table.selected_rows() and table.shown_rows():
            table.select(table.shown_rows()[0])
        self._follow_selection()

    def _chosen_by_planner(self) -> pd.DataFrame:
        rows = self._rows.iloc[self.ui.table.selected_rows()]
        return rows.dropna(subset=["choice", "choice_everywhere"], how="all")

    def _follow_selection(self) -> None:
        ui, selected = self.ui, self.ui.table.selected_rows()
        ui.reset.setEnabled(len(self._chosen_by_planner()) > 0)
        ui.detail.setVisible(bool(selected))
        if not selected:
            return
        pair = self._rows.iloc[selected[0]]
        source, victim = (self._names.get(sku, sku) for sku in (pair.source, pair.victim))
        ui.pair.setText(f"What {victim} sells beside {source}")
        titles = ("", "The other is not promoted", "The other is promoted")
        scenarios = (
            ("It is not promoted", "its baseline", pair.alone),
            ("It is promoted", "its own promoted volume", pair.together),
        )
        ui.scenarios.fill(
            [Heading(title, right=False) for title in titles],
            [
                [Cell(state, colour="muted"), _scenario(1, base), _scenario(factor, base)]
                for state, base, factor in scenarios
            ],
        )

    def _toggle(self) -> None:
        selected = self.ui.table.selected_rows()
        self._switch(selected, not self._rows["on"].iloc[selected].all())

    def _switch(self, rows: list[int], on: bool) -> None:
        self.document.attempt(
            lambda: pairs.switch(self.document.workspace, self._rows.iloc[rows], on)
        )

    def _reset(self) -> None:
        self.document.attempt(
            lambda: pairs.forget(self.document.workspace, self._chosen_by_planner())
        )


def _scenario(factor: float, base: str) -> Cell:
    if isnan(factor):
        return Cell("Not measured yet", colour="muted")
    return Cell(f"{formats.percent(factor)} of {base}", bold=factor != 1)


def _evidence(errors: float) -> str:
    return "" if isnan(errors) else f"{pairs.strength(errors)} ({formats.number(errors, 1)})"


def _origins(rows: pd.DataFrame) -> np.ndarray:
    origins = {
        "Declared: train to measure it": ~rows["measured"],
        "Switched off": rows["choice"] == 0,
        "Declared": rows["origin"] == "declared",
        "Suggested, too unsure to apply": ~rows["on"],
    }
    return np.select(list(origins.values()), list(origins), "Suggested by the data")
