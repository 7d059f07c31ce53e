"""Terms and prices, put to volumes that are given, with figures worked by hand."""

from math import isnan

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from promotool import valuation
from promotool.domain.money.prices import Prices
from promotool.domain.planning import PlanningData, complete

PRODUCTS = complete(
    "products",
    pd.DataFrame(
        {
            "sku": ["cola", "orange", "tonic"],
            "list_price": [2.0, 1.5, 1.0],
            "unit_cost": [0.8, 0.7, None],
            "case_pack": [12, None, None],
        }
    ),
)
COLA = {"sku": "cola", "promoted": True, "volume": 300, "baseline": 100, "loaded": 500}
ORANGE = {"sku": "orange", "promoted": True, "volume": 100, "baseline": 40}
HARMED = {"sku": "orange", "promoted": False, "volume": 0, "baseline": 0, "cannibalization": -25}


def price_list(rows):
    return complete("prices", pd.DataFrame([{"retailer": "", "sku": "cola"} | r for r in rows]))


def valued(*lines, prices=()):
    head = {"promo_id": "P", "retailer": "North", "start": 100, "end": 106, "cannibalization": 0}
    data = PlanningData(products=PRODUCTS, prices=price_list(prices))
    return valuation.valued(pd.DataFrame([head | line for line in lines]), data)


def total(*lines, prices=()):
    return valuation.economics(valued(*lines, prices=prices))


def test_a_cannibalized_sku_costs_margin_but_adds_no_revenue_or_spend():
    found = total(COLA | {"rebate": 0.3, "fixed_cost": 10, "dip": -10}, HARMED | {"dip": 0})
    assert (found.volume, found.dip, found.cannibalization) == (300, -10, -25)
    assert (found.revenue, found.spend) == approx((300 * 2.00, 90 + 10))
    assert (found.margin, found.roi) == approx((190 * 1.20 - 25 * 0.80 - 100, 1.08))


@pytest.mark.parametrize(
    ("terms", "spend"),
    [
        ({"rebate": 0.3}, 90),
        ({"rebate": 0.3, "rebate_on": "shipped"}, 150),
        ({"rebate_per_case": 2.4}, 60),
        ({"rebate_per_case": 2.4, "rebate_on": "shipped"}, 100),
        ({"rebate_percent": 5}, 30),
        ({"rebate_percent": 5, "rebate": 0.3, "fixed_cost": 7}, 127),
        ({"lump_sum": 80}, 80),
        ({"rebate": 0.3, "invoiced": 60}, 90),
        ({"rebate": 0.3, "invoiced": 95}, 95),
        ({"invoiced": 60}, 60),
    ],
)
def test_each_way_to_state_a_deal(terms, spend):
    found = total(COLA | terms)
    assert (found.spend, found.margin, found.missing) == (approx(spend), approx(240 - spend), {})


@pytest.mark.parametrize("second", [80, None])
def test_a_lump_sum_counts_once_and_is_shared_by_volume(second):
    lines = valued(COLA | {"lump_sum": 80}, ORANGE | {"lump_sum": second})
    assert lines["spend"].tolist() == approx([60, 20])


@pytest.mark.parametrize(
    ("line", "missing"),
    [
        (COLA | {"fixed_cost": 10}, {"rebate": ["cola"]}),
        (ORANGE | {"rebate_per_case": 1}, {"case pack": ["orange"]}),
        (COLA | {"sku": "tonic", "rebate": 0}, {"unit cost": ["tonic"]}),
    ],
)
def test_a_blank_is_no_zero_and_is_named(line, missing):
    found = total(line)
    assert isnan(found.margin)
    assert found.missing == missing


def test_no_spend_has_a_margin_but_no_roi():
    found = total(COLA | {"rebate": 0})
    assert found.margin == approx(240) and isnan(found.roi)


def test_everyday_terms_lower_the_net_price_and_not_a_percentage_rebate():
    terms = [{"retailer": "North", "start": 0, "discount": 10}]
    found = total(COLA | {"rebate_percent": 5}, prices=terms)
    assert (found.revenue, found.spend, found.margin) == approx((540, 30, 200 * 1.00 - 30))


def test_a_percentage_off_the_invoice_goes_by_the_list_price_of_the_loading_dates():
    deal = {"rebate_percent": 5, "rebate_on": "shipped", "load_start": 86, "load_end": 99}
    found = total(COLA | deal, prices=[{"start": 100, "list_price": 3.0}])
    assert (found.spend, found.revenue) == approx((500 * 0.10, 900))


@pytest.mark.parametrize(
    "offer",
    [
        {"price_off": 25},
        {"promo_price": 2.7225},
        {"mechanism": "2e halve prijs", "regular_price": 3.63, "promo_price": 3.63},
    ],
)
def test_the_retailer_keeps_the_price_without_vat_less_its_cost_plus_the_spend(offer):
    shelf = [{"start": 0, "shelf_price": 3.63, "vat": 21}]
    found = total(COLA | offer | {"rebate": 0.3, "fixed_cost": 10}, prices=shelf)
    assert (found.retailer_sales, found.retailer_margin) == approx((675, 675 - 600 + 100))


def test_a_brand_is_charged_what_its_promotion_took_from_others():
    lines = valuation.per_promoted_line(valued(COLA | {"rebate": 0}, HARMED))
    assert lines[["cannibalization", "margin"]].to_numpy().tolist() == [approx([-25, 220])]


DAYS = st.integers(-6, 12)
ROWS = st.fixed_dictionaries(
    {
        "retailer": st.sampled_from(["", "North", "South"]),
        "sku": st.sampled_from(["cola", "orange"]),
        "start": DAYS,
        "list_price": st.none() | st.integers(3, 99),
        "end": st.none() | DAYS,
    }
)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(ROWS, unique_by=lambda r: (r["retailer"], r["sku"], r["start"])), DAYS, DAYS)
def test_a_price_is_the_mean_of_each_days_latest_row(rows, one, other):
    def on(day, retailer):
        holding = [
            (row["start"], row["retailer"], row["list_price"])
            for row in rows
            if row["retailer"] in ("", retailer) and row["sku"] == "cola" and row["list_price"]
            if row["start"] <= day <= (day if row["end"] is None else row["end"])
        ]
        return max(holding)[2] if holding else 2.0

    first, last = sorted([one, other])
    retailers = np.array(["North", "East"], object)
    series, days = (retailers, np.full(2, "cola", object)), (np.full(2, first), np.full(2, last))
    found = Prices.between(PRODUCTS, price_list(rows), series, days).list_price
    right = [np.mean([on(day, name) for day in range(first, last + 1)]) for name in retailers]
    assert found.tolist() == approx(right)
