"""All that can be done at this moment: the buttons of the screen on show, and the menus."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractItemView, QMenu, QPushButton, QTabWidget, QWidget


@dataclass(frozen=True)
class Command:
    title: str
    keys: str
    run: Callable[[], object]


def of_screen(screen: QWidget) -> Iterator[Command]:
    """Yield a command for each of the screen's buttons, menu entries and tabs that is usable."""
    buttons = getattr(screen, "header_buttons", None)
    in_header = buttons.findChildren(QWidget) if buttons else []
    for part in (*in_header, *screen.findChildren(QWidget)):
        if not (part.isVisible() and part.isEnabled()):
            continue
        if isinstance(part, QPushButton):
            own = [Command(_plain(part.text()), "", part.click)]
            yield from of_actions(part.menu().actions()) if part.menu() else own
        elif isinstance(part, QAbstractItemView):
            yield from of_actions(part.actions())
        elif isinstance(part, QTabWidget):
            for tab in filter(part.isTabVisible, range(part.count())):
                yield Command(_plain(part.tabText(tab)), "", partial(part.setCurrentIndex, tab))


def of_actions(actions: Iterable[QAction]) -> Iterator[Command]:
    for action in actions:
        if action.isEnabled() and action.isVisible() and action.text():
            if isinstance(menu := action.menu(), QMenu):
                yield from of_actions(menu.actions())
            else:
                yield Command(_plain(action.text()), action.shortcut().toString(), action.trigger)


def _plain(caption: str) -> str:
    return re.sub("&(.)", r"\1", caption)
