"""A gap against the forecast moves the next orders as far as the file's history says."""

import json
import zlib

import numpy as np
import pytest
from pytest import approx
from situations import Maker

from promotool.forecast import Model, forecast, starter_model
from promotool.forecast.errors.total_ranges import TotalRanges


def scattered(maker, retailer, made_up):
    """Orders scatter by a quarter, and the next makes up a part. Last week's was 600 short."""
    for sku in "ABCDEX":
        plan = maker.habit()
        consumer, shipments = maker.demand(1000, plan)
        gaps = shipments * maker.random.normal(0, 0.25, len(maker.weeks)).clip(-0.6, 0.6)
        gaps.loc[-2:-1] = [0, -600]
        maker.promote(sku, plan, retailer)
        maker.record("sales", sku, consumer, retailer)
        orders = shipments + gaps - made_up * gaps.shift(1, fill_value=0)
        maker.record("shipments", sku, orders.clip(lower=0), retailer)


@pytest.mark.some_cases(1)
@pytest.mark.parametrize("has_sales", [True, False])
def test_each_retailer_makes_up_what_it_always_has(has_sales):
    maker = Maker(seed=4, has_sales=has_sales, past=156)
    scattered(maker, "North", made_up=0.8)
    scattered(maker, "South", made_up=0.0)
    maker.train()
    north, south = (
        np.mean([maker.weekly(sku=sku, retailer=retailer)[:3] for sku in "ABCDEX"], axis=0)
        for retailer in ("North", "South")
    )
    assert north == approx([1480, 1000, 1000], rel=0.13)
    assert south == approx([1000, 1000, 1000], rel=0.1)


def test_a_large_gap_in_noisy_orders_is_no_backlog():
    maker = Maker(noise=0.5, has_sales=False)
    shipments = maker.step(-1, 1000, 20000)
    maker.record("shipments", "X", shipments)
    result = forecast(starter_model(), maker.data(), range(maker.now, maker.now + 13))
    assert not result.volumes["stock_correction"].any()


@pytest.mark.parametrize("level", [500, 2000])
def test_without_sales_a_new_level_is_not_taken_for_stock(level):
    maker = Maker(has_sales=False, calibrates=False).background()
    maker.record("shipments", "X", maker.step(-2, 1000, level))
    assert not maker.train().weekly("stock_correction").any()


def test_a_model_with_the_old_stock_rule_loads_without_it():
    text = starter_model().to_json()
    value = json.loads(text)["value"]
    value["stock_rule"] = {"@": "stock_rule", "retailers": {"@": "dict", "items": [["", [1, 0.9]]]}}
    body = json.dumps(value)
    old = f'{{"format":2,"checksum":{zlib.crc32(body.encode())},"value":\n{body}}}'
    assert Model.from_json(old).to_json() == text


@pytest.mark.parametrize("shared", [0.0, 0.15])
def test_the_range_of_a_total_holds_four_times_in_five(shared):
    """Each series is also off in all its weeks, and all series in a week, by a `shared` error."""
    random, shape = np.random.default_rng(0), (600, 12, 13)
    planned = np.broadcast_to(np.geomspace(50, 5000, 12)[:, None], shape)
    errors = random.normal(0, 0.25, shape) + random.normal(0, shared, (600, 12, 1))
    actual = planned * (1 + errors + random.normal(0, shared, (600, 1, 13)))
    ranges = TotalRanges.learnt(actual[:100], planned[:100], planned[:100])
    for cells in (np.s_[3:4, :4], np.s_[:, :1], np.s_[5:6, :], np.s_[:, :]):
        part = planned[0][cells]
        low, high = ranges.around(part, part, np.ones(part.shape))
        totals = np.array([one[cells].sum() for one in actual[100:]])
        assert 0.74 < ((low < totals) & (totals < high)).mean() < 0.96
        assert (high - low) / part.sum() < 0.7
