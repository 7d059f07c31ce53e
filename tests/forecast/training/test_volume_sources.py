"""What a promotion borrows from later weeks and takes from its sisters, on planted truth."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from situations import Maker

from promotool.forecast import net_range
from promotool.forecast.training.sources import regression

SKUS = "ABCDEFGH"
LEVEL = 2000
EXTRA = LEVEL * (Maker.lift(25) - 1)


def category(borrowed=0.0, over=1, taken=0.0, retailers=("North", "South"), takers=SKUS, **maker):
    """Eight equal SKUs, of which the `takers` take. A is promoted at North in week 2."""
    maker = Maker(**{"past": 156, "noise": 0.06, "calibrates": False} | maker)
    for retailer in retailers:
        extra = {}
        for sku in SKUS:
            maker.product(sku, brand="Own", category="Own")
            weeks = -maker.past + np.cumsum(maker.random.integers(6, 22, maker.past // 6))
            plan = {int(w): int(maker.random.choice([15, 25, 35])) for w in weeks if w < -over - 1}
            plan |= {2: 25} if (retailer, sku) == ("North", "A") else {}
            maker.promote(sku, plan, retailer)
            extra[sku] = LEVEL * (maker.lift(pd.Series(plan, maker.weeks, float).fillna(0)) - 1)
        for sku, own in extra.items():
            later = own.shift(fill_value=0).rolling(over, min_periods=1).sum() * borrowed / over
            lost = sum(extra[other] for other in takers if other != sku) * taken / (len(extra) - 1)
            maker.record("sales", sku, (LEVEL + own - later - lost).clip(lower=0), retailer)
    return maker


def net_volume(maker):
    """Return the coming promotion's net extra volume, and the ends of its range."""
    lines = maker.result.lines.query("promo_id == 'North A 2'")
    net = (lines["consumer"] - lines["consumer_baseline"] + lines["dip"] + lines["sisters"]).sum()
    under, over = net_range(lines)
    return net, net - under, net + over


@pytest.mark.parametrize(
    "truth",
    [{"borrowed": 0.5, "over": 8}, {"taken": 0.5}, {"borrowed": 0.3, "over": 3, "taken": 0.3}, {}],
)
def test_the_net_volume_and_the_baseline_are_found_together(truth):
    maker = category(**truth).train()
    kept = 1 - truth.get("borrowed", 0) - truth.get("taken", 0)
    assert net_volume(maker)[0] == approx(kept * EXTRA, abs=0.1 * EXTRA)
    # The history's normal weeks lie well under this level, which returns when promotions stop.
    assert maker.weekly("consumer", "B")[20:30].mean() == approx(LEVEL, rel=0.05)
    in_category = maker.result.volumes["consumer"][maker.result.series["retailer"] == "North"]
    added = in_category[:, :16].sum() - in_category[:, 20:36].sum()
    assert added == approx(net_volume(maker)[0], abs=0.15 * EXTRA)


@pytest.mark.parametrize(("takers", "victims"), [(SKUS, 0), ("A", 7)])
def test_sisters_are_pairs_only_where_they_stand_out(takers, victims):
    maker = category(taken=0.5, retailers=("North", "South", "East"), takers=takers, seed=2).train()
    assert len(maker.result.lines.query("promo_id == 'North A 2' and not promoted")) == victims
    assert net_volume(maker)[0] == approx(EXTRA / 2, abs=0.1 * EXTRA)


def thin_history():
    return category(borrowed=0.3, over=8, retailers=("North",), past=52, noise=0.4)


def test_a_loss_that_cannot_be_ruled_out_is_in_the_range():
    thin, rich = (maker.train().line(2, "A") for maker in (thin_history(), category()))
    assert thin.dip == thin.sisters == rich.dip == rich.sisters == 0
    doubts = [one.net_under / (one.consumer - one.consumer_baseline) for one in (thin, rich)]
    assert doubts[0] > 0.2 and doubts[1] < 0.07


def test_a_panel_counts_as_far_as_it_is_more_precise_than_the_history():
    def borrowed(maker, error):
        panel = [{"category": "Own", "borrowed": 0.6, "borrowed_error": error}]
        return maker.train(panel_shares=panel).model.dip.shares["Own"].value

    assert borrowed(thin_history(), 0.05) == approx(0.6, abs=0.07)
    assert borrowed(thin_history(), 0.5) < 0.3
    assert borrowed(category(borrowed=0.2, over=2), 0.15) == approx(0.2, abs=0.05)


def test_the_sums_over_many_series_are_the_same_when_made_in_parts(monkeypatch):
    rng = np.random.default_rng(0)
    given = rng.lognormal(4, 0.2, (7, 30)), rng.random((3, 7, 30)), np.full(3, 0.1), rng.random(7)
    whole = regression.Sums.of(*given)
    monkeypatch.setattr(regression, "_SERIES_AT_ONCE", 3)
    for name, figures in vars(regression.Sums.of(*given)).items():
        assert figures == pytest.approx(vars(whole)[name])
