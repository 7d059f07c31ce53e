"""The manual's window: a list of pages or search hits, beside the page that is chosen."""

from PySide6.QtCore import QSignalBlocker, Qt, QUrl
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QWidget

from .. import forms
from . import pages
from .topics import CONTENTS


class ManualWindow(QWidget):
    ui: "forms.parts.ManualForm"

    def __init__(self, owner: QWidget) -> None:
        super().__init__(owner, Qt.WindowType.Window)
        self.ui = ui = forms.load("manual", self)
        self._listed: list[pages.Section] = []
        ui.search.textChanged.connect(self._list)
        ui.search.returnPressed.connect(self._open_first)
        ui.topics.currentRowChanged.connect(lambda row: self._go(self._listed[row].link))
        ui.page.sourceChanged.connect(self._follow, Qt.ConnectionType.QueuedConnection)
        ui.page.backwardAvailable.connect(ui.back.setEnabled)
        ui.back.clicked.connect(ui.page.backward)
        for keys, action in (("Esc", self.close), ("Ctrl+F", ui.search.setFocus)):
            QShortcut(QKeySequence(keys), self).activated.connect(action)
        self._list()

    def open_at(self, link: str) -> None:
        self.ui.search.clear()
        self.show()
        self.raise_()
        self.activateWindow()
        self._go(link)
        self.ui.page.setFocus()

    def _go(self, link: str) -> None:
        self.ui.page.setSource(_address(link))

    def _list(self) -> None:
        ui, typed = self.ui, self.ui.search.text().strip()
        self._listed = pages.search(typed) if typed else pages.contents()
        with QSignalBlocker(ui.topics):
            ui.topics.clear()
            ui.topics.addItems([section.title for section in self._listed])
        ui.nothing.setVisible(not self._listed)

    def _open_first(self) -> None:
        if self._listed:
            self.ui.topics.setCurrentRow(0)
            self.ui.topics.setFocus()

    def _follow(self) -> None:
        ui = self.ui
        ui.page.scroll_to_section()
        if not ui.search.text():
            paths = [_address(section.link).path() for section in self._listed]
            shown = ui.page.source().path()
            with QSignalBlocker(ui.topics):
                ui.topics.setCurrentRow(paths.index(shown) if shown in paths else -1)


def _address(link: str) -> QUrl:
    return QUrl.fromLocalFile(pages.FOLDER / CONTENTS).resolved(QUrl(link))
