"""From the overview to a promotion to a SKU, and back."""

from dataclasses import replace
from datetime import timedelta
from math import prod

import pytest
from flat_company import import_text, monday, query
from planner import column, rows, titles
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QLabel
from python_calamine import CalamineWorkbook

from promotool.ui.document.navigation import OVERVIEW, Place
from promotool.workspace.promotions.entry import entering


def ids(planner):
    return column(planner.ui.table, "Id")


def reasons(planner):
    return dict(zip(ids(planner), column(planner.ui.table, "Needs attention"), strict=True))


def test_the_overview_opens_on_what_needs_thought(planner):
    week = f"{monday(6):%G-W%V}"
    assert reasons(planner) == {"P2": "▲ Below account manager", "P1": "New", "P3": "New"}
    in_full = f"Far below the account manager ({week}: 125 forecast against 900) · New"
    cell = planner.ui.table.model().index(0, titles(planner.ui.table).index("Needs attention"))
    assert planner.ui.why.text() == in_full and in_full in cell.data(Qt.ItemDataRole.ToolTipRole)
    assert ids(planner)[0] == "P2"
    assert "starter model" in planner.ui.banner.text


def test_search_filters_and_sorting(planner):
    planner.press("Ctrl+F")
    planner.type("north ORANGE")
    assert ids(planner) == ["P1", "P3"]
    planner.ui.status.setCurrentText("Draft")
    assert ids(planner) == ["P3"]
    planner.ui.status.setCurrentIndex(0)
    planner.ui.search.clear()
    planner.ui.retailer.setCurrentText("South")
    assert ids(planner) == ["P2"]
    planner.ui.retailer.setCurrentIndex(0)
    planner.ui.table.sortByColumn(4, Qt.SortOrder.DescendingOrder)
    assert ids(planner) == ["P3", "P2", "P1"]


def test_the_keyboard_alone_clears_the_list(planner):
    planner.press("Return", "Return")
    assert planner.window.place == Place("sku", "P2", "0001")
    planner.press("D", "Return")
    assert planner.window.place == Place("sku", "P1", "0001")
    planner.press("D")
    assert planner.window.place == Place("sku", "P1", "0002")
    planner.press("D", "D")
    assert planner.window.place == OVERVIEW
    assert ids(planner) == []


def test_many_are_accepted_at_once_and_undone_at_once(planner):
    planner.press("Ctrl+A", "D")
    assert ids(planner) == []
    planner.press("Ctrl+Z")
    assert len(ids(planner)) == 3


def test_a_tick_marks_one_promotion_done(planner):
    planner.press("Space")
    assert ids(planner) == ["P1", "P3"]


def test_back_and_forward_retrace_the_path(planner):
    planner.open_sku("P1", "0002")
    planner.press("Alt+Left")
    assert planner.window.place == Place("promotion", "P1")
    planner.press("Alt+Left", "Alt+Right", "Alt+Right")
    assert planner.window.place == Place("sku", "P1", "0002")


def test_a_promotion_shows_its_dates_drivers_and_skus(planner):
    planner.open_promotion("P1")
    deal = planner.ui.deal.texts
    assert (deal["Offer"], deal["Support"]) == ("25% off", "Leaflet mid")
    assert f"({monday(5):W%V})" in deal["Shop floor"]
    assert deal["Loading"].startswith(f"Mon {monday(3).day} ")
    # The starter model's "Other" group: exp(0.050 + 0.017 x 25 + 0.402).
    assert column(planner.ui.grid, "Lift")[:2] == ["2.40", "2.40"]
    assert column(planner.ui.grid, "Incremental") == ["140", "56", "197"]
    assert planner.ui.chart.series["consumer"].max() == pytest.approx(140 * 2.404, abs=0.5)


def test_the_next_visit_shows_what_changed_since(launch, flat_file, cli):
    first = launch(flat_file)
    first.open_sku("P1", "0001")
    first.type("500")
    first.press("Return", "Ctrl+1", "Ctrl+A", "D")
    first.window.close()
    cli("export", flat_file, "--out", flat_file.with_name("erp.csv"))
    for line in (f"P1,North,0001,{monday(5)},40", f"P3,North,0002,{monday(15)},30"):
        text = f"promo_id,retailer,sku,start,price_off\n{line}\n"
        import_text(cli, flat_file, "promotions", text, name="one change")
    second = launch(flat_file)
    assert reasons(second)["P1"].startswith("▲ Changed under an edit")
    assert "Changed since the last export" in second.ui.table.as_frame()["Needs attention"][0]
    assert reasons(second)["P3"] == "Changed"
    assert "P2" not in reasons(second)
    second.open_sku("P1", "0001")
    assert "changed after the edits" in second.ui.attention.text
    second.press("D", "Alt+Left")
    assert second.ui.attention.text == ""


def test_a_forecast_unlike_the_actual_lifts_is_pointed_out(launch, flat_file, cli):
    past = "".join(f"old{k},North,0001,{monday(-k)},25\n" for k in (3, 7, 11, 15))
    import_text(cli, flat_file, "promotions", "promo_id,retailer,sku,start,price_off\n" + past)
    planner = launch(flat_file)
    planner.wait()
    assert "Unlike its history" in reasons(planner)["P1"]


