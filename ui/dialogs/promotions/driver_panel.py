"""The drivers and terms of the promotion dialog, shown for all lines or for one."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QWidget

from promotool.domain.schema import DRIVERS, TERMS, Column, Type
from promotool.workspace import Workspace
from promotool.workspace.promotions.entry import drafting

from ... import formats, forms
from ..fields import FormField, new_input

_CUSTOM_ACROSS = 3
"""The number of custom drivers that fit side by side in the dialog."""


def fields(ui: "forms.parts.PromotionDialogForm", workspace: Workspace) -> dict[str, FormField]:
    """Return the inputs by column name: the form's own, and new ones for custom drivers."""
    custom, texts = drafting.custom_drivers(workspace)
    widgets = {column: getattr(ui, column.name) for column in DRIVERS + TERMS}
    widgets |= _add_custom(ui, custom)
    return {c.name: FormField(c, widget, texts.get(c.name, ())) for c, widget in widgets.items()}


def _add_custom(
    ui: "forms.parts.PromotionDialogForm", columns: Sequence[Column]
) -> dict[Column, QWidget]:
    widgets = {}
    previous: QWidget = ui.brand_promo
    for number, column in enumerate(columns):
        row, place = divmod(number, _CUSTOM_ACROSS)
        widgets[column] = widget = new_input(column, ui.custom_fields)
        if column.type is Type.FLAG:
            widget.setProperty("text", formats.caption(column.label))
            ui.custom_grid.addWidget(widget, row, 2 * place, 1, 2)
        else:
            label = QLabel(column.label, textFormat=Qt.TextFormat.PlainText)
            ui.custom_grid.addWidget(label, row, 2 * place)
            ui.custom_grid.addWidget(widget, row, 2 * place + 1)
        QWidget.setTabOrder(previous, widget)
        previous = widget
    for place in range(_CUSTOM_ACROSS):
        ui.custom_grid.setColumnStretch(2 * place + 1, 1)
    ui.custom_area.setVisible(bool(columns))
    ui.custom_area.setFixedHeight(
        min(ui.custom_fields.sizeHint().height(), ui.custom_area.maximumHeight())
    )
    return widgets
