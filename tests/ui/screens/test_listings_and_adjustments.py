"""What the planner knows, typed in the window: it moves the forecast, shows, and can be undone."""

import pytest
from flat_company import import_text, monday, query
from planner import column, rows

from promotool.ui.document.navigation import Place


def week(weeks_from_now):
    return f"{monday(weeks_from_now):%G-W%V}"


def baseline(planner, name="Baseline"):
    (row,) = [row for row in rows(planner.ui.grid) if row["Shipments"].strip() == name]
    return [text for title, text in row.items() if title.startswith("n")]


@pytest.fixture
def at_sku(planner):
    planner.open_sku("P1", "0001")
    return planner


def test_an_adjustment_is_typed_marked_logged_and_undone(at_sku, flat_file):
    at_sku.pick_from(at_sku.ui.baseline.menu(), "Adjust")
    at_sku.type(f"{week(4)}\t{week(6)}\t+20%\t\t<b>More shops")
    at_sku.press("Return")
    assert baseline(at_sku) == ["100", "100", "120", "120", "120", "100", "100"]
    assert baseline(at_sku, "adjusted by") == ["0", "0", "20", "20", "20", "0", "0"]
    chart = at_sku.ui.chart
    assert "0001 at North: Baseline +20% (<b>More shops)" in chart.read_out(chart.weeks[2])
    assert "End of baseline +20%" in at_sku.ui.history.read_out(chart.weeks[5])
    assert query(flat_file, "SELECT reason FROM actions")[-1] == ("<b>More shops",)
    at_sku.press("Ctrl+Z")
    assert set(baseline(at_sku)) == {"100"}


def test_an_end_without_a_year_follows_the_start(at_sku, flat_file):
    at_sku.pick_from(at_sku.ui.baseline.menu(), "Adjust")
    at_sku.type(f"{week(20)}\t{monday(40):%d/%m}\t5")
    at_sku.press("Return")
    assert query(flat_file, 'SELECT "end" FROM adjustments') == [(str(monday(40)),)]


def test_a_delisting_stops_the_promotion_and_says_so(at_sku):
    at_sku.pick_from(at_sku.ui.baseline.menu(), "delist")
    at_sku.type(f"\t{week(3)}")
    at_sku.press("Return")
    assert baseline(at_sku, "To the ERP") == ["100", "100", "0", "0", "0", "0", "0"]
    assert "not listed" in at_sku.ui.attention.text
    at_sku.window.go(Place("change_log"))
    assert "Listing at North added" in str(rows(at_sku.ui.table)[0])


@pytest.mark.parametrize("size", ["2000", "\t10000"])
def test_an_adjustment_far_too_large_is_questioned(at_sku, flat_file, size):
    at_sku.pick_from(at_sku.ui.baseline.menu(), "Adjust")
    at_sku.type(f"{week(4)}\t\t{size}")
    at_sku.press("Return")
    assert "times the 100 of a recent week" in at_sku.dialog.text()
    assert not query(flat_file, "SELECT * FROM adjustments")
    at_sku.agree()
    assert query(flat_file, "SELECT * FROM adjustments")


def test_the_demand_plan_takes_an_adjustment_and_marks_it(planner):
    planner.window.go(Place("demand_plan"))
    planner.qtbot.waitUntil(planner.ui.grid.isVisible, timeout=60_000)
    planner.pick(planner.ui.grid, "Adjust")
    planner.type(f"0002\t{week(20)}\t\t\t10")
    planner.press("Return")
    chart, start = planner.ui.chart, planner.window.document.workspace.planning_week() + 20
    planner.qtbot.waitUntil(lambda: "+10 a week" in chart.read_out(start), timeout=60_000)
    assert sum(part[start - chart.weeks.start] for part in chart.stack.values()) == pytest.approx(
        300
    )


@pytest.mark.parametrize(("sold", "verdict"), [(150, "helped"), (100, "hurt")])
def test_the_accuracy_screen_says_whether_adjustments_helped(cli, flat_file, launch, sold, verdict):
    sales = "".join(f"North,0001,{monday(w)},{sold}\n" for w in range(-4, 0))
    import_text(cli, flat_file, "sales", "retailer,sku,week,units\n" + sales)
    more = f"retailer,sku,start,percent\nNorth,0001,{monday(-4)},40\nNorth,0002,{monday(3)},10\n"
    import_text(cli, flat_file, "adjustments", more)
    planner = launch(flat_file)
    planner.window.go(Place("accuracy"))
    planner.qtbot.waitUntil(planner.ui.adjustments.isVisible, timeout=60_000)
    figure = planner.ui.adjustment_figures.figures["Your baseline, on 1 adjustment"]
    assert figure.tip.startswith(f"Your adjustments {verdict}")
    (row,) = rows(planner.ui.adjustments)
    assert (row["Without it"], row["With it"], row["Actual"]) == ("400", "560", str(4 * sold))
    assert column(planner.ui.adjustments, "Entered") == ["Afterwards"]
