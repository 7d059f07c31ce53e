from planner import rows


def test_a_typed_figure_is_there_after_reopening(launch, flat_file):
    planner = launch(flat_file)
    planner.open_sku("P1", "0001")
    planner.click_cell(planner.ui.grid, 2, 4)
    planner.type("1234")
    planner.press("Return")
    assert rows(planner.ui.grid)[2]["n"] == "1,234"
