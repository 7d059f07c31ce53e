"""A promotion's volume and money in a real file, with figures worked by hand.

The company is the flat one: North sells 100 colas a week, at a price of 2.00 and a cost of 0.80.
"""

from datetime import timedelta

import pytest
from flat_company import import_text, monday
from pytest import approx

from promotool.domain.errors import InputError
from promotool.domain.money.budgets import Budget
from promotool.domain.units import Unit
from promotool.workspace import Workspace
from promotool.workspace.promotions import editing, pricing, review, trade_documents, what_if
from promotool.workspace.promotions.entry import drafting, entering
from promotool.workspace.promotions.variants import Variant
from promotool.workspace.trade_spend import budgets


@pytest.fixture
def add(cli, flat_file):
    """Imports rows of one kind, each given by its columns."""

    def add(kind, *rows):
        names = list(dict.fromkeys(name for row in rows for name in row))
        lines = [names, *([row.get(name, "") for name in names] for row in rows)]
        import_text(cli, flat_file, kind, "\n".join(",".join(map(str, line)) for line in lines))

    return add


@pytest.fixture
def workspace(flat_file):
    with Workspace(flat_file) as opened:
        yield opened


COLA = {"retailer": "North", "sku": "0001"}


def deal(week, **columns):
    return COLA | {"promo_id": "D", "start": monday(week), "price_off": 25} | columns


def weekly(units, **series):
    return [COLA | series | {"week": monday(week), "units": n} for week, n in units.items()]


def sunday(week):
    return monday(week + 1) - timedelta(days=1)


def money(workspace):
    return pricing.of_plan(review.plan(workspace, "D"))


def type_more(workspace, units, offset=0):
    plan = review.plan(workspace, "D")
    figure = plan.sku("0001").dp[plan.offsets.index(offset)] + units
    editing.set_figures(workspace, plan, {("0001", offset): figure})


@pytest.mark.some_cases(2)
@pytest.mark.parametrize(
    ("shipped", "case_pack", "sold"),
    [(100, 1, 10_000), (90, 1, 10_000), (200, 1, 5_000), (10, 10, 100_000)],
    ids=["as sold", "fewer than sold", "sales of half the shops", "in cases"],
)
def test_typed_shipments_are_at_most_that_much_sold(add, workspace, shipped, case_pack, sold):
    add("products", {"sku": "0001", "case_pack": case_pack})
    add("shipments", *weekly(dict.fromkeys(range(-20, 0), shipped)))
    add("promotions", deal(12, price_off=7, rebate=0.1))
    before = money(workspace)
    type_more(workspace, 10_000)
    after = money(workspace)
    assert after.volume - before.volume == approx(sold, rel=0.01)
    assert after.spend - before.spend == approx(0.1 * sold, rel=0.01)


def test_a_typed_lift_factor_is_the_volume(add, workspace):
    add("promotions", deal(12, rebate=0.1))
    plan = review.plan(workspace, "D")
    editing.set_figures(workspace, plan, editing.for_lift_factor(plan, plan.skus[0], 6))
    assert money(workspace).volume == approx(600, abs=0.5)


def test_a_budget_is_charged_the_edits_of_what_starts_in_it(add, workspace):
    add("promotions", deal(12, rebate=0.5, fixed_cost=30))
    periods = (12, monday(12)), (8, sunday(11)), (13, sunday(20))
    found = [Budget("North", "", monday(first), last, 9000) for first, last in periods]
    before = [one.committed for one in budgets.afresh(workspace, found)]
    type_more(workspace, 1000)
    after = [one.committed for one in budgets.afresh(workspace, found)]
    assert after == approx([before[0] + 500, 0, 0])
    assert after[0] == approx(money(workspace).spend)


def test_off_the_invoice_the_normal_orders_earn_it_too(add, workspace):
    """Loading starts on a Thursday, so 4 of that week's 7 normal days count."""
    add("products", {"sku": "0001", "case_pack": 10})
    add("shipments", *weekly(dict.fromkeys(range(-20, 0), 10)))
    dates = {"load_start": monday(12) + timedelta(days=3), "load_end": sunday(14)}
    add("promotions", deal(14, rebate_per_case=2, rebate_on="shipped", **dates))
    found = money(workspace)
    cases = (found.volume + 100 + 100 * 4 / 7) / 10
    assert found.spend == approx(2 * cases, rel=1e-3)
    _, (offer,) = trade_documents.proposal(review.plan(workspace, "D"))
    assert (offer.funding.units, offer.funding.amount) == approx((10 * cases, 2 * cases), rel=1e-3)


