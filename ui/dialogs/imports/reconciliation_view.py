"""An import's reconciliation: a table to hold against the sheet, and a chart of its weeks."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from promotool.workspace.imports.reconciliation import Reconciliation

from ... import formats, forms
from ...charts.imported_weeks import ImportedWeeksChart
from ...tables.columns import TableColumn
from ...wording.reconciliation_text import decimals_of

_MOST_LINES = 6
"""Above a chart, the table scrolls if it has more lines than this."""
_ANY_HEIGHT = 16_777_215


class ReconciliationView(QWidget):
    ui: "forms.parts.ReconciliationForm"

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.ui = forms.load("reconciliation", self)
        self.ui.table.setSortingEnabled(False)
        self.chart: ImportedWeeksChart | None = None
        """It is made when it is first needed, which spares most dialogs that time."""

    def fill(
        self, found: Reconciliation | None, *, stored: str = "Stored", empty: str = ""
    ) -> None:
        """Show the figures with `stored` as their last line's name, or else the text `empty`."""
        table = self.ui.table
        table.fill(_columns(found, stored) if found else [TableColumn("", [])], empty=empty)
        self.ui.period.setText(f"Weeks: {found.period}" if found and found.weeks else "")
        is_charted = bool(found and found.new)
        if found and is_charted:
            if self.chart is None:
                self.chart = ImportedWeeksChart(self)
                self.ui.body.addWidget(self.chart, 1)
            self.chart.draw(found)
        if self.chart:
            self.chart.setVisible(is_charted)
        height = table.height_of_rows(_MOST_LINES)
        table.setMinimumHeight(height if is_charted else 0)
        table.setMaximumHeight(height if is_charted else _ANY_HEIGHT)


def _columns(found: Reconciliation, stored: str) -> list[TableColumn]:
    lines = found.lines
    labels = [found.in_file.label, *(line.label for line in found.changes), stored]
    columns = [
        TableColumn("", labels),
        _sums(f"{found.noun.capitalize()}s", [line.rows for line in lines], 0),
    ]
    if found.in_file.units is not None:
        columns.append(_sums("Units", [line.units for line in lines], decimals_of(found)))
    if any(places := [line.where for line in lines]):
        columns.append(TableColumn("In the sheet at row", places, width=150))
    return columns


def _sums(title: str, sizes: Sequence[float | None], decimals: int) -> TableColumn:
    """Return a column with a sign on each change, between a first and a last figure."""
    first, *changes, last = sizes
    signed = (formats.signed(size or None, decimals) for size in changes)
    texts = [formats.number(first, decimals), *signed, formats.number(last, decimals)]
    places = range(len(sizes))
    return TableColumn(title, places, texts.__getitem__, 100, right=True, saved=sizes.__getitem__)
