"""A drop-down list of retailers, with all of them as its first entry."""

from collections.abc import Iterable

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QComboBox

from promotool.domain.planning import EVERY

ALL_RETAILERS = "All retailers"


def list_retailers(box: QComboBox, retailers: Iterable[str]) -> str:
    """Fill the list without a signal, keep the choice if it is still there, and return it."""
    chosen = box.currentData()
    with QSignalBlocker(box):
        box.clear()
        for retailer in (EVERY, *retailers):
            box.addItem(retailer or ALL_RETAILERS, retailer)
        box.setCurrentIndex(max(box.findData(chosen), 0))
    return str(box.currentData())
