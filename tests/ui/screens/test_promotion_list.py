"""The list of promotions: its views, its money and its totals."""

import pytest
from flat_company import import_text, monday
from planner import column, rows, titles

from promotool.workspace import Workspace
from promotool.workspace.promotions import editing, list_cache, overview


def totals(table):
    return {one.title: one.total for one in table.cells.columns if one.total}


def shown_titles(table):
    return [title for k, title in enumerate(titles(table)) if not table.isColumnHidden(k)]


@pytest.fixture
def priced_file(cli, flat_file):
    """A sold 300 for a baseline of 100, and B 60 for one of 40. C runs now, and has no terms."""
    head = "promo_id,retailer,sku,start,price_off,rebate,fixed_cost,owner\n"
    deals = (
        f"A,North,0001,{monday(-12)},25,0.20,40,Ann\nB,South,0002,{monday(-8)},10,0.50,10,\n"
        f"C,South,0002,{monday(0)},10,,,Ann\n"
    )
    import_text(cli, flat_file, "promotions", head + deals, name="priced")
    sold = f"North,0001,{monday(-12)},300\nSouth,0002,{monday(-8)},60\n"
    import_text(cli, flat_file, "sales", "retailer,sku,week,units\n" + sold, name="sold")
    with Workspace(flat_file) as workspace:
        editing.mark_done(workspace, {"C": None})
        overview.refresh(workspace)
    return flat_file


def test_the_views_count_and_the_totals_follow_the_filters(launch, priced_file):
    planner = launch(priced_file)
    ui, table = planner.ui, planner.ui.table
    views = (ui.view_open, ui.view_attention, ui.view_past)
    assert [view.text().replace("&", "") for view in views] == ["Open 4", "To review 3", "Past 2"]
    planner.click(ui.view_open)
    assert column(table, "Status") == ["Final", "Final", "Draft", "Running"]
    assert table.as_frame()["Status"].iloc[-1] == "Final"
    assert "ROI" not in titles(table)

    planner.click(ui.view_past)
    # A earns 200 * 1.20 for 300 * 0.20 + 40, and B 20 * 0.80 for 60 * 0.50 + 10.
    figures = [[row[name] for name in ("Id", "Lift", "Spend", "ROI")] for row in rows(table)]
    assert figures == [["B", "1.50", "40", "-60%"], ["A", "3.00", "100", "140%"]]
    both = {"Promotion": "2 promotions", "Lift": "2.57", "Spend": "140", "ROI": "83%"}
    assert totals(table).items() >= both.items()
    ui.brand.setCurrentText("Fizz")
    assert (totals(table)["Spend"], totals(table)["ROI"]) == ("100", "140%")
    planner.click(ui.view_all)
    assert (totals(table)["ROI"], totals(table)["Needs attention"]) == (
        "140%",
        "Blanks are left out",
    )
    table.select(table.shown_rows()[column(table, "Id").index("A")])
    assert "Owner Ann" in ui.facts.text()
    planner.press("Del")
    assert totals(table)["Promotion"] == "2 promotions, and 1 deleted"
    assert "Spend" not in totals(table)

    for width, has_room in ((1366, False), (2200, True), (1366, False)):
        planner.window.resize(width, 700)
        planner.press("Down")
        assert ({"Owner", "Last change"} <= set(shown_titles(table))) == has_room
        assert not table.horizontalScrollBar().isVisible()


def test_a_long_list_gets_its_past_and_its_money_in_the_background(
    launch, priced_file, monkeypatch, qtbot
):
    monkeypatch.setattr(list_cache, "QUICK_TO_READ", 1)
    planner = launch(priced_file)
    planner.ui.view_past.click()
    assert planner.ui.table.shown_rows() == []
    qtbot.waitUntil(lambda: column(planner.ui.table, "Spend") == ["40", "100"])
    assert len(planner.ui.table.selected_rows()) == 1
    planner.ui.view_open.click()
    planner.press("Ctrl+A", "Del")
    planner.ui.view_all.click()
    assert column(planner.ui.table, "Status") == [*["Deleted"] * 4, "Final", "Final"]
