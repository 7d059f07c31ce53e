"""The accuracy screen on hand-made snapshots.

P1 (North, 0001) ran ten weeks ago, and its shipments from n-2 are Table 18 of Kock 2012. Shoppers
bought 300 in week n and 100 in every other. P2 (South, 0002) ran a week later, unedited.
"""

import shutil
from dataclasses import replace
from functools import cache

import pandas as pd
import pytest
from clipping import LONG, Clipping, lengthen_names
from flat_company import FLAT_FILES, import_text, monday
from planner import column, rows

from promotool.store.exporting import exports
from promotool.workspace import Workspace
from promotool.workspace.accuracy import whole_plan
from promotool.workspace.forecasts import totals
from promotool.workspace.promotions import review
from promotool.workspace.promotions.entry import entering
from promotool.workspace.promotions.variants import Variant

N = -10
DP = [150, 150, 250, 50, 100, 100]
SHIPPED = [200, 100, 300, 0, 100, 100]
MODEL = [100, 100, 200, 100, 100, 100]


def history(cola, orange):
    """`cola` and `orange` hold the weeks that differ from the usual 100 and 40."""
    series = (("North,0001", 100, cola), ("South,0002", 40, orange))
    return "retailer,sku,week,units\n" + "".join(
        f"{name},{monday(week)},{special.get(week, usual)}\n"
        for name, usual, special in series
        for week in range(-30, 0)
    )


FILES = {
    "products": FLAT_FILES["products"],
    "promotions": "promo_id,retailer,sku,start,price_off,rebate,fixed_cost\n"
    f"P1,North,0001,{monday(N)},25,0.30,10\nP2,South,0002,{monday(N + 1)},10,,\n",
    "sales": history({N: 300}, {N + 1: 80}),
    "shipments": history(dict(enumerate(SHIPPED, N - 2)), {N + 1: 80}),
}


def export(file, known_until, promo_id="P1", dp=DP):
    """A snapshot of one promotion, made when the actuals ran to a week."""
    retailer, sku, week, baseline, model, consumer, account = {
        "P1": ("North", "0001", N, 100, MODEL, 200, 450),
        "P2": ("South", "0002", N + 1, 40, dp, 60, None),
    }[promo_id]
    weeks = [str(monday(week + offset)) for offset in range(-2, 4)]
    cells = {"retailer": retailer, "sku": sku, "week": weeks, "baseline": baseline}
    with Workspace(file) as workspace, workspace.store.writing():
        promotion = review.promotion(workspace, promo_id)
        line = {"promo_id": promo_id, "sku": sku, "retailer": retailer, "promoted": True}
        line |= {"start": str(promotion.start), "end": str(promotion.end)}
        line |= {"first_week": weeks[0], "last_week": weeks[-1], "account_volume": account}
        line |= {"consumer_baseline": baseline, "consumer": consumer}
        line |= {"incremental": sum(model) - 6 * baseline, "dp_incremental": sum(dp) - 6 * baseline}
        line |= {name: promotion.lines[0].number(name) for name in ("rebate", "fixed_cost")}
        heading = {"id": workspace.log("Export"), "profile": "default", "target": "erp.csv"}
        heading |= {"uplift": 0, "first_week": weeks[0], "weeks": 6, "row_count": 6, "quantity": 0}
        heading["history_end"] = str(monday(known_until))
        figures = pd.DataFrame(cells | {"model": model, "dp": dp, "quantity": dp})
        exports.add(workspace.store, heading, figures, pd.DataFrame([line]))


@pytest.fixture(scope="module")
def imported(tmp_path_factory, cli):
    @cache
    def all_but(without):
        file = tmp_path_factory.mktemp("past") / "past.promo"
        for kind, text in FILES.items():
            if kind != without:
                import_text(cli, file, kind, text)
        with Workspace(file) as workspace:
            totals.refresh(workspace.forecaster)
        return file

    return all_but


@pytest.fixture
def make(tmp_path, imported):
    def with_table_18(without=None, dp=DP, known_until=N - 3):
        file = shutil.copy(imported(without), tmp_path / "past.promo")
        export(file, known_until, dp=dp)
        return file

    return with_table_18


@pytest.fixture
def look(launch):
    def at_accuracy(file):
        planner = launch(file)
        planner.wait()
        planner.press("Ctrl+4")
        planner.wait()
        return planner

    return at_accuracy


def has_promotions(ui):
    return ui.view.findText("Promotions") >= 0


def key_figure(row, caption):
    return next(figure for name, figure in row.figures.items() if name.startswith(caption))


def scores(table):
    return {row.pop("Lines"): list(row.values()) for row in rows(table)}


