"""The job that the product exists for: a planner's figure reaches the ERP's file."""

from flat_company import exported, monday
from planner import rows


def test_a_typed_figure_survives_reopening_and_reaches_the_export(launch, flat_file, choose):
    planner = launch(flat_file)
    planner.open_sku("P1", "0001")
    week_n = list(rows(planner.ui.grid)[2]).index("n")
    planner.click_cell(planner.ui.grid, 2, week_n)
    planner.type("1234")
    planner.press("Return")
    planner.window.close()

    planner = launch(flat_file)
    planner.open_sku("P1", "0001")
    assert rows(planner.ui.grid)[2]["n"] == "1,234"
    target = choose(flat_file.with_name("forecast.csv"))
    planner.press("Ctrl+E")
    planner.wait()
    planner.click(planner.dialog.ui.save)
    planner.wait()

    assert exported(target)["North", "0001", monday(5)] == 1234
    assert planner.dialog is None
    assert "forecast.csv" in planner.notice
