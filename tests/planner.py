"""Uses the window as a planner does: by keys and clicks, reading what is on screen."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QContextMenuEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QMenu

from promotool.ui.tables.table import Table


class Planner:
    def __init__(self, qtbot, window):
        self.qtbot, self.window = qtbot, window

    @property
    def ui(self):
        """The parts of the screen on show."""
        return self.window.current.ui

    @property
    def dialog(self):
        """The dialog on top, or None."""
        shown = [dialog for dialog in self.window.findChildren(QDialog) if dialog.isVisible()]
        return shown[-1] if shown else None

    @property
    def notice(self):
        return self.window.ui.notice.text

    def _focused(self):
        top = self.dialog or self.window
        if QApplication.activeWindow() is not top:
            top.activateWindow()
        QApplication.processEvents()
        return top.focusWidget() or top

    def press(self, *keys):
        for key in keys:
            combination = QKeySequence(key)[0]
            QTest.keyClick(self._focused(), combination.key(), combination.keyboardModifiers())
        QApplication.processEvents()

    def type(self, text):
        for letter in text:
            QTest.keyClicks(self._focused(), letter)

    def click(self, widget):
        assert widget.isVisible() and widget.isEnabled()
        QTest.mouseClick(widget, Qt.MouseButton.LeftButton)
        QApplication.processEvents()

    def click_cell(
        self, table, row, column, *, double=False, holding=Qt.KeyboardModifier.NoModifier
    ):
        index = table.model().index(row, column)
        table.scrollTo(index)
        place = table.visualRect(index).center()
        for click in (QTest.mouseClick, QTest.mouseDClick)[: 1 + double]:
            click(table.viewport(), Qt.MouseButton.LeftButton, holding, place)
        QApplication.processEvents()

    def pick(self, widget, *entries):
        """Choose the entry that holds these words from a widget's context menu."""
        middle = widget.rect().center()
        event = QContextMenuEvent(
            QContextMenuEvent.Reason.Mouse, middle, widget.mapToGlobal(middle)
        )
        QApplication.sendEvent(getattr(widget, "viewport", lambda: widget)(), event)
        (menu,) = [menu for menu in widget.findChildren(QMenu) if menu.isVisible()]
        menu.close()
        self.pick_from(menu, *entries)

    def pick_from(self, menu, entry, *in_submenu):
        (action,) = [action for action in menu.actions() if entry in action.text().replace("&", "")]
        if in_submenu:
            self.pick_from(action.menu(), *in_submenu)
            return
        action.trigger()
        QApplication.processEvents()

    def agree(self):
        """Answer the question on show with yes."""
        self.click(next(button for button in self.dialog.buttons() if "Yes" in button.text()))

    def wait(self):
        """Until all background work is over."""
        self.qtbot.waitUntil(lambda: not self.window.document.jobs.are_running, timeout=120_000)

    def go_to(self, words):
        """Go to the first place that Go to finds for these words, and return its parts."""
        self.press("Ctrl+K")
        self.dialog.ui.search.setText(words)
        self.press("Return")
        return self.ui

    def open_promotion(self, promo_id):
        self.press("Ctrl+1")
        self.ui.view_all.click()
        row = column(self.ui.table, "Id").index(promo_id)
        self.click_cell(self.ui.table, row, 1, double=True)

    def open_sku(self, promo_id, sku):
        self.open_promotion(promo_id)
        row = [name.split()[0] for name in column(self.ui.grid, "SKU")].index(sku)
        self.click_cell(self.ui.grid, row, 1, double=True)


def titles(table):
    model, across = table.model(), Qt.Orientation.Horizontal
    lines = (model.headerData(k, across, 0).split("\n") for k in range(model.columnCount()))
    return [" ".join(its) if isinstance(table, Table) else its[0] for its in lines]


def rows(table):
    """What a table shows: a dictionary of texts for each row, by its `titles`."""
    model, names = table.model(), titles(table)
    return [
        {name: model.index(row, k).data() for k, name in enumerate(names)}
        for row in range(model.rowCount())
    ]


def column(table, title):
    return [row[title] for row in rows(table)]