def test_a_finished_promotion_has_what_was_sold_and_shipped(add, workspace):
    add("sales", *weekly({-4: 340}))
    add("shipments", *weekly(dict.fromkeys(range(-20, 0), 100) | {-5: 420, -4: 60}))
    dates = {"load_start": monday(-5), "load_end": sunday(-4)}
    add("promotions", deal(-4, rebate=0.25, rebate_on="shipped", **dates))
    found = money(workspace)
    assert (found.volume, found.spend, found.margin) == approx((340, 120, 240 * 1.20 - 120))


def test_without_consumer_sales_the_orders_say_what_happened(add, workspace):
    orders = dict.fromkeys(range(-30, 0), 100) | {-9: 900}
    add("shipments", *weekly(orders, retailer="East"))
    add("promotions", deal(-8, retailer="East", rebate=0))
    plan = review.plan(workspace, "D")
    assert plan.is_actual and pricing.of_plan(plan).volume == approx(900, rel=0.15)


def test_one_under_way_has_its_sales_so_far_and_the_forecast_for_the_rest(add, workspace):
    add("sales", *weekly({-1: 777}))
    add("promotions", deal(-1, end=sunday(0), rebate=0))
    plan = review.plan(workspace, "D")
    to_come = plan.skus[0].consumer[plan.offsets.index(1)]
    assert not plan.is_actual and pricing.of_plan(plan).volume == approx(777 + to_come)


def test_a_price_rise_leaves_the_past_alone(add, workspace):
    add("sales", *weekly({-4: 300}))
    add("promotions", deal(-4, rebate=0), deal(12, promo_id="E", rebate=0))
    add("prices", {"sku": "0001", "start": monday(1), "list_price": 2.5, "shelf_price": 3.99})
    lines = pricing.afresh(workspace).set_index("promo_id")
    assert lines.loc["D", "margin"] == approx(200 * 1.20)
    assert lines.loc["E", "margin"] == approx(lines.loc["E", "extra"] * 1.70)
    in_money = workspace.units.conversion(Unit.MONEY)
    prices = [in_money.during(review.promotion(workspace, one)).of_sales("0001") for one in "DE"]
    assert prices == approx([2.0, 2.5])
    assert drafting.usual_prices(workspace, "North", ["0001"], monday(2)) == {"0001": 3.99}


def test_a_copy_has_not_been_invoiced(add, workspace):
    add("promotions", deal(-4, rebate=0.1, invoiced=500))
    source = review.promotion(workspace, "D")
    (copy,) = entering.copies(source, ["North"], [source.week + 20])
    assert (copy.lines[0].number("rebate"), copy.lines[0].number("invoiced")) == (0.1, None)


def test_what_if_shows_the_plan_with_its_edits_and_the_model_beside_it(add, workspace):
    add("promotions", deal(12, rebate=0.1))
    before = money(workspace)
    type_more(workspace, 1000)
    found = what_if.compare(workspace, [review.promotion(workspace, "D")], 0)
    assert found.outcomes[0].economics.margin == approx(money(workspace).margin)
    assert found.by_the_model.margin == approx(before.margin)


def test_a_mechanism_gives_a_variant_its_depth_and_funding(add, workspace):
    add("promotions", deal(12, mechanism="2e halve prijs", rebate_percent=10, lump_sum=80))
    planned = review.promotion(workspace, "D")

    def values(variant, *names):
        return [variant.of(planned).lines[0].values[name] for name in names]

    offer = "price_off", "mechanism", "rebate_percent"
    assert values(Variant(mechanism="1+1 gratis"), *offer) == [50, "1+1 gratis", 20]
    assert values(Variant(depth=30), *offer) == [30, None, 12]
    assert values(Variant(rebate=4, fixed_cost=200), "rebate_percent", "lump_sum") == [4, 200]
    with pytest.raises(InputError, match="no regular price"):
        Variant(mechanism="2 for 3.00").of(planned)
