"""Adds or changes one record of the Data screen."""

from contextlib import suppress
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLabel, QWidget

from promotool.domain.errors import ConflictError, InputError, PromotoolError
from promotool.domain.schema import Column, Kind, Type
from promotool.domain.weeks import QUARTER, monday, week_label
from promotool.workspace import master_data
from promotool.workspace.listings_and_adjustments import plausibility
from promotool.workspace.master_data import Record

from ... import formats, forms
from ...document.open_document import OpenDocument
from ...tables import entries
from ...wording import change_text
from ..dialog import Dialog
from ..fields import FormField, as_typed, new_input

_TALLEST = 520
"""Fields that need more pixels than this scroll, so that the dialog fits a laptop's screen."""
_HINTS = {
    "reference_sku": "Whose baseline an in-out or new article borrows",
    "ean": "Barcodes and retailers' numbers, with commas",
    "ship_to": "As your shipments will name it",
    "promo_id": "Optional: the nearest one of this SKU",
    "replaces": "For a successor: the old SKU, which ends then",
    "weekly_units": "Your estimate of consumer sales, at each retailer",
    "percent": "Such as 20 or -5",
}
_HINTS_IN_KIND = {
    ("exclusions", "end"): "Blank: that one week",
    ("components", "sku"): "The display or mixed pack",
    ("components", "component"): "An article or a smaller pack in it",
    ("components", "quantity"): "Consumer units of that in one pack",
    ("listings", "start"): "The launch. Blank: it is on sale already",
    ("adjustments", "units"): "Or consumer units more or less, at each retailer",
}


class RecordDialog(Dialog):
    ui: "forms.parts.RecordForm"
    saved = Signal(object)

    def __init__(
        self,
        document: OpenDocument,
        kind: Kind,
        seen: Record | None = None,
        parent: QWidget | None = None,
    ) -> None:
        super().__init__(document, "record", parent)
        ui, workspace = self.ui, document.workspace
        self._kind, self._seen = kind, seen
        self._typed: set[str] = set()
        self.setWindowTitle(f"{'Change' if seen else 'New'} {master_data.noun(kind)}")
        suggestions = master_data.suggestions(workspace, kind)
        this_week = week_label(workspace.planning_week())
        self.fields = {
            c.name: FormField(c, new_input(c, ui.sheet), suggestions.get(c.name, ()))
            for c in kind.columns
        }
        for name, field in self.fields.items():
            ui.fields.addRow(formats.caption(field.column.label), field.widget)
            field.show([seen.get(name)] if seen else [])
            field.edited.connect(partial(self._typed.add, name))
            if hint := _hint(kind, field.column, this_week):
                field.widget.setPlaceholderText(hint)
            if seen and name in kind.key and master_data.has_fixed_key(kind):
                field.widget.setEnabled(False)
        if kind.has("start"):
            start = self.fields["start"]
            start.widget.earliest = monday(workspace.planning_week() - 2 * QUARTER)
            start.edited.connect(self._date_end_from_start)
            self._date_end_from_start()
        for label in ui.sheet.findChildren(QLabel):
            label.setTextFormat(Qt.TextFormat.PlainText)
        next(f.widget for f in self.fields.values() if f.widget.isEnabled()).setFocus()
        ui.area.setMinimumHeight(min(ui.sheet.sizeHint().height(), _TALLEST))
        ui.buttons.accepted.connect(self._ask_and_save)
        ui.buttons.rejected.connect(self.reject)

    def _date_end_from_start(self) -> None:
        """Read an end that is typed without a year as the first such date from the start on."""
        start, end = self.fields["start"].widget, self.fields["end"].widget
        end.earliest = start.earliest
        with suppress(InputError):
            end.earliest = start.day()

    def propose(self, values: Record) -> None:
        """Fill these fields in, and put the cursor in the first other field, bar the retailer."""
        for name, value in values.items():
            self.fields[name].show([value])
            self._typed.add(name)
        rest = [field for name, field in self.fields.items() if name not in (*values, "retailer")]
        rest[0].widget.setFocus()

    def _read(self) -> Record:
        return {**(self._seen or {}), **{name: self.fields[name].read() for name in self._typed}}

    def _ask_and_save(self) -> None:
        def settle(is_meant: bool) -> None:
            if is_meant:
                self.accept_after(self._save)

        question = ""
        with suppress(PromotoolError):  # Saving reports it.
            found = plausibility.far_too_large(self.document.workspace, self._kind, self._read())
            if found and found.column in self._typed:
                question = entries.too_large(found.figure, found.usual, "of a recent week")
        if question:
            entries.ask(self, question, settle)
        else:
            settle(True)

    def _save(self) -> None:
        workspace, kind, seen, new = self.document.workspace, self._kind, self._seen, self._read()
        try:
            master_data.save(workspace, kind, new, seen)
        except ConflictError:
            if seen:
                raise ConflictError(self._catch_up(seen)) from None
            raise
        self.saved.emit({**dict.fromkeys(self.fields), **new})

    def _catch_up(self, seen: Record) -> str:
        """Take in a colleague's change to the record, and return a message that describes it.

        The next save is then checked against the record as it is now.
        """
        self._seen = now = master_data.find(self.document.workspace, self._kind, seen)
        if now is None:
            self._typed.update(self.fields)
            return "Someone else removed this while you were typing. Save again to put it back."
        changes = []
        for name, field in self.fields.items():
            if now.get(name) != seen.get(name):
                text = as_typed(field.column, now.get(name)) or "blank"
                changes.append(f"{field.column.label} is now {text}")
                if name not in self._typed:
                    field.show([now.get(name)])
        return change_text.conflict("Someone else", changes)


def _hint(kind: Kind, column: Column, this_week: str) -> str:
    if hint := _HINTS_IN_KIND.get((kind.name, column.name)):
        return hint
    if column.name == "end" and not column.required:
        return "Blank: for good"
    if column.type in (Type.WEEK, Type.DATE):
        return f"{this_week}, or a date{' in it' if column.type is Type.WEEK else ''}"
    if column.name in kind.key and not column.required:
        return f"Blank: every {column.label if column.label.isupper() else column.label.lower()}"
    return _HINTS.get(column.name, "")
