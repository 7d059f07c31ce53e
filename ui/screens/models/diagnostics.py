"""The regression's checks, coefficients and plots, for one model group at a time."""

from functools import partial

from PySide6.QtCore import QSignalBlocker

from promotool.forecast import Diagnostics

from ... import formats, forms
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from ...tables.columns import TableColumn, figures
from ..screen import Screen

_SMALLEST_P = 0.001
"""A smaller p-value would read 0.000, so it is shown as "< 0.001"."""

_precise = partial(formats.number, decimals=3)


class DiagnosticsScreen(Screen):
    ui: "forms.parts.ModelsDiagnosticsForm"

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        self._reports: dict[str, Diagnostics] = {}
        self.ui.group.currentIndexChanged.connect(self._show_group)

    def present(self, place: Place) -> None:
        reports, box = self.document.workspace.forecaster.model.diagnostics, self.ui.group
        self._reports, chosen = {report.group: report for report in reports}, box.currentData()
        with QSignalBlocker(box):
            box.clear()
            for report in reports:
                box.addItem(
                    f"{report.group} ({formats.number(report.cases)} promotion weeks)", report.group
                )
            box.setCurrentIndex(max(box.findData(chosen), 0))
        box.setEnabled(bool(reports))
        self._show_group()

    def arrive(self) -> None:
        self.ui.group.setFocus()

    def _show_group(self) -> None:
        ui = self.ui
        report = self._reports.get(ui.group.currentData())
        ui.report.setVisible(report is not None)
        ui.advice.setVisible(report is None)
        if report is None:
            return
        checks, terms = report.checks, report.coefficients
        verdicts = [f"{'✓' if check.passed else '▲'} {check.verdict}" for check in checks]
        colours = ["" if check.passed else "warning" for check in checks]
        ui.checks.fill(
            [
                TableColumn("Check", [check.name for check in checks], width=116),
                figures("Value", [check.value for check in checks], formats.factor, 56),
                TableColumn("Verdict", verdicts, colours=colours),
            ]
        )
        ui.terms.fill(
            [
                TableColumn("Driver", terms["term"].tolist()),
                figures("Multiplier", terms["multiplier"], _precise),
                figures("B", terms["b"], _precise, 76),
                figures("Beta", terms["beta"], _precise, 76),
                figures("p", terms["p"], _p_value, 76),
                figures("VIF", terms["vif"], formats.factor, 76),
            ]
        )
        ui.residuals.draw(
            "Residuals", "Standardized prediction", "Standardized error", report.residual_plot, 0
        )
        ui.pp_plot.draw(
            "P-P plot", "Observed probability", "Expected probability", report.pp_plot, 45
        )


def _p_value(p: float) -> str:
    return f"< {_precise(_SMALLEST_P)}" if p < _SMALLEST_P else _precise(p)
