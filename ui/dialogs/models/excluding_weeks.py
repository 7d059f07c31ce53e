"""Asks which weeks of a series nothing should learn from, and why."""

from promotool.domain.weeks import monday, week_label
from promotool.workspace.data_check import exclusions

from ... import formats, forms
from ...document.open_document import OpenDocument
from ..dialog import Dialog


class ExcludeWeeksDialog(Dialog):
    ui: "forms.parts.ExcludingWeeksForm"

    def __init__(
        self, document: OpenDocument, series: tuple[str, str], known: range, chosen: range
    ) -> None:
        super().__init__(document, "excluding_weeks")
        self.name_ok("Exclude")
        ui, self._series = self.ui, series
        ui.series.setText(f"{series[1]} at {series[0]}")
        for box, week in ((ui.first, chosen[0]), (ui.last, chosen[-1])):
            for offered in known:
                box.addItem(
                    f"{week_label(offered)}  ({formats.day(monday(offered), 'd MMM')})", offered
                )
            box.setCurrentIndex(min(max(week - known.start, 0), len(known) - 1))
        ui.reason.setFocus()
        ui.buttons.accepted.connect(lambda: self.accept_after(self._exclude))
        ui.buttons.rejected.connect(self.reject)

    def _exclude(self) -> None:
        first, last = sorted(box.currentData() for box in (self.ui.first, self.ui.last))
        weeks, reason = range(first, last + 1), self.ui.reason.text().strip()
        exclusions.exclude(self.document.workspace, *self._series, weeks, reason)
