"""The worked examples of Kock 2012."""

from math import exp

import numpy as np
import pandas as pd
from hand_written import NOW, N, line, planning, profile, the_line, volume, weekly, with_lift
from pytest import approx

from promotool.forecast import accuracy, forecast, starter_model, train
from promotool.forecast.lift.models.diagnostics import steins_r2


def appendix_ix():
    baseline = [10, 10, 10, 10, 26, 26, 26]
    erp = {"retailer": "C1000", "sku": "A", "week": range(N - 3, N + 4), "baseline": baseline}
    data = planning(
        shipments=[pd.DataFrame(erp)],
        products=[{"sku": "A", "model_group": "High LF", "loading_group": "Overig 1,5"}],
        lines=[line("2", "A", N, weekday=2, retailer="C1000")],
    )
    return forecast(starter_model(), data, range(N - 3, N + 4))


def test_table_16_gives_the_lift_of_the_high_lift_model_at_c1000():
    lift_factor = the_line(appendix_ix(), "2").lift_factor
    assert lift_factor == approx(exp(0.413 + 1.018))
    assert lift_factor == approx(4.183, abs=0.001)


def test_appendix_ix_spreads_the_incremental_volume_over_the_loading_weeks():
    result = appendix_ix()
    assert the_line(result, "2").incremental == approx(32, abs=0.5)
    assert volume(result, "shipment") == approx([10, 22, 36, 22, 19, 20, 22], abs=1)


def test_table_21_loads_a_doubling():
    data = planning(
        [weekly("A", [100] * 9)], lines=[line("P", "A", N)], loading=profile(-1, 86, 29, -15)
    )
    result = forecast(with_lift(2), data, range(N - 1, N + 2))
    assert volume(result, "shipment") == approx([186, 129, 85])


def test_table_18_is_accurate_on_the_total_but_not_by_week():
    dp, actual = [150, 150, 250, 50, 100, 100], [200, 100, 300, 0, 100, 100]
    assert accuracy(sum(actual), sum(dp)).wape == 0
    by_week = accuracy(actual, dp)
    assert by_week.wape == approx(200 / 800)
    assert by_week.mape == approx((1 / 4 + 1 / 2 + 1 / 6) / 5)
    assert (by_week.bias, by_week.cases, by_week.zeros_left_out) == (0, 6, 1)


def test_table_20_comes_back_from_simulated_sales():
    rng = np.random.default_rng(0)
    a_on, b_on = rng.random((2, 156)) < 0.3
    relative = np.array([[1.0, 0.5], [2.0, 1.5]])[a_on.astype(int), b_on.astype(int)]
    past = [
        line(f"{sku}{week}", sku, NOW - 156 + week)
        for sku, on in (("A", a_on), ("B", b_on))
        for week in np.flatnonzero(on)
    ]
    coming = [
        line("A", "A", NOW + 1),
        line("B", "B", NOW + 2),
        *(line("AB", s, NOW + 3) for s in "AB"),
    ]
    data = planning(
        [weekly("A", 100 * relative * rng.normal(1, 0.02, 156)), weekly("B", 80 + 160 * b_on)],
        lines=past + coming,
    )
    for name in ("regression", "best"):
        result = forecast(train(data, name).model, data, range(NOW, NOW + 4))
        assert volume(result, "consumer") == approx([100, 200, 50, 150], rel=0.04)
        assert not the_line(result, "B").promoted


def test_steins_formula():
    assert steins_r2(0.665, n=200, k=3) == approx(1 - (199 / 196) * (198 / 195) * 1.005 * 0.335)


def test_accuracy_is_undefined_without_actuals_and_skips_unknown_weeks():
    nothing = accuracy([0, np.nan], [5, 5])
    assert np.isnan([nothing.wape, nothing.mape, nothing.bias]).all()
    assert (nothing.cases, nothing.zeros_left_out) == (1, 1)
    assert accuracy([100, np.nan], [120, 7]).bias == approx(0.2)
