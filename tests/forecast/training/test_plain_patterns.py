"""What is plainly in the data is learnt, and what is not there is not."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from dateutil.easter import easter
from pytest import approx
from situations import Maker

from promotool.domain.weeks import monday, week_of


def peak_in(maker, days, factor):
    weeks = [week_of(day) - maker.now for day in days]
    return pd.Series(np.where(maker.weeks.isin(weeks), factor, 1), maker.weeks)


@pytest.mark.parametrize(
    ("after", "since", "noise"),
    [(2000, -13, 0.03), (500, -9, 0.1), (500, -5, 0.05), (1600, -20, 0.15)],
)
def test_a_level_shift_is_followed(after, since, noise):
    maker = Maker(noise=noise, calibrates=False).background()
    maker.sell("X", maker.step(since, 1000, after), maker.habit())
    assert maker.train().weekly("consumer")[:13].mean() == approx(after, rel=0.05 + noise / 2)


def test_two_freak_weeks_are_no_level_shift():
    maker = Maker(calibrates=False).background()
    maker.sell("X", maker.step(-2, 1000, 40), maker.habit())
    assert maker.train().weekly("consumer")[:13].mean() == approx(1000, rel=0.1)


@pytest.mark.some_cases(1)
@pytest.mark.parametrize("noise", [0.03, 0.15])
def test_week_53_is_not_another_christmas(noise):
    maker = Maker(today=date(2026, 11, 30), past=208, noise=noise)
    maker.background(peak_in(maker, [date(year, 12, 23) for year in range(2022, 2028)], 3))
    assert maker.train().weekly("consumer", "B")[3:5].tolist() == approx([4500, 1500], rel=0.12)
    assert maker.weekly("shipment", "B")[3] == approx(4500, rel=0.15)


@pytest.mark.parametrize("past", [208, 100])
def test_easter_moves(past):
    maker = Maker(today=date(2026, 3, 2), past=past, noise=0.08, calibrates=False)
    maker.background(peak_in(maker, map(easter, range(2022, 2028)), 2.5))
    assert maker.train().weekly("consumer", "B")[[4, 6]].tolist() == approx([3750, 1500], rel=0.12)


def test_an_event_moves_the_baseline_of_the_skus_that_it_moved_before():
    maker, fairs = Maker(noise=0.08, calibrates=False).background(), [-101, -60, -17, 9]
    maker.sell("X", pd.Series(np.where(maker.weeks.isin(fairs), 1800, 1000), maker.weeks), {})
    maker.train(events=[{"name": "Fair", "week": maker.now + week} for week in fairs])
    assert maker.weekly("consumer")[8:11].tolist() == approx([1000, 1800, 1000], rel=0.1)
    assert maker.weekly("consumer", "B")[9] == approx(1500, rel=0.06)


@pytest.mark.some_cases(2)
@pytest.mark.parametrize(("dip", "noise"), [(0.3, 0.03), (0.2, 0.15), (0, 0.15)])
def test_the_dip_after_a_promotion_reaches_sales_and_shipments(dip, noise):
    maker = Maker(dip=dip, noise=noise).background()
    _, shipments = maker.sell("X", 1000, maker.habit() | {5: 30})
    consumer = maker.train().weekly("consumer")
    assert consumer[6] / consumer[10] == approx(1 - dip, abs=0.02 + noise / 3)
    assert maker.line(5).dip == approx(-1000 * dip, abs=(dip > 0) * (30 + 500 * noise))
    assert maker.weekly()[3:9].sum() == approx(shipments.loc[3:8].sum(), rel=0.03 + noise / 3)


def test_a_deeper_promotion_leaves_a_deeper_dip():
    maker = Maker(past=208)
    for retailer, sku in [(at, sku) for at in ("North", "South") for sku in "XYZ"]:
        plan = maker.habit() | {3: 15, 12: 35}
        skipped = 12 * pd.Series(plan, maker.weeks).fillna(0).shift(fill_value=0)
        maker.promote(sku, plan, retailer)
        maker.record("sales", sku, maker.demand(1000, plan)[0] - skipped, retailer)
    assert maker.train().weekly("consumer")[[4, 13]].tolist() == approx([820, 580], abs=40)


@pytest.mark.parametrize(("per_point", "fixed"), [(15, 0), (0, 400)])
def test_cannibalization_grows_with_depth_only_where_it_did(per_point, fixed):
    maker = Maker(past=208, noise=0.06, calibrates=False).background()
    for sku in "XY":
        maker.product(sku, brand="Twins", category="Twins")
    for retailer in ("North", "South"):
        plan = maker.habit() | {3: 15, 12: 35}
        maker.sell("X", 1000, plan, retailer)
        lost = (per_point * pd.Series(plan, maker.weeks) + fixed).fillna(0)
        maker.sell("Y", 1000 - lost, {}, retailer)
    expected = [1000 - per_point * depth - fixed for depth in (15, 35)]
    assert maker.train().weekly("consumer", "Y")[[3, 12]].tolist() == approx(expected, abs=50)


@pytest.mark.parametrize("wave", [0.12, 0])
def test_pay_days_move_the_baseline_only_where_they_did(wave):
    maker = Maker(noise=0.08, calibrates=False)
    days = np.array([(monday(maker.now + week) + timedelta(3)).day for week in maker.weeks])
    month = pd.Series(1 + wave * np.cos(2 * np.pi * (days - 2) / 30.4), maker.weeks)
    consumer = maker.background(month).train().weekly("consumer", "B")[:9]
    assert (consumer / consumer.mean()).tolist() == approx(month.loc[0:8].tolist(), abs=0.05)
