"""What looks wrong in the data, each finding with its chart and its remedies."""

from functools import partial

from PySide6.QtCore import QSignalBlocker

from promotool.checks.findings import TITLES, Fault, Finding
from promotool.domain.errors import PromotoolError
from promotool.domain.progress import Progress
from promotool.domain.weeks import week_label
from promotool.domain.wording import counted
from promotool.workspace import Workspace
from promotool.workspace.data_check import checking, evidence, remedies, stranded
from promotool.workspace.data_check.checking import Report

from .. import formats, forms
from ..document.navigation import Place
from ..document.open_document import OpenDocument
from ..document.undoable_work import undoable
from ..document.waiting import check_data
from ..prompts import choosers
from ..tables.columns import TableColumn, figures, whole
from ..wording.findings_text import NOTHING_FOUND
from .screen import Header, Screen

_ALL_WELL = f"{NOTHING_FOUND}\n\nIt looks again after every import and every change."
_NO_HISTORY = "There is no history to check yet.\n\nImport (Ctrl+I) your sales or shipments."
_AROUND_THE_COLUMNS = 22
"""The pixels that the list needs for its border and its scroll bar."""


class DataCheckScreen(Screen):
    ui: "forms.parts.DataCheckForm"
    header = Header(note="What looks wrong, the most units at stake first")
    hint = "Alt+1, 2 or 3 applies a remedy · Alt+D dismisses the selected findings · Ctrl+Z undoes"

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        ui = self.ui
        self._report: Report | None = None
        self._shown: list[Finding] = []
        self._sought: Place | None = None
        self._remedies = (
            (ui.remedy_1, ui.effect_1),
            (ui.remedy_2, ui.effect_2),
            (ui.remedy_3, ui.effect_3),
        )
        for place, (button, _) in enumerate(self._remedies):
            button.clicked.connect(partial(self._apply, place))
        ui.findings.fill([TableColumn("Finding", [])], empty="Checking…")
        ui.findings.chosen.connect(self._show_chosen)
        ui.findings.opened.connect(ui.open_promotion.click)
        ui.show_dismissed.toggled.connect(self._list)
        ui.open_promotion.clicked.connect(self._open_promotion)
        ui.save_list.clicked.connect(self._save_list)
        for button, verb in ((ui.dismiss, checking.dismiss), (ui.bring_back, checking.bring_back)):
            button.clicked.connect(
                lambda _, verb=verb: document.attempt(
                    lambda: verb(document.workspace, self._chosen)
                )
            )
        ui.details.hide()

    def present(self, place: Place) -> None:
        job = self.document.start(partial(check_data, self.document.waiting.check))
        self.ui.job_bar.follow(job, "Checking the data")
        job.succeeded.connect(self._keep)
        job.failed.connect(lambda why: self.document.tell(why, "error"))

    def arrive(self) -> None:
        self.ui.findings.setFocus()

    @property
    def _chosen(self) -> list[Finding]:
        return [self._shown[row] for row in self.ui.findings.selected_rows()]

    def _keep(self, report: Report) -> None:
        self._report = report
        self.document.waiting.note_check(report)
        self._list()
        self._select_sought()

    def narrow_to(self, place: Place) -> None:
        self._sought = place
        self.ui.show_dismissed.setChecked(False)

    def _select_sought(self) -> None:
        """Select the finding that was asked for by its retailer, SKU, first week and history."""
        place, self._sought = self._sought, None
        for row, one in enumerate(self._shown if place else ()):
            where = one.sku, one.retailer, one.weeks[0]
            if Place("data_check", "", *where, view=one.history) == place:
                self.ui.findings.select(row)
                return

    def _list(self) -> None:
        ui, report = self.ui, self._report
        if report is None:
            return
        dismissed = ui.show_dismissed.isChecked()
        shown = report.dismissed if dismissed else report.findings
        empty = _NO_HISTORY if self.document.workspace.history_end is None else _ALL_WELL
        # The table signals while it is being filled, when its rows are not yet these.
        with QSignalBlocker(ui.findings):
            ui.findings.fill(
                _columns(shown),
                keys=[one.message for one in shown],
                empty="Nothing has been dismissed." if dismissed else empty,
            )
            if not ui.findings.selected_rows():
                ui.findings.select(next(iter(ui.findings.shown_rows()), 0))
        self._shown = shown
        ui.findings.setMinimumWidth(ui.findings.least_width() + _AROUND_THE_COLUMNS)
        ui.show_dismissed.setText(f"&Show the dismissed ones ({len(report.dismissed):,})")
        self._show_chosen()

    def _show_chosen(self) -> None:
        ui, chosen, dismissed = self.ui, self._chosen, self.ui.show_dismissed.isChecked()
        ui.details.setVisible(bool(self._shown))
        ui.details.setEnabled(bool(chosen))
        if not chosen:
            return
        finding, is_one = chosen[0], len(chosen) == 1
        ui.message.setText(finding.message)
        try:
            ui.chart.show_evidence(evidence.of(self.document.workspace, finding))
        except PromotoolError as error:
            self.document.tell(str(error), "error")
        offered = remedies.offered(finding) if is_one and not dismissed else []
        for place, (button, effect) in enumerate(self._remedies):
            for part in (button, effect):
                part.setVisible(place < len(offered))
            if place < len(offered):
                button.setText(f"&{place + 1}  {formats.caption(offered[place].label)}")
                effect.setText(offered[place].effect)
        ui.save_list.setVisible(is_one and finding.kind is Fault.STRANDED_EXPORT)
        ui.open_promotion.setVisible(is_one and bool(finding.promo_id))
        ui.dismiss.setVisible(not dismissed)
        ui.bring_back.setVisible(dismissed)

    def _apply(self, place: int) -> None:
        document, report, finding = self.document, self._report, self._chosen[0]
        remedy = remedies.offered(finding)[place]
        assert report

        def tell(_: None) -> None:
            label = document.workspace.undo_steps[-1].label
            document.tell(f"Done: {label}. Ctrl+Z undoes it. Train (Ctrl+T) when you are through.")

        def work(workspace: Workspace, progress: Progress) -> None:
            remedies.apply(workspace, report, finding, remedy, progress)

        document.run(remedy.label, *undoable(document, work, tell))
        self.ui.findings.setFocus()

    def _open_promotion(self) -> None:
        if promo_id := self._chosen[0].promo_id:
            self.document.go(Place("promotion", promo_id))

    def _save_list(self) -> None:
        document, finding = self.document, self._chosen[0]
        name, kinds = "To take out of the ERP.xlsx", "Excel workbook (*.xlsx);;CSV file (*.csv)"
        path = choosers.to_save(self, "Save the list", name, kinds)
        if path and document.quietly(lambda: stranded.save_list(document.workspace, finding, path)):
            document.tell(f"Saved {path.name}. Dismiss the finding once the ERP is put right.")


def _columns(found: list[Finding]) -> list[TableColumn]:
    retailers = [one.retailer or "Several" for one in found]
    skus = [one.scope for one in found]
    # The list shows a finding's title, and a workbook gets all of it.
    findings = TableColumn(
        "Finding",
        [f"{TITLES[one.kind]}: {one.message}" for one in found],
        lambda text: text.partition(": ")[0],
        saved=str,
        tips=[one.message for one in found],
        total=counted(len(found), "finding") if found else "",
    )
    return [
        whole(findings),
        whole(TableColumn("Retailer", retailers), 150),
        whole(TableColumn("SKU", skus), 110),
        whole(TableColumn("From week", [one.weeks[0] for one in found], week_label)),
        whole(figures("Units at stake", [one.volume for one in found])),
    ]
