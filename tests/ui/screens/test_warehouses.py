"""A retailer's warehouses, by keys and clicks."""

from flat_company import BY_WAREHOUSE, import_text, query
from planner import column


def test_a_warehouse_is_added_and_its_share_typed_and_undone(launch, cli, flat_file):
    import_text(cli, flat_file, "shipments", BY_WAREHOUSE)
    planner = launch(flat_file)
    ui = planner.go_to("data retailers").lists.currentWidget().ui
    assert column(ui.table, "Warehouses") == ["Hill, Port", ""]
    ui.table.select(0)
    planner.click(ui.warehouses)
    planner.wait()
    ui = planner.dialog.ui

    def shares():
        return [cell.plain for cell in ui.grid.cells.rows[1][2:]]

    assert shares() == [75, 25]
    planner.click(ui.add)
    planner.type("Vale\tW3")
    planner.press("Return")
    planner.wait()
    assert column(ui.table, "ERP code") == ["", "", "W3"]
    planner.click_cell(ui.grid, 0, 4)
    planner.type("20")
    planner.press("Return")
    assert shares() == [60, 20, 20]
    planner.press("Ctrl+Z")
    assert (shares(), query(flat_file, "SELECT * FROM warehouse_shares")) == ([75, 25, 0], [])
