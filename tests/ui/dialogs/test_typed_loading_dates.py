"""Agreed loading dates in the window: typed, moved, and shown instead of the model's weeks."""

import csv
from dataclasses import replace
from datetime import timedelta

from flat_company import import_text, monday, query
from planner import titles
from PySide6.QtGui import QTextDocumentFragment

from promotool.domain.loading_dates import LoadingDays
from promotool.domain.weeks import day_numbers
from promotool.ui import formats
from promotool.ui.charts.calendar.timeline import describe
from promotool.ui.wording import proposal
from promotool.workspace import Workspace
from promotool.workspace.promotions import review
from promotool.workspace.promotions.entry import entering


def day(days):
    """So many days from the start of P1."""
    return monday(5) + timedelta(days)


def loading(file):
    sql = "SELECT load_start, load_end FROM report_lines WHERE promo_id = 'P1' ORDER BY sku"
    return query(file, sql)


def texts(first, last):
    return str(day(first)), str(day(last))


def change(planner):
    planner.open_promotion("P1")
    planner.click(planner.ui.change)
    return planner.dialog.ui


def fill(planner, box, text):
    box.setFocus()
    planner.press("Ctrl+A", "Backspace")
    planner.type(str(text))


def agree(cli, file, *pairs):
    rows = (
        f"P1,North,000{k},{day(0)},0.2,{','.join(texts(*pair)) if pair else ','}\n"
        for k, pair in enumerate(pairs, 1)
    )
    headers = "promo_id,retailer,sku,start,rebate,load_start,load_end\n"
    import_text(cli, file, "promotions", headers + "".join(rows))


def test_they_are_typed_follow_a_new_start_and_are_cleared(planner, flat_file):
    ui = change(planner)
    fill(planner, ui.load_start, day(-10))
    fill(planner, ui.load_end, day(2))
    fill(planner, ui.start, day(7))
    assert ui.load_start.day() == day(-3)
    planner.press("Ctrl+S")
    assert loading(flat_file) == [texts(-3, 9)] * 2
    assert planner.ui.deal.texts["Loading"] == f"{formats.period(day(-3), day(9))} (agreed)"

    ui = change(planner)
    fill(planner, ui.load_start, "")
    planner.press("Ctrl+S")
    assert "both its first and its last day" in ui.notice.text
    fill(planner, ui.load_end, "")
    planner.press("Ctrl+S")
    assert loading(flat_file) == [(None, None)] * 2
    assert planner.ui.deal.texts["Loading"].endswith("(estimated)")
    planner.press("Ctrl+Z")
    assert loading(flat_file) == [texts(-3, 9)] * 2


def test_dates_in_the_wrong_order_are_not_saved(planner):
    ui = change(planner)
    fill(planner, ui.load_start, day(2))
    fill(planner, ui.load_end, day(-10))
    planner.press("Ctrl+S")
    assert "Loading ends before it starts" in ui.notice.text


def test_a_date_that_differs_by_sku_stays_when_the_other_is_typed(cli, flat_file, launch):
    agree(cli, flat_file, (-16, 3), (-9, 3))
    ui = change(planner := launch(flat_file))
    assert ui.load_start.placeholderText() == "differs"
    fill(planner, ui.load_end, day(5))
    planner.press("Ctrl+S")
    assert loading(flat_file) == [texts(-16, 5), texts(-9, 5)]


def test_new_dates_flag_the_edits_and_survive_a_colleagues_change(planner, flat_file):
    planner.open_promotion("P1")
    planner.click_cell(planner.ui.grid, 0, titles(planner.ui.grid).index("n"))
    planner.type("300")
    planner.press("Return")
    ui = change(planner)
    fill(planner, ui.load_start, day(-10))
    fill(planner, ui.load_end, day(2))
    with Workspace(flat_file) as other:
        seen = review.promotion(other, "P1")
        theirs = replace(seen.lines[1], loading=LoadingDays(-1, 1))
        entering.save(other, replace(seen, lines=(seen.lines[0], theirs)), seen)
    planner.press("Ctrl+S")
    assert "Loading is now" in ui.notice.text
    assert query(flat_file, "SELECT stale FROM edits") == [(0,)]
    planner.press("Ctrl+S")
    assert loading(flat_file) == [texts(-10, 2)] * 2
    assert query(flat_file, "SELECT stale FROM edits") == [(1,)]


def test_the_calendar_and_the_proposal_have_them_to_the_day(cli, flat_file, launch):
    agree(cli, flat_file, (-25, 3), (-9, 4))
    planner = launch(flat_file)
    planner.press("Ctrl+2")
    booking = planner.ui.timeline.lanes.bars["P1"].booking
    assert [booking.loading_start, booking.loading_end] == list(day_numbers([day(-25), day(4)]))
    whole = f"Loading {formats.period(day(-25), day(4))} (agreed)"
    assert whole in describe(booking)
    planner.open_promotion("P1")
    html = proposal.html(planner.window.current.plan, day(-40))
    text = QTextDocumentFragment.fromHtml(html).toPlainText()
    assert whole in text and f"Loading {formats.period(day(-9), day(4))}" in text


def test_the_rebate_list_says_which_dates_are_agreed(cli, flat_file, launch, choose):
    agree(cli, flat_file, (-25, 3), None)
    planner = launch(flat_file)
    planner.wait()
    path = choose(flat_file.with_name("rebates.csv"))
    planner.window.ui.rebates_action.trigger()
    agreed, estimated = csv.DictReader(path.read_text("utf-8-sig").splitlines())
    assert (agreed["Loading from"], agreed["Loading to"]) == texts(-25, 3)
    assert (agreed["Loading dates"], estimated["Loading dates"]) == ("agreed", "estimated")
    planner.open_promotion("P1")
    assert planner.ui.deal.texts["Loading"].endswith("(partly estimated)")
