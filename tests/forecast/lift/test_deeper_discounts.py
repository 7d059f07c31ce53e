"""A deeper discount never sells less, even where the history says that it did."""

import numpy as np
import pytest
from hand_written import NOW, N, line, planning, the_line, weekly

from promotool.forecast import MODELS, forecast, train

PAST_LIFTS = {10: 1.5, 20: 4.0, 30: 2.0, 40: 5.0}
DEPTHS = range(5, 50, 5)
WEEKS = 156


@pytest.fixture(scope="module")
def dip_at_30():
    rng, sales, lines = np.random.default_rng(0), [], []
    for sku in "ABCDEF":
        units = 100 * rng.normal(1, 0.02, WEEKS)
        for week in range(6, WEEKS - 4, 4):
            depth = rng.choice(list(PAST_LIFTS))
            units[week] *= PAST_LIFTS[depth]
            lines.append(line(f"{sku}{week}", sku, NOW - WEEKS + week, price_off=depth))
        sales.append(weekly(sku, units))
    drafts = [line(f"at {depth}", "A", N, price_off=depth, counts=False) for depth in DEPTHS]
    return planning(sales, lines=lines + drafts)


@pytest.mark.parametrize("name", MODELS)
def test_volume_rises_with_the_discount(dip_at_30, name):
    result = forecast(train(dip_at_30, name).model, dip_at_30, range(N, N + 1))
    volumes = np.array([the_line(result, f"at {depth}").consumer for depth in DEPTHS])
    assert np.diff(volumes).min() >= -1e-6
    assert volumes[-1] > 1.5 * volumes[0]
