"""Builds a widget from its Designer form.

The widget's class declares `ui: "forms.parts.NameForm"`, from which mypy knows the form's parts.
"""

from functools import cache
from importlib import import_module
from importlib.resources import files
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any
from xml.etree import ElementTree

from PySide6.QtCore import QBuffer, QByteArray, QObject, Qt
from PySide6.QtUiTools import QUiLoader
from PySide6.QtWidgets import QLabel, QWidget

if TYPE_CHECKING:
    from . import parts as parts


class _Loader(QUiLoader):
    """Fills an existing widget, and makes promoted widgets from the module in their header."""

    def __init__(self, root: QWidget, modules: dict[str, str]) -> None:
        super().__init__()
        self.clearPluginPaths()
        self._root, self._modules = root, modules

    def createWidget(self, kind: str, parent: QWidget | None = None, name: str = "") -> QWidget:
        if parent is None:
            return self._root
        if kind == "QComboBox":  # Any of them may come to hold a user's long name.
            kind = "ElidedBox"
        if kind not in self._modules:
            return super().createWidget(kind, parent, name)
        widget: QWidget = getattr(import_module(self._modules[kind]), kind)(parent)
        widget.setObjectName(name)
        return widget


@cache
def _read(name: str) -> tuple[bytes, dict[str, str], set[str]]:
    source = files("promotool.forms").joinpath(f"{name}.ui").read_bytes()
    form = ElementTree.fromstring(source)
    modules = {w.findtext("class", ""): w.findtext("header", "") for w in form.iter("customwidget")}
    modules["ElidedBox"] = "promotool.ui.widgets.elided_box"
    parts = (part for tag in ("widget", "layout", "action") for part in form.iter(tag))
    return source, modules, {part.attrib["name"] for part in parts}


def load(name: str, root: QWidget) -> Any:
    """Lay `root` out as the form says. Returns the form's parts by name."""
    source, modules, names = _read(name)
    buffer = QBuffer()
    buffer.setData(QByteArray(source))
    _Loader(root, modules).load(buffer)
    found = {part: root.findChild(QObject, part) for part in names}
    for part in found.values():
        # Left to guess, a label would render a user's text that looks like HTML.
        if isinstance(part, QLabel) and part.textFormat() == Qt.TextFormat.AutoText:
            part.setTextFormat(Qt.TextFormat.PlainText)
        if isinstance(part, QLabel) and (field := part.buddy()) and not field.accessibleName():
            field.setAccessibleName(part.text().replace("&", ""))
    return SimpleNamespace(**found)
