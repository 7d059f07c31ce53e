"""Importing through the dialog."""

import sqlite3
from contextlib import closing

import pytest
from flat_company import import_text, monday, query
from planner import column, rows
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QPushButton
from xlsxwriter import Workbook

HEADERS = "retailer,sku,week,units\n"


@pytest.fixture
def offer(planner, choose, tmp_path):
    """Chooses a file in the dialog, and returns the dialog's parts once it is read."""

    def choose_file(name, content=None):
        if content is not None:
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        choose(tmp_path / name)
        if not planner.dialog:
            planner.press("Ctrl+I")
        planner.click(planner.dialog.ui.choose)
        planner.wait()
        return planner.dialog.ui

    return choose_file


def answer(planner, box, text):
    assert box.findText(text) >= 0
    box.setCurrentText(text)
    planner.wait()


def commit(planner):
    planner.click(planner.dialog.ui.commit)
    planner.wait()


def test_it_says_what_will_change_and_then_changes_that(planner, offer, flat_file):
    ui = offer("sales.csv", f"{HEADERS}North,0001,{monday(-1)},7\nWest,0009,{monday(-1)},8\n")
    assert ui.outcome.text() == (
        "Consumer sales: 1 row will be added, 1 changed, 0 unchanged. "
        "1 new retailer: West. 1 new SKU: 0009."
    )
    assert column(ui.understood, "Week") == [f"{monday(-1):%G-W%V}"] * 2
    small = "SELECT retailer, units FROM sales WHERE units < 10 ORDER BY units"
    assert query(flat_file, small) == []
    assert not ui.train.isVisible()
    planner.press("Return")
    planner.wait()
    assert query(flat_file, small) == [("North", 7), ("West", 8)]
    assert ui.train.isVisible() and "Train" in ui.notice.text


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("sales.xlsx", b"PK\x03\x04 cut off", "sales.xlsx cannot be read"),
        ("sales.csv", "", "empty"),
        ("sales.csv", "retailer,sku,units\nNorth,0001,5\n", "There is no week column"),
        ("sales.csv", f"{HEADERS}North,0001,{monday(0)},many\n", "No row can be read"),
    ],
)
def test_a_malformed_file_gets_a_clear_message_and_changes_nothing(
    planner, offer, flat_file, name, content, said
):
    before = flat_file.read_bytes()
    ui = offer(name, content)
    assert said in ui.notice.text and "--" not in ui.notice.text
    assert not ui.commit.isEnabled()
    planner.press("Return", "Escape")
    planner.wait()
    assert flat_file.read_bytes() == before


def test_bad_rows_stop_the_import_until_they_are_skipped(planner, offer, flat_file):
    ui = offer("sales.csv", f"{HEADERS}North,0001,{monday(0)},7\nNorth,0002,{monday(0)},many\n")
    (problem,) = rows(ui.problems)
    assert (problem["Row"], problem["Column"]) == ("3", "units") and "many" in problem["Problem"]
    assert ui.problems.isVisible() and not ui.commit.isEnabled()
    ui.skip.click()
    commit(planner)
    assert query(flat_file, f"SELECT sku FROM sales WHERE week = '{monday(0)}'") == [("0001",)]
    assert "1 row skipped" in ui.notice.text


def test_cancel_leaves_the_file_as_it_was(planner, offer, flat_file):
    ui = offer("sales.csv", f"{HEADERS}West,0001,{monday(0)},7\n")
    with closing(sqlite3.connect(flat_file)) as colleague:
        colleague.execute("BEGIN IMMEDIATE")  # Holds the import up until Cancel is pressed.
        planner.click(ui.commit)
        planner.press("Escape")
        planner.click(ui.job_bar.findChild(QPushButton))
    planner.wait()
    assert query(flat_file, "SELECT * FROM retailers WHERE retailer = 'West'") == []
    assert ui.commit.isVisible() and ui.commit.isEnabled()


def test_pasted_rows_that_fit_several_kinds_are_not_guessed(planner, flat_file):
    QGuiApplication.clipboard().setText(f"{HEADERS}North,0001,{monday(0)},7".replace(",", "\t"))
    planner.press("Ctrl+I", "Ctrl+V")
    planner.wait()
    ui = planner.dialog.ui
    assert "consumer sales, shipments or" in ui.notice.text and not ui.commit.isEnabled()
    answer(planner, ui.kind, "Shipments")
    commit(planner)
    assert query(flat_file, "SELECT sku, units FROM shipments") == [("0001", 7)]


def test_a_mapping_is_remembered_with_its_kind(planner, offer, flat_file):
    text = "Chain X,sku,week,Gone out\nNorth,0001,{},{}\n"
    ui = offer("monday.csv", text.format(monday(0), 7))
    answer(planner, ui.kind, "Shipments")
    answer(planner, ui.mapping.choices["Chain X"], "Retailer")
    answer(planner, ui.mapping.choices["Gone out"], "Units")
    commit(planner)
    planner.press("Escape")
    ui = offer("tuesday.csv", text.format(monday(1), 9))
    assert ui.kind.currentText() == "Shipments"
    commit(planner)
    assert query(flat_file, "SELECT units FROM shipments ORDER BY week") == [(7,), (9,)]


@pytest.mark.parametrize(
    ("cells", "option", "choice", "stored"),
    [
        ("03/04/2023,7", "date_order", "Month first", ("2023-02-27", 7)),
        ("W10,7", "year", "2023", ("2023-03-06", 7)),
        ('2023-03-06,"1.234"', "decimal", "Comma: 1.234,5", ("2023-03-06", 1234)),
    ],
)
def test_an_option_settles_an_ambiguity(planner, offer, flat_file, cells, option, choice, stored):
    ui = offer("shipments.csv", f"{HEADERS}North,0001,{cells}\n")
    answer(planner, getattr(ui, option), choice)
    commit(planner)
    assert query(flat_file, "SELECT week, units FROM shipments") == [stored]


