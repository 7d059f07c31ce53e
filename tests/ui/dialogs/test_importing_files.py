"""Several files at once, and Refresh."""

import csv
from dataclasses import replace

import pytest
from flat_company import FLAT_FILES, exported, monday, query
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QPushButton
from xlsxwriter import Workbook

from promotool.workspace.promotions import review
from promotool.workspace.promotions.entry import entering


def drop(planner, *paths, on=None):
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(path) for path in paths])
    how = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    (on or planner.window).dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, dropped, *how))
    planner.qtbot.waitUntil(lambda: planner.dialog is not None)
    planner.wait()
    return planner.dialog.ui


def kinds(ui):
    return {ui.files.item(k, 0).text(): box.currentText() for k, box in enumerate(ui.files.choices)}


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "extracts").mkdir()
    return folder


def details(planner):
    planner.click(planner.window.ui.notice.findChild(QPushButton, "offer"))
    return planner.notice


def test_from_a_dropped_folder_to_a_first_export_and_next_weeks_refresh(launch, choose, folder):
    for name, text in zip(("c.csv", "b verkoop.csv", "a.csv"), FLAT_FILES.values(), strict=True):
        (folder / name).write_text(text.replace(",0001,", ",1,"), "utf-8")
    (folder / "notes.txt").write_text("Ask Sales about week 12", "utf-8")
    planner, file = launch(), choose(folder / "plan.promo")
    ui = drop(planner, folder)
    assert kinds(ui) == {
        "a.csv": "Promotions",
        "b verkoop.csv": "Consumer sales",
        "c.csv": "Products",
        "notes.txt": "Leave out",
    }
    planner.click(ui.commit)
    planner.wait()
    assert query(file, "SELECT sku FROM products") == [("0001",), ("0002",)]
    assert planner.notice == "Imported 3 files. The data check has no findings."
    assert "Now in use" in details(planner)
    out = choose(folder.with_name("erp.csv"))
    planner.press("Ctrl+E")
    planner.wait()
    planner.click(planner.dialog.ui.save)
    planner.wait()
    assert exported(out)["North", "0001", monday(4)] > 100

    while planner.dialog:
        planner.press("Escape")
    with (folder / "b verkoop.csv").open("a") as sales:
        sales.write(f"North,1,{monday(0)},104\nNord,1,{monday(0)},7\n")
    planner.press("F5")
    planner.wait()
    assert planner.dialog is None and "\n" not in planner.notice
    assert planner.notice.startswith("Imported b verkoop.csv. 1 new retailer: Nord.")
    assert "2 rows added" in details(planner) and "No training was needed" in planner.notice
    assert query(file, "SELECT count(*) FROM models") == [(1,)]


def test_a_workbook_asks_only_what_is_unclear(planner, flat_file, tmp_path):
    flat = "".join(f"North,0001,{monday(k)},100,{25 * (k == -3)}\n" for k in range(-6, 0))
    sheets = {
        "Cover": "Weekly report",
        "Blad1": f"sku,week,units\n0001,{monday(-1)},60",
        "Sales": "retailer,sku,week,units,discount\n" + flat,
        "Plan": f"retailer,sku,{monday(20)},{monday(21)}\nSouth,0002,,1+1",
    }
    with Workbook(path := tmp_path / "book.xlsx") as book:
        for name, text in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(csv.reader(text.splitlines())):
                sheet.write_row(number, 0, row)
    ui = drop(planner, path)
    shown = [box.currentText() for box in ui.files.choices]
    assert shown == ["Leave out", "", "Consumer sales", "Promotions", "Promotions"]
    assert not ui.commit.isEnabled()
    ui.files.choices[1].setCurrentText("Shipments")
    planner.wait()
    assert "no retailer column" in ui.files.item(1, 2).text()
    planner.click(ui.files.buttons[1])
    planner.wait()
    closer = planner.dialog.ui
    closer.retailer.setFocus()
    planner.type("South")
    planner.press("Tab")
    planner.wait()
    planner.click(closer.commit)
    planner.wait()
    assert query(flat_file, "SELECT * FROM shipments") == []
    planner.click(ui.commit)
    planner.qtbot.waitUntil(lambda: planner.dialog is None)
    assert query(flat_file, "SELECT retailer, units FROM shipments") == [("South", 60)]
    assert query(flat_file, "SELECT count(*) FROM promotions") == [(5,)]


def test_refresh_stops_at_a_large_change(planner, cli, flat_file):
    source = flat_file.with_name("sales.csv")
    source.write_text(FLAT_FILES["sales"], "utf-8")
    cli("import", flat_file, "sales", source)
    source.write_text(FLAT_FILES["sales"].replace(",100", ",1200"), "utf-8")
    planner.press("F5")
    planner.wait()
    assert "factor of 12.0" in planner.dialog.ui.files.item(0, 2).text()
    assert query(flat_file, "SELECT max(units) FROM sales") == [(100,)]


def test_several_files_dropped_on_the_import_dialog_go_to_the_list(planner, folder):
    paths = [folder / "products.csv", folder / "sales.csv"]
    for path, text in zip(paths, FLAT_FILES.values(), strict=False):
        path.write_text(text, "utf-8")
    planner.press("Ctrl+I")
    drop(planner, *paths, on=planner.dialog)
    assert kinds(planner.dialog.ui) == {"products.csv": "Products", "sales.csv": "Consumer sales"}


def test_refresh_goes_on_past_an_unreadable_file_and_asks_about_a_conflict(planner, flat_file):
    workspace = planner.window.document.workspace
    seen = review.promotion(workspace, "P2")
    entering.save(
        workspace, replace(seen, lines=(seen.lines[0].with_values(price_off=12.0),)), seen
    )
    texts = FLAT_FILES | {"products": "nothing that a product has\n1\n"}
    texts["promotions"] = texts["promotions"].replace("Cola days,10", "Cola days,15")
    texts["promotions"] = texts["promotions"].rpartition("P3")[0]
    for kind, text in texts.items():
        flat_file.with_name(f"{kind}.csv").write_text(text, "utf-8")
    planner.press("F5")
    planner.qtbot.waitUntil(lambda: getattr(planner.dialog, "form", "") == "conflicts")
    assert "products.csv was not imported" in planner.notice
    ui = planner.dialog.ui
    assert ui.table.as_frame()[["Ours", "The file's"]].to_numpy().tolist() == [
        ["still planned", "no longer listed"],
        ["12", "15"],
    ]
    planner.click_cell(ui.table, 1, 0)
    planner.click(ui.take)
    planner.click(ui.dismiss)
    assert query(flat_file, "SELECT price_off FROM lines WHERE promo_id = 'P2'") == [(15,)]
    button = planner.window.ui.conflicts_button
    assert button.text() == "⚠ 1 conflict"
    planner.click(button)
    planner.click(planner.dialog.ui.keep)
    assert planner.dialog is None and not button.isVisible()
    planner.wait()
