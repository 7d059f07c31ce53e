"""What-if through its dialog, with figures worked by hand."""

from datetime import date

import pytest
from flat_company import import_text, monday
from planner import rows
from PySide6.QtWidgets import QMenu

from promotool.domain.promotions import Line, Promotion
from promotool.workspace import Workspace
from promotool.workspace.promotions import review, what_if
from promotool.workspace.promotions.entry import entering
from promotool.workspace.promotions.variants import Variant

DEPTH, LEAFLET, DISPLAY, WEEKS, _, REBATE, FIXED_COST, OFF_INVOICE, MECHANISM = range(9)
A, B, C = 2, 3, 4


@pytest.mark.parametrize(
    ("before", "promo_price", "rebate"),
    [
        ({"price_off": 20, "regular_price": 5, "promo_price": 4, "rebate": 0.5}, 3.5, 0.75),
        ({"regular_price": 5, "promo_price": 4, "rebate": 0.5}, 3.5, 0.75),
        ({"price_off": 20, "promo_price": 4}, 3.5, None),
        ({"rebate": 0.5}, None, None),
    ],
)
def test_price_and_rebate_follow_the_depth(before, promo_price, rebate):
    planned = Promotion(
        "P", "North", date(2026, 1, 5), date(2026, 1, 11), lines=(Line("1", before),)
    )
    (line,) = Variant(depth=30).of(planned).lines
    found = [line.number(name) for name in ("price_off", "promo_price", "rebate")]
    assert found == [30, promo_price, rebate]


def open_what_if(planner, promo_id):
    planner.open_promotion(promo_id)
    planner.click(planner.ui.what_if)
    planner.wait()
    return planner.dialog.ui


def shown(ui, variant):
    return {row["Variant"]: row[variant] for row in rows(ui.grid)}


def figure(text):
    return float(text.replace(",", ""))


def enter(planner, row, column, text):
    planner.click_cell(planner.dialog.ui.grid, row, column)
    planner.type(text)
    planner.press("Return")
    planner.wait()


@pytest.fixture
def funded(launch, flat_file, cli):
    """P9 is 20% off SKU 0001, with a rebate of 0.30 and a fixed cost of 50."""
    header = "promo_id,retailer,sku,start,price_off,regular_price,promo_price,rebate,fixed_cost"
    line = f"P9,South,0001,{monday(20)},20,3.00,2.40,0.30,50"
    import_text(cli, flat_file, "promotions", f"{header}\n{line}\n")
    return launch(flat_file)


def test_variants_stand_side_by_side_and_the_funding_follows_the_depth(funded):
    ui = open_what_if(funded, "P9")
    enter(funded, DEPTH, A, "40")
    planned, deeper = shown(ui, "As planned"), shown(ui, "A")
    volume = figure(deeper["Consumer volume"])
    assert volume > figure(planned["Consumer volume"])
    assert figure(deeper["80% range, from"]) < volume < figure(deeper["80% range, to"])
    assert (planned["Rebate per unit"], deeper["Rebate per unit"]) == ("0.30", "0.60")
    spend = 0.6 * volume + 50
    margin = 1.2 * (volume - 100) - spend
    names = ("Revenue", "Spend", "Incremental margin", "ROI %")
    expected = [2 * volume, spend, margin, 100 * margin / spend]
    assert [figure(deeper[name]) for name in names] == pytest.approx(expected, abs=1.5)
    assert "same share of the discount" in ui.assumptions.text()


def test_applying_saves_every_choice_as_one_step(funded):
    workspace = funded.window.document.workspace
    before, ui = review.promotion(workspace, "P9"), open_what_if(funded, "P9")
    enter(funded, DEPTH, B, "30")
    enter(funded, WEEKS, B, "-2")
    funded.click_cell(ui.grid, DISPLAY, B)
    ui.grid.go_to(LEAFLET, B)
    funded.press("Return")
    (menu,) = ui.grid.findChildren(QMenu)
    funded.pick_from(menu, "Front")
    menu.close()
    funded.click(ui.apply_b)
    after = review.promotion(workspace, "P9")
    assert funded.dialog is None and after.start == monday(18)
    changed = {"price_off": 30, "promo_price": 2.1, "rebate": 0.45}
    assert after.lines == (before.lines[0].with_values(**changed, leaflet="front", gondola_end=1),)
    assert "30% off" in funded.ui.deal.texts["Offer"]
    funded.press("Ctrl+Z")
    assert review.promotion(workspace, "P9") == before


