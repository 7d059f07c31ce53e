"""The DP forecast's grid, used as one would use Excel."""

import pytest
from flat_company import import_text, monday
from planner import rows
from PySide6.QtCore import QLocale, Qt
from PySide6.QtWidgets import QApplication

WEEK_N = 4
MODEL, DP, OTHERS, ERP = 1, 2, 3, 4


@pytest.fixture
def at_sku(planner):
    planner.open_sku("P1", "0001")
    planner.click_cell(planner.ui.grid, DP, WEEK_N)
    return planner


def shown(planner, row=DP):
    return rows(planner.ui.grid)[row]


def figure(text):
    return float(text.replace(",", ""))


def is_unedited(planner):
    return list(shown(planner).values())[1:] == list(shown(planner, MODEL).values())[1:]


def test_a_typed_figure_reaches_the_erp_row_and_the_chart(at_sku):
    before = shown(at_sku, MODEL)
    at_sku.type("1234")
    at_sku.press("Return")
    assert shown(at_sku)["n"] == shown(at_sku, ERP)["n"] == "1,234"
    assert shown(at_sku, MODEL) == before
    assert sum(at_sku.ui.chart.stack.values())[3] == pytest.approx(1234)
    assert "Total: 1,234" in at_sku.ui.chart.read_out(at_sku.ui.chart.weeks[3])


@pytest.mark.parametrize("key", ["Tab", "Return", "Right"])
def test_a_key_enters_the_figure_and_moves_to_the_next_week(at_sku, key):
    for text in ("11", "22", "33"):
        at_sku.type(text)
        at_sku.press(key)
    assert [shown(at_sku)[week] for week in ("n", "n+1", "n+2")] == ["11", "22", "33"]


def test_the_cursor_starts_in_a_week_that_can_still_be_exported(cli, launch, flat_file):
    rows = f"promo_id,retailer,sku,start,price_off\nNow,South,0002,{monday(0)},25\n"
    import_text(cli, flat_file, "promotions", rows)
    planner = launch(flat_file)
    planner.open_sku("Now", "0002")
    planner.type("77")
    planner.press("Return")
    assert shown(planner)["n"] == "77"


def test_f2_changes_a_figure_in_place_and_escape_drops_it(at_sku):
    at_sku.type("100")
    at_sku.press("Left", "Right", "F2", "End", "Left")
    at_sku.type("7")
    at_sku.press("Return")
    assert shown(at_sku)["n"] == "1,070"
    at_sku.type("9")
    at_sku.press("Esc")
    assert shown(at_sku)["n+1"] == shown(at_sku, MODEL)["n+1"]


@pytest.mark.parametrize(
    ("typed", "result"), [("=1,000*1.1", "1,100"), ("120*6", "720"), ("=800*(1+15%)-20", "900")]
)
def test_a_sum_is_worked_out(at_sku, typed, result):
    at_sku.type(typed)
    at_sku.press("Shift+Return")
    assert shown(at_sku)["n"] == result
    assert at_sku.ui.grid.currentIndex().column() == WEEK_N - 1


@pytest.mark.some_cases(2)
@pytest.mark.parametrize(
    ("typed", "result"),
    [("+10%", 110), ("-25 %", 75), ("-30", 70), ("+2*6", 112), ("*1.2", 120), ("/4", 25)],
)
def test_a_change_is_made_to_the_figure_on_show(at_sku, typed, result):
    at_sku.click_cell(at_sku.ui.grid, DP, 1)
    at_sku.type(typed)
    at_sku.press("Return")
    assert figure(shown(at_sku)["n-3"]) == result


@pytest.mark.parametrize(("typed", "results"), [("+10%", [220, 330]), ("=120*6", [720, 720])])
def test_what_is_typed_goes_into_the_whole_selection_as_one_step(at_sku, typed, results):
    QApplication.clipboard().setText("200\t300")
    at_sku.press("Ctrl+V", "Shift+Right")
    at_sku.type(typed)
    at_sku.press("Return")
    assert [figure(shown(at_sku)[week]) for week in ("n", "n+1")] == results
    at_sku.press("Ctrl+Z")
    assert [figure(shown(at_sku)[week]) for week in ("n", "n+1")] == [200, 300]


def test_a_figure_far_too_large_is_saved_only_when_it_is_meant(at_sku):
    at_sku.type("25000")
    at_sku.press("Return")
    assert "25,000 is" in at_sku.dialog.text()
    at_sku.press("Return")
    assert is_unedited(at_sku)
    assert at_sku.ui.grid.focusWidget().text() == "25000"
    at_sku.press("Return")
    at_sku.agree()
    assert shown(at_sku)["n"] == "25,000"


@pytest.mark.parametrize(("column", "text"), [(WEEK_N, "1\t25000"), (8, "90000"), (10, "250")])
def test_a_paste_a_total_and_a_lift_are_questioned_too(at_sku, column, text):
    at_sku.click_cell(at_sku.ui.grid, DP, column)
    QApplication.clipboard().setText(text)
    at_sku.press("Ctrl+V")
    assert "times the" in at_sku.dialog.text()
    at_sku.press("Esc")
    assert is_unedited(at_sku)


def test_undo_while_typing_drops_the_typing(at_sku):
    at_sku.type("444")
    at_sku.press("Ctrl+Z", "Return")
    assert is_unedited(at_sku)


def test_opening_a_cell_without_typing_is_no_edit(at_sku):
    at_sku.press("F2", "Return")
    assert not at_sku.ui.reset.isEnabled()


