"""What all screens share."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QWidget

from .. import forms
from ..document.navigation import Place
from ..document.open_document import OpenDocument
from ..tables.grid import Grid
from ..theme import Tone


@dataclass(frozen=True)
class Header:
    """What the window's header line says of the screen on show."""

    title: str = ""
    """Without one, the header has the name of the place."""
    note: str = ""
    tag: str = ""
    tone: Tone = "plain"


class Screen(QWidget):
    """A screen is made when it is first visited, and dropped when another file is opened.

    Its Designer form is named after its module. A part of it that is named `header_buttons` is
    moved to the window's header line.
    """

    ui: object
    header = Header()
    """The window reads this after each `present`."""
    hint = ""
    """The status bar's text about the keys that matter on this screen."""
    follows_unit = False
    """Whether the screen shows its volumes in the unit that the header line names."""

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document.window)
        self.document = document
        self.ui = forms.load(
            type(self).__module__.partition(".screens.")[2].replace(".", "_"), self
        )
        self.header_buttons: QWidget | None = getattr(self.ui, "header_buttons", None)

    def present(self, place: Place) -> None:
        """Show the file as it is now. Called on arrival and after every change."""
        raise NotImplementedError

    def arrive(self) -> None:
        """Called once after `present` when the planner comes here: put the cursor in place."""
        self.setFocus()

    def narrow_to(self, place: Place) -> None:
        """Called after `arrive` if the place names a SKU or a retailer: show just that one."""
        raise NotImplementedError

    def on_key(self, keys: str, action: Callable[[], object]) -> None:
        shortcut = QShortcut(QKeySequence(keys), self, autoRepeat=False)
        shortcut.activated.connect(action)

    @property
    def is_typing(self) -> bool:
        return any(grid.is_typing for grid in self.findChildren(Grid))

    def finish_typing(self) -> bool:
        """Enter what is being typed, and return False if it was refused and is still there."""
        return all(grid.finish_typing() for grid in self.findChildren(Grid))
