"""The key figures, the deal and the bars of a promotion and its SKUs, and their layout."""

from datetime import date

import numpy as np
import pytest
from flat_company import import_text, monday
from PySide6.QtCore import QPoint

from promotool.ui import formats
from promotool.ui.document.navigation import Place
from promotool.ui.tables.frozen_columns import FrozenColumns

SCREEN = 1366, 700


def show(planner, *place):
    planner.window.resize(*SCREEN)
    planner.window.go(Place(*place))
    planner.qtbot.wait(20)
    return planner.ui


def cell_corners(planner):
    grid = planner.ui.grid
    cells = (grid.model().index(0, column) for column in range(grid.model().columnCount()))
    corners = [grid.visualRect(cell).topLeft() for cell in cells]
    return [grid.viewport().mapTo(planner.window, corner) for corner in corners], grid.size()


@pytest.mark.parametrize("place", [("promotion", "P2"), ("sku", "P2", "0001")])
def test_neither_an_edit_nor_a_flag_moves_a_cell(planner, place):
    ui = show(planner, *place)
    before = cell_corners(planner)
    assert ui.clear_flags.isVisible()
    ui.grid.go_to(ui.grid.currentIndex().row(), 5)
    planner.type("1200")
    planner.press("Return", "C")
    planner.qtbot.wait(20)
    assert ui.figures.figures["Consumer forecast"].lead == "Edited"
    assert not ui.clear_flags.isVisible()
    assert cell_corners(planner) == before


def test_the_bars_split_each_week_and_a_dip_lowers_the_baseline(cli, flat_file, launch):
    plan = f"promo_id,retailer,sku,start,price_off\nR,South,0001,{monday(1)},25\n"
    import_text(cli, flat_file, "promotions", plan)
    shipped = "".join(f"South,0001,{monday(week)},100\n" for week in range(-20, 0))
    import_text(cli, flat_file, "shipments", "retailer,sku,week,units\n" + shipped)
    planner = launch(flat_file)
    ui = show(planner, "promotion", "R")
    ui.grid.go_to(0, 5)
    for typed in ("250", "60"):
        planner.type(typed)
        planner.press("Tab")
    bars = np.array([ui.chart.stack[name] for name in ("shipped", "baseline", "promotions")])
    assert pytest.approx(np.array([[100, 0, 0], [0, 100, 150], [0, 60, 0]])) == bars[:, [1, 3, 4]].T
    weeks = ui.chart.weeks
    assert "range" not in ui.chart.read_out(weeks[1])
    assert "80% range" in ui.chart.read_out(weeks[3])
    assert ui.deal.texts["Edited"] == f"{monday(1):W%V}, {monday(2):W%V}"


def test_the_deal_sums_up_lines_that_differ(cli, flat_file, launch):
    lines = "".join(
        f"D,South,{sku},{monday(20)},{terms}\n"
        for sku, terms in (("0001", "10,1,1,0.2,100,500,90"), ("0002", "30,1,0,0.3,50,500,"))
    )
    columns = "price_off,tv,gondola_end,rebate,fixed_cost,lump_sum,account_volume"
    import_text(cli, flat_file, "promotions", f"promo_id,retailer,sku,start,{columns}\n{lines}")
    planner = launch(flat_file)
    ui = show(planner, "promotion", "D")
    deal, money = ui.deal.texts, planner.window.document.workspace.units.currency
    assert (deal["Offer"], deal["Support"]) == ("10 to 30% off", "TV · Gondola end (1 of 2)")
    terms = f"0.20 to 0.30 {money} a unit · 150 {money} fixed · 500 {money} lump sum"
    assert deal["Terms"].split() == terms.split()
    claimed, first = ui.figures.figures["Account manager"], planner.window.current.plan.skus[0]
    assert (claimed.value, claimed.note) == ("90", "· 1 of 2 SKUs")
    assert claimed.lead.endswith(f"{first.dp_consumer / 90 - 1:.0%} more")


def test_forty_skus_fit_the_screen_and_can_have_all_of_it(cli, flat_file, launch):
    lines = "".join(f"Big,North,9{number:03},{monday(20)},20\n" for number in range(40))
    import_text(cli, flat_file, "promotions", "promo_id,retailer,sku,start,price_off\n" + lines)
    planner = launch(flat_file)
    ui = show(planner, "promotion", "Big")
    assert planner.window.size().toTuple() == SCREEN
    assert ui.chart.isVisible() and ui.deal_area.verticalScrollBar().maximum() == 0
    assert ui.grid.rowAt(ui.grid.viewport().height()) >= 6
    planner.click(ui.all_rows)
    planner.qtbot.waitUntil(lambda: ui.grid.rowAt(ui.grid.viewport().height()) >= 15)
    assert show(planner, "promotion", "P1").chart.isVisible()


def test_a_sku_shows_the_flags_of_its_promotion_and_points_to_those_of_others(
    cli, flat_file, launch
):
    plan = f"promo_id,retailer,sku,start,price_off\nTwin,North,0002,{monday(5)},25\n"
    import_text(cli, flat_file, "promotions", plan)
    planner = launch(flat_file)
    assert show(planner, "sku", "P2", "0001").attention.text.startswith("Far below the account")
    ui = show(planner, "sku", "P1", "0001")
    assert "Flags on 1 other SKU" in ui.attention.texts
    assert "Overlaps Twin (0002" in ui.attention.text


def test_the_ranges_of_a_promotions_skus_add_up(planner):
    each = [show(planner, "sku", "P1", sku).chart.view.contents.spread for sku in ("0001", "0002")]
    low, high = whole = np.array(show(planner, "promotion", "P1").chart.view.contents.spread)
    assert (high > low).all() and whole == pytest.approx(np.sum(each, axis=0))


def test_the_names_of_a_long_promotion_stay_in_view_and_hide_no_cursor(cli, flat_file, launch):
    plan = f"promo_id,retailer,sku,start,end,price_off\nLong,South,0002,{monday(9)},{monday(40)},20"
    import_text(cli, flat_file, "promotions", plan)
    planner = launch(flat_file)
    grid = show(planner, "promotion", "Long").grid
    names = grid.findChild(FrozenColumns)
    planner.press("End")
    assert names.isVisible() and names.indexAt(QPoint(100, 5)).data() == "0002  Orange 1 l"
    grid.go_to(0, 6)
    assert grid.visualRect(grid.currentIndex()).left() == names.width()
    grid.setColumnWidth(1, 200)
    planner.qtbot.waitUntil(lambda: names.width() == grid.columnWidth(0) + 200, timeout=1000)
    planner.click_cell(names, 0, 0)
    assert names.isVisible() and grid.cells.rows[0][0].value is True
    planner.click_cell(names, 0, 1, double=True)
    assert planner.window.place == Place("sku", "Long", "0002")


def test_a_period_names_the_year_of_its_start_only_if_that_is_far_back():
    end = date(2027, 1, 10)
    assert "2026" not in formats.period(date(2026, 12, 28), end)
    assert "2026" in formats.period(date(2026, 1, 12), end)
