"""The selected promotions are changed together, and the list can be narrowed to one's own."""

from flat_company import monday, query
from planner import column


def change_all(planner, entry):
    planner.ui.table.selectAll()
    planner.pick(planner.ui.table, entry)


def test_move_change_and_copy_then_show_only_mine(planner, flat_file):
    planner.press("Ctrl+1")
    assert not planner.ui.owner.isVisible()
    change_all(planner, "Move")
    planner.type("-2")
    assert all(column(planner.dialog.ui.table, "New"))
    planner.press("Return")
    starts = "SELECT start FROM promotions ORDER BY promo_id"
    assert query(flat_file, starts) == [(str(monday(week)),) for week in (3, 4, 12)]
    planner.press("Ctrl+Z")
    assert query(flat_file, starts) == [(str(monday(week)),) for week in (5, 6, 14)]

    change_all(planner, "Change a driver")
    planner.press("Return")  # Nothing has been typed, so no price off is wiped.
    planner.press("Tab")
    planner.type("x")
    assert "Price off" in planner.dialog.ui.notice.text
    planner.press("Backspace")
    planner.type("15")
    planner.press("Return")
    assert query(flat_file, "SELECT DISTINCT price_off FROM lines") == [(15,)]

    planner.click_cell(planner.ui.table, column(planner.ui.table, "Id").index("P2"), 1)
    planner.pick_from(planner.ui.change_selected.menu(), "owner")
    planner.dialog.ui.column.setCurrentText("Owner")
    planner.press("Tab")
    planner.type("Ann")
    planner.press("Return")
    change_all(planner, "Copy to next year")
    planner.type("Next year")
    planner.press("Return")
    assert column(planner.ui.table, "Scenario").count("Next year") == 3

    planner.click(planner.ui.view_mine)  # It asks who that is.
    planner.press("Return")
    assert planner.ui.view_mine.text() == "M&ine 2"
    assert column(planner.ui.table, "Owner") == ["Ann", "Ann"]

    planner.press("Ctrl+N")
    planner.type("South")
    assert planner.dialog.ui.owner.text() == "Ann"
    planner.dialog.reject()
