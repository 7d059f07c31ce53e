"""What-if, variants, typed totals and the proposal, with figures worked by hand."""

from datetime import date
from math import exp

import pytest
from flat_company import import_text, monday
from pytest import approx

from promotool.domain.promotions import Line, Promotion
from promotool.workspace import Workspace
from promotool.workspace.promotions import editing, review, trade_documents, what_if
from promotool.workspace.promotions.variants import Variant

GIFT_LIFT = exp(-1.238 + 0.797)  # Kock's in-out group with a leaflet


@pytest.fixture
def workspace(cli, flat_file):
    """The flat company, and G: an in-out gift pack that borrows the cola's baseline of 100."""
    gift = "sku,reference_sku,list_price,unit_cost\nGift,0001,5.00,3.00\n"
    import_text(cli, flat_file, "products", gift)
    columns = "promo_id,retailer,sku,start,status,price_off,leaflet,rebate,fixed_cost\n"
    line = f"G,North,Gift,{monday(20)},Final,25,mid,0.50,40\n"
    import_text(cli, flat_file, "promotions", columns + line)
    with Workspace(flat_file) as opened:
        yield opened


@pytest.fixture(scope="module")
def rivals(cli, tmp_path_factory):
    """A trained file in which orange sells 120 for 40 when promoted, and halves the cola."""
    file, past = tmp_path_factory.mktemp("rivals") / "rivals.promo", range(-100, -3, 4)
    depths = {week: 12.5 if week % 8 else 17.5 for week in past} | {5: 15}
    sales = "".join(
        f"North,{sku},{monday(week)},{(promoted if week in past else usual) + week % 3 - 1}\n"
        for sku, usual, promoted in (("0001", 100, 50), ("0002", 40, 120))
        for week in range(-110, 0)
    )
    lines = "".join(f"W{w},North,0002,{monday(w)},Final,{off}\n" for w, off in depths.items())
    products = "sku,brand,category\n0001,Fizz,Soda\n0002,Fizz,Soda\n"
    import_text(cli, file, "products", products)
    import_text(cli, file, "sales", "retailer,sku,week,units\n" + sales)
    import_text(cli, file, "promotions", "promo_id,retailer,sku,start,status,price_off\n" + lines)
    cli("train", file, "--model", "regression")
    return file


def typed(workspace, plan, figures):
    editing.set_figures(workspace, plan, figures)
    return review.plan(workspace, plan.promotion.promo_id)


def promotion(*values):
    lines = tuple(Line(str(sku), its) for sku, its in enumerate(values))
    return Promotion("P", "North", date(2026, 9, 7), date(2026, 9, 13), lines=lines)


def test_every_unit_of_an_in_out_is_extra(workspace):
    (outcome,) = what_if.compare(workspace, [review.promotion(workspace, "G")], 0).outcomes
    found, volume = outcome.economics, 100 * GIFT_LIFT
    spend = 0.50 * volume + 40
    assert (found.baseline, found.volume, found.spend) == approx((0, volume, spend))
    assert found.roi == approx((2.00 * volume - spend) / spend)


def test_the_curve_stays_within_the_discounts_learnt_from(rivals):
    with Workspace(rivals) as workspace:
        found = what_if.compare(workspace, [review.promotion(workspace, "W5")], 0)
    assert list(found.curve) == [13, 14, 15, 16, 17]
    (outcome,) = found.outcomes
    assert outcome.low < outcome.economics.volume < outcome.high


def test_new_terms_are_shared_as_the_old_ones_were():
    planned = promotion({"rebate": 0.1, "fixed_cost": 75}, {"rebate": 0.3, "fixed_cost": 25})
    lines = Variant(rebate=0.4, fixed_cost=200).of(planned).lines
    assert [(it.number("rebate"), it.number("fixed_cost")) for it in lines] == [
        (0.2, 150),
        (0.6, 50),
    ]


def test_another_depth_is_taken_from_the_regular_price_that_the_plan_implies():
    planned = promotion({"price_off": 25, "promo_price": 1.50, "rebate": 0.20})
    (line,) = Variant(depth=40).of(planned).lines
    assert (line.number("promo_price"), line.number("rebate")) == (1.20, 0.32)


def test_an_in_outs_typed_lift_is_all_volume(workspace):
    plan = review.plan(workspace, "G")
    (gift,) = typed(workspace, plan, editing.for_lift_factor(plan, plan.skus[0], 3)).skus
    assert (gift.dp.sum(), gift.lift_factor) == approx((300, 3))


@pytest.mark.parametrize("total", [0, 350, 450, 700, 5000])
def test_a_typed_total_is_met_even_where_a_week_reaches_zero(workspace, total):
    plan = review.plan(workspace, "P1")
    cola = typed(workspace, plan, editing.for_total(plan, plan.skus[0], total)).skus[0]
    assert cola.dp.sum() == approx(total)
    assert cola.dp.min() >= 0


def test_a_promotions_typed_increment_makes_up_for_what_it_cannibalizes(rivals):
    with Workspace(rivals) as workspace:
        plan = review.plan(workspace, "W5")
        orange, cola = typed(workspace, plan, editing.for_promotion(plan, 200)).skus
    assert cola.incremental == approx(-50, abs=2)
    assert orange.incremental + cola.incremental == approx(200, abs=0.5)


def test_the_proposal_holds_the_planners_figures(workspace):
    weekly = [100.0, 100.0, 350.0, 150.0, 100.0, 100.0, 100.0]
    figures = {("0001", offset): units for offset, units in enumerate(weekly, -3)}
    plan = typed(workspace, review.plan(workspace, "P1"), figures)
    weeks, (cola, _) = trade_documents.proposal(plan)
    assert (cola.normal, cola.expected) == (100, 400)
    assert (weeks[-1], cola.deliveries[-2:]) == (plan.promotion.week, [350, 150])


def test_the_proposal_gives_an_in_out_no_normal_volume(workspace):
    _, (gift,) = trade_documents.proposal(review.plan(workspace, "G"))
    assert (gift.normal, gift.expected) == (None, round(100 * GIFT_LIFT))
