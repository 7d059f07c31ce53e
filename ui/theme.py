"""The colours and styles of the whole application, light or dark."""

import json
from functools import cache
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Literal

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication, QWidget

Tone = Literal["plain", "info", "good", "warning", "error"]
"""Each is a colour for words, and with `_back` a colour to write them on."""
GAP = 10
"""The pixels between two cards."""

_ICON_SIZES = (16, 20, 24, 32, 48)
"""In pixels, so that an icon is sharp at each usual scaling of the screen."""
_RESOURCES = files("promotool.resources")
_PALETTE = {
    "window": ("Window",),
    "surface": ("Base", "Button", "ToolTipBase", "Light"),
    "header": ("AlternateBase",),
    "line": ("Mid", "Dark"),
    "text": ("WindowText", "Text", "ButtonText", "ToolTipText", "HighlightedText"),
    "muted": ("PlaceholderText",),
    "selection": ("Highlight",),
    "accent": ("Link", "Accent"),
}

_scheme = "light"


@cache
def _colours(scheme: str) -> dict[str, QColor]:
    named = json.loads(_RESOURCES.joinpath("colours.json").read_text("utf-8"))[scheme]
    return {name: QColor(code) for name, code in named.items()}


def colour(name: str) -> QColor:
    """Return a colour of the current scheme by its name in colours.json. Do not modify it."""
    return _colours(_scheme)[name]


def icon(name: str, ink: str = "neutral") -> QIcon:
    """Return one of resources/icons in a colour. The neutral one suits both schemes."""
    return _icon(name, colour(ink).name())


@cache
def _icon(name: str, code: str) -> QIcon:
    source = _RESOURCES.joinpath("icons", f"{name}.svg").read_bytes()
    renderer = QSvgRenderer(QByteArray(source.replace(b"currentColor", code.encode())))
    drawn = QIcon()
    for size in _ICON_SIZES:
        picture = QPixmap(size, size)
        picture.fill(Qt.GlobalColor.transparent)
        with QPainter(picture) as painter:
            renderer.render(painter)
        drawn.addPixmap(picture)
    return drawn


def set_tone(widget: QWidget, tone: Tone) -> None:
    """Colour a label, a notice or the edge of a card as the style sheet says for this tone."""
    if widget.property("tone") != tone:
        widget.setProperty("tone", tone)
        widget.style().polish(widget)
        widget.update()


def apply(application: QApplication, *, dark: bool) -> None:
    global _scheme
    _scheme = "dark" if dark else "light"
    palette = QPalette(colour("surface"), colour("window"))
    for name, roles in _PALETTE.items():
        for role in roles:
            palette.setColor(QPalette.ColorRole[role], colour(name))
    for role in ("WindowText", "Text", "ButtonText"):
        palette.setColor(QPalette.ColorGroup.Disabled, QPalette.ColorRole[role], colour("neutral"))
    application.setStyle("Fusion")
    application.setPalette(palette)
    sheet = Template(_RESOURCES.joinpath("theme.qss").read_text("utf-8"))
    codes = {name: value.name() for name, value in _colours(_scheme).items()}
    application.setStyleSheet(sheet.substitute(codes, folder=Path(str(_RESOURCES)).as_posix()))
