"""The colours and styles of the whole application, light or dark."""

import json
from functools import cache
from importlib.resources import files
from pathlib import Path
from string import Template

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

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


def apply(application: QApplication, *, dark: bool) -> None:
    global _scheme
    _scheme = "dark" if dark else "light"
    palette = QPalette(colour("surface"), colour("window"))
    for name, roles in _PALETTE.items():
        for role in roles:
            palette.setColor(QPalette.ColorRole[role], colour(name))
    for role in ("WindowText", "Text", "ButtonText"):
        palette.setColor(QPalette.ColorGroup.Disabled, QPalette.ColorRole[role], colour("baseline"))
    application.setStyle("Fusion")
    application.setPalette(palette)
    sheet = Template(_RESOURCES.joinpath("theme.qss").read_text("utf-8"))
    codes = {name: value.name() for name, value in _colours(_scheme).items()}
    application.setStyleSheet(sheet.substitute(codes, folder=Path(str(_RESOURCES)).as_posix()))
