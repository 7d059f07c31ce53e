"""Launches, delistings and successors, against planted truth."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from situations import Maker

from promotool.domain.planning import complete
from promotool.forecast import backtest, forecast, related_skus
from promotool.forecast.results.alerts import UNLISTED
from promotool.forecast.results.series_text import why
from promotool.history import History


def tolerance(maker):
    return 0.07 + maker.noise


def test_a_delisted_sku_has_no_demand_and_its_promotions_none(maker):
    maker.sell("X", 1000, maker.habit() | {5: 30, 12: 30})
    maker.train(listings=[maker.period("X", end=5)])
    assert maker.weekly("consumer")[:4].mean() == approx(1000, rel=tolerance(maker))
    assert maker.weekly("dp")[4:6].sum() * maker.case == approx(
        1000 + 1000 * maker.lift(30), rel=0.2
    )
    for volume in ("consumer", "shipment", "dp", "consumer_high", "shipment_high"):
        assert maker.weekly(volume)[6:].sum() == 0
    assert maker.line(12)["flags"] == (UNLISTED,)


def test_nothing_is_loaded_after_a_delisting(seed):
    maker = Maker(seed, past=78, loading={-1: 0.5, 0: 0.2, 1: 0.3}, calibrates=False).background()
    maker.sell("X", 1000, maker.habit() | {5: 30})
    shipments = maker.train(listings=[maker.period("X", end=5)]).weekly("dp")
    assert shipments[6:].sum() == 0
    assert shipments[4:6].sum() == approx(1000 + 1000 * maker.lift(30), rel=0.1)


def test_a_listing_counts_by_the_day(plain):
    plain.sell("X", 700, plain.habit())
    listing = plain.period("X", end=2)
    plain.train(listings=[listing | {"end": listing["end"] - 4}])
    assert plain.weekly("consumer")[1:4].tolist() == approx([700, 300, 0], rel=0.05)


@pytest.mark.some_cases(3)
@pytest.mark.parametrize("switch", [4, -1, -9])
def test_a_successor_takes_over_whether_or_not_it_has_begun_to_sell(maker, switch):
    past = maker.habit(until=-14)
    maker.sell("X", maker.step(switch, 1000, np.nan), past)
    maker.sell("Y", maker.step(switch, np.nan, 1000), {9: 30})
    maker.train(listings=[maker.period("Y", switch, replaces="X")])
    old, new = (maker.weekly("dp", sku) * maker.case for sku in "XY")
    first = max(switch, 0)
    assert old[first:].sum() == new[:first].sum() == 0
    assert (old + new)[:6].mean() == approx(1000, rel=tolerance(maker))
    assert new[14:20].mean() == approx(1000, rel=tolerance(maker))
    assert maker.weekly("consumer", "Y")[9] == approx(1000 * maker.lift(30), rel=0.1 + maker.noise)
    assert not maker.series("Y")["baseline_unknown"] and not maker.line(9, "Y")["in_out"]
    assert maker.series("X")["state"] == ("delisted" if switch <= 0 else "regular")
    assert "takes over the history of X" in why(maker.series("Y"))


def test_a_successor_needs_no_retraining_to_get_season_response_and_pairs(seed):
    maker = Maker(seed, past=156, calibrates=False).background()
    season = 1 + 0.5 * np.sin(2 * np.pi * maker.weeks.to_numpy() / 52)
    for sku in "XS":
        maker.product(sku, brand="Twins", category="Twins")
    plan = maker.habit()
    maker.sell("X", 1000 * season, plan)
    maker.sell("S", 800 * season * np.where(maker.weeks.isin(list(plan)), 0.5, 1), {})
    maker.train()
    maker.promote("X", {9: 30})
    weeks = range(maker.now + 4, maker.now + 40)
    as_before = forecast(maker.model, maker.data(), weeks).volumes["dp"]
    maker.rows["lines"].pop()
    maker.promote("Y", {9: 30})
    data = maker.data(listings=[maker.period("Y", 4, replaces="X")])
    after = forecast(maker.model, data, weeks)
    row = {sku: n for n, sku in enumerate(after.series["sku"])}
    assert after.volumes["dp"][row["Y"]] == approx(as_before[row["X"]], rel=0.02)
    assert after.volumes["dp"][row["S"]] == approx(as_before[row["S"]], rel=0.02)
    assert related_skus(maker.model, data, "North", {"Y"}) == {"X", "Y", "S"}


def test_a_chain_of_successors_goes_back_to_the_first_code(plain):
    plain.sell("X", plain.step(-3, 1000, np.nan), plain.habit())
    plain.sell("Y", plain.step(-3, np.nan, 1000), {})
    plain.promote("Z", {12: 30})
    chain = [plain.period("Z", 6, replaces="Y"), plain.period("Y", -3, replaces="X")]
    plain.train(listings=chain)
    assert plain.weekly("consumer", "Y")[4:8].tolist() == approx([1000, 1000, 0, 0], rel=0.07)
    assert plain.weekly("consumer", "Z")[[5, 6, 12]].tolist() == approx(
        [0, 1000, 1000 * plain.lift(30)], rel=0.1
    )


def test_a_successor_at_one_retailer_leaves_the_other(plain):
    for retailer in ("North", "South"):
        plain.sell("X", 1000, plain.habit(), retailer)
    plain.train(listings=[plain.period("Y", 4, replaces="X")])
    assert plain.weekly("dp")[4:].sum() == 0
    assert plain.weekly("dp", retailer="South")[4:].mean() == approx(1000, rel=0.07)


@pytest.mark.parametrize(
    ("case", "new", "estimate", "consumer", "shipped"),
    [
        (12, {"case_pack": 6}, None, 1200, 200),
        (1, {"case_pack": 6}, None, 1200, 1200),
        (12, {"content": "1.5 l"}, None, 800, 800 / 12),
        (12, {"content": "1.5 l"}, 600, 600, 50),
    ],
)
def test_a_successor_in_another_pack(seed, case, new, estimate, consumer, shipped):
    maker = Maker(seed, past=78, case=case, calibrates=False).background()
    maker.product("X", content="1 l", case_pack=12)
    maker.product("Y", **{"content": "100 cl", "case_pack": 12} | new)
    maker.sell("X", 1200, maker.habit())
    maker.promote("Y", {9: 30})
    maker.train(listings=[maker.period("Y", 4, replaces="X", weekly_units=estimate)])
    assert maker.weekly("consumer", "Y")[[9, 15]].tolist() == approx(
        [consumer * maker.lift(30), consumer], rel=0.1
    )
    assert maker.weekly("dp", "Y")[15] == approx(shipped, rel=0.07)


def test_two_successors_share_the_old_code_and_one_without_a_start_follows_its_end(plain):
    plain.sell("X", 1000, plain.habit())
    heirs = [plain.period(sku, replaces="X") for sku in "YZ"]
    plain.train(listings=[plain.period("X", end=3), *heirs])
    assert plain.weekly("consumer", "Z")[3:5].tolist() == approx([0, 500], rel=0.07)


def test_a_switch_that_is_late_keeps_the_demand_and_is_pointed_out(plain):
    plain.sell("X", 1000, plain.habit(until=-14))
    plain.train(listings=[plain.period("Y", -8, replaces="X")])
    assert plain.weekly("dp", "Y").mean() == approx(1000, rel=0.07)
    assert "check those dates" in why(plain.series())


def test_a_successors_first_order_is_not_its_rate_of_sale(seed):
    maker = Maker(seed, past=78, has_sales=False, calibrates=False).background()
    maker.sell("X", maker.step(-3, 1000, np.nan), maker.habit(until=-14))
    maker.record("shipments", "Y", pd.Series([5000, 0, 0, 300], range(-4, 0)))
    maker.train(listings=[maker.period("Y", -3, replaces="X")])
    assert maker.weekly("dp", "Y")[8:].mean() == approx(1000, rel=0.07)


def test_a_successor_revives_a_code_that_ran_out_early(plain):
    plain.sell("X", plain.step(-10, 1000, np.nan), plain.habit(until=-16))
    plain.train(listings=[plain.period("Y", 2, replaces="X")])
    assert plain.weekly("dp", "Y")[2:].mean() == approx(1000, rel=0.07)
    assert plain.weekly("dp").sum() == 0


@pytest.mark.parametrize("like", [False, True])
def test_a_launch_goes_by_its_estimate_or_its_like_product(maker, like):
    maker.product("X", reference_sku="B" if like else None)
    maker.promote("X", {9: 30})
    maker.train(listings=[maker.period("X", 4, weekly_units=None if like else 1500)])
    assert maker.weekly("dp")[:4].sum() == 0
    assert maker.weekly("dp")[14:20].mean() * maker.case == approx(1500, rel=tolerance(maker))
    assert maker.weekly("consumer")[9] == approx(1500 * maker.lift(30), rel=0.15 + maker.noise)
    assert not maker.series()["baseline_unknown"] and not maker.line(9)["in_out"]


@pytest.mark.parametrize(("weeks", "low", "high"), [(1, 700, 950), (4, 520, 680), (12, 460, 540)])
def test_an_estimate_gives_way_as_actuals_come_in(plain, weeks, low, high):
    plain.sell("X", plain.step(-weeks, np.nan, 500), {})
    plain.train(listings=[plain.period("X", -weeks, weekly_units=1000)])
    assert low < plain.weekly("consumer")[:8].mean() < high


def test_an_estimate_lapses_when_the_launch_does_not_come(plain):
    plain.train(listings=[plain.period("X", -20, weekly_units=1000)])
    assert plain.weekly("dp").sum() == 0 and plain.series()["baseline_unknown"]


def test_a_sku_that_comes_back_has_its_old_level(plain):
    plain.sell("X", plain.step(-30, 1000, np.nan), plain.habit(until=-36))
    plain.train(listings=[plain.period("X", 3)])
    assert plain.weekly("consumer")[2:4].tolist() == approx([0, 1000], rel=0.07)


def test_a_backtest_knows_nothing_that_began_after_its_cut(seed):
    maker = Maker(seed, past=65).background()
    maker.sell("X", maker.step(-8, 1000, np.nan), maker.habit(until=-14))
    maker.sell("Y", maker.step(-8, np.nan, 1000), {-4: 30})
    data = maker.data(
        listings=[maker.period("Y", -8, replaces="X"), maker.period("A", end=20)],
        adjustments=[maker.period("B", -10, percent=50)],
    )
    blind = replace(data, listings=complete("listings"), adjustments=complete("adjustments"))
    told, untold = (History.of(its).before(maker.now - 13) for its in (data, blind))
    np.testing.assert_array_equal(told.sold, untold.sold)
    np.testing.assert_array_equal(told.promoted(told.weeks), untold.promoted(told.weeks))
    assert not told.listings.predecessors and not len(told.adjustments.row)
    scores = (backtest(its, ["best"]).table.iloc[0] for its in (data, blind))
    assert len({(row["cases"], round(row["wape"], 6)) for row in scores}) == 1
