"""Shipments against planted truth, in the situations that a planner meets and in many shapes."""

import os
import zlib

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from situations import Maker

SHAPES = [{}, {"case": 12, "noise": 0.1}, {"case": 6, "noise": 0.2, "past": 90}]


@pytest.fixture(params=range(int(os.environ.get("SITUATION_DRAWS", "1"))))
def new(request):
    """Makes a maker with a shape and a seed of the test's own. `near` allows for its noise.

    Set SITUATION_DRAWS to try each test on more of them.
    """
    seed = zlib.crc32(request.node.name.encode())
    shape = seed % len(SHAPES)

    def make(**changes):
        maker = Maker(seed=seed, **SHAPES[shape] | changes).background()
        maker.near = lambda units, share: approx(units / maker.case, rel=share + maker.noise / 2)
        return maker

    return make


@pytest.mark.parametrize("has_sales", [True, False])
def test_a_steady_series(new, has_sales):
    maker = new(has_sales=has_sales)
    _, truth = maker.sell("X", 1000, maker.habit() | {5: 30})
    shipment = maker.train().weekly()
    assert shipment[:13].sum() == maker.near(truth.loc[0:12].sum() * maker.case, 0.04)
    assert shipment[4] == maker.near(truth[4] * maker.case, 0.1)
    assert maker.series().state == "regular"


@pytest.mark.some_cases(2)
@pytest.mark.parametrize(
    "first_orders", [[9000, 0, 0, 300, 700], [6000, 4000, 0, 0, 0], [14000, *[0] * 7, 400]]
)
@pytest.mark.parametrize("sells_elsewhere", [False, True])
def test_a_pipeline_fill_is_not_the_rate_of_sale(new, first_orders, sells_elsewhere):
    maker, start = new(), -len(first_orders)
    consumer, shipments = maker.demand(maker.step(start, np.nan, 1000), {})
    shipments.loc[start - 1 : -2] = np.array(first_orders) / maker.case
    maker.record("sales", "X", consumer)
    maker.record("shipments", "X", shipments)
    if sells_elsewhere:
        maker.sell("X", 5000, maker.habit(), "South")
    maker.promote("X", {6: 25})
    shipment = maker.train().weekly()
    assert shipment[10:14].mean() == maker.near(1000, 0.12)
    assert shipment[4:9].sum() == maker.near(4000 + 1000 * maker.lift(25), 0.15)
    assert maker.series().state == "launching"


@pytest.mark.parametrize("model", ["best", "regression"])
def test_without_sales_the_rate_comes_from_the_orders_after_the_fill(new, model):
    maker = new(has_sales=False)
    shipments = maker.step(-10, np.nan, 1000)
    shipments.loc[-10:-6] = [7000, 3000, 0, 0, 500]
    maker.record("shipments", "X", shipments / maker.case)
    assert maker.train(model).weekly()[4:13].mean() == maker.near(1000, 0.15)


def test_first_orders_alone_leave_the_baseline_unknown(new):
    maker = new()
    maker.record("shipments", "X", pd.Series({-3: 9000.0, -2: 2000}))
    assert not maker.train().weekly().any()
    assert (maker.series().state, maker.series().baseline_unknown) == ("launching", True)


