"""A promotion that the retailer has begun to load, and the state of its series."""

import pytest
from flat_company import import_text, monday
from planner import column, rows
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from promotool.workspace import Workspace
from promotool.workspace.forecasts import totals
from promotool.workspace.promotions import editing, review


def ship(cli, file, units_by_week):
    lines = "".join(f"South,0001,{monday(w)},{units}\n" for w, units in units_by_week.items())
    import_text(cli, file, "shipments", "retailer,sku,week,units\n" + lines)


@pytest.fixture
def starting_now(cli, flat_file):
    """R starts this week at South, and shipments are known until two weeks ago."""
    plan = f"promo_id,retailer,sku,start,price_off,leaflet\nR,South,0001,{monday(0)},25,front\n"
    import_text(cli, flat_file, "promotions", plan)
    ship(cli, flat_file, dict.fromkeys(range(-20, -1), 100))
    return flat_file


def figures(row):
    return [int(text.replace(",", "")) for name, text in row.items() if name.startswith("n")]


def test_the_sku_view_shows_what_has_shipped_and_the_week_adds_up(cli, starting_now, launch):
    ship(cli, starting_now, {-1: 100})
    planner = launch(starting_now)
    planner.open_sku("R", "0001")
    shown = {row["Shipments"]: row for row in rows(planner.ui.grid)}
    sku = planner.window.current.sku
    extra = round(sku.incremental)
    assert sum(figures(shown["Recent orders"])) > 0.4 * extra
    key_figures = planner.ui.figures.figures
    so_far = key_figures["Extra shipped so far"]
    assert so_far.value == "0"
    assert int(so_far.note.removesuffix(" to come")) == pytest.approx(extra, abs=8)
    assert sku.dp + sku.others == pytest.approx(sku.erp)
    assert planner.ui.deal.texts["Baseline"].startswith("Regular")
    assert "under usual" in key_figures["Retailer's stock"].note

    planner.type("777")
    planner.press("Return")
    assert 777 in figures(next(r for r in rows(planner.ui.grid) if r["Shipments"] == "To the ERP"))


@pytest.mark.parametrize(("shipped", "flagged"), [(480, False), (100, True)])
def test_an_edit_stays_and_is_flagged_when_the_actuals_contradict_it(
    cli, starting_now, launch, shipped, flagged
):
    with Workspace(starting_now) as workspace:
        editing.set_figures(workspace, review.plan(workspace, "R"), {("0001", -1): 500.0})
        editing.mark_done(workspace, {"R": None})
    ship(cli, starting_now, {-1: shipped})
    with Workspace(starting_now) as workspace:
        totals.refresh(workspace.forecaster)
        assert review.plan(workspace, "R").sku("0001").edits[-1].units == 500
    table = launch(starting_now).ui.table
    reasons = dict(zip(column(table, "Id"), column(table, "Needs attention"), strict=True))
    assert ("contradict an edit" in reasons.get("R", "")) == flagged


def test_weeks_dragged_over_in_the_history_leave_the_baseline(cli, flat_file, launch):
    short = "".join(f"North,0001,{monday(week)},4\n" for week in (-2, -1))
    import_text(cli, flat_file, "sales", "retailer,sku,week,units\n" + short)
    planner = launch(flat_file)
    planner.open_sku("P1", "0001")
    screen, chart = planner.window.current, planner.ui.history
    assert screen.sku.baseline[0] == pytest.approx(58)

    now, view = screen.document.workspace.planning_week(), chart.view
    start, end = (view.point_of(week) for week in (now - 2, now - 1))
    QTest.mousePress(view, Qt.MouseButton.LeftButton, pos=start)
    QTest.qWait(30)
    QTest.mouseMove(view, end)
    QTest.mouseRelease(view, Qt.MouseButton.LeftButton, pos=end)
    planner.type("Out of stock")
    planner.press("Return")
    assert screen.sku.baseline[0] == pytest.approx(100)
    planner.press("Ctrl+Z")
    assert screen.sku.baseline[0] == pytest.approx(58)


def test_a_shipped_week_cannot_be_typed_over_and_its_flag_is_cleared(cli, starting_now, launch):
    with Workspace(starting_now) as workspace:
        editing.set_figures(workspace, review.plan(workspace, "R"), {("0001", -1): 500.0})
    ship(cli, starting_now, {-1: 130})
    planner = launch(starting_now)
    planner.wait()
    planner.open_promotion("R")
    grid, attention = planner.ui.grid.cells, planner.ui.attention
    assert grid.headings[4].title.endswith("shipped")
    assert [(cell.text, cell.is_editable) for cell in grid.rows[0][3:5]] == [
        ("100", False),
        ("130", False),
    ]
    assert grid.rows[0][5].is_editable
    assert f"{monday(-1):%G-W%V}: 500 typed, 130 shipped" in attention.text
    planner.press("C")
    assert "500 typed" not in attention.text
    planner.press("Ctrl+Z")
    assert "500 typed" in attention.text
    planner.press("Ctrl+1", "Ctrl+A", "C")
    assert not any("▲" in text for text in column(planner.ui.table, "Needs attention"))
