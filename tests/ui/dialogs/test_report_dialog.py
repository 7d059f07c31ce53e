"""Saving the monthly report from the window."""

from python_calamine import CalamineWorkbook


def test_a_pdf_and_a_workbook_are_saved_and_another_name_is_refused(planner, choose, tmp_path):
    def save_as(name):
        choose(tmp_path / name)
        planner.press("Return")
        planner.wait()

    planner.press("Ctrl+P")
    month = planner.dialog.ui.month.currentText()
    save_as("report.docx")
    assert "End its name in .pdf or .xlsx" in planner.dialog.ui.notice.text
    save_as("report")
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")
    assert planner.notice.startswith("Saved the report as")

    planner.press("Ctrl+P")
    planner.dialog.ui.kind.setCurrentIndex(1)
    save_as("report")
    summary = CalamineWorkbook.from_path(tmp_path / "report.xlsx").get_sheet_by_name("Summary")
    assert summary.to_python()[0][0] == f"Demand review, {month}"
