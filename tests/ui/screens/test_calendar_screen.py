"""The calendar, on the tiny company of `flat_company`."""

from datetime import date, timedelta

import pytest
from flat_company import import_text, monday
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QHelpEvent, QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolTip

from promotool.domain.weeks import day_numbers, week_of
from promotool.store.change_log.changes import Change
from promotool.ui import theme
from promotool.ui.charts.calendar.lanes import Lanes
from promotool.ui.charts.calendar.timeline_drawing import offers
from promotool.ui.charts.calendar.timeline_view import WEEK
from promotool.ui.document.navigation import Place
from promotool.workspace import Workspace
from promotool.workspace.promotions import calendar, list_cache, review
from promotool.workspace.promotions.calendar import Booking
from promotool.workspace.promotions.entry import entering

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def timeline(planner):
    planner.press("Ctrl+2")
    return planner.ui.timeline


def area_of(timeline, promo_id):
    bar = timeline.lanes.bars[promo_id]
    return timeline.view.area(bar.lane, bar.booking.start, bar.booking.end)


def start_of(planner, promo_id):
    return review.promotion(planner.window.document.workspace, promo_id).start


def drag(timeline, promo_id, pixels, meanwhile=lambda: None):
    grip = area_of(timeline, promo_id).center()
    QTest.mousePress(timeline.viewport(), LEFT, pos=grip)
    QTest.mouseMove(timeline.viewport(), grip + QPoint(pixels, 0))
    meanwhile()
    QTest.mouseRelease(timeline.viewport(), LEFT, pos=grip + QPoint(pixels, 0))


def tip_at(timeline, point):
    event = QHelpEvent(QEvent.Type.ToolTip, point, timeline.viewport().mapToGlobal(point))
    QApplication.sendEvent(timeline.viewport(), event)
    text = QToolTip.text()
    for widget in QApplication.topLevelWidgets():
        if widget.windowType() == Qt.WindowType.ToolTip:
            widget.hide()
    return text


def test_it_opens_on_this_week_and_home_comes_back_to_it(planner, timeline):
    assert timeline.view.weeks[1] == week_of(date.today())
    timeline.horizontalScrollBar().setValue(week_of(monday(12)))
    planner.press("Home")
    assert timeline.view.weeks[1] == week_of(date.today())


def test_a_line_marks_the_loading_weeks_of_the_forecast(planner, timeline):
    forecaster = planner.window.document.workspace.forecaster
    lines = forecaster.outlook(
        review.promotion(planner.window.document.workspace, "P2")
    ).forecast.lines
    (line,) = lines[lines["promo_id"] == "P2"].itertuples()
    bar = timeline.lanes.bars["P2"]
    booking, view = bar.booking, timeline.view
    first = day_numbers(monday(6 + line.loading_from - line.week))
    assert booking.loading_start == first < booking.start
    assert booking.loading_end == day_numbers(monday(7 + line.loading_to - line.week)) - 1
    tick = view.area(bar.lane, booking.loading_start, booking.loading_end).bottomLeft()
    assert timeline.viewport().grab().toImage().pixelColor(tick) == theme.colour("neutral")
    planner.press("Alt+L")
    planner.qtbot.waitUntil(
        lambda: timeline.viewport().grab().toImage().pixelColor(tick) == theme.colour("surface")
    )


def test_a_draft_is_hollow_and_a_final_promotion_solid(timeline):
    picture = timeline.viewport().grab().toImage()
    final, draft = (
        picture.pixelColor(area_of(timeline, promo_id).center() + QPoint(20, 0))
        for promo_id in ("P1", "P3")
    )
    assert (final, draft) == (theme.colour("accent"), theme.colour("surface"))


def test_a_drag_moves_by_whole_weeks_in_one_undo_step(planner, timeline):
    drag(timeline, "P1", 2 * WEEK + 10)
    assert start_of(planner, "P1") == monday(7)
    planner.press("Ctrl+Z")
    assert start_of(planner, "P1") == monday(5)
    assert timeline.lanes.bars["P1"].booking.start == day_numbers(monday(5))


def test_a_large_calendar_is_read_in_the_background_and_then_kept_up(planner, monkeypatch):
    monkeypatch.setattr(list_cache, "QUICK_TO_READ", 1)
    planner.window.go(Place("calendar", retailer="North", week=week_of(monday(4))))
    timeline = planner.ui.timeline
    planner.qtbot.waitUntil(lambda: "P1" in timeline.lanes.bars)
    assert {lane.retailer for lane in timeline.lanes.lanes} == {"North"}
    assert timeline.view.first_week == week_of(monday(3))
    drag(timeline, "P1", 2 * WEEK + 10)
    assert timeline.lanes.bars["P1"].booking.start == day_numbers(monday(7))
    planner.wait()
    kept, fresh = timeline.calendar, calendar.read(planner.window.document.workspace)
    assert sorted(kept.bookings) == sorted(fresh.bookings)


