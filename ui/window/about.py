"""Help › About: the version, and the notice that Qt's licence asks for."""

from importlib.metadata import version
from pathlib import Path

import PySide6
from PySide6.QtCore import QUrl, qVersion
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QMessageBox, QWidget

from promotool import installation

from ..prompts import messages


def show(window: QWidget) -> None:
    text = (
        f"promotool {version('promotool')}\n\n"
        "Promotion forecasting for demand planners, after the method of Kock (2012).\n\n"
        f"It uses Qt {qVersion()} and Qt for Python {PySide6.__version__}, © The Qt Company Ltd. "
        "and other contributors, under the GNU Lesser General Public License, version 3."
    )
    box = messages.show(window, text, QMessageBox.Icon.Information)
    if licences := installation.licences_file():
        box.setStandardButtons(QMessageBox.StandardButton.Ok)
        button = box.addButton("&Licences and source", QMessageBox.ButtonRole.HelpRole)
        button.clicked.connect(lambda: _open(window, licences))


def _open(window: QWidget, licences: Path) -> None:
    if not QDesktopServices.openUrl(QUrl.fromLocalFile(licences)):
        messages.show(window, f"No program would open the licences. They are in:\n{licences}")
