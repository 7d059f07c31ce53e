"""The steps that are offered for the selected cell of a sheet."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtWidgets import QMenu

from promotool.domain.schema import Kind
from promotool.files.reading import Reading
from promotool.files.reading.layout.header_row import header_row_at
from promotool.files.reading.steps import (
    TAKEN,
    AllSheets,
    CountNegative,
    FillDown,
    LeaveOut,
    Match,
    MultiplyBy,
    Step,
    Take,
    TakenFrom,
    Test,
    TurnSigns,
)
from promotool.files.reading.tables.sheet_preview import MarkedSheet

from .... import formats
from .step_editor import StepEditor

_LONGEST_NAME = 24
"""A header is cut to this many characters in the menu."""


@dataclass(frozen=True)
class StepMenu:
    kind: Kind
    found: Reading
    sheet: MarkedSheet
    editor: StepEditor
    add: Callable[[Step], None]

    def fill(self, menu: QMenu, cell: tuple[int, int] | None, sheets: AllSheets | None) -> None:
        """`sheets` is the step by which all sheets are read, if there is one."""
        row, place = cell or (self.sheet.header_row, len(self.sheet.headers))
        is_headers = cell and any(self.sheet.rows[row]) and row != self.sheet.header_row
        header_row = header_row_at(self.found.top.rows, row) if is_headers else None
        self._offer(menu, "This is the &header row", header_row)
        self._offer_on_column(menu, row, place)
        menu.addSeparator()
        targets = [name for name in TAKEN if Take(name, TakenFrom.CONSTANT).column_in(self.kind)]
        for target in targets:
            take = partial(self.editor.take, targets, target, self.sheet, self.found.top.known)
            menu.addAction(f"Take the {TAKEN[target]} from…", take)
        if len(self.found.sheets) > 1:
            menu.addSeparator()
            self._offer_sheets(menu, sheets)

    def _offer_on_column(self, menu: QMenu, row: int, place: int) -> None:
        sheet = self.sheet
        column = sheet.headers[place] if place < len(sheet.headers) else ""
        name = formats.caption(f"“{column[:_LONGEST_NAME]}”") if column else "this column"
        self._offer(menu, f"&Fill {name} down", FillDown(column) if column else None)
        text = sheet.rows[row][place] if column and row > sheet.header_row else None
        like = Match(column, Test.EMPTY) if text == "" else Match(column, Test.IS, (text or "",))
        picks: dict[str, LeaveOut | CountNegative] = {"&Leave out rows like this…": LeaveOut(like)}
        if self.kind.has("units"):
            picks["Count rows like this &negative…"] = CountNegative(like)
        for title, step in picks.items():
            action = menu.addAction(title, partial(self.editor.pick_rows, step, sheet))
            action.setEnabled(bool(sheet.headers))
        if self.kind.has("units"):
            self._offer(menu, f"&Multiply by {name}", MultiplyBy(column) if column else None)
            self._offer(menu, "Turn every &sign", TurnSigns())

    def _offer_sheets(self, menu: QMenu, step: AllSheets | None) -> None:
        if step is None:
            self._offer(menu, "Read &all sheets", AllSheets())
            return
        others = menu.addMenu("Read &all sheets but")
        for name in self.found.sheets:
            but = tuple(one for one in self.found.sheets if (one in step.but) != (one == name))
            action = others.addAction(formats.caption(name), partial(self.add, AllSheets(but)))
            action.setCheckable(True)
            action.setChecked(name in step.but)

    def _offer(self, menu: QMenu, title: str, step: Step | None) -> None:
        action = menu.addAction(title)
        action.setEnabled(step is not None)
        if step:
            action.triggered.connect(lambda: self.add(step))
