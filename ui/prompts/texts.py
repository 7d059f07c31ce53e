"""Asks for one line of text."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QInputDialog, QWidget


def ask(
    parent: QWidget,
    question: str,
    then: Callable[[str], object],
    *,
    text: str = "",
    choices: Sequence[str] = (),
) -> None:
    """Ask for a text, starting from `text`, or for one of some choices. Esc calls nothing."""
    dialog = QInputDialog(parent)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setWindowTitle("promotool")
    dialog.setLabelText(question)
    if choices:
        dialog.setComboBoxItems(list(choices))
    else:
        dialog.setTextValue(text)
    dialog.textValueSelected.connect(then)
    dialog.open()
