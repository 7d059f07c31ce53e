"""A drop-down list of retailers or brands, with all of them as its first entry."""

from collections.abc import Iterable

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QComboBox

from promotool.domain.planning import EVERY

ALL_RETAILERS = "All retailers"


def list_retailers(box: QComboBox, retailers: Iterable[str]) -> str:
    return list_names(box, retailers, ALL_RETAILERS)


def list_names(box: QComboBox, names: Iterable[str], every: str) -> str:
    """Fill the list without a signal, keep the choice if it is still there, and return it."""
    chosen = box.currentData()
    with QSignalBlocker(box):
        box.clear()
        for name in (EVERY, *names):
            box.addItem(name or every, name)
        box.setCurrentIndex(max(box.findData(chosen), 0))
    return str(box.currentData())
