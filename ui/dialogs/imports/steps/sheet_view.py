"""The top of the planner's own sheet, from row 1 on, with what happens to each row."""

from collections.abc import Mapping
from itertools import pairwise

from PySide6.QtWidgets import QWidget

from promotool.files.reading.tables.sheet_preview import MarkedSheet

from .... import formats
from ....tables.columns import TableColumn, figures
from ....tables.table import Table

_FILLED = "↓ "
_NARROWEST = 48
"""A column is at least this many pixels wide."""
_WIDEST = 190
"""A column is at most this many pixels wide, so that a long remark leaves room for the others."""


class SheetView(Table):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setSortingEnabled(False)
        self.setSelectionBehavior(Table.SelectionBehavior.SelectItems)
        self.setSelectionMode(Table.SelectionMode.SingleSelection)
        self._before = 1
        """The number of columns before those of the sheet."""

    @property
    def cell(self) -> tuple[int, int] | None:
        """The row and column in the sheet of the selected cell."""
        index = self.currentIndex()
        return (index.row(), max(0, index.column() - self._before)) if index.isValid() else None

    def show_sheet(self, sheet: MarkedSheet, left_out: Mapping[int, str]) -> None:
        """Show the rows. `left_out` has the reasons for those that go by a rule, not by a step."""
        cell, places = self.cell, range(len(sheet.rows))
        gone = dict(left_out) | dict.fromkeys(sheet.left_out, "Left out")
        fates = [gone.get(row) or ", ".join(sheet.changes.get(row, ())) for row in places]
        tones = ["muted" if row in gone or row < sheet.header_row else None for row in places]
        if sheet.rows:
            tones[sheet.header_row] = "accent"
        columns = [figures("Row", [row + 1 for row in places], formats.bare, 42)]
        if sheet.rows and (sheet.header_row or any(fates)):
            fates[sheet.header_row] = "Headers"
            colours = ["accent" if row == sheet.header_row else "warning" for row in places]
            columns.append(TableColumn("Reading", fates, width=_width(fates), colours=colours))
        self._before = len(columns)
        for place, letter in enumerate(sheet.letters):
            filled = [(row, place) in sheet.filled for row in places]
            texts = [(_FILLED if filled[r] else "") + sheet.rows[r][place] for r in places]
            inks = [tones[row] or ("accent" if filled[row] else None) for row in places]
            width = _width(texts[sheet.header_row :])
            columns.append(TableColumn(letter, texts, width=width, colours=inks))
        if sheet.header_row:
            columns[-1].width = 0  # It takes the spare room, into which a title runs on.
        self.fill(columns, empty="The sheet is empty.")
        self._let_titles_run_on(sheet)
        if cell:
            self.setCurrentIndex(self.cells.index(cell[0], cell[1] + self._before))

    def _let_titles_run_on(self, sheet: MarkedSheet) -> None:
        """Show each text above the headers over the empty cells to its right, as Excel does."""
        self.clearSpans()
        for row, cells in enumerate(sheet.rows[: sheet.header_row]):
            starts = [place for place, text in enumerate(cells) if text]
            for start, end in pairwise([*starts, len(cells)]):
                if end - start > 1:
                    self.setSpan(row, self._before + start, 1, end - start)


def _width(texts: list[str]) -> int:
    return min(max(_NARROWEST, 14 + 7 * max(map(len, texts), default=0)), _WIDEST)