def test_a_sheet_is_chosen_when_several_fit(planner, offer, flat_file, tmp_path):
    with Workbook(tmp_path / "shipments.xlsx") as workbook:
        for name, units in (("Old", 1), ("New", 2)):
            sheet = workbook.add_worksheet(name)
            sheet.write_row(0, 0, HEADERS.strip().split(","))
            sheet.write_row(1, 0, ["North", "0001", "2023-03-06", units])
    ui = offer("shipments.xlsx")
    assert "Choose one under “Sheet”" in ui.notice.text
    answer(planner, ui.sheet, "New")
    commit(planner)
    assert query(flat_file, "SELECT units FROM shipments") == [(2,)]


def test_the_command_line_uses_a_remembered_mapping(planner, offer, cli, flat_file):
    text = "retailer,sku,week,Gone out\nNorth,0001,{},{}\n"
    ui = offer("shipments.csv", text.format(monday(0), 7))
    answer(planner, ui.mapping.choices["Gone out"], "Units")
    commit(planner)
    import_text(cli, flat_file, "shipments", text.format(monday(1), 9))
    assert query(flat_file, "SELECT units FROM shipments ORDER BY week") == [(7,), (9,)]


def test_the_questions_about_a_portals_order_lines(planner, offer, flat_file):
    ui = offer("shipments.csv", "sku,week,units\n0001,2023-03-05,7\n0001,2023-03-05,2\n")
    assert "Whose figures" in ui.notice.text and "--" not in ui.notice.text
    ui.retailer.setFocus()
    planner.type("West")
    planner.press("Tab")
    planner.wait()
    assert "add up?" in column(ui.problems, "Problem")[0] and "add up?" in ui.notice.text
    answer(planner, ui.add_up, "Yes, they are order lines")
    assert column(ui.understood, "Week") == ["2023-W09"]
    answer(planner, ui.week_date, "The first day")
    assert ui.understood.isVisible() and column(ui.understood, "Week") == ["2023-W10"]
    commit(planner)
    stored = query(flat_file, "SELECT retailer, week, units FROM shipments")
    assert stored == [("West", "2023-03-06", 9)]


def test_a_large_change_is_said_beforehand_and_the_data_is_checked_afterwards(planner, offer):
    ui = offer("sales.csv", f"{HEADERS}North,0001,{monday(-9)},900\n")
    assert "factor of 9.0" in ui.warnings.text
    commit(planner)
    assert "1 finding" in ui.notice.text
    planner.press("Escape")
    assert planner.window.ui.places.counts["data"] == 1


def test_an_import_is_undone_from_the_list(planner, offer):
    offer("promotions.csv", f"promo_id,retailer,sku,start\nP9,North,0001,{monday(9)}\n")
    commit(planner)
    planner.press("Escape")
    planner.window.ui.imports_action.trigger()
    ui = planner.dialog.ui
    planner.click(ui.undo)
    planner.wait()
    assert column(ui.table, "State")[0] == "Undone" and not ui.undo.isEnabled()
    assert "1 row removed" in ui.notice.text
    assert sorted(column(planner.ui.table, "Id")) == ["P1", "P2", "P3"]


def test_a_template_is_recognised_when_it_comes_back(planner, offer, choose, tmp_path):
    planner.press("Ctrl+I")
    choose(tmp_path / "blank.xlsx")
    planner.pick_from(planner.dialog.ui.template.menu(), "Promotions")
    assert offer("blank.xlsx").kind.currentText() == "Promotions"


def test_restoring_takes_back_an_import_and_is_logged(planner, offer, flat_file):
    offer("promotions.csv", f"promo_id,retailer,sku,start\nP9,North,0001,{monday(9)}\n")
    commit(planner)
    planner.press("Escape")
    assert "P9" in column(planner.ui.table, "Id")
    planner.window.ui.restore_action.trigger()
    ui = planner.dialog.ui
    planner.click(ui.back_up)
    planner.wait()
    assert column(ui.table, "Occasion") == ["On request", "Before importing promotions"]
    planner.click_cell(ui.table, 1, 0)
    planner.click(ui.restore)
    planner.wait()
    assert sorted(column(planner.ui.table, "Id")) == ["P1", "P2", "P3"]
    ((label,),) = query(flat_file, "SELECT label FROM actions ORDER BY id DESC LIMIT 1")
    assert label.startswith("Restore the backup of")


def test_a_damaged_backup_is_refused(planner, flat_file):
    planner.window.ui.restore_action.trigger()
    ui = planner.dialog.ui
    assert not ui.restore.isEnabled()
    planner.click(ui.back_up)
    planner.wait()
    (backup,) = flat_file.parent.glob("*/*on request.promo")
    backup.write_bytes(b"not a database" * 100)
    before = flat_file.read_bytes()
    planner.click(ui.restore)
    planner.wait()
    assert backup.name in ui.notice.text
    assert flat_file.read_bytes() == before


def test_a_column_of_unclear_meaning_waits_for_an_answer(planner, offer):
    rows = f"North,0001,{monday(-2)},7,Delivered\nNorth,0001,{monday(-1)},8,Backorder\n"
    ui = offer("shipments.csv", f"retailer,sku,week,units,Status\n{rows}")
    assert "Backorder" in ui.notice.text and not ui.commit.isEnabled()
    answer(planner, ui.mapping.choices["Status"], "Leave out")
    assert ui.commit.isEnabled()