def test_a_slip_of_the_hand_or_escape_moves_nothing(planner, timeline):
    drag(timeline, "P1", WEEK // 3)
    drag(timeline, "P1", 3 * WEEK, lambda: planner.press("Esc"))
    assert start_of(planner, "P1") == monday(5)


def test_a_drag_does_not_overwrite_a_colleagues_move(planner, timeline, flat_file):
    def colleague_moves_it():
        with Workspace(flat_file) as other:
            other.person = "Sam"
            seen = review.promotion(other, "P1")
            entering.save(other, seen.moved(4), seen)

    drag(timeline, "P1", WEEK, colleague_moves_it)
    assert "Sam changed this" in planner.notice
    assert start_of(planner, "P1") == monday(9)


def test_keys_select_move_and_open(planner, timeline):
    visited = []
    for key in ("Down", "Right", "Left", "Down", "Down"):
        planner.press(key)
        visited.append(planner.ui.selected.text().split()[0])
    assert visited == ["P1", "P3", "P1", "P3", "P2"]
    planner.press("Ctrl+Left", "Ctrl+Left")
    assert start_of(planner, "P2") == monday(4)
    planner.press("Return")
    assert planner.window.place.promo_id == "P2"


def test_a_double_click_opens(planner, timeline):
    QTest.mouseDClick(timeline.viewport(), LEFT, pos=area_of(timeline, "P2").center())
    assert planner.window.place.promo_id == "P2"


def test_history_is_shown_on_request_and_moving_it_warns(launch, cli, flat_file):
    rows = f"OLD,North,0001,{monday(-40)},Final\nGONE,North,0001,{monday(2)},Deleted\n"
    import_text(cli, flat_file, "promotions", "promo_id,retailer,sku,start,status\n" + rows)
    planner = launch(flat_file)
    planner.press("Ctrl+2")
    timeline = planner.ui.timeline
    assert set(timeline.lanes.bars) == {"P1", "P2", "P3"}
    planner.ui.whole_history.click()
    timeline.setFocus()
    planner.press("Down", "Left", "Ctrl+Right")
    assert start_of(planner, "OLD") == monday(-39)
    assert week_of(monday(-39)) in timeline.view.weeks
    assert "OLD had already run" in planner.notice


def test_tooltips_name_promotions_events_and_holidays(planner, timeline):
    document = planner.window.document
    changes = [
        Change("settings", {"name": "country"}, None, {"value": "NL"}),
        Change("events", {"name": "<b>Fair", "week": monday(3).isoformat()}, None, {}),
    ]
    document.attempt(lambda: document.workspace.act("Set up", changes))
    planner.wait()
    assert "P2 Cola days<br>South, Final" in tip_at(timeline, area_of(timeline, "P2").center())

    def heading_of(day):
        timeline.show_week(week_of(day))
        return tip_at(timeline, QPoint(timeline.view.x(int(day_numbers(day))) + 2, 20))

    assert "★ &lt;b&gt;Fair" in heading_of(monday(3))
    year = (date.today() + timedelta(weeks=30)).year
    assert "◆ New Year" in heading_of(date(year, 1, 1))


def test_it_saves_as_a_picture(planner, timeline, choose, tmp_path):
    path = choose(tmp_path / "calendar.png")
    planner.pick(timeline, "Save the picture")
    assert QImage(str(path)).size() == timeline.viewport().size()


def test_a_row_for_each_brand_or_sku_and_a_filter_by_brand(planner, timeline):
    def named():
        return [(lane.retailer, lane.row) for lane in timeline.lanes.lanes]

    assert named() == [("North", "Fizz and others"), ("North", "Sunny"), ("South", "Fizz")]
    planner.ui.level.setFocus()
    planner.press("Down")
    assert named()[1:] == [("North", "Orange 1 l"), ("South", "Cola 1.5 l")]
    planner.ui.brand.setFocus()
    planner.type("S")
    assert set(timeline.lanes.bars) == {"P1", "P3"}


def test_only_shared_shop_floor_days_give_a_row_another_lane():
    bookings = [
        Booking(name, "North", brand, False, False, start, start + 6, start - 14, start + 6)
        for name, brand, start in (("A", "x", 7), ("B", "x", 14), ("C", "x", 18), ("D", "y", 7))
    ]
    lanes = Lanes(["East", "North"], bookings, lambda one: one.description)
    assert [bar.lane for bar in lanes.bars.values()] == [1, 1, 2, 3]


@pytest.mark.parametrize(
    ("mechanism", "description", "depth", "labels"),
    [
        ("Price cut", "Cola: 25% off", 25, ["25%"]),
        ("Multi-buy", "Cola: 1 + 1 free", 50, ["1+1", "50%"]),
        ("BOGOF", "", 50, ["1+1", "50%"]),
        ("2+1 gratis", "", 33.3, ["2+1", "33%"]),
        ("3 halen 2 betalen", "", 33.3, ["3 for 2", "33%"]),
        ("2e halve prijs", "", 25, ["2nd ½", "25%"]),
        ("-70% sur le 2ème", "", 35, ["2nd 70%", "35%"]),
        ("2 for 3.50", "", 12.5, ["2 for 3.50", "12%"]),
        ("", "Cola: 3 for 2", 20, ["20%"]),
        ("Display", "Summer", 0, ["Display", "Summer"]),
    ],
)
def test_a_bar_names_its_offer(mechanism, description, depth, labels):
    booking = Booking("A", "North", description, False, False, 0, 6, 0, 6, (), mechanism, depth)
    assert offers(booking) == labels
    if depth == 25:
        assert offers(booking._replace(depths_differ=True))[0] == "≤25%"
