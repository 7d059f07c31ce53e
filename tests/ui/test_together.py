"""Several people in one file: the colleague is a process of its own."""

import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from planner import rows
from PySide6.QtWidgets import QApplication

COLLEAGUE = """
import sys
from pathlib import Path
from promotool.workspace import Workspace
from promotool.workspace.promotions import editing, review
with Workspace(Path(sys.argv[1])) as workspace:
    workspace.person = "colleague"
    figures = {("0001", int(sys.argv[2])): float(sys.argv[3])}
    editing.set_figures(workspace, review.plan(workspace, "P1"), figures)
"""


@pytest.fixture
def colleague_types(flat_file):
    def run(offset, units):
        words = [sys.executable, "-c", COLLEAGUE, flat_file, str(offset), str(units)]
        subprocess.run(words, check=True)

    return run


@pytest.fixture
def at_sku(planner):
    planner.open_sku("P1", "0001")
    planner.click_cell(planner.ui.grid, 2, 4)
    return planner


def dp(planner, week="n"):
    return rows(planner.ui.grid)[2][week]


def test_a_colleagues_edit_appears_by_itself(at_sku, colleague_types, qtbot):
    colleague_types(0, 321)
    qtbot.waitUntil(lambda: dp(at_sku) == "321", timeout=20_000)


def test_two_edits_of_one_figure_never_overwrite_silently(at_sku, colleague_types, qtbot):
    at_sku.type("555")
    colleague_types(0, 321)
    with qtbot.waitSignal(at_sku.window.document.changed, timeout=20_000):
        pass
    at_sku.press("Return")
    assert at_sku.notice.startswith("colleague changed this to 321")
    assert (dp(at_sku), QApplication.focusWidget().text()) == ("321", "555")
    at_sku.press("Return")
    assert (dp(at_sku), at_sku.notice) == ("555", "")


def test_edits_of_different_weeks_both_stand(at_sku, colleague_types):
    at_sku.type("555")
    colleague_types(1, 321)
    at_sku.press("Return")
    assert (dp(at_sku), dp(at_sku, "n+1")) == ("555", "321")


def test_undo_does_not_take_back_a_colleagues_figure(at_sku, colleague_types):
    at_sku.type("555")
    at_sku.press("Return")
    colleague_types(0, 321)
    at_sku.press("Ctrl+Z")
    assert "colleague" in at_sku.notice
    assert dp(at_sku) == "321"


def test_a_locked_file_says_so_and_keeps_what_was_typed(at_sku, flat_file):
    at_sku.type("555")
    with closing(sqlite3.connect(flat_file)) as other:
        other.execute("BEGIN IMMEDIATE")
        at_sku.press("Return")
    assert "in use by someone else" in at_sku.notice
    at_sku.press("Return")
    assert dp(at_sku) == "555"


def test_a_read_only_file_can_be_read_and_keeps_what_was_typed(launch, flat_file, monkeypatch):
    # File permissions do not bind an administrator, so SQLite itself is told to open it so.
    connect = sqlite3.connect
    monkeypatch.setattr(
        sqlite3, "connect", lambda path, **how: connect(f"{path.as_uri()}?mode=ro", uri=True, **how)
    )
    planner = launch(flat_file)
    planner.open_sku("P1", "0001")
    planner.type("555")
    planner.press("Return")
    assert "read-only" in planner.notice
    assert QApplication.focusWidget().text() == "555"
