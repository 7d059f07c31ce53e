"""Starting, opening files, background work and the unexpected."""

import multiprocessing
import sys
from datetime import date

import pytest
from flat_company import import_text
from planner import column
from PySide6.QtWidgets import QPushButton

from promotool.ui.document.navigation import PLACES, START
from promotool.ui.startup import crashes
from promotool.workspace.promotions import review

KEYS = {entry.keys: place for place, entry in PLACES.items() if entry.keys}


def test_a_first_start_offers_the_sample_company(launch):
    planner = launch()
    assert planner.window.place == START
    planner.press("Return")
    planner.wait()
    assert "simulated" in planner.window.windowTitle()
    assert len(column(planner.ui.table, "Id")) > 20
    assert planner.ui.banner.text == ""
    for keys, place in KEYS.items():
        planner.press(keys)
        planner.wait()
        assert (planner.window.place, planner.notice) == (place, "")


def test_a_new_file_is_empty_and_is_opened_at_the_next_start(launch, choose, tmp_path):
    planner = launch()
    choose(tmp_path / "Pläne & co")
    planner.click(planner.ui.new_file)
    assert (tmp_path / "Pläne & co.promo").exists()
    for keys in reversed(KEYS):
        planner.press(keys)
        planner.wait()
        assert planner.notice == ""
    planner.window.close()
    assert launch().window.windowTitle().startswith("Pläne & co")


def test_new_never_overwrites(planner, choose, trained_file):
    before = choose(trained_file).read_bytes()
    planner.press("Ctrl+Shift+N")
    assert "already exists" in planner.notice
    assert trained_file.read_bytes() == before


def test_recent_files_lead_back(planner, choose, trained_file):
    choose(trained_file)
    planner.press("Ctrl+O")
    assert planner.window.windowTitle().startswith("small")
    planner.window.ui.file_menu.aboutToShow.emit()
    planner.pick_from(planner.window.ui.recent_menu, "flat.promo")
    assert sorted(column(planner.ui.table, "Id")) == ["P1", "P2", "P3"]


def test_a_foreign_file_is_refused_and_the_open_one_stays(planner, choose, tmp_path):
    choose(tmp_path / "letter.promo").write_text("Dear planner, " * 20)
    planner.press("Ctrl+O")
    assert planner.notice == "letter.promo is not a promo file."
    assert len(column(planner.ui.table, "Id")) == 3


def test_a_file_that_ended_long_ago_opens_on_its_last_promotions(launch, cli, tmp_path):
    file = tmp_path / "old.promo"
    weeks = (date.fromisocalendar(1992, week, 1) for week in range(1, 41))
    sales = "".join(f"Shop,A,{week},50\n" for week in weeks)
    import_text(cli, file, "sales", "retailer,sku,week,units\n" + sales)
    lines = "early,Shop,A,1992-02-03\nlate,Shop,A,1992-09-07\nslip,Shop,A,2092-09-08\n"
    import_text(cli, file, "promotions", "promo_id,retailer,sku,start\n" + lines)
    planner = launch(file)
    planner.wait()
    assert column(planner.ui.table, "Id") == ["late", "slip"]
    assert column(planner.ui.table, "Extra units")[0]
    assert "1992-W25" in planner.ui.banner.text


def test_training_runs_in_the_background(launch, trained_file):
    planner = launch(trained_file)
    planner.press("Ctrl+T")
    assert planner.window.document.job_bar.isVisible()
    planner.wait()
    assert planner.notice.startswith("Now in use: Best")
    assert "best" in planner.window.ui.model_in_use.text()


def test_cancelled_training_changes_nothing(launch, trained_file):
    planner = launch(trained_file)
    before = trained_file.read_bytes()
    planner.press("Ctrl+T")
    planner.click(planner.window.document.job_bar.findChild(QPushButton))
    planner.wait()
    assert not planner.window.document.job_bar.isVisible()
    assert trained_file.read_bytes() == before


def test_training_that_is_killed_is_explained(launch, trained_file, qtbot):
    planner = launch(trained_file)
    planner.press("Ctrl+T")
    qtbot.waitUntil(lambda: bool(multiprocessing.active_children()))
    multiprocessing.active_children()[0].kill()
    planner.wait()
    assert "Nothing was changed" in planner.notice


@pytest.mark.qt_no_exception_capture
def test_an_unexpected_error_is_logged_and_loses_nothing(planner, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    crashes.report_in(planner.window)
    planner.open_promotion("P1")
    planner.click_cell(planner.ui.grid, 0, 5)
    planner.type("640")
    planner.press("Return")
    with monkeypatch.context() as broken:
        broken.setattr(review, "assemble", lambda *_: 1 / 0)
        planner.click_cell(planner.ui.grid, 0, 1, double=True)
    assert "did not expect" in planner.dialog.text()
    assert "ZeroDivisionError" in crashes.log_path().read_text("utf-8")
    planner.press("Return")
    planner.open_promotion("P1")
    assert column(planner.ui.grid, "n")[0] == "640"
