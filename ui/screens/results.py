"""What the finished promotions sold, cost and earned: in total, by group and one by one."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import pandas as pd
from PySide6.QtCore import QModelIndex, QSignalBlocker

from promotool.domain.progress import Progress
from promotool.domain.units import Unit
from promotool.domain.wording import counted, in_currency
from promotool.workspace import Workspace
from promotool.workspace.results import gathering, reports
from promotool.workspace.results.figures import Results

from .. import formats, forms
from ..document.navigation import Place
from ..document.open_document import OpenDocument
from ..jobs.runner import Job
from ..prompts import choosers
from ..tables import result_columns
from ..widgets.key_figures import Figure
from ..wording import results_text
from .screen import Screen

_NOTHING_YET = (
    "No Final promotion is over yet.\n\nImport your past promotions and their sales (Ctrl+I). "
    "Each one then has its lift here, and with prices and terms also its spend, margin and ROI."
)
_NO_INVOICES = (
    "Nothing is invoiced. Import the promotions with a column Invoiced, or type it in each."
)
_UPDATING = "The figures are being brought up to date…"


class _Review(NamedTuple):
    periods: list[str]
    period: str
    results: Results
    promotions: pd.DataFrame
    total: pd.Series
    """These two are those of all the results, which take a while to add up in a large file."""


class ResultsScreen(Screen):
    ui: "forms.parts.ResultsForm"
    follows_unit = True
    hint = "A row of totals narrows the list · a click on an id or a dot opens the promotion"

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        ui = self.ui
        self._review: _Review | None = None
        self._listed: tuple[object, ...] = ()
        """The view and the groups that the list, the chart and the key figures show."""
        self._groups: list[object] = []
        """The value that each row of the totals stands for, after the first row, which is all."""
        self._promotions = pd.DataFrame()
        self._job: Job | None = None
        for by, title in reports.TITLES.items():
            ui.by.addItem(title, by)
        for box in (ui.view, ui.by):
            box.currentIndexChanged.connect(self._show_totals)
        ui.period.activated.connect(lambda: document.changed.emit())
        ui.totals.chosen.connect(self._show_promotions)
        ui.promotions.opened.connect(self._open)
        ui.promotions.clicked.connect(self._follow_link)
        ui.chart.opened.connect(self._open)
        ui.save.clicked.connect(self._save)
        for part in (ui.report, ui.view, ui.period, ui.save):
            part.hide()

    @property
    def _accruals(self) -> bool:
        return bool(self.ui.view.currentIndex())

    @property
    def _has_money(self) -> bool:
        """Whether any promotion of the period has a known spend."""
        return self._review is not None and bool(pd.notna(self._review.total["spend"]))

    def present(self, place: Place) -> None:
        self._read(as_stored=True)

    def arrive(self) -> None:
        self.ui.promotions.setFocus()

    def _read(self, *, as_stored: bool) -> None:
        if self._job:
            self._job.abandon()
        chosen = self.document.unit, self.ui.period.currentText()
        self._job = self.document.start(partial(_review, *chosen, as_stored))
        self._job.succeeded.connect(self._show)
        self._job.failed.connect(lambda text: self.document.tell(text, "error"))

    def _show(self, review: _Review | None) -> None:
        ui, is_first = self.ui, self._review is None
        self._review, self._listed = review, ()
        ui.advice.setText(_NOTHING_YET)
        ui.advice.setVisible(review is None)
        for part in (ui.report, ui.view, ui.period, ui.save):
            part.setVisible(review is not None)
        if review is None:
            return
        # Stale totals are renewed in the background, unless the file cannot be written to.
        if review.results.is_stale and not self.document.is_refreshing:
            self._read(as_stored=False)
        ui.save.setEnabled(not review.results.is_stale)
        ui.period.clear()
        ui.period.addItems(review.periods)
        ui.period.setCurrentText(review.period)
        self._show_totals()
        if is_first and self.isVisible():
            self.arrive()

    def _show_totals(self) -> None:
        ui, review, by = self.ui, self._review, self.ui.by.currentData()
        if review is None:
            return
        groups = review.results.by(by)
        self._groups = groups[by].tolist()
        names = ["All", *(reports.group_name(by, value) for value in groups[by].tolist())]
        rows = pd.concat([review.total.to_frame().T, groups], ignore_index=True)
        columns = result_columns.of_groups(
            ui.by.currentText(), names, rows, accruals=self._accruals, has_money=self._has_money
        )
        keys, chosen = [f"{by} {value}" for value in self._groups], ui.totals.selected_keys()
        with QSignalBlocker(ui.totals):
            ui.totals.fill(columns, keys=["", *keys])
            if not set(chosen) & set(keys):
                ui.totals.select(0)
        self._show_promotions()

    def _show_promotions(self) -> None:
        ui, by, chosen = self.ui, self.ui.by.currentData(), self.ui.totals.selected_rows()
        groups = [] if 0 in chosen else [self._groups[row - 1] for row in chosen]
        listed = self._accruals, groups, by if groups else ""
        if self._review is None or listed == self._listed:
            return
        *_, results, rows, total = self._review
        if groups:
            results = results.of_groups(by, groups)
            rows, total = results.promotions(), results.total
        self._promotions, self._listed = rows, listed
        columns = result_columns.of_promotions(
            rows, accruals=self._accruals, has_money=self._has_money
        )
        ui.promotions.fill(columns, keys=rows["promo_id"])
        currency = self.document.workspace.units.currency
        ui.chart.draw(rows, currency)
        ui.figures.show_figures((_accrued if self._accruals else _returned)(total, currency))
        conversion = self.document.conversion
        notes = [results_text.unpriced(results), *conversion.notes(results.unconverted)]
        if total["spend"] > 0 and not total["invoiced"]:
            notes.append(_NO_INVOICES)
        ui.notes.setText(_UPDATING if results.is_stale else " ".join(filter(None, notes)))

    def _follow_link(self, index: QModelIndex) -> None:
        if index.column() == 0:
            self._open(self.ui.promotions.shown_rows()[index.row()])

    def _open(self, row: int) -> None:
        self.document.go(Place("promotion", self._promotions["promo_id"].iat[row]))

    def _save(self) -> None:
        document, results = self.document, self._review and self._review.results
        name = f"Promotion results, {self.ui.period.currentText()}.xlsx"
        if results and (
            path := choosers.to_save(self, "Save the results", name, "Excel workbook (*.xlsx)")
        ):
            unit = document.conversion.noun if document.unit else ""
            document.run(
                "Saving the results",
                lambda workspace, _: reports.write_workbook(workspace, results, path, unit),
                lambda _: document.tell(f"Saved {path.name}."),
            )


def _returned(total: pd.Series, currency: str) -> list[Figure]:
    """Return the key figures of what the promotions earned, or without terms of what they sold."""
    roi, count = total["roi"], int(total["promotions"])
    lift = Figure("Lift", formats.factor(total["lift_factor"]), "volume over baseline")
    if pd.isna(total["spend"]):
        volume = Figure("Volume", formats.number(total["volume"]), "sold on promotion")
        return [Figure("Finished promotions", formats.number(count)), volume, lift]
    verdict = "" if pd.isna(roi) else "▲ Paid back" if roi >= 0 else "▼ Lost money"
    return [
        replace(lift, note=f"of {counted(count, 'finished promotion')}", tip=lift.note),
        Figure(
            in_currency("Spend", currency),
            formats.number(total["spend"]),
            "earned, or invoiced if that is more",
        ),
        Figure(
            in_currency("Margin", currency),
            formats.signed(total["margin"]),
            "after spend, dip and other SKUs",
        ),
        Figure(
            "ROI",
            result_columns.signed_percent(100 * roi),
            "",
            verdict,
            "good" if roi >= 0 else "error",
            "Margin over spend: 0% is break-even",
        ),
    ]


def _accrued(total: pd.Series, currency: str) -> list[Figure]:
    """Return the key figures of what the promotions cost, and of what is still owed."""
    planned, count = (formats.number(total[name]) for name in ("planned", "promotions"))
    notes = {
        "planned_spend": f"for {planned} of {count} promotions",
        "earned": "the terms at the actual volumes",
        "invoiced": "paid so far",
        "to_accrue": "earned, and not invoiced yet",
    }
    return [
        Figure(in_currency(title, currency), formats.number(total[name]), notes[name])
        for name, title in result_columns.ACCRUALS.items()
    ]


def _review(
    unit: Unit, period: str, as_stored: bool, workspace: Workspace, progress: Progress
) -> _Review | None:
    periods, at_first = gathering.finished_periods(workspace)
    if not periods:
        return None
    period = period if period in periods else at_first
    results = gathering.finished(workspace, periods[period], unit, progress, as_stored=as_stored)
    return _Review(list(periods), period, results, results.promotions(), results.total)
