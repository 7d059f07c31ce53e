"""The manual in the window. F1 opens it at what explains the screen or dialog on show."""

from PySide6.QtWidgets import QWidget

from .topics import CONTENTS, KEYS, TOPICS

__all__ = ["CONTENTS", "KEYS", "TOPICS", "show"]


def show(owner: QWidget, link: str) -> None:
    """Open the manual at a link.

    A dialog blocks every other window, so each owner gets a manual window of its own.
    """
    from .window import ManualWindow

    own = (child for child in owner.children() if isinstance(child, ManualWindow))
    (next(own, None) or ManualWindow(owner)).open_at(link)