def test_a_mechanism_and_an_off_invoice_rebate_can_be_tried(funded):
    ui = open_what_if(funded, "P9")
    funded.click_cell(ui.grid, OFF_INVOICE, C)
    ui.grid.go_to(MECHANISM, A)
    funded.press("Return")
    (menu,) = ui.grid.findChildren(QMenu)
    funded.pick_from(menu, "1+1 free")
    menu.close()
    funded.wait()
    offer, invoiced = shown(ui, "A"), shown(ui, "C")
    assert (offer["Price off %"], offer["Rebate per unit"]) == ("50", "0.75")
    assert figure(invoiced["Spend"]) > 0.30 * (figure(invoiced["Consumer volume"]) + 50) + 50


def test_missing_terms_are_named_until_they_are_typed(planner):
    ui = open_what_if(planner, "P1")
    assert "rebate, fixed cost of 0001, 0002" in ui.caveats.text
    assert shown(ui, "A")["Revenue"] and not shown(ui, "A")["Incremental margin"]
    assert "no best depth" in ui.verdict.text() and not ui.apply_best.isEnabled()
    enter(planner, REBATE, A, "0")
    enter(planner, FIXED_COST, A, "80")
    assert (shown(ui, "A")["Spend"], shown(ui, "B")["Spend"]) == ("80", "")


@pytest.mark.parametrize(
    ("row", "typed", "message"), [(DEPTH, "120", "more than 100"), (WEEKS, "1.5", "whole weeks")]
)
def test_an_impossible_figure_is_refused_and_kept(funded, row, typed, message):
    ui = open_what_if(funded, "P9")
    enter(funded, row, A, typed)
    assert message in ui.notice.text and ui.grid.is_typing
    funded.click(ui.apply_a)
    assert not funded.window.document.workspace.undo_steps
    funded.click(ui.close)
    assert funded.dialog is None


def test_a_colleagues_change_is_not_overwritten(funded, flat_file):
    ui = open_what_if(funded, "P9")
    with Workspace(flat_file) as colleague:
        seen = review.promotion(colleague, "P9")
        entering.save(colleague, Variant(depth=33).of(seen), seen)
    funded.click(ui.apply_a)
    assert "while you were working" in ui.notice.text
    assert (
        review.promotion(funded.window.document.workspace, "P9").lines[0].number("price_off") == 33
    )


def last_promotion(workspace):
    sql = "SELECT promo_id FROM promotions WHERE status = 'Final' ORDER BY start DESC, promo_id"
    return workspace.store.value(sql)


def test_the_best_depth_tops_the_curve_inside_the_history(launch, trained_file):
    planner = launch(trained_file)
    workspace = planner.window.document.workspace
    promo_id = last_promotion(workspace)
    ui = open_what_if(planner, promo_id)
    low, high = workspace.forecaster.model.discount_range
    points, best = ui.chart.points, shown(ui, "Best depth")
    assert low <= min(points) < low + 1 and high - 1 < max(points) <= high
    depth = figure(best["Price off %"])
    assert figure(best["Incremental margin"]) == round(points[depth]) == round(max(points.values()))
    enter(planner, FIXED_COST, C, "9000000")
    planner.agree()
    ui.curve_of.setCurrentText("C")
    planner.wait()
    assert "No depth pays back" in ui.verdict.text()
    depth = figure(shown(ui, "Best depth")["Price off %"])
    planner.click(ui.apply_best)
    assert {line.number("price_off") for line in review.promotion(workspace, promo_id).lines} == {
        depth
    }


def test_without_costs_the_curve_shows_volume(launch, trained_file):
    with Workspace(trained_file) as workspace:
        workspace.store.run("UPDATE products SET unit_cost = NULL")
        promo_id = last_promotion(workspace)
    ui = open_what_if(launch(trained_file), promo_id)
    volumes = list(ui.chart.points.values())
    assert 0 < volumes[0] < volumes[-1] and not ui.apply_best.isEnabled()
    assert "Missing: unit cost of" in ui.caveats.text and "needs prices" in ui.verdict.text()


def test_a_variant_has_the_figures_that_it_gets_once_saved(trained_file):
    with Workspace(trained_file) as workspace:
        sql = "SELECT promo_id FROM forecasts WHERE NOT promoted ORDER BY loading_from DESC"
        planned = review.promotion(workspace, workspace.store.value(sql))
        varied = Variant(depth=22, leaflet="front").of(planned)
        economics = what_if.compare(workspace, [planned, varied], 0).outcomes[1].economics
        entering.save(workspace, varied, planned)
        skus = review.plan(workspace, planned.promo_id).skus
    lost = sum(s.totals["consumer"] - s.totals["consumer_baseline"] for s in skus if not s.line)
    assert lost and economics.cannibalization == pytest.approx(lost)
    assert economics.volume == pytest.approx(sum(s.totals["consumer"] for s in skus if s.line))
