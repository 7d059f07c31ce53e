"""Steps in the import dialog, made on the preview of the sheet, and the reconciliation."""

from flat_company import monday, query
from planner import column, rows
from xlsxwriter import Workbook

from promotool.ui.dialogs.imports.importing import ImportDialog
from promotool.ui.dialogs.imports.past_imports import PastImportsDialog

LEDGER = """Movements for West
Sorte,Item,Booked as,Quantity,Per
A,0001,X1,10,6
A,0002,X2,5,1
Z,0002,X1,99,1
"""


def opened(planner, path):
    ImportDialog(planner.window.document, path).open()
    planner.wait()
    return planner.dialog.ui


def step_at(planner, row, letter, entry):
    preview = planner.dialog.ui.preview
    titles = [one.title for one in preview.cells.columns]
    planner.click_cell(preview, row - 1, titles.index(letter))
    planner.pick(preview, entry)


def listed(ui):
    return [ui.steps.item(row).text() for row in range(ui.steps.count())]


def test_steps_show_at_once_and_the_import_ends_with_its_figures(planner, flat_file, tmp_path):
    path = tmp_path / "shipments.csv"
    path.write_text(LEDGER, "utf-8")
    ui = opened(planner, path)
    assert not ui.steps.isVisible() and "under “Add a step”" in ui.notice.text
    step_at(planner, 5, "A", "Leave out rows like this")
    assert column(ui.preview, "Reading") == ["", "Headers", "", "", "Left out"]
    planner.press("Return")
    step_at(planner, 4, "C", "negative")
    planner.press("Return")
    step_at(planner, 3, "E", "Multiply by")
    assert column(ui.preview, "Reading")[2:] == ["× 6", "Negative, × 1", "Left out"]
    step_at(planner, 1, "A", "Take the retailer")
    ui.step_editor.ui.how.setCurrentText("from the title")
    ui.step_editor.ui.value.setEditText("West")
    planner.press("Return")
    step_at(planner, 1, "A", "Take the week")
    planner.type(str(monday(-1)))
    planner.press("Return")
    planner.wait()
    assert listed(ui)[0] == 'Leave out rows where "Sorte" is "Z"' and len(listed(ui)) == 5

    planner.click(ui.commit)
    planner.wait()
    assert query(flat_file, "SELECT retailer, sku, week, units FROM shipments") == [
        ("West", "0001", str(monday(-1)), 60),
        ("West", "0002", str(monday(-1)), -5),
    ]
    figures = [("3", "114"), ("-1", "-99"), ("", "+50"), ("", "-10"), ("2", "55")]
    assert ui.reconciliation.isVisible() and ui.reconciliation.chart.isVisible()
    assert [(row["Rows"], row["Units"]) for row in rows(ui.reconciliation.ui.table)] == figures
    planner.press("Escape")
    PastImportsDialog(planner.window.document).open()
    again = planner.dialog.ui.reconciliation.ui.table
    assert [(row["Rows"], row["Units"]) for row in rows(again)] == figures
    planner.press("Escape")
    planner.wait()


def test_all_sheets_by_their_names_and_steps_that_come_back_and_go(planner, flat_file, tmp_path):
    def save(name, week):
        with Workbook(tmp_path / name) as book:
            for retailer, units in (("North", 7), ("South", 8)):
                sheet = book.add_worksheet(retailer)
                sheet.write(0, 0, f"Week {monday(week):%V %G}")
                sheet.write_row(1, 0, ["SKU", "Units sold"])
                sheet.write_row(2, 0, ["0001", units])
        return tmp_path / name

    ui = opened(planner, save("sales.xlsx", 0))
    planner.pick(ui.preview, "Read all sheets")
    planner.pick(ui.preview, "Take the retailer")
    planner.press("Return")
    planner.wait()
    steps = ["Read all sheets", "Take the retailer from the sheet's name"]
    assert listed(ui) == [*steps, "Automatic: Take the week from the title"]
    planner.click(ui.commit)
    planner.wait()
    new = f"SELECT retailer, units FROM sales WHERE week = '{monday(0)}' ORDER BY 1"
    assert query(flat_file, new) == [("North", 7), ("South", 8)]
    planner.press("Escape")

    ui = opened(planner, save("portal.xlsx", -1))
    assert listed(ui)[:2] == steps and ui.commit.isEnabled()
    ui.steps.setCurrentRow(2)
    planner.click(ui.remove_step)
    planner.wait()
    assert "There is no week column" in ui.notice.text and listed(ui)[2].startswith("Removed")
    planner.click(ui.remove_step)
    planner.wait()
    assert ui.commit.isEnabled()
    planner.press("Escape")
    planner.wait()