def test_an_overlap_is_pointed_out(launch, flat_file, cli):
    twin = f"retailer,sku,start\nNorth,0001,{monday(5) + timedelta(2)}\n"
    import_text(cli, flat_file, "promotions", twin)
    planner = launch(flat_file)
    planner.wait()
    assert reasons(planner)["P1"] == "▲ Overlaps another"


def test_new_data_that_moves_an_exported_forecast_is_pointed_out(launch, flat_file, cli):
    cli("export", flat_file, "--out", flat_file.with_name("erp.csv"))
    import_text(cli, flat_file, "sales", f"retailer,sku,week,units\nNorth,0001,{monday(-1)},300\n")
    planner = launch(flat_file)
    planner.wait()
    assert reasons(planner)["P1"] == "Moved since the export"
    assert "export" not in reasons(planner)["P2"]


def test_a_finished_promotion_returns_if_it_is_deleted_while_it_still_loads(launch, flat_file, cli):
    line = f"promo_id,retailer,sku,start,status\nP0,North,0001,{monday(-1)},"
    import_text(cli, flat_file, "promotions", f"{line}Final\n")
    cli("export", flat_file, "--out", flat_file.with_name("erp.csv"))
    import_text(cli, flat_file, "promotions", f"{line}Deleted\n")
    assert reasons(launch(flat_file))["P0"] == "Deleted since export"


def test_a_deleted_promotion_leaves_the_erp_figure(planner):
    planner.open_promotion("P1")
    planner.pick_from(planner.ui.more.menu(), "Delete")
    assert "Deleted" in planner.ui.attention.text
    planner.press("Return")
    assert rows(planner.ui.grid)[4]["n-1"] == "100"


def test_the_sku_view_has_its_history_and_explains_its_forecast(launch, trained_file):
    planner = launch(trained_file)
    planner.press("Return", "Return")
    earlier = rows(planner.ui.earlier)
    assert any(row["Actual"] and row["Lift"] and row["Drivers"] for row in earlier)
    assert {"sold", "shipped", "promotions"} <= {
        *planner.ui.history.series,
        *planner.ui.history.stack,
    }
    *steps, (_, forecast) = planner.ui.waterfall.steps
    factors = [float(text.strip("× ").replace(",", "")) for _, text in steps]
    assert prod(factors) == pytest.approx(float(forecast.replace(",", "")), rel=0.03)
    assert planner.ui.figures.figures["Consumer forecast"].value == forecast
    planner.click(planner.ui.show_earlier)
    assert planner.ui.earlier.isVisible() and not planner.ui.history.isVisible()
    planner.click_cell(planner.ui.earlier, 0, 0, double=True)
    assert planner.window.place.promo_id == earlier[0]["Id"]


def test_a_users_text_stays_text(launch, flat_file, cli, choose, tmp_path):
    text = "=1+1 <img src=x> & co"
    row = f"promo_id,retailer,sku,start,description\nP2,South,0001,{monday(6)},{text}\n"
    import_text(cli, flat_file, "promotions", row, name="changes")
    planner = launch(flat_file)
    tip = planner.ui.table.model().index(0, 2).data(Qt.ItemDataRole.ToolTipRole)
    assert "&lt;img" in tip
    choose(tmp_path / "list.xlsx")
    planner.pick(planner.ui.table, "Save the table")
    heads, first, *_ = (
        CalamineWorkbook.from_path(tmp_path / "list.xlsx").get_sheet_by_index(0).to_python()
    )
    saved = dict(zip(heads, first, strict=True))
    assert (saved["Promotion"], saved["Start"]) == (text, monday(6))
    assert (
        isinstance(saved["Extra units"], float) and "forecast against" in saved["Needs attention"]
    )
    planner.press("Return")
    labels = [label for label in planner.window.findChildren(QLabel) if "<img" in label.text()]
    assert labels
    assert all(label.textFormat() == Qt.TextFormat.PlainText for label in labels)


def test_a_chart_saves_as_a_picture(planner, choose, tmp_path):
    planner.open_promotion("P1")
    choose(tmp_path / "chart")
    planner.pick(planner.ui.chart, "Save the picture")
    assert QImage(str(tmp_path / "chart.png")).size() == planner.ui.chart.size()


def test_an_edit_reaches_the_stored_totals_at_a_pause_and_when_the_file_is_closed(
    planner, flat_file, qtbot
):
    def is_stored():
        sql = "SELECT dp_incremental FROM report_lines WHERE promo_id = 'P2'"
        return query(flat_file, sql)[0][0] == pytest.approx(shown)

    planner.open_sku("P2", "0001")
    for units, then in (("300", qtbot.waitUntil), ("400", lambda _: planner.window.close())):
        planner.type(units)
        planner.press("Return")
        shown = planner.window.current.sku.incremental
        then(is_stored)
        assert is_stored()


def test_the_flags_follow_a_change_before_its_totals_are_stored(planner):
    planner.open_promotion("P1")
    document, seen = planner.window.document, planner.window.current.plan.promotion
    assert "account manager" not in planner.ui.attention.text
    lines = tuple(line.with_values(price_off=0.0, leaflet="no") for line in seen.lines)
    document.attempt(lambda: entering.save(document.workspace, replace(seen, lines=lines), seen))
    assert "Far below the account manager" in planner.ui.attention.text
