"""Asks which two SKUs compete."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCompleter

from promotool.workspace import master_data
from promotool.workspace.models import pairs

from ... import forms
from ...document.open_document import OpenDocument
from ...widgets.retailer_box import list_retailers
from ..dialog import Dialog


class DeclarePairDialog(Dialog):
    ui: "forms.parts.DeclaringPairForm"

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document, "declaring_pair")
        self.name_ok("Declare")
        ui = self.ui
        self._skus = {name: sku for sku, name in pairs.sku_names(document.workspace).items()}
        list_retailers(ui.retailer, master_data.retailers(document.workspace))
        for box in (ui.source, ui.victim):
            box.addItems(list(self._skus))
            box.setCurrentIndex(-1)
            typed, completer = box.lineEdit(), box.completer()
            assert typed and completer
            typed.setPlaceholderText("Type a code, or part of a name")
            completer.setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
            completer.setFilterMode(Qt.MatchFlag.MatchContains)
        ui.buttons.accepted.connect(lambda: self.accept_after(self._declare))
        ui.buttons.rejected.connect(self.reject)

    def _declare(self) -> None:
        ui = self.ui
        typed = (box.currentText().strip() for box in (ui.source, ui.victim))
        source, victim = (self._skus.get(text, text) for text in typed)
        retailer, both_ways = ui.retailer.currentData(), ui.both_ways.isChecked()
        pairs.declare(self.document.workspace, retailer, source, victim, both_ways=both_ways)