def test_a_pasted_block_is_one_undo_step(at_sku):
    QApplication.clipboard().setText("1,500\t600\t70\r\n")
    at_sku.press("Ctrl+V")
    assert [shown(at_sku)[week] for week in ("n", "n+1", "n+2")] == ["1,500", "600", "70"]
    at_sku.press("Ctrl+Z")
    assert is_unedited(at_sku)
    at_sku.press("Ctrl+Y")
    assert shown(at_sku)["n+2"] == "70"


def test_copy_gives_plain_figures_and_one_figure_fills_a_selection(at_sku):
    at_sku.type("1234")
    at_sku.press("Return", "Left", "Ctrl+C")
    assert QApplication.clipboard().text() == "1234\n"
    at_sku.press("Right", "Shift+Right", "Ctrl+V")
    assert shown(at_sku)["n+1"] == shown(at_sku)["n+2"] == "1,234"


def test_delete_goes_back_to_the_model(at_sku):
    QApplication.clipboard().setText("1\t2")
    at_sku.press("Ctrl+V", "Shift+Right", "Del")
    assert is_unedited(at_sku)
    assert at_sku.window.ui.undo_action.text() == "&Undo: Reset 2 DP figures"


@pytest.mark.some_cases(3)
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("12o", "12o"),
        ("-5000", "negative"),
        ("10%", "+10% for more"),
        ("=100+10%", "two ways"),
        ("9" * 15, "large"),
        ("nan", "nan"),
        ("=1/0", "worked out"),
        ("=2**9", "worked out"),
    ],
)
def test_a_mistyped_figure_is_explained_and_kept_for_correction(at_sku, text, cause):
    at_sku.type(text)
    at_sku.press("Return")
    assert cause in at_sku.notice
    assert is_unedited(at_sku)
    assert QApplication.focusWidget().text() == text


@pytest.mark.some_cases(2)
@pytest.mark.parametrize("block", ["1\t2\n3\t4", "1\tmany\t3", "5\t-5", "\t".join("1" * 12), ""])
def test_a_paste_that_does_not_fit_changes_nothing(at_sku, block):
    QApplication.clipboard().setText(block)
    at_sku.press("Ctrl+V")
    assert at_sku.notice
    assert is_unedited(at_sku)


def test_figures_follow_the_locale(at_sku):
    QLocale.setDefault(QLocale("nl_NL"))
    at_sku.type("1.250,5")
    at_sku.press("Return")
    assert shown(at_sku)["n"] == "1.250,50"


def test_leaving_the_screen_enters_what_was_being_typed(at_sku):
    at_sku.type("777")
    at_sku.click(at_sku.window.ui.back_button)
    assert rows(at_sku.ui.grid)[0]["n"] == "777"


def test_a_total_scales_the_effect_and_leaves_the_baseline(at_sku):
    before = shown(at_sku)
    at_sku.click_cell(at_sku.ui.grid, DP, 8)
    at_sku.type("900")
    at_sku.press("Return")
    after = shown(at_sku)
    assert (after["Total"], after["Incremental"], after["n-3"]) == ("900", "200", "100")
    share = (figure(before["n-1"]) - 100) / figure(before["Incremental"])
    assert figure(after["n-1"]) == pytest.approx(100 + 200 * share, abs=2)


@pytest.mark.parametrize("total", ["0", "350", "5,000"])
def test_any_total_is_met_without_a_negative_week(at_sku, total):
    at_sku.click_cell(at_sku.ui.grid, DP, 8)
    at_sku.type(total)
    at_sku.press("Return")
    assert shown(at_sku)["Total"] == total
    assert min(at_sku.window.current.sku.dp) >= 0


def test_a_lift_factor_sets_the_incremental_volume(at_sku):
    at_sku.click_cell(at_sku.ui.grid, DP, 10)
    at_sku.type("2.5")
    at_sku.press("Return")
    assert (shown(at_sku)["Lift"], shown(at_sku)["Incremental"]) == ("2.50", "150")


def test_the_whole_promotion_is_spread_in_proportion_in_one_step(planner):
    planner.open_promotion("P1")
    before = rows(planner.ui.grid)
    planner.click_cell(planner.ui.grid, 2, 10)
    planner.type("700")
    planner.press("Return")
    assert [row["Incremental"] for row in rows(planner.ui.grid)] == ["500", "200", "700"]
    planner.press("Ctrl+Z")
    assert rows(planner.ui.grid) == before


def test_a_block_pastes_over_several_skus(planner):
    planner.open_promotion("P1")
    planner.click_cell(planner.ui.grid, 0, 5)
    QApplication.clipboard().setText("10\t20\n30\t40\n")
    planner.press("Ctrl+V")
    assert [(row["n"], row["n+1"]) for row in rows(planner.ui.grid)] == [
        ("10", "20"),
        ("30", "40"),
        ("40", "60"),
    ]


def test_a_reason_stays_with_the_edit(at_sku):
    at_sku.type("300")
    at_sku.press("Return")
    at_sku.click(at_sku.ui.reason)
    at_sku.type("<b>Second display")
    at_sku.press("Alt+Down", "Alt+Up")
    assert at_sku.ui.reason.text() == ""
    tip = at_sku.ui.grid.model().index(DP, WEEK_N).data(Qt.ItemDataRole.ToolTipRole)
    assert "&lt;b&gt;Second display" in tip
