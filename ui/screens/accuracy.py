"""How the exported forecasts fared: their scores, the worst misses, and the adjustments."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from PySide6.QtCore import QModelIndex

from promotool.domain.progress import Progress
from promotool.domain.units import Conversion, Unit
from promotool.domain.weeks import offset_label, week_label
from promotool.workspace import Workspace
from promotool.workspace.accuracy import adjustments, past_forecasts, scoring
from promotool.workspace.accuracy.adjustments import AdjustmentScores
from promotool.workspace.accuracy.scoring import Scorecard, VolumeScores

from .. import formats, forms
from ..document.navigation import Place
from ..document.open_document import OpenDocument
from ..jobs.runner import Job
from ..tables.columns import TableColumn, figures
from ..widgets.retailer_box import list_names
from ..wording import accuracy_text
from .screen import Screen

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


class AccuracyScreen(Screen):
    ui: "forms.parts.AccuracyForm"
    follows_unit = True
    hint = "Ctrl+Tab changes page · Enter opens a miss · right-click saves a table"

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        ui = self.ui
        self._card: Scorecard | None = None
        self._misses = pd.DataFrame()
        self._job: Job | None = None
        ui.measure.addItems(list(scoring.MEASURES))
        for box in (ui.measure, ui.breakdown, ui.ranking):
            box.currentIndexChanged.connect(self._show_tables)
        ui.misses.opened.connect(self._open_miss)
        ui.misses.clicked.connect(self._follow_link)
        ui.period.activated.connect(lambda: document.changed.emit())
        ui.period.hide()
        ui.report.hide()

    def present(self, place: Place) -> None:
        if self._job:
            self._job.abandon()
        period = self.ui.period.currentData()
        self._job = self.document.start(partial(_scores, self.document.unit, period))
        self._job.succeeded.connect(self._show)
        self._job.failed.connect(self._tell_failure)

    def arrive(self) -> None:
        (self.ui.pages.currentWidget().focusWidget() or self.ui.pages).setFocus()

    def _tell_failure(self, text: str) -> None:
        self.document.tell(text, "error")

    def _show(self, scores: tuple[Scorecard, AdjustmentScores, list[str]]) -> None:
        card, adjusted, periods = scores
        ui, found, self._card = self.ui, card.hindsight, card
        list_names(ui.period, periods, "All weeks")
        ui.period.setVisible(bool(periods))
        ui.advice.setVisible(found.is_empty)
        self._show_pages(adjusted, has_exports=not found.is_empty)
        conversion = self.document.conversion
        notes = conversion.notes(found.unconverted)
        if not found.is_empty:
            notes = [*notes, accuracy_text.left_out(found)]
        ui.summary.setText(" ".join(notes))
        if found.is_empty:
            ui.advice.setText(accuracy_text.advice(found))
            return
        ui.verdict.setText(accuracy_text.verdict(card))
        ui.account_managers.setText(accuracy_text.account_managers(card.account_managers))
        totals = card.around_week_n
        ui.pages.setTabVisible(ui.pages.indexOf(ui.weeks_page), bool(totals["dp"].notna().any()))
        ui.chart.draw_totals(
            f"{conversion.label}, summed over the lines that have all seven weeks", totals
        )
        if found.shipments.empty or found.consumer.empty:
            ui.ranking.setCurrentIndex(int(found.shipments.empty))
        self._show_tables()

    def _show_pages(self, adjusted: AdjustmentScores, *, has_exports: bool) -> None:
        """Show the tabs that have something to judge. Adjustments need no export for that."""
        ui, has_adjustments = self.ui, adjusted.contest is not None
        ui.report.setVisible(has_adjustments or has_exports)
        for page in range(ui.pages.count()):
            of_adjustments = ui.pages.widget(page) is ui.adjustments_page
            ui.pages.setTabVisible(page, has_adjustments if of_adjustments else has_exports)
        for label in (ui.verdict, ui.account_managers):
            label.setVisible(has_exports)
        ui.adjustments_verdict.setVisible(has_adjustments)
        ui.adjustments_verdict.setText(accuracy_text.adjustments(adjusted))
        if has_adjustments:
            ui.adjustments.fill(_adjustment_columns(adjusted.rows, self.document.conversion))

    def _show_tables(self) -> None:
        ui, card = self.ui, self._card
        if card is None:
            return
        choices = ui.breakdown.currentIndex(), ui.measure.currentText()
        ui.shipments.fill(_score_columns(card.shipments, *choices), empty=_NO_SHIPMENTS)
        ui.consumer.fill(_score_columns(card.consumer, *choices), empty=_NO_SALES)
        of_shipments = ui.ranking.currentIndex() == 0
        ranked = card.shipments if of_shipments else card.consumer
        self._misses, no_cases = ranked.misses, _NO_SHIPMENTS if of_shipments else _NO_SALES
        empty = "No misses: every total was exactly right." if ranked.overall else no_cases
        ui.misses.fill(_miss_columns(ranked.misses, of_shipments), empty=empty)

    def _follow_link(self, index: QModelIndex) -> None:
        if index.column() == index.model().columnCount() - 1:
            self._open_miss(self.ui.misses.shown_rows()[index.row()])

    def _open_miss(self, row: int) -> None:
        miss = self._misses.iloc[row]
        self.document.go(Place("sku", miss["promo_id"], miss["sku"]))


def _scores(
    unit: Unit, period: str | None, workspace: Workspace, _: Progress
) -> tuple[Scorecard, AdjustmentScores, list[str]]:
    found = past_forecasts.gather(workspace, unit, with_results=False)
    periods = past_forecasts.periods(found.weeks)
    if period and period in periods:
        found = found.within(periods[period])
    return Scorecard.of(found), adjustments.scores(workspace), list(periods)


def _percentages(title: str, fractions: Any, width: int, *, signed: bool = False) -> TableColumn:
    """Return a column that holds 25 for 0.25, so that a workbook gets the figure on screen."""
    write = formats.signed if signed else formats.number
    points = 100 * np.asarray(fractions, float)
    return figures(title, points, lambda value: (text := write(value)) and f"{text}%", width)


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
        columns.append(_percentages(title, values, width, signed=measure == "Bias"))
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


def _adjustment_columns(rows: pd.DataFrame, conversion: Conversion) -> list[TableColumn]:
    factors = conversion.sales_factors(rows["sku"])
    rows = rows.assign(**{name: rows[name] * factors for name in ("model", "adjusted", "actual")})
    gain = (rows["model"] - rows["actual"]).abs() - (rows["adjusted"] - rows["actual"]).abs()
    return [
        TableColumn("From", rows["week"], week_label, 76),
        TableColumn("Retailer", rows["retailer"], width=100),
        TableColumn("SKU", rows["sku"], width=80),
        figures("Percent", rows["percent"], lambda size: formats.signed(size, 1), 64),
        figures("Units", rows["units"], formats.signed, 64),
        TableColumn("Reason", rows["reason"].fillna("")),
        figures("Weeks", rows["weeks"], width=54),
        figures("Without it", rows["model"], width=80),
        figures("With it", rows["adjusted"], width=80),
        figures("Actual", rows["actual"], width=80),
        TableColumn("Verdict", np.where(gain > 0, "Helped", "Hurt").tolist(), width=64),
        TableColumn(
            "Entered", np.where(rows["hindsight"], "Afterwards", "In time").tolist(), width=84
        ),
    ]
