"""A shared drive that goes away and comes back. Its folder is renamed meanwhile."""

import errno
import os
import shutil
import sqlite3
import sys
import threading
from contextlib import closing
from pathlib import Path

import pytest
from flat_company import query
from planner import column
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication, QFileDialog

from promotool.ui.document import file_watch
from promotool.ui.document.navigation import START
from promotool.workspace import Workspace
from promotool.workspace.promotions.entry import entering

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Renames an open file's folder")


class Share:
    def __init__(self, folder, file):
        self.folder, self._away = folder, folder.with_name("away")
        folder.mkdir()
        self.file = shutil.copy(file, folder / "plan.promo")

    def drop(self):
        self.folder.rename(self._away)

    def come_back(self):
        """As another file, so that the old connection is of no use."""
        shutil.copytree(self._away, self._away.with_name("back")).rename(self.folder)
        shutil.rmtree(self._away)


@pytest.fixture
def share(tmp_path, flat_file):
    return Share(tmp_path / "share", flat_file)


@pytest.fixture
def refuse_access(share, monkeypatch):
    """As a server does that no longer knows the user: even `exists` raises."""
    stat = os.stat

    def refusing(path, **how):
        if isinstance(path, str | Path) and Path(path).is_relative_to(share.folder):
            raise PermissionError(errno.EACCES, "Access is denied", str(path))
        return stat(path, **how)

    def refuse(refused=True):
        monkeypatch.setattr(os, "stat", refusing if refused else stat)

    return refuse


def wait_until_lost(planner, is_lost=True):
    planner.qtbot.waitUntil(lambda: bool(planner.window.ui.lost.text) == is_lost, timeout=20_000)


def test_the_program_starts_without_its_last_file_and_opens_it_later(launch, share, refuse_access):
    launch(share.file).window.close()
    refuse_access()
    planner = launch()
    assert planner.window.place == START and "cannot be reached" in planner.notice
    refuse_access(False)
    planner.qtbot.waitUntil(lambda: planner.window.document.has_file, timeout=20_000)
    assert (len(column(planner.ui.table, "Id")), planner.notice) == (3, "")


@pytest.mark.parametrize("words", ["train {}", "import {} sales {}", "demo {}", "check {}"])
def test_a_command_says_that_the_file_cannot_be_reached(cli, share, refuse_access, words):
    refuse_access()
    said = cli(*(word.format(share.file) for word in words.split()), fails=True).stderr
    assert "plan.promo cannot be reached" in said


def test_a_typed_figure_outlasts_the_drive(launch, share):
    planner = launch(share.file)
    planner.open_sku("P1", "0001")
    planner.click_cell(planner.ui.grid, 2, 4)
    planner.wait()
    planner.type("555")
    share.drop()
    planner.press("Return", "Ctrl+2")
    wait_until_lost(planner)
    assert planner.window.place.screen == "sku" and QApplication.focusWidget().text() == "555"
    share.come_back()
    wait_until_lost(planner, False)
    assert "can be reached again" in planner.notice
    planner.press("Return")
    assert query(share.file, "SELECT units FROM edits") == [(555,)]
    planner.press("Ctrl+Z")
    assert query(share.file, "SELECT units FROM edits") == []


def test_an_export_waits_for_the_drive(launch, share, choose, tmp_path):
    planner, out = launch(share.file), choose(tmp_path / "erp.csv")
    planner.press("Ctrl+E")
    planner.wait()
    ui = planner.dialog.ui
    share.drop()
    planner.click(ui.save)
    planner.wait()
    assert not out.exists() and "drive" in ui.notice.text
    share.come_back()
    planner.qtbot.waitUntil(ui.save.isEnabled, timeout=20_000)
    planner.click(ui.save)
    planner.wait()
    assert out.exists()


def test_no_empty_file_takes_the_place_of_one_that_is_away(launch, share):
    planner = launch(share.file)
    planner.wait()
    share.drop()
    share.folder.mkdir()  # As a mount point is.
    wait_until_lost(planner)
    planner.window.close()
    assert list(share.folder.iterdir()) == []


def test_a_share_that_hangs_holds_up_only_the_watch(launch, share, monkeypatch):
    planner, stat, answers, by_window = launch(share.file), os.stat, threading.Event(), []
    planner.wait()
    document = planner.window.document

    def hanging(path, **how):
        if path == share.file and threading.current_thread() is threading.main_thread():
            by_window.append("stat")
        elif path == share.file:
            answers.wait()
        return stat(path, **how)

    def is_left_alone():
        by_window.clear()
        planner.qtbot.wait(1100)
        assert by_window == []

    document.workspace.store.db.conn.set_trace_callback(by_window.append)
    planner.qtbot.waitUntil(is_left_alone, timeout=20_000)
    monkeypatch.setattr(file_watch, "_SECONDS_TO_ANSWER", 0.5)
    monkeypatch.setattr(os, "stat", hanging)
    wait_until_lost(planner)
    planner.press("Ctrl+2")
    assert by_window == []
    answers.set()
    wait_until_lost(planner, False)


def test_a_synced_folder_is_named_once_and_never_proposed(launch, flat_file, monkeypatch):
    monkeypatch.setenv("OneDrive", str(flat_file.parent))
    planner, proposed = launch(flat_file), []
    assert "OneDrive syncs" in planner.notice
    planner.window.commands.files.open(flat_file)
    assert planner.notice == ""
    QSettings().setValue("folder", str(flat_file.parent))
    monkeypatch.setattr(
        QFileDialog, "getSaveFileName", lambda *words: (proposed.append(words[2]) or "", "")
    )
    planner.window.ui.new_action.trigger()
    assert proposed == [str(Path.home() / "Promotions.promo")]


def test_a_dead_connection_that_looks_locked_is_replaced(share, flat_file):
    with Workspace(share.file, patience=0) as workspace:
        with closing(sqlite3.connect(share.file)) as colleague:
            colleague.execute("BEGIN EXCLUSIVE")
            assert workspace.is_reachable()
        with closing(sqlite3.connect(flat_file)) as never_ending:
            never_ending.execute("BEGIN EXCLUSIVE")
            workspace.store.close()
            workspace.store._connection = sqlite3.connect(flat_file, timeout=0)
            assert workspace.is_reachable()
        entering.set_status(workspace, ["P1"], "Draft")
    assert query(share.file, "SELECT status FROM promotions WHERE promo_id = 'P1'") == [("Draft",)]