def test_a_display_weighs_as_the_articles_in_it(make, look, cli):
    file = make()
    export(file, N - 3, "P2", [40] * 6)
    import_text(cli, file, "components", "sku,component,quantity\n0002,loose,10")
    ui = look(file).ui
    ui.measure.setCurrentText("Bias")
    # 800 bottles and 240 displays were forecast; 800 and 280 were shipped: 3,200 against 3,600.
    assert scores(ui.shipments)["All, by total"][-1] == "-11%"


def test_table_18_is_right_on_the_total_and_not_by_week(make, look):
    ui = look(make()).ui
    found = scores(ui.shipments)
    assert found["All, by total"] == ["1", "75%", "88%", "100%"]
    assert found["All, by week"] == ["6", "50%", "62%", "75%"]
    ui.breakdown.setCurrentText("Week offset")
    assert column(ui.shipments, "DP forecast")[2:] == ["75%", "50%", "83%", "", "100%", "100%"]
    ui.measure.setCurrentText("1 − MAPE")
    by_week = rows(ui.shipments)[1]
    assert (by_week["Zeros out"], by_week["DP forecast"]) == ("1", "82%")
    ui.measure.setCurrentText("Bias")
    assert scores(ui.shipments)["All, by total"] == ["1", "-25%", "-12%", "0%"]


def test_the_whole_plan_by_weeks_ahead_by_group_and_by_week(make, look):
    export(file := make(), N - 3, "P2", [40, 40, 60, 40, 40, 40])
    planner = look(file)
    ui = planner.ui
    # Of 800 + 280 shipped, the naive forecast misses 400 + 40, the model 300 + 20, DP 200 + 20.
    first = list(rows(ui.distances)[0].values())
    assert first[2:8] == ["7", "59%", "70%", "80%", "+11.1", "+9.3"]
    assert [(name, figure.value) for name, figure in ui.plan_figures.figures.items()] == [
        ("Accuracy, 1 week ahead", "80%"),
        ("Bias", "-2%"),
        ("The model adds", "+11.1 points"),
        ("Your edits, on 4 figures", "+16.7 points"),
    ]
    edits = key_figure(ui.plan_figures, "Your edits")
    assert "Edits helped: 66.7% against 50.0% on the 4 weekly figures" in edits.tip
    assert column(ui.groups, "Brand") == ["All", "Fizz", "Sunny"]
    planner.click_cell(ui.groups, 1, 0)
    planner.wait()
    assert ui.accuracy_chart.scores["dp"].tolist()[:3] == pytest.approx([0.75, 0.5, 5 / 6])
    ui.measure.setCurrentText("Bias")
    planner.wait()
    assert list(rows(ui.groups)[1].values()) == ["Fizz", "800", "-25%", "-12%", "0%"]
    planner.click_cell(ui.distances, 2, 0)
    assert not ui.groups.isVisible() and "made 13 weeks ahead" in ui.plan_verdict.text()


def test_consumer_totals_judge_the_account_manager_on_the_lines_they_gave(make, look):
    export(file := make(), N - 3, "P2", [40, 40, 60, 40, 40, 40])
    ui = look(file).ui
    found = scores(ui.consumer)
    assert found["North"] == ["1", "33%", "67%", "50%", "100%"]
    assert found["South"] == ["1", "50%", "75%", "", "75%"]
    managers = ui.promotion_figures.figures["Account managers, on 1 line"]
    assert (managers.lead, managers.note) == ("▼ Worse", "50% against the model's 67%")
    ui.breakdown.setCurrentText("Brand")
    assert scores(ui.consumer)["Sunny"] == found["South"]
    ui.breakdown.setCurrentText("Month")
    assert column(ui.consumer, "Lines")[1].startswith(f"{monday(N):%b}")


@pytest.mark.parametrize(
    ("dp", "verdict"),
    [
        (DP, "Your edits helped"),
        ([100, 100, 100, 200, 100, 100], "Your edits hurt"),
        ([150, 150, 200, 100, 100, 100], "Your edits made no difference"),
        (MODEL, "You edited none"),
    ],
)
def test_the_verdict_on_edits(make, look, dp, verdict):
    edits = key_figure(look(make(dp=dp)).ui.promotion_figures, "Your edits")
    assert edits.tip.startswith(verdict)


def test_the_period_narrows_every_score(make, look):
    export(file := make(), N - 3, "P2", [40, 40, 60, 40, 40, 40])
    planner = look(file)
    ui = planner.ui
    assert (column(ui.distances, "Weeks")[0], column(ui.consumer, "Count")[0]) == ("7", "2")
    ui.period.setFocus()
    planner.press("Down")
    planner.wait()
    assert ui.period.currentText() == "Latest 4 weeks"
    assert (column(ui.distances, "Weeks")[0], column(ui.consumer, "Count")[0]) == ("4", "1")