def pallets(maker, weekly, every, *, regular):
    """Orders that each hold so many weeks of sales, on average."""
    gaps = (
        np.full(200, every)
        if regular
        else maker.random.integers(every // 2, 3 * every // 2 + 1, 200)
    )
    weeks = -1 - maker.random.integers(every) - np.cumsum(np.append(0, gaps))
    return pd.Series(weekly * every / maker.case, maker.weeks).where(maker.weeks.isin(weeks))


@pytest.mark.some_cases(3)
@pytest.mark.parametrize(("every", "regular"), [(10, True), (4, True), (6, False), (12, True)])
@pytest.mark.parametrize(("has_sales", "zero_rows"), [(True, True), (False, True), (False, False)])
def test_lumpy_orders_give_their_mean_rate(new, every, regular, has_sales, zero_rows):
    maker = new(has_sales=has_sales)
    orders = pallets(maker, 600, every, regular=regular)
    maker.record("sales", "X", maker.demand(600, {})[0])
    maker.record("shipments", "X", orders.fillna(0) if zero_rows else orders)
    assert maker.train().weekly()[:26].mean() == maker.near(600, 0.1 if regular else 0.2)
    assert maker.series().state == "intermittent"
    assert maker.weekly("shipment_low")[5] < 0.2 * 600 / maker.case


def test_a_retailer_that_orders_every_other_week_has_no_holes(new):
    maker = new(has_sales=False)
    for sku in "XY":
        orders = pd.Series(1200 / maker.case, maker.weeks).where(maker.weeks % 2 == 0)
        maker.record("shipments", sku, orders, "East")
    assert maker.train("regression").weekly(retailer="East")[:13].mean() == maker.near(600, 0.1)


@pytest.mark.some_cases(2)
@pytest.mark.parametrize("loading", [{-5: 0.5, -4: 0.4, -1: 0.1}, {-7: 0.3, -6: 0.7}, {0: 1}])
def test_loading_is_found_in_shipments_alone(new, loading):
    maker = new(has_sales=False, loading=loading)
    _, truth = maker.sell("X", 1000, maker.habit() | {8: 30})
    shipment, peak = maker.train().weekly(), 8 + max(loading, key=loading.get)
    assert shipment[:13].sum() == maker.near(truth.loc[0:12].sum() * maker.case, 0.06)
    assert shipment[peak] == maker.near(truth[peak] * maker.case, 0.15)


@pytest.mark.some_cases(2)
@pytest.mark.parametrize("model", ["best", "regression"])
@pytest.mark.parametrize("case_pack", [12, 24, None])
def test_a_sku_without_shipments_is_forecast_in_the_cases_of_the_others(new, model, case_pack):
    maker = new(case=12)
    maker.product("X", case_pack=case_pack)
    maker.record("sales", "X", maker.demand(1200, {})[0])
    assert maker.train(model).weekly()[:13].mean() == maker.near(1200 * 12 / (case_pack or 12), 0.1)


@pytest.mark.some_cases(3)
@pytest.mark.parametrize("loaded", [0.0, 0.6, 1.0, 1.3])
@pytest.mark.parametrize("has_sales", [True, False])
def test_what_has_shipped_of_a_promotion_is_not_shipped_again(new, loaded, has_sales):
    maker = new(loading={-2: 0.2, -1: 0.4, 0: 0.4}, has_sales=has_sales, noise=0.07)
    plan, extra = maker.habit() | {0: 35}, 1000 * (maker.lift(35) - 1)
    consumer, shipments = maker.demand(1000, plan)
    shipments.loc[-2:-1] = (1000 + loaded * extra / 2) / maker.case
    maker.promote("X", plan)
    maker.record("sales", "X", consumer)
    maker.record("shipments", "X", shipments)
    to_come = maker.train().weekly()[:5].sum() * maker.case - 5000
    assert to_come == approx((1 - loaded) * extra, abs=(0.1 + 2.2 * maker.noise) * extra)


def test_a_flop_is_worked_off_although_the_sales_lag_a_week_behind_the_orders(new):
    maker = new(noise=0.03)
    plan = maker.habit(until=-12) | {-2: 35}
    consumer, shipments = maker.demand(1000, plan)
    consumer[-2] = 1000
    maker.promote("X", plan)
    maker.record("sales", "X", consumer)
    maker.record("shipments", "X", shipments)
    maker.rows["sales"] = [row for row in maker.rows["sales"] if row["week"] < maker.now - 1]
    assert maker.train().weekly()[:8].sum() == maker.near(8000 - 1000 * (maker.lift(35) - 1), 0.15)


def test_a_flop_is_followed_by_quiet_weeks(new):
    maker = new()
    plan = maker.habit(until=-12) | {-1: 35}
    consumer, shipments = maker.demand(1000, plan)
    consumer[-1] = 1000
    maker.promote("X", plan)
    maker.record("sales", "X", consumer)
    maker.record("shipments", "X", shipments)
    shipment = maker.train().weekly()
    assert shipment[0] < 300 / maker.case
    assert shipment[:8].sum() == maker.near(
        8000 - 1.1 * 1000 * (maker.lift(35) - 1), 0.1 + maker.noise
    )
    assert shipment[10:13].mean() == maker.near(1000, 0.05)
    assert maker.series().weeks_of_cover > 3


@pytest.mark.some_cases(1)
@pytest.mark.parametrize("has_sales", [True, False])
def test_a_forward_buy_is_worked_off_and_is_no_growth(new, has_sales):
    maker = new(has_sales=has_sales)
    consumer, shipments = maker.demand(1000, {})
    shipments.loc[-2:-1] = np.array([6000, 0]) / maker.case
    maker.record("sales", "X", consumer)
    maker.record("shipments", "X", shipments)
    shipment = maker.train().weekly()
    assert shipment[:10].sum() == maker.near(6000, 0.15 + maker.noise)
    assert shipment[12:16].mean() == maker.near(1000, 0.08)


def test_the_first_week_of_a_promotion_informs_the_later_ones(new):
    maker = new()
    maker.promote("X", {-1: 20}, days=21)
    consumer, shipments = maker.demand(1000, plan := maker.habit(until=-10))
    consumer[-1] = 5000
    maker.promote("X", plan)
    maker.record("sales", "X", consumer)
    maker.record("shipments", "X", shipments)
    sold = maker.rows["sales"][-1]["units"]
    assert maker.train().weekly("consumer")[:2].mean() == approx(0.88 * sold, rel=0.15)


@pytest.mark.some_cases(3)
@pytest.mark.parametrize("reference", ["B", None])
@pytest.mark.parametrize(("has_sales", "zero_rows"), [(True, True), (True, False), (False, False)])
@pytest.mark.parametrize("visits", [(-46,), (-84, -32)])
def test_a_seasonal_in_out_comes_back_as_it_sold(new, reference, has_sales, zero_rows, visits):
    maker = new(has_sales=has_sales)
    maker.product("X", reference_sku=reference)
    consumer, shipments = (pd.Series(0.0 if zero_rows else np.nan, maker.weeks) for _ in "ab")
    for week in visits:
        consumer.loc[week : week + 6] = [6000, 300, 150, 80, 60, 40, 20]
        shipments.loc[week - 1 : week] = np.array([4000, 2650]) / maker.case
    maker.record("sales", "X", consumer)
    maker.record("shipments", "X", shipments)
    maker.promote("X", dict.fromkeys((*visits, 6), 25))
    shipment = maker.train().weekly()
    assert shipment[3:10].sum() == maker.near(6650, 0.15 + maker.noise)
    assert not shipment[14:].any()
    assert (maker.series().state, maker.series().baseline_unknown) == ("in-out", False)


@pytest.mark.some_cases(2)
@pytest.mark.parametrize("afterwards", [np.nan, 0])
@pytest.mark.parametrize(
    ("has_sales", "model"), [(True, "best"), (False, "best"), (True, "regression")]
)
def test_a_sku_that_stopped_is_not_made(new, afterwards, has_sales, model):
    maker = new(has_sales=has_sales)
    maker.sell("X", maker.step(-7, 1000, afterwards), maker.habit(until=-14))
    assert not maker.train(model).weekly().any()
    assert (maker.series().state, maker.series().state_since) == ("stopped", maker.now - 8)


def test_a_retailer_that_sells_off_its_stock_is_sent_no_more(new):
    maker = new()
    maker.record("sales", "X", maker.demand(1000, {})[0])
    maker.record("shipments", "X", maker.step(-9, 1000 / maker.case, np.nan))
    assert not maker.train().weekly().any()
    assert maker.series().orders_stopped


@pytest.mark.some_cases(1)
@pytest.mark.parametrize("has_sales", [True, False])
def test_a_late_retailer_keeps_its_baseline(new, has_sales):
    maker = new(has_sales=has_sales)
    for sku in "XY":
        maker.sell(sku, maker.step(-9, 1000, np.nan), maker.habit(until=-14) | {5: 20}, "East")
    assert maker.train().weekly(retailer="East")[10:20].mean() == maker.near(1000, 0.06)
    assert maker.series(retailer="East").state == "late"
    assert "No figures have come in" in maker.line(5, retailer="East").alerts[0]


def test_orders_go_on_after_the_sales_feed_has_ended(new):
    maker = new()
    maker.record("sales", "X", maker.step(-20, 1000, np.nan))
    maker.record("shipments", "X", maker.demand(1000, {})[1])
    assert maker.train().weekly()[:13].mean() == maker.near(1000, 0.06)
    assert maker.weekly("consumer")[:13].mean() == approx(1000, rel=0.06 + maker.noise / 2)


def test_a_sku_that_is_new_to_a_retailer_is_sized_by_its_sales_elsewhere(new):
    maker = new()
    maker.sell("X", 2000, maker.habit(), "South")
    maker.promote("X", {6: 25})
    assert maker.train().weekly().sum() == maker.near(2000 * maker.lift(25), 0.25)
    assert maker.series().baseline_unknown
    assert "other retailers" in maker.line(6)["flags"][0]


def test_excluded_weeks_teach_nothing(new):
    maker = new()
    maker.sell("X", maker.step(-7, 1000, 0), maker.habit(until=-14))
    weeks = {"retailer": "", "sku": "X", "first_week": maker.now - 7, "last_week": maker.now - 1}
    assert maker.train(exclusions=[weeks]).weekly()[2:13].mean() == maker.near(1000, 0.05)
