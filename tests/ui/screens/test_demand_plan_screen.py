"""The demand plan of the flat company, by keys and clicks."""

import re
from datetime import date

import pytest
from flat_company import exported, import_text, monday, query
from planner import column, rows, titles
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from python_calamine import CalamineWorkbook
from spreadsheet import Spreadsheet

from promotool.domain.weeks import week_of
from promotool.ui.dialogs.imports.opening import open_import
from promotool.ui.document import undoable_work
from promotool.ui.screens import demand_plan
from promotool.workspace.demand_plan import reading

NOW = max(26, week_of(monday(0)) - week_of(date(monday(0).year - 1, 12, 30)))
"""The column of this week. The plan starts with the year, or half a year back."""
SHIFT = Qt.KeyboardModifier.ShiftModifier


@pytest.fixture
def planner(planner):
    show_plan(planner)
    return planner


def show_plan(planner):
    planner.press("Ctrl+0")
    settle(planner)


def settle(planner):
    planner.qtbot.waitUntil(lambda: planner.ui.save.isEnabled(), timeout=60_000)
    planner.wait()
    planner.press()


def names(planner):
    return [name.title.split("  ")[0] or name.measure for name in planner.ui.grid.names]


def shown(planner, name, weeks_on=0):
    return planner.ui.grid.model().index(names(planner).index(name), NOW + weeks_on).data()


def select(planner, name, weeks_on=0, **how):
    planner.click_cell(planner.ui.grid, names(planner).index(name), NOW + weeks_on, **how)


def enter(planner, text):
    planner.type(text)
    planner.press("Return")


def drawn(planner):
    return sum(planner.ui.chart.stack.values())


def choose_in(box, text):
    box.setCurrentText(text)
    box.activated.emit(box.currentIndex())


def test_it_opens_on_this_week_with_the_total_broken_down(planner):
    assert names(planner) == [
        *("Total", "Baseline", "Promotions", "Actual less forecast"),
        *("Last year", "Actual", "Fizz", "Sunny"),
    ]
    assert planner.ui.grid.currentIndex().column() == NOW
    assert [shown(planner, name) for name in ("Total", "Fizz", "Actual")] == ["280", "200", ""]
    assert (shown(planner, "Actual", -1), shown(planner, "Last year", 51)) == ("280", "280")


def test_a_week_that_has_shipped_shows_what_was_shipped(cli, flat_file, planner):
    rows = "".join(f"North,0001,{monday(w)},{900 if w == -1 else 100}\n" for w in range(-20, 0))
    import_text(cli, flat_file, "shipments", "retailer,sku,week,units\n" + rows)
    planner.qtbot.waitUntil(lambda: shown(planner, "Total", -1) == "1,080", timeout=60_000)
    settle(planner)
    assert shown(planner, "Actual less forecast", -1) == "800"
    assert drawn(planner)[NOW - 1] == pytest.approx(1080)
    assert not planner.ui.grid.cells.rows[0][NOW - 1].is_editable


def test_rows_expand_and_take_any_order(planner):
    select(planner, "Fizz")
    planner.press("Space", "Down", "Space")
    assert names(planner)[-5:] == ["Fizz", "0001", "North", "South", "Sunny"]
    choose_in(planner.ui.level_1, "Retailer")
    assert [planner.ui.level_2.currentText(), planner.ui.level_3.currentText()] == ["SKU", "Brand"]
    assert (names(planner)[-2:], shown(planner, "North")) == (["North", "South"], "140")


def test_months_share_a_week_by_its_days(planner):
    planner.ui.period.setCurrentText("Months")
    days = {"Feb": (28, 29)} | dict.fromkeys(("Apr", "Jun", "Sep", "Nov"), (30,))
    month, model = titles(planner.ui.grid)[-1][:3], planner.ui.grid.model()
    total = model.index(0, model.columnCount() - 1).data()
    assert total in [f"{40 * count:,}" for count in days.get(month, (31,))]


def test_a_typed_total_is_spread_exported_and_undone_in_one_step(planner, cli, flat_file, tmp_path):
    select(planner, "Total", 20)
    enter(planner, "560")
    assert [shown(planner, n, 20) for n in ("Total", "Overrides", "Fizz")] == ["560", "280", "400"]
    cli("export", flat_file, "--weeks", 26, "--out", tmp_path / "erp.csv")
    assert exported(tmp_path / "erp.csv")["South", "0002", monday(20)] == 80
    planner.press("Ctrl+Z")
    assert (shown(planner, "Total", 20), query(flat_file, "SELECT * FROM overrides")) == ("280", [])


def test_a_change_goes_into_every_selected_week_but_the_shipped_ones(planner):
    select(planner, "Fizz", 1)
    select(planner, "Fizz", -1, holding=SHIFT)
    enter(planner, "+10%")
    assert shown(planner, "Fizz", 0) == "200"
    assert "has shipped" in planner.notice
    select(planner, "Fizz", -1)
    select(planner, "Fizz", 1, holding=SHIFT)
    enter(planner, "+10%")
    assert [shown(planner, "Fizz", week) for week in (-1, 0, 1)] == ["200", "220", "220"]
    planner.press("Del")
    assert shown(planner, "Fizz", 1) == "200"


