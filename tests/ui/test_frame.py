"""The side bar, the header line, and the parts from which every screen gets its look."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from promotool.ui import theme
from promotool.ui.charts.weeks import WeekChart
from promotool.ui.document.navigation import Place
from promotool.ui.tables.columns import TableColumn, figures, whole
from promotool.ui.tables.table import Table
from promotool.ui.tables.totals import TotalsRow
from promotool.workspace.promotions import review
from promotool.workspace.promotions.entry import entering


def test_the_side_bar_and_the_header_line_follow_the_planner(planner):
    ui = planner.window.ui
    (data,) = ui.places.findItems("Data", Qt.MatchFlag.MatchExactly)
    where = ui.places.visualItemRect(data).center()
    QTest.mouseClick(ui.places.viewport(), Qt.MouseButton.LeftButton, pos=where)
    importing = planner.ui.import_rows
    assert (ui.title.text(), importing.isVisible()) == ("Data", True)
    assert ui.header.isAncestorOf(importing)

    planner.go_to("data prices")
    assert (ui.title.text(), importing.isVisible()) == ("Prices", False)
    assert ui.places.currentItem() is data
    planner.click(ui.back_button)
    assert planner.window.place == Place("data")


def test_notices_move_nothing_and_do_not_hide_each_other(planner):
    ui = planner.window.ui
    before = ui.screens.geometry()
    ui.lost.say("The drive has gone. " * 20, "warning")
    planner.window.document.tell("Saved.")
    planner.press()
    assert ui.screens.geometry() == before
    assert not ui.lost.geometry().intersects(ui.notice.geometry())
    assert all(before.contains(notice.geometry()) for notice in (ui.lost, ui.notice))


def test_bars_are_stacked_from_zero_in_proportion_and_in_their_own_colours(qtbot):
    qtbot.addWidget(chart := WeekChart(None))
    chart.resize(500, 400)
    stack = {
        "shipped": np.array([400, np.nan]),
        "baseline": np.array([0, 100.0]),
        "promotions": np.array([0, 300.0]),
    }
    chart.draw("Units", range(3000, 3002), {}, stack=stack)
    chart.show()
    picture = chart.view.grab().toImage()

    def heights(week, *colours):
        x = chart.view.point_of(week).x()
        seen = Counter(picture.pixelColor(x, y).name() for y in range(picture.height()))
        return [seen[theme.colour(name).name()] for name in colours]

    shipped, *others = heights(3000, "shipped", "baseline", "dp")
    assert shipped > 250 and others == [0, 0]
    assert heights(3001, "baseline", "dp") == pytest.approx([shipped / 4, shipped * 3 / 4], abs=2)
    assert chart.read_out(3001).splitlines()[1:] == [
        "Baseline: 100",
        "Promotions: 300",
        "Total: 400",
    ]


def test_totals_stand_under_the_rows_and_a_whole_column_fits_its_longest_text(qtbot):
    qtbot.addWidget(table := Table(None))
    names = ["WWWWWWWWWW", *["iiiiiiiiiiii"] * 99]
    volume = figures("Volume", range(100), width=0)
    volume.total = "4,950"
    table.fill([whole(TableColumn("Name", names)), volume])
    table.show()
    totals = table.findChild(TotalsRow)
    assert totals.accessibleName() == "Volume: 4,950"
    assert table.viewport().geometry().bottom() < totals.y() <= table.height() - totals.height()
    assert table.columnWidth(0) >= table.fontMetrics().horizontalAdvance(names[0]) + 10


def test_a_very_narrow_column_does_not_make_a_table_scroll_sideways(qtbot):
    qtbot.addWidget(table := Table(None))
    table.fill([whole(TableColumn("i", ["i"])), TableColumn("Name", ["Cola"])])
    table.show()
    assert table.horizontalHeader().length() == table.viewport().width()


def test_the_side_bar_counts_the_promotions_that_are_worth_a_closer_look(planner, qtbot):
    document, counts = planner.window.document, planner.window.ui.places.counts
    first = review.promotion(document.workspace, "P1")
    # P2 is far below its account manager, and P1 and its double overlap.
    document.attempt(lambda: entering.save(document.workspace, replace(first, promo_id="P9")))
    qtbot.waitUntil(lambda: counts["overview"] == 3, timeout=60_000)