def test_an_unchanged_file_is_not_judged_again(make, look, monkeypatch):
    planner = look(make())
    monkeypatch.delattr(whole_plan, "gather")
    planner.press("Ctrl+5", "Ctrl+4")
    planner.wait()
    assert column(planner.ui.distances, "Weeks")[0] == "6"


def test_the_last_export_before_the_first_week_counts(make, look):
    file = make(dp=MODEL, known_until=N - 6)
    export(file, N - 3, dp=DP)
    export(file, N - 2, dp=SHIPPED)
    assert rows(look(file).ui.shipments)[1]["DP forecast"] == "75%"


def test_an_export_that_had_seen_actuals_is_judged_only_on_its_later_weeks(make, look):
    ui = look(make(known_until=N - 2)).ui
    assert not has_promotions(ui) and "1 finished line left out" in ui.left_out.text()
    assert column(ui.distances, "Weeks") == ["5", "2", ""]


@pytest.mark.some_cases(2)
@pytest.mark.parametrize(
    "change",
    [Variant(weeks_later=1).of, Variant(depth=40).of, lambda seen: replace(seen, status="Deleted")],
)
def test_a_line_that_ran_otherwise_is_left_out_until_the_change_is_undone(make, look, change):
    planner = look(make())
    document = planner.window.document
    seen = review.promotion(document.workspace, "P1")
    document.attempt(lambda: entering.save(document.workspace, change(seen), seen))
    planner.wait()
    assert not has_promotions(planner.ui)
    planner.press("Ctrl+Z")
    planner.wait()
    assert has_promotions(planner.ui)


def test_a_miss_opens_its_sku_where_it_can_be_excluded(make, look):
    export(file := make(dp=MODEL), N - 3, "P2", [40, 40, 200, 40, 40, 40])
    planner = look(file)
    planner.press("Ctrl+Tab")
    misses = planner.ui.misses
    assert misses.isVisible() and column(misses, "Miss") == ["+120", "-100"]
    assert column(misses, "Sold") == ["80", "300"]
    planner.click_cell(misses, 1, misses.model().columnCount() - 1)
    assert (planner.window.place.promo_id, planner.window.place.sku) == ("P1", "0001")
    planner.click(planner.ui.training)
    planner.type("Out of stock")
    planner.press("Return", "Alt+Left")
    planner.wait()
    assert column(misses, "Excluded from training") == ["", "Out of stock"]


def test_results_stand_beside_the_exported_plan(make, look):
    export(file := make(dp=MODEL), N - 3, "P2", [40] * 6)
    planner = look(file)
    planner.press("Ctrl+L")
    planner.wait()
    orange, cola = rows(planner.ui.promotions)
    assert list(cola.values())[5:] == [
        *("200", "300", "3.00", "0", "0", "70", "100", "+140", "+71%", "+140%")
    ]
    assert (orange["Volume plan"], orange["Spend plan"]) == ("60", "")


def test_each_page_is_whole_with_long_names(make, look, cli, monkeypatch):
    file = make()
    more = f"retailer,sku,start,percent,reason\nNorth,0001,{monday(-4)},40,{LONG}\n"
    import_text(cli, file, "adjustments", more)
    lengthen_names(file)
    planner, clipping = look(file), Clipping(monkeypatch, [LONG.strip()])
    for page in ("Whole plan", "Promotions", "Adjustments"):
        assert planner.ui.view.currentText() == page
        assert not clipping.anywhere(planner.window), page
        planner.press("Ctrl+Tab")


def test_sales_alone_judge_consumer_volume(make, look):
    ui = look(make(without="shipments", dp=[100, 100, 250, 100, 100, 100])).ui
    assert not rows(ui.shipments) and scores(ui.consumer)["North"][-1] == "83%"
    assert "consumer volume was 83%" in key_figure(ui.promotion_figures, "Your edits").tip
    assert column(ui.misses, "Miss") == ["-50"]


def test_shipments_alone_judge_shipments(make, look):
    ui = look(make(without="sales")).ui
    assert not rows(ui.consumer) and scores(ui.shipments)["All, by week"][-1] == "75%"


def test_a_file_without_exports_says_what_to_do(flat_file, look):
    ui = look(flat_file).ui
    assert ui.advice.isVisible() and "Nothing has been exported" in ui.advice.text()


def test_the_unit_converts_the_volumes_or_names_what_it_cannot(make, look, cli):
    file = make()
    import_text(cli, file, "products", "sku,case_pack\n0001,10\n")
    planner = look(file)
    planner.press("Ctrl+U", "Ctrl+U")
    planner.wait()
    assert scores(planner.ui.shipments)["All, by week"] == ["6", "50%", "62%", "75%"]
    planner.press("Ctrl+U")
    planner.wait()
    assert "no readable content (0001, 0002)" in planner.ui.summary.text()
