"""Warehouses' shares, against those that were planted."""

import numpy as np
import pytest

from promotool.history.warehouse_shares import WEEKS_READ, recent_shares

THREE, TWO, NONE = (0.5, 0.3, 0.2), (0.7, 0.3, 0), (0, 0, 0)


def weekly(before, after=None, weeks=0):
    """Orders with a promotion in every fifth week, and other shares in the last `weeks`."""
    shares = np.array([before] * (WEEKS_READ - weeks) + [after] * weeks, float).T
    return shares * np.where(np.arange(WEEKS_READ) % 5 == 3, 4000, 1000)


def every(cycles, shares=THREE):
    is_due = np.arange(1, WEEKS_READ + 1) % np.array(cycles)[:, None] == 0
    return is_due * np.multiply(shares, cycles)[:, None] * 1000


def without(orders, warehouse, weeks):
    orders[warehouse, weeks] = 0
    return orders


@pytest.mark.parametrize(
    ("orders", "right"),
    [
        pytest.param(weekly(THREE, TWO, 3), TWO, id="closed"),
        pytest.param(weekly(TWO, THREE, 2), THREE, id="opened"),
        pytest.param(weekly(THREE, THREE[::-1], 13), THREE[::-1], id="shifted"),
        pytest.param(without(weekly(THREE), 2, slice(-25, -5)), THREE, id="opened again"),
        pytest.param(without(weekly(THREE), 1, slice(-2, None)), THREE, id="a late file"),
        pytest.param(weekly(THREE, NONE, 40), THREE, id="out of season"),
        pytest.param(every([4, 6, 8]), THREE, id="lumpy"),
        pytest.param(every([1, 1, 11]), THREE, id="one orders seldom"),
    ],
)
def test_a_lone_skus_shares(orders, right):
    assert recent_shares(orders[None]).by_sku[0] == pytest.approx(right, abs=0.015)


@pytest.mark.parametrize(
    ("orders", "others", "right"),
    [
        pytest.param(weekly((0, 0.5, 0.5)), weekly(THREE), (0, 0.5, 0.5), id="some carry it"),
        pytest.param(weekly(NONE, (1, 0, 0), 1), weekly(THREE), THREE, id="a first order"),
        pytest.param(weekly(NONE, (0.2, 0.8, 0), 6), weekly(THREE), (0.2, 0.8, 0), id="new"),
        pytest.param(every([10] * 3), weekly(THREE, TWO, 4), TWO, id="slow, closed"),
        pytest.param(every([11] * 3, TWO), weekly(TWO, THREE, 5), (0.56, 0.24, 0.2), id="slow"),
    ],
)
def test_a_skus_shares_beside_others(orders, others, right):
    found = recent_shares(np.array([orders, *[others] * 20]))
    assert found.by_sku[0] == pytest.approx(right, abs=0.015)


def test_haphazard_orders_are_drawn_to_the_retailers_shares():
    random = np.random.default_rng(0)
    chosen = random.choice(3, (40, 1, WEEKS_READ), p=THREE) == np.arange(3)[:, None]
    orders = chosen * (random.random((40, 1, WEEKS_READ)) < 0.4) * 1000.0
    own = orders.sum(axis=2) / orders.sum(axis=(1, 2))[:, None]
    assert abs(recent_shares(orders).by_sku - THREE).mean() < 0.75 * abs(own - THREE).mean()
