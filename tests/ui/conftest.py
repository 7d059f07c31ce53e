"""A real window on a real file, with the user's settings and folders kept out of it."""

import gc

import platformdirs
import pytest
from planner import Planner
from PySide6.QtCore import QEvent, QLocale, QSettings
from PySide6.QtWidgets import QFileDialog

from promotool.ui import theme
from promotool.ui.document.navigation import OVERVIEW
from promotool.ui.window.main_window import Window


@pytest.fixture(scope="session", autouse=True)
def _application(qapp):
    qapp.setOrganizationName("promotool")
    qapp.setApplicationName("promotool")
    theme.apply(qapp, dark=False)
    gc.collect()
    gc.freeze()  # What is loaded by now stays, and need not be walked again after each window.


@pytest.fixture(autouse=True)
def _private(tmp_path, monkeypatch):
    QLocale.setDefault(QLocale("en_GB"))
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path))
    for folder in ("user_data_path", "user_log_path"):
        monkeypatch.setattr(platformdirs, folder, lambda *_, name=folder: tmp_path / name)


@pytest.fixture
def choose(monkeypatch):
    """Sets the answer of the system's next Open and Save dialogs."""

    def answer(path):
        for dialog in ("getOpenFileName", "getSaveFileName"):
            monkeypatch.setattr(QFileDialog, dialog, lambda *_: (str(path), ""))
        monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(path))
        return path

    return answer


@pytest.fixture
def launch(qtbot, qapp):
    """Opens a window, on a file or on none, and returns the `Planner` at it.

    Unless told otherwise it opens at the promotions, so that no test waits for This week's jobs.
    """
    windows = []

    def open_window(file=None, at=OVERVIEW):
        windows.append(window := Window(at))
        window.begin(file)
        window.show()
        with qtbot.waitActive(window):
            window.activateWindow()
        return Planner(qtbot, window)

    gc.disable()  # As in the application: no job's thread may collect a widget.
    yield open_window
    for window in windows:
        window.document.close()
        window.hide()
        window.deleteLater()
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    windows.clear()
    gc.enable()
    gc.collect()
    assert not [widget for widget in qapp.topLevelWidgets() if widget.isVisible()]


@pytest.fixture
def planner(launch, flat_file):
    return launch(flat_file)
