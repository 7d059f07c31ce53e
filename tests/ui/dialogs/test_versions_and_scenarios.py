"""A planner keeps a version, weighs two scenarios, makes one Final, and sees what that changed."""

from flat_company import import_text, monday, query
from planner import column, rows

from promotool.demand_plan.versions.bridge import BridgeStep, Explained
from promotool.ui.charts.explanations.bridge import BridgeChart
from promotool.ui.document.navigation import Place


def test_from_a_version_over_scenarios_to_the_bridge(launch, flat_file, cli):
    text = "promo_id,retailer,sku,start,status,scenario,price_off,fixed_cost\n"
    text += f"S1,South,0002,{monday(20)},Draft,Mild,10,100\n"
    text += f"S2,South,0002,{monday(20)},Draft,Deep,40,300\n"
    import_text(cli, flat_file, "promotions", text)
    budget = f"retailer,start,end,amount\nSouth,{monday(18)},{monday(22)},1000\n"
    import_text(cli, flat_file, "budgets", budget)
    planner = launch(flat_file)
    document = planner.window.document
    document.go(Place("budgets"))
    assert column(planner.ui.records.ui.table, "Left") == ["700"]  # The dearer of the two.
    planner.ui.scenario.setCurrentText("Mild")
    assert column(planner.ui.records.ui.table, "Left") == ["900"]

    document.go(Place("demand_plan"))
    planner.wait()
    bar = planner.ui
    planner.click(bar.versions)
    planner.type("Budget")
    planner.press("Return")
    planner.wait()
    assert column(planner.dialog.ui.table, "Version") == ["Budget"]
    planner.press("Esc")

    bar.scenario.setCurrentText("Deep")
    planner.wait()
    assert '"Deep": 1 Draft counted' in planner.ui.notes.text()
    planner.click(bar.scenarios)
    planner.wait()
    left = rows(planner.dialog.ui.table)[-1]
    assert list(left.values())[1:] == ["1,000", "700", "900", "+200"]
    planner.click(planner.dialog.ui.first_final)
    planner.wait()
    assert query(flat_file, "SELECT status FROM promotions WHERE promo_id = 'S2'") == [("Final",)]
    assert bar.scenario.currentText() == "Final only"

    planner.ui.period.setCurrentText("Years")
    planner.click(bar.versions)
    planner.click(planner.dialog.ui.compare)
    planner.ui.grid.selectAll()
    planner.qtbot.waitUntil(lambda: len(planner.ui.changes.chart.steps) == 3)
    assert [name for name, _ in planner.ui.changes.chart.steps] == [
        "Budget",
        "New promotions",
        "Now",
    ]
    planner.press("Ctrl+Z")
    assert query(flat_file, "SELECT status FROM promotions WHERE promo_id = 'S2'") == [("Draft",)]


def test_a_total_is_a_bar_only_where_the_axis_starts_at_zero(qtbot):
    qtbot.addWidget(chart := BridgeChart(None))

    def lengths(fall):
        steps = {BridgeStep.EDITS: (0, -fall)}
        chart.draw("", Explained(range(1), 1000, steps, 1000 - fall, None, []), ("Then", "Now"))
        return (chart.bars.opts["x1"] - chart.bars.opts["x0"]).tolist()

    assert lengths(400) == [1000, 400, 600]
    assert lengths(10) == [0, 10, 0]
    assert chart.accessibleName().startswith("-1.0%")