def test_a_figure_far_too_large_is_questioned(planner):
    select(planner, "Sunny")
    enter(planner, "80000")
    assert "times" in planner.dialog.text()
    planner.agree()
    assert shown(planner, "Sunny") == "80,000"


def test_a_large_entry_is_saved_in_the_background_and_can_be_undone(planner, monkeypatch):
    monkeypatch.setattr(demand_plan, "_SAVED_AT_ONCE", 1)
    monkeypatch.setattr(reading, "_TAKEN_IN_AT_ONCE", 1)
    monkeypatch.setattr(undoable_work, "_REVERSED_AT_ONCE", 1)
    enter(planner, "140")
    settle(planner)
    assert shown(planner, "Fizz") == "100"
    for keys, total in (("Ctrl+Z", "200"), ("Ctrl+Y", "100")):
        planner.press(keys)
        settle(planner)
        assert shown(planner, "Fizz") == total


def test_a_click_on_a_peak_lists_its_promotions_which_open(planner):
    chart = planner.ui.chart
    peak = chart.weeks[NOW + drawn(planner)[NOW:].argmax()]
    place = chart.view.point_of(peak)
    QTest.mouseMove(chart.view, place)
    QTest.mouseClick(chart.view, Qt.MouseButton.LeftButton, pos=place)
    planner.press()
    assert column(planner.ui.promotions, "Promotion")[0] == "P1"
    planner.click_cell(planner.ui.promotions, 0, 0, double=True)
    assert planner.window.place.promo_id == "P1"


def test_the_chart_follows_the_selected_rows_and_counts_each_once(planner):
    select(planner, "Sunny")
    for name, total in (("Sunny", 80), ("Fizz", 280), ("Total", 280)):
        select(planner, name, holding=SHIFT)
        planner.press()
        assert drawn(planner)[NOW] == pytest.approx(total)


def test_an_edit_to_a_promotion_shows_in_the_plan(planner):
    planner.open_sku("P2", "0001")
    week = planner.window.current.plan.offsets[planner.ui.grid.currentIndex().column() - 1] + 6
    enter(planner, "777")
    show_plan(planner)
    choose_in(planner.ui.level_1, "Retailer")
    assert shown(planner, "South", week) == "817"


def test_in_cases_a_sku_without_a_case_pack_is_named_and_left_alone(planner, cli, flat_file):
    import_text(cli, flat_file, "products", "sku,case_pack\n0001,10\n")
    choose_in(planner.window.ui.unit, "Cases")
    settle(planner)
    assert (shown(planner, "Total"), shown(planner, "Sunny")) == ("20.0", "")
    assert "SKU 0002 has no case pack" in planner.ui.notes.text()
    select(planner, "Total")
    enter(planner, "30")
    assert query(flat_file, "SELECT sku, units FROM overrides") == [("0001", 150)] * 2


def test_it_goes_to_excel_as_it_is_shown(planner, choose, tmp_path):
    path = choose(tmp_path / "plan.xlsx")
    planner.click(planner.ui.save)
    planner.wait()
    sheet = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
    totals = {row[0]: row[2 + NOW] for row in sheet if row[1] == "DP total"}
    assert totals == {"Total": 280, "Fizz": 200, "Sunny": 80}


def test_what_changed_follows_the_selection(planner, cli, flat_file, tmp_path):
    cli("export", flat_file, "--out", tmp_path / "erp.csv")
    select(planner, "Sunny")
    enter(planner, "100")
    planner.click(planner.ui.what_changed)
    planner.wait()
    changes = planner.ui.changes
    assert changes.chart.steps == [("Exported", "80"), ("Edits", "+20"), ("Now", "100")]
    assert [(row["Retailer"], row["Change"]) for row in rows(changes.movers)] == [
        ("North", "+10"),
        ("South", "+10"),
    ]
    select(planner, "Fizz")
    planner.press()
    assert changes.chart.steps == [("Exported", "200"), ("Now", "200")]


def test_twelve_rows_show_on_a_small_screen_whatever_lies_beneath_them(planner):
    planner.window.resize(1366, 700)
    ui = planner.ui
    for _ in range(2):
        planner.click(ui.what_changed)
        assert ui.notes.text() and ui.grid.viewport().height() >= 12 * ui.grid.rowHeight(0)


def test_the_export_dialog_has_the_bridge_before_anything_is_written(
    planner, cli, flat_file, tmp_path
):
    cli("export", flat_file, "--out", tmp_path / "erp.csv")
    enter(planner, "-80")
    planner.press("Ctrl+E")
    planner.wait()
    assert ("Edits", "-80") in planner.dialog.ui.bridge.chart.steps
    planner.dialog.reject()


def test_an_empty_file_says_what_to_do(launch, cli, tmp_path):
    import_text(cli, tmp_path / "new.promo", "products", "sku\n1\n")
    planner = launch(tmp_path / "new.promo")
    planner.press("Ctrl+0")
    planner.qtbot.waitUntil(lambda: "Import your sales" in planner.ui.waiting.text())


