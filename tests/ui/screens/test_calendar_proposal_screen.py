"""Budgets and proposals in the window, on the maker of `priced_company`."""

import pytest
from flat_company import import_text, monday, query
from planner import column, rows
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication

from promotool.ui import formats
from promotool.workspace.promotions import list_cache


def drafts(file):
    return query(file, "SELECT count(*) FROM promotions WHERE status = 'Draft'")[0][0]


def fill(planner, field, text):
    field.setFocus()
    field.selectAll()
    planner.type(text)


@pytest.fixture
def planner(launch, priced_file):
    planner = launch(priced_file)
    planner.press("Ctrl+2")
    return planner


@pytest.fixture
def limits(planner):
    planner.click(planner.ui.propose)
    return planner.ui.limits.ui


def propose(planner):
    planner.click(planner.ui.propose)
    planner.wait()
    return rows(planner.ui.promotions)


def test_review_pin_reject_and_accept_in_one_undo_step(planner, limits, priced_file):
    ui = planner.ui
    fill(planner, limits.budget, "20,000")
    first = propose(planner)
    counts, _, spend, *_ = rows(ui.comparison)
    assert (counts["With proposal"], counts["Today's plan"]) == (str(len(first)), "0")
    shown = next(one for one in ui.figures.figures.values() if one.caption.startswith("Spend"))
    assert spend["With proposal"] == f"{shown.value} ({shown.note.removeprefix('80% range ')})"
    assert {bar.booking.retailer for bar in ui.timeline.lanes.bars.values()} == {
        "Proposed",
        "Last year",
    }
    planner.press("Right")
    assert "for each 100 spent" in ui.why.text()
    ui.tabs.setCurrentIndex(1)
    for row, button in ((0, ui.reject), (len(first) - 1, ui.pin)):
        planner.click_cell(ui.promotions, row, 1)
        planner.click(button)
    assert not ui.accept.isEnabled() and "what you rejected" in ui.notes.text
    second = propose(planner)
    bars = [(row["Week"], row["Promotion"], row["You"]) for row in second]
    assert (first[-1]["Week"], first[-1]["Promotion"], "Pinned") in bars
    assert (first[0]["Week"], first[0]["Promotion"]) not in [bar[:2] for bar in bars]
    assert drafts(priced_file) == 0
    planner.click(ui.accept)
    assert planner.window.place.screen == "calendar" and drafts(priced_file) == len(second)
    planner.press("Ctrl+Z")
    assert drafts(priced_file) == 0


def test_a_proposal_for_other_limits_or_older_plans_cannot_be_accepted(
    planner, limits, cli, priced_file
):
    ui = planner.ui
    propose(planner)
    assert ui.accept.isEnabled() and "money is no limit" in ui.notes.text
    fill(planner, limits.depths, "20")
    assert not ui.accept.isEnabled() and "other limits" in ui.notes.text
    planner.press("Backspace", "Backspace")
    assert ui.accept.isEnabled()
    import_text(cli, priced_file, "promotions", f"retailer,sku,start\nNorth,A,{monday(9)}")
    planner.click(ui.accept)
    assert "have changed since" in planner.notice and not ui.accept.isEnabled()


def test_last_years_limits_show_and_can_be_changed(planner, limits):
    ui, usual = planner.ui, limits.most_in_all.placeholderText()
    middle = QPointF(limits.weeks.rect().center())
    nothing = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
    weeks, wheel = (
        limits.weeks.value(),
        QWheelEvent(middle, middle, QPoint(), QPoint(0, -120), *nothing, False),
    )
    QApplication.sendEvent(limits.weeks, wheel)
    assert limits.weeks.value() == weeks
    fill(planner, limits.most_in_all, "1.5")
    planner.click(ui.propose)
    assert planner.notice.startswith("Most promotions in all: type a whole number")
    fill(planner, limits.most_in_all, "1")
    assert len(propose(planner)) == 1
    row = rows(ui.slots)[0]
    assert (row["Last year"], row["Limit"], row["With proposal"]) == (usual, "1", "1")
    assert row["One more adds"].endswith(" of margin")
    limits.as_last_year.setFocus()
    planner.press("Space")
    assert limits.most_displays.placeholderText() == "No limit" and not ui.accept.isEnabled()


def test_typed_limits_are_read_or_refused_by_name(planner, limits):
    fill(planner, limits.first, f"{monday(3):%G-W%V}")
    fill(planner, limits.depths, "20%, 25;30")
    fill(planner, limits.blocked, f"W{monday(4):%V} {monday(6):%V}")
    request = planner.ui.limits.request()
    assert request.depths == (20, 25, 30)
    assert request.blocked_weeks == {request.weeks[1], request.weeks[3]}
    fill(planner, limits.blocked, f"W{monday(30):%V}")
    planner.click(planner.ui.propose)
    assert planner.notice.startswith("Keep free:")


def test_a_large_files_budgets_are_added_up_in_the_background(
    planner, cli, priced_file, monkeypatch
):
    monkeypatch.setattr(list_cache, "QUICK_TO_READ", 1)
    import_text(cli, priced_file, "budgets", f"start,end,amount\n{monday(0)},{monday(20)},1000")
    header = "retailer,sku,start,status,price_off,rebate,fixed_cost\n"
    import_text(cli, priced_file, "promotions", header + f"North,A,{monday(5)},Final,20,0,400")
    planner.click(planner.ui.budgets)
    table = planner.ui.records.ui.table
    planner.qtbot.waitUntil(lambda: [row.get("Left") for row in rows(table)] == ["600"])


def test_a_typed_budget_shows_everywhere_and_warns_when_a_promotion_goes_over(
    planner, cli, priced_file
):
    assert not planner.ui.budget.isVisible()
    planner.click(planner.ui.budgets)
    planner.click(planner.ui.records.ui.add)
    for name, text in (("start", monday(0)), ("end", monday(20)), ("amount", 1000)):
        fill(planner, planner.dialog.fields[name].widget, str(text))
    planner.press("Return")
    header = "promo_id,retailer,sku,start,status,price_off,rebate,fixed_cost\n"
    import_text(cli, priced_file, "promotions", header + f"P1,North,A,{monday(5)},Final,20,0,400")
    planner.qtbot.waitUntil(lambda: column(planner.ui.records.ui.table, "Left") == ["600"])
    figures = [one.value for one in planner.ui.figures.figures.values()]
    assert figures == ["1,000", "0", "400", "600"]
    for keys in ("Ctrl+2", "Ctrl+1"):
        planner.press(keys)
        assert (
            "400 committed · 0 drafted · 600 left of 1,000" in planner.ui.budget.ui.figures.text()
        )
    planner.open_promotion("P1")
    planner.click(planner.ui.change)
    dialog = planner.dialog.ui
    assert dialog.budget.text().startswith("It leaves 600 of the budget")
    fill(planner, dialog.fixed_cost, "1300")
    planner.qtbot.waitUntil(lambda: dialog.warnings.text.startswith("300 over the budget"))
    assert formats.day(monday(20)) in dialog.warnings.text
    planner.press("Ctrl+S", "Ctrl+2")
    assert planner.ui.budget.ui.over.isVisible()
