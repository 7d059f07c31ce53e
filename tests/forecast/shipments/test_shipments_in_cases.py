"""Shoppers buy bottles, and the retailer orders cases of ten."""

from dataclasses import replace

import numpy as np
import pandas as pd
from hand_written import NOW, SHOP, N, line, planning, profile, the_line, volume, weekly, with_lift
from pytest import approx

from promotool.forecast import forecast, train
from promotool.forecast.lift.cannibalization import Pairs

AROUND = range(N - 2, N + 3)


def steady(skus, **rows):
    sales, shipments = ([weekly(sku, [units] * 30) for sku in skus] for units in (100, 10))
    return planning(sales, shipments, **{"loading": profile(0, 100)} | rows)


def halving_a(*sources):
    texts = [np.array(t, object) for t in ([SHOP] * len(sources), sources, ["A"] * len(sources))]
    figures = [np.full(len(sources), value) for value in (0.5, 1.0, 9.0, True)]
    return replace(with_lift(2), pairs=Pairs(*texts, *figures))


def test_the_loading_is_learnt_from_cases_and_forecast_in_cases():
    sold, shipped, past = np.full(104, 100.0), np.full(104, 10.0), range(10, 100, 12)
    for week in past:
        sold[week] = 300
        shipped[week - 1 : week + 1] += 14, 6  # 70% and 30% of 200 more bottles
    lines = [line(f"P{week}", sku, NOW - 104 + week) for week in past for sku in "ABC"]
    sales, shipments = ([weekly(sku, units) for sku in "ABC"] for units in (sold, shipped))
    data = planning(sales, shipments, lines=[*lines, *(line("Next", sku, N) for sku in "ABC")])
    result = forecast(train(data).model, data, AROUND)
    assert volume(result, "consumer") == approx([100, 100, 300, 100, 100], rel=0.05)
    assert volume(result, "shipment") == approx([10, 24, 16, 10, 10], rel=0.05)


def test_an_in_out_is_shipped_in_its_own_cases():
    weeks = [np.nan] * 20
    data = planning(
        [weekly("A", [100] * 30), weekly("Gift", [*weeks, 200, *weeks[:9]])],
        [weekly("A", [10] * 30), weekly("Gift", [*weeks, 50, *weeks[:9]])],  # cases of four
        products=[{"sku": "A"}, {"sku": "Gift", "reference_sku": "A"}],
        lines=[line("Last", "Gift", NOW - 10), line("Next", "Gift", N)],
        loading=profile(-1, 60, -20, 60),
    )
    result = forecast(with_lift(2), data, AROUND)
    assert the_line(result, "Next", "Gift").consumer == approx(200)
    # With no baseline to order less than, the profile's dip falls away.
    assert volume(result, "shipment", "Gift") == approx([0, 25, 0, 25, 0])


def test_an_erp_baseline_in_cases_stands_in_for_sales_in_bottles():
    erp = pd.DataFrame({"retailer": SHOP, "sku": "A", "week": AROUND, "baseline": 12.0})
    off_the_shelf = [weekly("A", [units] * 30 + [0] * 30) for units in (100, 10)]
    data = planning(off_the_shelf[:1], [off_the_shelf[1], erp])
    result = forecast(with_lift(2), data, AROUND)
    assert volume(result, "shipment") == approx([12] * 5)
    assert volume(result, "consumer") == approx([120] * 5)


def test_a_cannibalized_sku_loses_cases():
    result = forecast(halving_a("B"), steady("AB", lines=[line("P", "B", N)]), AROUND)
    assert volume(result, "consumer") == approx([100, 100, 50, 100, 100])
    assert volume(result, "shipment") == approx([10, 10, 5, 10, 10])


def test_two_skus_of_one_promotion_cannibalize_one_baseline():
    data = steady("ABC", lines=[line("P", "B", N), line("P", "C", N)])
    hit = the_line(forecast(halving_a("B", "C"), data, AROUND), "P")
    assert (hit.consumer_baseline, hit.consumer, hit.incremental) == approx((100, 25, -7.5))


def test_a_typed_profile_that_misses_100_percent_still_ships_the_whole_volume():
    data = steady("A", lines=[line("P", "A", N)], loading=profile(-1, 60, 20))
    assert volume(forecast(with_lift(3), data, AROUND), "shipment") == approx([10, 25, 15, 10, 10])