def test_a_selected_total_has_a_range_of_its_own_unless_it_has_shipped(planner, monkeypatch):
    monkeypatch.setattr(demand_plan.details, "_RANGED_AT_ONCE", 3)  # The total has four series.

    def range_of(name, week):
        select(planner, name, week)
        planner.press()
        settle(planner)
        title = planner.ui.selected.text()
        found = re.match(r"(\d+) units selected(?: \(80%: (\d+)–(\d+)\))?", title)
        return [int(number) for number in found.groups() if number]

    parts = [range_of(name, 0) for name in ("Sunny", "Fizz")]
    total, low, high = range_of("Total", 0)
    assert sum(part[1] for part in parts) < low < total < high < sum(part[2] for part in parts)
    assert len(range_of("Total", -3)) == 1


def test_a_target_is_typed_in_its_row_and_the_gap_shows(planner, flat_file):
    ui = planner.ui
    assert ui.grid.viewport().height() // ui.grid.rowHeight(0) >= 12
    ui.view.setCurrentText("Against target")
    select(planner, "Target", 40)
    enter(planner, "300")
    rows = ("Target", "Gap to target", "Change on last year")
    assert [shown(planner, name, 40) for name in rows] == ["300", "-20", "0.0%"]
    assert query(flat_file, "SELECT start, units FROM targets") == [(str(monday(40)), 300)]
    ui.view.setCurrentText("Gross to margin")
    rows = ("Total", "Net revenue", "Margin")
    assert [shown(planner, name, 40) for name in rows] == ["520", "520", "304"]


def test_find_narrows_the_rows_and_their_totals_and_what_a_typed_total_moves(planner, flat_file):
    before = names(planner)
    planner.press("Ctrl+F")
    planner.type("north")
    planner.press("Return")
    assert "South" not in names(planner) and names(planner).count("North") == 2
    assert shown(planner, "Total of “north”", 1) == "140"
    select(planner, "Total of “north”", 1)
    enter(planner, "280")
    typed = query(flat_file, "SELECT retailer, units FROM overrides")
    assert typed == [("North", 200), ("North", 80)]
    planner.press("Ctrl+F")
    planner.type(" nothing")
    planner.press("Return")
    assert shown(planner, "Total", 1) == "420" and "No row has those words" in planner.notice
    planner.press("Ctrl+F", "Esc")
    enter(planner, "orange")
    assert names(planner)[-2:] == ["Sunny", "0002"]
    planner.press("Ctrl+F", "Esc")
    assert [name for name in names(planner) if name != "Overrides"] == before


def test_a_display_is_shown_as_itself_or_as_its_articles(launch, cli, flat_file):
    import_text(cli, flat_file, "components", "sku,component,quantity\nD,0001,10")
    import_text(cli, flat_file, "promotions", f"retailer,sku,start\nNorth,D,{monday(20)}")
    import_text(cli, flat_file, "dp", f"retailer,sku,week,units\nNorth,D,{monday(1)},3")
    planner = launch(flat_file)
    show_plan(planner)
    assert [shown(planner, name, 1) for name in ("Total", "Fizz", "No brand")] == [
        *("310", "200", "30")
    ]
    select(planner, "No brand", 1)
    planner.press(Qt.Key.Key_Space)
    assert shown(planner, "D", 1) == "3"
    select(planner, "D", 1)
    enter(planner, "4")
    assert (shown(planner, "D", 1), shown(planner, "Total", 1)) == ("4", "320")
    planner.click(planner.ui.components)
    settle(planner)
    assert shown(planner, "Fizz", 1) == "240" and "No brand" not in names(planner)


def test_the_saved_plan_comes_back_with_a_question_about_what_has_changed_here(
    planner, cli, flat_file
):
    path = flat_file.with_suffix(".xlsx")
    cli("plan", flat_file, "--from", monday(0), "--weeks", 4, "--by", "brand", "--out", path)
    Spreadsheet(path).type(monday(1), 300, "Fizz").type(monday(1), 90, "Sunny").save()
    select(planner, "Sunny", 1)
    enter(planner, "70")
    open_import(planner.window.document, path)
    ui = planner.dialog.ui
    planner.qtbot.waitUntil(ui.commit.isEnabled)
    assert [column(ui.changes, title) for title in ("As saved", "Here now", "Workbook")] == [
        ["80", "200"],
        ["70", "200"],
        ["90", "300"],
    ]
    assert [bool(t) for t in ui.changes.cells.columns[0].values] == [
        False,
        True,
    ] and "1 total also changed" in ui.notice.text
    planner.click(ui.take_all)
    planner.click(ui.commit)
    planner.qtbot.waitUntil(lambda: "Ctrl+Z undoes" in planner.notice, timeout=60_000)
    settle(planner)
    assert shown(planner, "Total", 1) == "390"
    planner.press("Ctrl+Z")
    settle(planner)
    assert shown(planner, "Total", 1) == "270"
