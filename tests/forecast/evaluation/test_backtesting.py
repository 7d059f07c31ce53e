import numpy as np
import pandas as pd
import pytest
from hand_written import NOW, line, planning, volume, weekly
from pytest import approx
from situations import Maker

from promotool.domain.errors import InputError
from promotool.forecast import Backtest, backtest, forecast, train


@pytest.fixture(scope="module")
def compared(drinks):
    return backtest(drinks, ("best", "regression"))


def test_best_beats_the_regression_and_its_ranges_hold(compared):
    overall = compared.table.query("by == 'all'").set_index(["model", "level"])
    assert (overall.loc["best", "wape"] < overall.loc["regression", "wape"]).all()
    assert overall.loc["best", "coverage"].between(0.7, 0.9).all()
    assert overall.loc["best", "bias"].abs().max() < 0.05


def test_each_split_covers_the_same_cases(compared):
    shipments = compared.table.query("level == 'shipment' and model == 'best'")
    cases = shipments.groupby("by")["cases"].sum()
    assert cases.to_dict() == dict.fromkeys(("all", "group", "retailer", "offset"), cases["all"])
    offsets = shipments.query("by == 'offset'")["value"].tolist()
    assert offsets == ["n-3", "n-2", "n-1", "n", "n+1", "n+2", "n+3"]


def test_a_backtest_is_saved_whole(compared):
    loaded = Backtest.from_json(compared.to_json())
    pd.testing.assert_frame_equal(loaded.table, compared.table)
    assert loaded.method == compared.method


def test_a_backtest_does_not_see_the_weeks_that_it_scores():
    past = range(NOW - 36, NOW, 2)
    sold = np.array([200.0 if week in past else 100.0 for week in range(NOW - 39, NOW)])
    lines = [line(f"P{week}", "A", week) for week in past]
    usual = backtest(planning([weekly("A", sold)], lines=lines), ["best"]).table
    sold[-13:] *= 2
    doubled = backtest(planning([weekly("A", sold)], lines=lines), ["best"]).table
    assert 1 + doubled["bias"][0] == approx((1 + usual["bias"][0]) / 2)


def test_too_short_a_history_or_no_promotions_is_explained():
    with pytest.raises(InputError, match="at least 39 weeks"):
        backtest(planning([weekly("A", [100] * 38)]))
    with pytest.raises(InputError, match="No promotion has actual volumes"):
        backtest(planning([weekly("A", [100] * 60)]), ["best"])


def test_a_season_is_used_when_it_repeats_and_only_then():
    rng = np.random.default_rng(0)
    season = 1 + 0.4 * np.sin(2 * np.pi * np.arange(-156, 26) / 52.18)
    noise = rng.normal(1, 0.05, (3, 156))
    for pattern in (season, np.ones(182)):
        data = planning(
            [weekly(sku, 100 * pattern[:156] * n) for sku, n in zip("ABC", noise, strict=True)]
        )
        result = forecast(train(data).model, data, range(NOW, NOW + 26))
        assert volume(result, "consumer") == approx(100 * pattern[156:], rel=0.08)


def test_a_retailers_yearly_forward_buy_is_foreseen():
    shipped = np.full(156, 100.0)
    shipped[5::52], shipped[6::52] = 180, 20
    data = planning([weekly("A", [100] * 156)], [weekly("A", shipped)])
    ahead = volume(forecast(train(data).model, data, range(NOW, NOW + 13)), "shipment")
    assert (ahead.argmax(), ahead.argmin()) == (5, 6)
    assert ahead.sum() == approx(1300, rel=0.02)


def test_orders_announced_after_a_cut_do_not_help_the_backtest():
    maker = Maker(noise=0.15).background()
    weeks = {
        (row["retailer"], row["sku"], (row["start"] + 3) // 7 - 1) for row in maker.rows["lines"]
    }
    orders = [r for r in maker.rows["shipments"] if (r["retailer"], r["sku"], r["week"]) in weeks]
    plain, told = (
        backtest(maker.data(preloads=some), ["regression"]).table.query("by == 'all'")["wape"]
        for some in ([], orders)
    )
    assert told.tolist() == pytest.approx(plain.tolist(), rel=0.03)
