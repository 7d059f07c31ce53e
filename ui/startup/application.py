"""Starts the window."""

import sys
from importlib.resources import files
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from .. import theme
from ..window.main_window import Window
from . import crashes, garbage

# How long a job may keep Python's lock while the window waits for it. The default is 5 ms, and
# one repaint asks for the lock hundreds of times.
_SWITCH_SECONDS = 0.0002


def open_window(application: QApplication, file: Path | None) -> Window:
    application.setOrganizationName("promotool")
    application.setApplicationName("promotool")
    application.setWindowIcon(QIcon(str(files("promotool.resources") / "icon.svg")))
    hints = application.styleHints()
    theme.apply(application, dark=hints.colorScheme() == Qt.ColorScheme.Dark)
    sys.setswitchinterval(_SWITCH_SECONDS)
    window = Window()

    def follow_system(scheme: Qt.ColorScheme) -> None:
        theme.apply(application, dark=scheme == Qt.ColorScheme.Dark)
        window.refresh()

    hints.colorSchemeChanged.connect(follow_system)
    crashes.report_in(window)
    garbage.collect_on_this_thread(window)
    window.begin(file)
    window.show()
    return window


def run(file: Path | None) -> int:
    application = QApplication(sys.argv[:1])
    window = open_window(application, file)
    try:
        return application.exec()
    finally:
        window.document.close()
