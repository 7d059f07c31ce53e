from dataclasses import replace

import numpy as np
import pandas as pd
from hand_written import NOW, N, line, planning, profile, the_line, volume, weekly, with_lift
from pytest import approx

from promotool.domain.planning import Settings
from promotool.forecast import forecast, starter_model

COMING = range(NOW, NOW + 13)


def baseline(data, name="consumer_baseline", sku="A"):
    return volume(forecast(starter_model(), data, COMING), name, sku)[0]


def test_a_promotion_week_carries_the_last_normal_week_forward():
    data = planning([weekly("A", [100, 200, 900])], lines=[line("P", "A", NOW - 1)])
    assert baseline(data) == approx(0.75 * (0.75 * 100 + 0.25 * 200) + 0.25 * 200)


def test_alpha_is_a_setting():
    data = replace(planning([weekly("A", [100, 200])]), settings=Settings(smoothing=0.5))
    assert baseline(data) == approx(150)


def test_a_draft_does_not_make_a_promotion_week():
    data = planning([weekly("A", [100, 200])], lines=[line("P", "A", NOW - 1, counts=False)])
    assert baseline(data) == approx(125)


def test_a_missing_week_is_unknown_but_a_zero_is_demand():
    assert baseline(planning([weekly("A", [100, np.nan, 100])])) == approx(100)
    assert baseline(planning([weekly("A", [100, 0, 100])])) == approx(81.25)


def test_weeks_before_a_launch_and_off_the_shelf_are_not_demand():
    assert baseline(planning([weekly("A", [0, 0, 0, 100])])) == approx(100)
    assert baseline(planning([weekly("A", [100] + [0] * 10 + [100])])) == approx(100)


def test_a_delisted_sku_has_no_baseline():
    for afterwards in ([0] * 8, [np.nan] * 30):
        result = forecast(starter_model(), planning([weekly("A", [100] * 9 + afterwards)]), COMING)
        assert not volume(result, "shipment").any()
        assert "delisted" in result.series["basis"][0]


def test_the_shipment_baseline_leaves_out_the_loading_weeks():
    shipped = [10] * 8 + [10, 30, 25, 12, 2, 5, 9] + [10]
    sold = [120] * 11 + [480] + [120] * 4
    data = planning([weekly("A", sold)], [weekly("A", shipped)], lines=[line("P", "A", NOW - 5)])
    assert baseline(data, "shipment_baseline") == approx(10)


def test_without_shipments_their_baseline_is_the_consumers():
    result = forecast(starter_model(), planning([weekly("A", [70] * 5)]), COMING)
    assert volume(result, "shipment_baseline") == approx([70] * 13)
    assert "no shipments" in result.series["basis"][0]


def test_the_erp_baseline_wins_in_its_weeks_and_takes_the_lift():
    erp = pd.DataFrame({"retailer": "Shop", "sku": "A", "week": [N], "baseline": 40.0})
    data = planning(
        [weekly("A", [100] * 9)], [erp], lines=[line("P", "A", N)], loading=profile(0, 100)
    )
    result = forecast(with_lift(3), data, range(N, N + 2))
    assert volume(result, "shipment") == approx([120, 100])
    assert volume(result, "consumer") == approx([300, 100])


def test_an_in_out_article_borrows_its_reference_and_has_no_baseline_of_its_own():
    data = planning(
        [weekly("A", [100] * 9), weekly("X", [0, 0, 5, 0, 0, 0, 0, 0, 3])],
        products=[{"sku": "X", "reference_sku": "A"}],
        lines=[line("P", "X", N)],
    )
    result = forecast(with_lift(0.5), data, COMING)
    in_out = the_line(result, "P", "X")
    assert (in_out.in_out, in_out.consumer_baseline, in_out.consumer) == (True, 100, approx(50))
    assert not volume(result, "shipment_baseline", "X").any()
    assert volume(result, "shipment", "X").sum() == approx(50)


def test_a_new_sku_stops_borrowing_once_it_has_sold_for_a_month():
    data = planning(
        [weekly("A", [100] * 9), weekly("X", [30] * 4)],
        products=[{"sku": "X", "reference_sku": "A"}],
        lines=[line("P", "X", N)],
    )
    assert the_line(forecast(with_lift(2), data, COMING), "P", "X").consumer == approx(60)


def test_a_past_promotion_shows_its_baseline_and_what_it_sold():
    sold = [70] * 6 + [170, 110] + [70] * 2
    data = planning([weekly("A", sold)], lines=[line("P", "A", NOW - 4, weekday=2)])
    past = the_line(forecast(starter_model(), data, range(NOW - 10, NOW)), "P")
    assert (past.consumer_baseline, past.sold) == approx((70, 210))
