"""Moves, copies or changes the selected promotions, and shows what will become of each first."""

from collections.abc import Sequence
from enum import Enum

from PySide6.QtWidgets import QComboBox, QDialogButtonBox

from promotool.domain.promotions import Promotion
from promotool.domain.schema import SCENARIO, TAGS, Column
from promotool.domain.weeks import week_label
from promotool.domain.wording import counted
from promotool.workspace.promotions.entry import drafting, in_bulk
from promotool.workspace.promotions.entry.in_bulk import Batch

from ... import formats, forms
from ...document.open_document import OpenDocument
from ...document.undoable_work import undoable
from ...tables.columns import TableColumn, whole
from ..dialog import Dialog
from ..fields import FormField, as_typed, new_input

_SAVED_AT_ONCE = 200
"""Saving more promotions than this on the window's thread would stall it."""


class Operation(Enum):
    """The members are in the order of the dialog's pages, and the values are their menu entries."""

    MOVE = "&Move…"
    COPY = "Copy to next &year…"
    CHANGE = "Change a dri&ver, owner or scenario…"


class BulkDialog(Dialog):
    ui: "forms.parts.InBulkForm"

    def __init__(
        self, document: OpenDocument, promo_ids: Sequence[str], operation: Operation
    ) -> None:
        self._seen = seen = in_bulk.read(document.workspace, promo_ids)
        self._columns, self._texts = in_bulk.changeable(document.workspace)
        super().__init__(document, "in_bulk")
        ui, self._operation = self.ui, operation
        self._ok = ui.buttons.button(QDialogButtonBox.StandardButton.Ok)
        self._ok.setText(operation.name.title())
        self.setWindowTitle(f"{operation.name.title()} {counted(len(seen), 'promotion')}")
        ui.pages.setCurrentIndex(list(Operation).index(operation))
        ui.weeks.setRange(-in_bulk.FARTHEST_MOVE, in_bulk.FARTHEST_MOVE)
        ui.dating.setVisible(in_bulk.depends_on_week_53(seen))
        ui.column.addItems([column.label for column in self._columns])
        self._scenario = FormField(SCENARIO, ui.scenario, self._texts[SCENARIO.name])
        self._field = self._new_field()
        self._is_typed = False
        for signal in (ui.weeks.valueChanged, ui.dating.currentIndexChanged, self._scenario.edited):
            signal.connect(self._preview)
        ui.column.currentIndexChanged.connect(self._change_column)
        ui.buttons.accepted.connect(self._save)
        ui.buttons.rejected.connect(self.reject)
        self._preview()
        (ui.weeks, ui.scenario, ui.column)[ui.pages.currentIndex()].setFocus()
        ui.weeks.selectAll()

    def _new_field(self) -> FormField:
        """Add the input for the chosen column, which starts with what the promotions share."""
        ui, column = self.ui, self._columns[self.ui.column.currentIndex()]
        widget = QComboBox(ui.change_page) if column.choices else new_input(column, ui.change_page)
        ui.value_place.addWidget(widget)
        ui.value_label.setBuddy(widget)
        self.setTabOrder(ui.column, widget)
        field = FormField(column, widget, self._texts.get(column.name, ()))
        field.show([value for one in self._seen for value in _values(one, column)])
        field.edited.connect(self._take_value)
        return field

    def _change_column(self) -> None:
        self._field.widget.hide()
        self._field.widget.deleteLater()
        self._field, self._is_typed = self._new_field(), False
        self._preview()

    def _take_value(self) -> None:
        self._is_typed = True
        self._preview()

    def _batch(self) -> Batch:
        ui, seen = self.ui, self._seen
        if self._operation is Operation.MOVE:
            return in_bulk.moved(seen, ui.weeks.value())
        if self._operation is Operation.COPY:
            scenario, by_date = self._scenario.read() or "", bool(ui.dating.currentIndex())
            return in_bulk.copied_to_next_year(seen, scenario, by_date=by_date)
        if not self._is_typed:
            return Batch("", ())
        return in_bulk.changed(seen, self._field.column, self._field.read())

    def _preview(self) -> None:
        def show() -> None:
            batch = self._batch()
            self._show(batch)
            said = in_bulk.warnings(self.document.workspace, batch)
            self.ui.warnings.say("\n".join(said), "warning")

        if not self.attempt(show):
            self._show(Batch("", ()))

    def _show(self, batch: Batch) -> None:
        seen, becomes = self._seen, {old.promo_id: new for old, new in batch.pairs}
        after = [self._text(becomes[x.promo_id]) if x.promo_id in becomes else "" for x in seen]
        self.ui.table.fill(
            [
                whole(TableColumn("Id", [one.promo_id for one in seen]), 110),
                whole(TableColumn("Retailer", [one.retailer for one in seen]), 130),
                TableColumn("Description", list(map(_description, seen))),
                TableColumn("Now", [self._text(one) for one in seen], width=236),
                TableColumn(
                    "Copy" if self._operation is Operation.COPY else "New", after, width=236
                ),
            ]
        )
        self.ui.summary.setText(f"{batch.label}. Ctrl+Z takes it back." if batch.pairs else "")
        self._ok.setEnabled(bool(batch.pairs))

    def _text(self, promotion: Promotion) -> str:
        """Return the part of a promotion that the operation changes."""
        if self._operation is not Operation.CHANGE:
            first, last = (formats.day(d, "ddd d MMM") for d in (promotion.start, promotion.end))
            return f"{week_label(promotion.week)}   {first} to {last}"
        column = self._field.column
        texts = (as_typed(column, value) or "blank" for value in _values(promotion, column))
        return ", ".join(dict.fromkeys(texts))

    def _save(self) -> None:
        document, batch = self.document, self._batch()

        def tell(_: object) -> None:
            document.tell(f"Saved: {batch.label}. Ctrl+Z takes it back.")

        if len(batch.pairs) <= _SAVED_AT_ONCE:
            if self.accept_after(lambda: in_bulk.save(document.workspace, batch)):
                tell(None)
        elif document.is_free():
            work = undoable(document, lambda workspace, _: in_bulk.save(workspace, batch), tell)
            document.run("Saving", *work)
            self.accept()


def _description(promotion: Promotion) -> str:
    return promotion.description or ", ".join(line.sku for line in promotion.lines)


def _values(promotion: Promotion, column: Column) -> list[object]:
    if column in TAGS:
        return [getattr(promotion, column.name) or None]
    return [drafting.value_of(line, column.name) for line in promotion.lines]
