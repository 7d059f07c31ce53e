"""The page of the promotions, each line as it was last exported before its loading began."""

from collections.abc import Callable
from datetime import date
from typing import Any

import pandas as pd
from PySide6.QtCore import QModelIndex, QObject

from promotool.domain.weeks import offset_label, week_label
from promotool.workspace.accuracy import scoring
from promotool.workspace.accuracy.scoring import Scorecard, VolumeScores

from ... import formats, forms
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from ...tables.columns import TableColumn, figures, percentages
from ...widgets.key_figures import Figure
from ...wording import accuracy_text
from .value_added import value_added

_FORECASTS = {
    "baseline": ("Baseline", 66),
    "model": ("Model", 58),
    "account": ("Account manager", 116),
    "dp": ("DP forecast", 82),
}
# In the order of the form's list: the label to group by, and how to write its values.
_BREAKDOWNS: tuple[tuple[str, Callable[[Any], str]], ...] = (
    ("retailer", str),
    ("brand", lambda brand: brand or "No brand"),
    ("month", lambda month: formats.day(date.fromisoformat(f"{month}-01"), "MMM yyyy")),
    ("offset", lambda offset: f"Week {offset_label(offset)}"),
    ("edited", lambda edited: "Edited" if edited else "Not edited"),
)
_NO_SHIPMENTS = "No shipments to judge yet. Import them (Ctrl+I) for all the exported weeks."
_NO_SALES = "No consumer sales to judge yet. Import them (Ctrl+I) for the shop-floor days."
# The entries of the form's list of what to show below the scores.
_SHIPMENT_MISSES, _CONSUMER_MISSES, _AROUND_WEEK_N = range(3)


class PromotionsPage(QObject):
    def __init__(self, ui: "forms.parts.AccuracyForm", document: OpenDocument) -> None:
        super().__init__(ui.promotions_page)
        self._ui, self._document = ui, document
        self._card: Scorecard | None = None
        self._misses = pd.DataFrame()
        for box in (ui.measure, ui.breakdown, ui.detail):
            box.currentIndexChanged.connect(self._show_tables)
        ui.misses.opened.connect(self._open_miss)
        ui.misses.clicked.connect(self._follow_link)

    def show(self, card: Scorecard) -> None:
        ui, found, self._card = self._ui, card.hindsight, card
        ui.promotion_figures.show_figures(_key_figures(card))
        ui.left_out.setText(accuracy_text.left_out(found))
        ui.chart.draw_totals(
            f"{self._document.addable_conversion.label}, of the lines that have all seven weeks",
            card.around_week_n,
        )
        if found.shipments.empty != found.consumer.empty:
            ui.detail.setCurrentIndex(
                _CONSUMER_MISSES if found.shipments.empty else _SHIPMENT_MISSES
            )
        self._show_tables()

    def _show_tables(self) -> None:
        ui, card, detail = self._ui, self._card, self._ui.detail.currentIndex()
        if card is None:
            return
        choices = ui.breakdown.currentIndex(), ui.measure.currentText()
        ui.shipments.fill(_score_columns(card.shipments, *choices), empty=_NO_SHIPMENTS)
        ui.consumer.fill(_score_columns(card.consumer, *choices), empty=_NO_SALES)
        ui.chart.setVisible(detail == _AROUND_WEEK_N)
        ui.misses.setVisible(detail != _AROUND_WEEK_N)
        of_shipments = detail == _SHIPMENT_MISSES
        ranked = card.shipments if of_shipments else card.consumer
        self._misses, no_cases = ranked.misses, _NO_SHIPMENTS if of_shipments else _NO_SALES
        empty = "No misses: every total was exactly right." if ranked.overall else no_cases
        ui.misses.fill(_miss_columns(ranked.misses, of_shipments), empty=empty)

    def _follow_link(self, index: QModelIndex) -> None:
        if index.column() == index.model().columnCount() - 1:
            self._open_miss(self._ui.misses.shown_rows()[index.row()])

    def _open_miss(self, row: int) -> None:
        miss = self._misses.iloc[row]
        self._document.go(Place("sku", miss["promo_id"], miss["sku"]))


def _key_figures(card: Scorecard) -> list[Figure]:
    def accuracy(caption: str, volume: VolumeScores) -> Figure:
        found = {by: formats.percent(1 - one["dp"].wape) for by, one in volume.overall.items()}
        note = f"by total · {found['week']} by week" if "week" in found else "by total"
        return Figure(caption, found.get("total", ""), note, tip="1 − WAPE of the DP forecast")

    edits, managers = card.shipments.edits or card.consumer.edits, card.account_managers
    return [
        accuracy("Accuracy of shipments", card.shipments),
        accuracy("Accuracy of consumer volume", card.consumer),
        value_added("Your edits", edits, "line", accuracy_text.verdict(card)),
        value_added("Account managers", managers, "line", accuracy_text.account_managers(managers)),
    ]


def _score_columns(volume_scores: VolumeScores, breakdown: int, measure: str) -> list[TableColumn]:
    label, text = _BREAKDOWNS[breakdown]
    rows = [(f"All, by {by}", scores) for by, scores in volume_scores.overall.items()]
    rows += [(text(value), scores) for value, scores in volume_scores.groups.get(label, {}).items()]
    found = [scores for _, scores in rows]
    columns = [
        TableColumn("Lines", [name for name, _ in rows]),
        figures("Count", [scores["dp"].cases for scores in found], width=50),
    ]
    if "MAPE" in measure:
        columns.append(figures("Zeros out", [s["dp"].zeros_left_out for s in found], width=68))
    for name in volume_scores.forecasts:
        title, width = _FORECASTS[name]
        values = [scoring.MEASURES[measure](scores[name]) for scores in found]
        columns.append(percentages(title, values, width, signed=measure == "Bias"))
    return columns


def _heads(rows: pd.DataFrame) -> list[TableColumn]:
    return [
        TableColumn("Id", rows["promo_id"], width=64),
        TableColumn("Week", rows["week"], week_label, 76),
        TableColumn("Retailer", rows["retailer"], width=100),
    ]


def _miss_columns(misses: pd.DataFrame, of_shipments: bool) -> list[TableColumn]:
    volumes = [("DP shipments", "Shipped"), ("DP consumer", "Sold")]
    (forecast, actual), beside = volumes if of_shipments else volumes[::-1]
    names = zip(misses["sku"], misses["product"], strict=True)
    return [
        *_heads(misses),
        TableColumn("SKU", [f"{sku}  {product or ''}" for sku, product in names]),
        figures("Model", misses["model"], width=72),
        figures(forecast, misses["dp"], width=92),
        figures(actual, misses["actual"], width=72),
        figures("Miss", misses["miss"], formats.signed, 72),
        figures(beside[0], misses["beside_dp"], width=92),
        figures(beside[1], misses["beside_actual"], width=72),
        TableColumn("Excluded from training", misses["excluded"], width=150),
        TableColumn(
            "SKU view", ["Open ›"] * len(misses), width=66, colours=["accent"] * len(misses)
        ),
    ]
