"""Keeps Python's cycle collector on the window's thread.

Left to itself it runs in whichever thread allocates, and Qt crashes if that destroys a widget.
pyqtgraph has a collector for this, but importing it would put the charts on the start-up path.
"""

import gc

from PySide6.QtCore import QObject, QTimer

_EVERY_MS = 1000
"""How often to check whether a collection is due. pyqtgraph's collector uses the same."""


def collect_on_this_thread(owner: QObject) -> None:
    gc.freeze()  # What start-up has loaded stays, and need never be walked again.
    gc.disable()
    timer = QTimer(owner, interval=_EVERY_MS)
    timer.timeout.connect(_collect_if_due)
    timer.start()


def _collect_if_due() -> None:
    due = [count > limit for count, limit in zip(gc.get_count(), gc.get_threshold(), strict=True)]
    if due[0]:
        gc.collect(2 if due[2] else 1 if due[1] else 0)
