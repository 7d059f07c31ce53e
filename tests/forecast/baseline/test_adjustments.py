"""Adjustments change the baseline and the promotions on it, and count once."""

import numpy as np
import pytest
from pytest import approx
from situations import Maker

HALF_MORE = pytest.mark.parametrize("size", [{"percent": 50}, {"units": 500}], ids=["%", "units"])


@pytest.mark.some_cases(3)
@pytest.mark.parametrize(
    ("start", "size"), [(-30, {"units": 500}), (-3, {"percent": 50}), (4, {"units": 500})]
)
def test_it_counts_once_and_lifts_a_promotion_until_it_ends(maker, size, start):
    truth = maker.step(start, 1000, 1500).where(maker.weeks <= 14, 1000)
    maker.sell("X", truth, maker.habit() | {9: 30})
    maker.train(adjustments=[maker.period("X", start, 14, **size)])
    consumer, rel = maker.weekly("consumer"), 0.06 + maker.noise
    assert consumer[:3].mean() == approx(truth[0], rel=rel)
    assert consumer[[5, 14, 15]].tolist() == approx([1500, 1500, 1000], rel=rel)
    assert consumer[9] == approx(1500 * maker.lift(30), rel=rel + 0.05)
    assert maker.weekly("dp")[13:15].mean() * maker.case == approx(1500, rel=rel)
    assert (maker.weekly("adjustment")[14:16] * maker.case).tolist() == approx([500, 0], rel=rel)


@HALF_MORE
def test_one_that_has_just_ended_leaves_no_trace(plain, size):
    plain.sell("X", plain.step(-8, 1000, 1500), plain.habit())
    plain.train(adjustments=[plain.period("X", -8, -1, **size)])
    assert plain.weekly("dp")[:8].mean() == approx(1000, rel=0.05)


@HALF_MORE
def test_one_that_did_not_come_true_gives_way(plain, size):
    plain.sell("X", 1000, plain.habit())
    plain.train(adjustments=[plain.period("X", -26, **size)])
    assert plain.weekly("consumer")[:8].mean() == approx(1000, rel=0.08)


def test_units_that_were_never_lost_do_not_blow_up_the_baseline(plain):
    plain.sell("X", 1000, plain.habit(until=-14))
    plain.train(adjustments=[plain.period("X", -6, units=-3000)])
    assert plain.weekly("consumer").max() < 1200


def test_overlapping_ones_and_one_for_every_retailer(plain):
    for retailer in ("North", "South"):
        plain.sell("X", 1000, plain.habit(), retailer)
    rows = [
        plain.period("X", 2, retailer="", percent=-10),
        plain.period("X", 4, 7, percent=50),
        plain.period("X", 6, units=200),
    ]
    plain.train(adjustments=rows)
    north, south = (plain.weekly("consumer", retailer=at) for at in ("North", "South"))
    assert north[[1, 2, 4, 6, 8]].tolist() == approx([1000, 900, 1350, 1550, 1100], rel=0.04)
    assert south[[1, 6]].tolist() == approx([1000, 900], rel=0.04)


def test_weeks_that_it_closes_are_no_stop(plain):
    plain.sell("X", plain.step(-9, 1000, 0), plain.habit(until=-14) | {1: 30})
    plain.train(adjustments=[plain.period("X", -9, 3, percent=-100)])
    assert plain.weekly("dp")[:4].sum() == 0
    assert plain.weekly("dp")[4:10].mean() == approx(1000, rel=0.05)


def test_a_successor_keeps_its_predecessors_adjustments_once(plain):
    plain.sell("X", plain.step(-20, 1000, 1500), plain.habit())
    price_rise = [plain.period(sku, 2, percent=-10) for sku in "XY"]
    plain.train(
        listings=[plain.period("Y", 4, replaces="X")],
        adjustments=[plain.period("X", -20, percent=50), *price_rise],
    )
    assert plain.weekly("consumer", "Y")[4:12].mean() == approx(1350, rel=0.05)


def test_it_is_not_learnt_as_a_season(seed):
    maker = Maker(seed, past=156, calibrates=False).background()
    summers = [(start, start + 7) for start in (-148, -96, -44)]
    is_summer = np.any([(maker.weeks >= a) & (maker.weeks <= b) for a, b in summers], axis=0)
    maker.sell("X", np.where(is_summer, 2000, 1000), maker.habit())
    maker.train(adjustments=[maker.period("X", *weeks, percent=100) for weeks in summers])
    assert maker.weekly("consumer")[8:16].mean() == approx(1000, rel=0.05)


@pytest.mark.parametrize(("start", "imported"), [(2, 1000), (-30, 1500)])
def test_it_goes_on_the_erps_baseline_as_far_as_that_cannot_hold_it(plain, start, imported):
    plain.sell("X", plain.step(start, 1000, 1500), plain.habit())
    row = {"retailer": "North", "sku": "X", "week": plain.now + 5, "baseline": imported}
    plain.rows["shipments"].append(row)
    plain.train(adjustments=[plain.period("X", start, percent=50)])
    assert plain.weekly("dp")[5] == approx(1500, rel=0.02)
