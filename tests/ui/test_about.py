"""Help › About."""

import tomllib
from pathlib import Path

from PySide6.QtCore import Qt, qVersion
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QMessageBox

PROJECT = Path(__file__).resolve().parents[2] / "pyproject.toml"


def about(planner):
    planner.window.ui.about_action.trigger()
    return message(planner)


def message(planner):
    (box,) = [box for box in planner.window.findChildren(QMessageBox) if box.isVisible()]
    return box


def test_about_gives_the_version_and_the_notice_of_qt(planner):
    version = tomllib.loads(PROJECT.read_text("utf-8"))["project"]["version"]
    box = about(planner)
    assert box.text().startswith(f"promotool {version}\n")
    assert f"Qt {qVersion()}" in box.text()
    assert "GNU Lesser General Public License" in box.text()
    assert [button.text() for button in box.buttons()] == ["OK"]


def test_an_installed_copy_opens_its_licences_or_says_where_they_are(
    planner, qtbot, tmp_path, monkeypatch
):
    licences, opened = tmp_path / "Third-party licences.txt", []
    licences.touch()
    monkeypatch.setattr("sys.prefix", str(tmp_path / "runtime"))
    monkeypatch.setattr(QDesktopServices, "openUrl", opened.append)
    buttons = {button.text(): button for button in about(planner).buttons()}
    assert set(buttons) == {"OK", "&Licences and source"}
    qtbot.mouseClick(buttons["&Licences and source"], Qt.MouseButton.LeftButton)
    assert [Path(url.toLocalFile()) for url in opened] == [licences]
    assert message(planner).text().endswith(str(licences))
