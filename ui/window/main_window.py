"""The main window: the side bar, the header line, and the screen that is on show."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QMouseEvent
from PySide6.QtWidgets import QMainWindow

from promotool.domain.errors import InputError, PromotoolError
from promotool.domain.units import UNIT_NAMES, Unit
from promotool.domain.wording import counted
from promotool.workspace import file_status
from promotool.workspace.imports import conflicts

from .. import forms, manual, theme
from ..document.navigation import OVERVIEW, PLACES, START, THIS_WEEK, Place, PlaceHistory
from ..document.open_document import OpenDocument
from ..screens.screen import Screen
from ..widgets.elided_label import ElidedLabel
from . import command_list
from .commands import Commands
from .counting import Counting
from .header_line import HeaderLine
from .warm_up import WarmUp

_RETRY_MS = 300
"""While the planner is typing, a refresh is put off by this long at a time."""
_LOST = (
    "{} cannot be reached. What you are typing is kept, and promotool carries on when the drive "
    "is back. If the file was moved, open it in its new place."
)
_BACK = "{} can be reached again. Enter again what could not be saved meanwhile."
_LOGO = 18
"""The side of the picture beside the program's name, in pixels."""


class Window(QMainWindow):
    ui: "forms.parts.WindowForm"

    def __init__(self, opens_at: Place = THIS_WEEK) -> None:
        super().__init__()
        self._opens_at = opens_at
        self.ui = ui = forms.load("window", self)
        self.document = document = OpenDocument(self)
        self.commands = Commands(document, ui)
        self._screens: dict[str, Screen] = {}
        self._visits = PlaceHistory(START)
        self._retry = QTimer(self, singleShot=True, interval=_RETRY_MS)
        self._retry.timeout.connect(self.refresh)
        self._laid_out = QTimer(self, singleShot=True, interval=0)
        self._laid_out.timeout.connect(lambda: ui.screens.setUpdatesEnabled(True))
        self.header_line = HeaderLine(document, ui)
        self._hint = ElidedLabel(self, textFormat=Qt.TextFormat.PlainText)
        self._hint.setContentsMargins(4, 0, 0, 0)
        self._hint.setProperty("role", "muted")
        ui.status_bar.addWidget(self._hint, 1)
        ui.status_bar.addPermanentWidget(document.job_bar)
        ui.logo.setPixmap(theme.icon("chart-line", "sidebar_bright").pixmap(_LOGO))
        ui.places.chosen.connect(self.go)
        for place, entry in PLACES.items():
            title = " › ".join(name for name, _ in place.trail())
            self.addAction(title, entry.keys, partial(self.go, place))
        ui.unit.addItems(list(UNIT_NAMES.values()))
        ui.unit.activated.connect(self._switch_unit)
        self.addAction("Next unit", "Ctrl+U", self._next_unit)
        self.addActions([ui.back_action, ui.forward_action, ui.keys_action])
        ui.go_to_action.triggered.connect(self._ask_where_to)
        ui.manual_action.triggered.connect(
            lambda: manual.show(self, manual.TOPICS.get(self.place.screen, manual.CONTENTS))
        )
        ui.conflicts_button.clicked.connect(self.commands.decide_conflicts)
        ui.back_action.triggered.connect(lambda: self._move(self._visits.back))
        ui.forward_action.triggered.connect(lambda: self._move(self._visits.forward))
        document.file_changed.connect(self._start_over)
        document.changed.connect(self.refresh)
        document.reach_changed.connect(self._tell_reach)
        document.wanted.connect(self.go)
        document.announced.connect(ui.notice.sum_up)
        document.waiting.changed.connect(self._show_counts)
        Counting(document)
        self.warm_up = WarmUp(document, self._screen)
        self.restoreGeometry(QByteArray(QSettings().value("geometry") or b""))

    @property
    def place(self) -> Place:
        return self._visits.current

    @property
    def current(self) -> Screen:
        return self._screen(self.place.screen)

    def _screen(self, name: str) -> Screen:
        """Return the screen of this name, importing and building it when it is first needed."""
        if name not in self._screens:
            module = import_module(f"..screens.{name}", __package__)
            title = name.rpartition(".")[2].title().replace("_", "")
            self._screens[name] = getattr(module, f"{title}Screen")(self.document)
            self.ui.screens.addWidget(self._screens[name])
            self.header_line.adopt_buttons(self._screens[name])
        return self._screens[name]

    def begin(self, file: Path | None) -> None:
        """Open the given file, else the last one, and failing that show the start screen."""
        self.commands.files.open_at_start(file)
        if not self.document.has_file:
            self._arrive()

    def go(self, place: Place) -> None:
        self._move(lambda: self._visits.visit(place))

    def refresh(self) -> None:
        if self.document.is_lost:
            return
        # While a figure is being typed the screen keeps the state that it will be checked against.
        if self.current.is_typing:
            self._retry.start()
            return
        try:
            self._present()
            self._update_surroundings()
        except PromotoolError as error:
            self.document.tell(str(error), "error")

    def _present(self) -> None:
        """Have the screen show the file. A promotion that has gone leads back to the list."""
        try:
            self.current.present(self.place)
        except InputError as error:
            self.document.tell(str(error), "warning")
            if self.place.promo_id:
                self._visits.visit(OVERVIEW)
                self._arrive()

    def _move(self, step: Callable[[], None]) -> None:
        if not self.document.is_reachable():
            self._tell_reach()
        elif self.document.has_file and self.current.finish_typing():
            self.ui.notice.clear()
            step()
            self._arrive()

    def _arrive(self) -> None:
        place = self.place
        if place.screen in ("this_week", "overview"):
            self.document.last_list = Place(place.screen)
        # Left to Qt, the screen is painted again for each chart and each step of its layout.
        self.ui.screens.setUpdatesEnabled(False)
        self._laid_out.start()
        self.ui.screens.setCurrentWidget(self.current)
        self.refresh()
        if self.place == place:
            self.current.arrive()
            if place.is_narrowed:
                self.current.narrow_to(place)

    def _start_over(self) -> None:
        for screen in self._screens.values():
            self.ui.screens.removeWidget(screen)
            screen.deleteLater()
            if screen.header_buttons:
                screen.header_buttons.deleteLater()
        self._screens.clear()
        self._visits = PlaceHistory(self._opens_at)
        self.ui.notice.clear()
        self.ui.lost.clear()
        self._arrive()

    def _update_surroundings(self) -> None:
        """Update the menus, side bar, header line and status bar."""
        ui, document = self.ui, self.document
        self.commands.update()
        document.is_reviewing = self.place.screen in ("promotion", "sku")
        for part in (ui.sidebar, ui.header):
            part.setVisible(document.has_file)
        ui.back_action.setEnabled(bool(self._visits.behind))
        ui.forward_action.setEnabled(bool(self._visits.ahead))
        self._hint.setText(self.current.hint)
        if not document.has_file:
            return
        self.setWindowTitle(f"{document.workspace.path.stem} – promotool")
        ui.places.show_place(self.place)
        self.header_line.show(self.place, self.current)
        ui.model_in_use.setText(file_status.model_line(document.workspace))
        ui.unit.setCurrentIndex(list(Unit).index(document.unit))
        ui.unit.setVisible(self.current.follows_unit)
        count = len(conflicts.waiting(document.workspace))
        ui.conflicts_button.setText(f"⚠ {counted(count, 'conflict')}")
        ui.conflicts_button.setVisible(bool(count))

    def _ask_where_to(self) -> None:
        from .go_to import GoToDialog

        if self.current.finish_typing():
            menus = command_list.of_actions(self.ui.menu_bar.actions())
            places = command_list.of_actions(self.actions() if self.document.has_file else ())
            commands = [*command_list.of_screen(self.current), *places, *menus]
            others = [c for c in commands if c.keys != self.ui.go_to_action.shortcut().toString()]
            GoToDialog(self.document, others).open()

    def _tell_reach(self) -> None:
        document, path = self.document, self.document.workspace.path
        self.commands.update()
        self.ui.places.show_place(self.place)
        self.ui.lost.say(_LOST.format(path) if document.is_lost else "", "warning")
        document.tell("" if document.is_lost else _BACK.format(path.name))

    def _switch_unit(self, place: int) -> None:
        if self.document.has_file and self.current.finish_typing():
            self.document.count_in(list(Unit)[place % len(Unit)])
        self.ui.unit.setCurrentIndex(list(Unit).index(self.document.unit))

    def _next_unit(self) -> None:
        if self.ui.unit.isVisible():
            self._switch_unit(self.ui.unit.currentIndex() + 1)

    def _show_counts(self) -> None:
        waiting, places = self.document.waiting, self.ui.places
        promotions, findings = waiting.promotions, waiting.findings or 0
        places.show_count("overview", promotions, f"Needs you: {counted(promotions, 'promotion')}")
        places.show_count("data", findings, f"{counted(findings, 'finding')} in the data check")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.BackButton:
            self.ui.back_action.trigger()
        elif event.button() == Qt.MouseButton.ForwardButton:
            self.ui.forward_action.trigger()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        # Explorer stands still until the drop returns, and what follows may ask for a file name.
        QTimer.singleShot(0, self, partial(self.commands.take, *paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._screens and not self.current.finish_typing():
            event.ignore()
            return
        QSettings().setValue("geometry", self.saveGeometry())
        self._retry.stop()
        self.document.close()
