"""Proposed calendars, against the planted truth of `priced_company`."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
from priced_company import LEVELS, PricedMaker

from promotool.domain.errors import InputError
from promotool.domain.weeks import weeks_of_days
from promotool.forecast.errors.net_ranges import Share
from promotool.forecast.lift.cannibalization import Pairs
from promotool.optimizer import eligibility
from promotool.optimizer.request import Goal, Slot
from promotool.ui.wording import calendar_proposal_text as text


@pytest.fixture(scope="module")
def maker():
    return PricedMaker(dip=0.2).background().train()


def weeks_of(proposal, sku):
    return sorted(one.choice.week for one in proposal.promotions if sku in one.choice.skus)


def said(proposal):
    return text.verdict(proposal, "{:.0f}".format, "")


@pytest.mark.some_cases(2)
@pytest.mark.parametrize("budget", [1500, 4000, 7000, 20_000])
def test_it_earns_what_brute_force_on_the_truth_earns(maker, budget):
    depths = (15, 25, 35)
    proposal = maker.propose(budget, weeks=5, depths=depths)
    # Five weeks hold two promotions of a SKU at most.
    slots = [[np.zeros(2), *(maker.truth(sku, d) for d in depths)] for sku in [*LEVELS] * 2]
    totals = np.array([sum(calendar) for calendar in product(*slots)])
    spend, margin = maker.true_totals(proposal)
    assert proposal.added.spend.value <= budget
    assert spend <= 1.04 * budget
    assert margin >= 0.9 * totals[totals[:, 0] <= 0.97 * budget, 1].max()


@pytest.mark.some_cases(0)
def test_among_many_noisy_skus_the_promised_gain_is_the_gain_that_comes():
    """All are alike, so any that looks better does so by luck, and the budget buys only a few."""
    promised = came = 0
    for seed in range(3):
        maker = PricedMaker(seed, noise=0.25, past=104)
        maker.background({f"S{k}": 1000 for k in range(24)}).train()
        proposal = maker.propose(8000)
        promised, came = promised + proposal.gain, came + maker.true_totals(proposal)[1]
    assert promised == pytest.approx(came, rel=0.15)


def test_the_dip_is_paid_for(maker):
    proposal = maker.propose()
    assert proposal.gain == pytest.approx(maker.true_totals(proposal)[1], rel=0.08)
    for one in proposal.promotions:
        assert one.dip == pytest.approx(-0.2 * LEVELS[one.choice.skus[0]], rel=0.3)


def best_candidate(maker, **asked):
    """Return the goal of C at 30% off as a candidate, which is what a first slot would add."""
    proposal = maker.propose(weeks=2, depths=(30,), barred_skus={"A", "B"}, most_in_all=0, **asked)
    return proposal.slots[0].one_more


def test_a_candidate_pays_for_what_a_pair_and_the_other_sisters_lose(maker):
    """C adds 9,280 units. B loses 40% of its 1,500, and A, the only other sister, 2% of them."""
    data, alone = maker.data(), best_candidate(maker)
    assert alone == pytest.approx(maker.truth("C", 30)[1], rel=0.1)
    names = (np.array([name], object) for name in ("North", "C", "B"))
    pairs = Pairs(*names, np.array([0.6]), np.ones(1), np.array([9.0]), np.ones(1, bool))
    with_pair = best_candidate(maker, model=replace(maker.model, pairs=pairs))
    assert alone - with_pair == pytest.approx(600 * 0.9, rel=0.15)
    data = replace(data, products=data.products.assign(category=["C", "B", "C"]))
    model = replace(maker.model, taken={"": Share(0.02, 0.02, 0.02)})
    without = best_candidate(maker, model=replace(model, taken={}), data=data)
    with_sister = best_candidate(maker, model=model, data=data)
    assert without - with_sister == pytest.approx(0.02 * 9280 * 1.2, rel=0.25)


def test_revenue_is_the_extra_units_at_the_net_price_of_their_day(maker):
    rise = maker.period("C", start=1, list_price=3.0, discount=10.0)
    data = maker.data(prices=[rise])
    units, revenue = (best_candidate(maker, data=data, goal=g) for g in (Goal.VOLUME, Goal.REVENUE))
    assert revenue == pytest.approx(2.7 * units)
    added = maker.propose(data=data, barred_skus={"A", "B"}, most_in_all=1).added
    assert added.revenue.value == pytest.approx(2.7 * added.volume.value)


def test_a_dip_that_cannot_be_ruled_out_widens_the_range_and_stops_thin_promotions(maker):
    def proposed(high):
        shares = {"": Share(0.0, 0.0, high)}
        model = replace(maker.model, dip=replace(maker.model.dip, shares=shares))
        return maker.propose(model=model, weeks=2, depths=(30,))

    sure, unsure = proposed(0.0), proposed(0.8)
    # B keeps a quarter of its extra units' margin, and the others about half.
    assert [len(weeks_of(one, "B")) for one in (sure, unsure)] == [1, 0]
    margin, volume = unsure.added.margin, unsure.added.volume.value
    assert margin.value - margin.low == pytest.approx(0.8 * volume * 1.2, rel=0.1)


def test_no_offer_leaves_the_retailer_less_than_it_accepted_last_year(maker):
    """It pays 2.00 and sells at 3.00. It keeps 31% at 15% off, and 26% at 30% off.

    When the shelf price drops to 2.60, that is 20% and 15%.
    """
    prices = [maker.period(sku, start=-200, shelf_price=3.0) for sku in LEVELS]
    asked = {"weeks": 2, "barred_skus": {"A", "B"}, "depths": (15, 30)}
    floored = maker.propose(data=maker.data(prices=prices), least_retailer_margin=0.29, **asked)
    (one,) = floored.promotions
    assert (one.choice.depth, one.retailer_share) == (15, pytest.approx(0.309, abs=0.003))
    prices.append(maker.period("C", start=1, shelf_price=2.6))
    cheaper = maker.propose(data=maker.data(prices=prices), keeps_to_last_year=True, **asked)
    assert 0.24 <= cheaper.request.least_retailer_margin <= 0.27
    assert cheaper.left_out[eligibility.RETAILER_EARNS_TOO_LITTLE] == ["C"]
    assert "leaves the retailer its margin" in said(cheaper)


@pytest.mark.some_cases(2)
@pytest.mark.parametrize("seed", range(6))
def test_every_limit_is_kept(maker, seed):
    random = np.random.default_rng(seed)
    gap, at_once, in_all = (int(random.integers(*ends)) for ends in ((0, 5), (1, 3), (2, 9)))
    blocked = frozenset((maker.now + random.choice(range(2, 15), 4)).tolist())
    limits = {"gap": gap, "most_at_once": at_once, "most_in_all": in_all, "blocked_weeks": blocked}
    proposal = maker.propose(30_000, depths=(20, 30), **limits)
    weeks = Counter(one.choice.week for one in proposal.promotions)
    assert 0 < weeks.total() <= in_all and max(weeks.values()) <= at_once
    assert weeks.keys() <= set(proposal.request.weeks) - blocked
    assert {one.choice.depth for one in proposal.promotions} <= {20, 30}
    assert proposal.added.spend.value <= 30_000
    for sku in LEVELS:
        assert all(b - a > gap for a, b in pairwise(weeks_of(proposal, sku)))


def test_it_stays_inside_the_depths_of_the_history(maker):
    assert max(one.choice.depth for one in maker.propose(depths=(30, 50)).promotions) == 30
    beyond = maker.propose(depths=(50,))
    assert beyond.left_out == {eligibility.NO_DEPTH: list(LEVELS)}


def test_by_default_it_keeps_to_last_year_and_says_what_one_more_would_add(maker):
    """Last year's quarter gets one front page and one display, and C earns most by far."""
    data = maker.data()
    week = weeks_of_days(data.lines["start"].to_numpy()) - maker.now + 52
    then = data.lines.index[(week >= 2) & (week < 15)]
    lines = data.lines.assign(leaflet="front", instore=0.0)
    lines.loc[then[1:], "leaflet"] = "mid"
    lines.loc[then[0], "instore"] = 1.0
    asked = {"data": replace(data, lines=lines), "keeps_to_last_year": True, "depths": (30,)}
    proposal = maker.propose(**asked)
    supports = [one.choice.support for one in proposal.promotions]
    assert len(supports) == len(then) == proposal.last_year.promotions
    assert sum(s.leaflet == "front" for s in supports) <= 1 >= sum(s.instore for s in supports)
    more = maker.propose(**asked, most_in_leaflet=20)
    worths = {use.slot: use.one_more for use in more.slots}
    eased = maker.propose(**asked, most_in_leaflet=20, most_in_all=len(then) + 1)
    assert worths[Slot.PROMOTIONS] == pytest.approx(eased.gain - more.gain, rel=0.1)
    assert worths[Slot.PROMOTIONS] > 500 and worths[Slot.LEAFLET] == 0


def test_evidence_is_of_about_that_depth_and_a_depth_in_between_is_untried(maker):
    data = maker.data()
    lines = data.lines.assign(price_off=np.where(data.lines["price_off"] > 25, 35.0, 15.0))
    deep = ((lines["sku"] == "C") & (lines["price_off"] == 35)).sum()
    asked = {"data": replace(data, lines=lines), "most_in_all": 1}
    tried, between = (maker.propose(**asked, depths=(depth,)) for depth in (33, 25))
    assert (tried.promotions[0].earlier, text.untried(tried)) == (deep, [])
    assert text.untried(between)[0].endswith("C: 25% off is untried, between 15% and 35%.")


def test_planned_promotions_stay_and_count(maker):
    planned = PricedMaker(dip=0.2).background()
    planned.promote("C", {8: 25})
    proposal = maker.propose(data=planned.data(), most_in_all=4, most_at_once=1)
    assert (proposal.today.promotions, proposal.with_proposal.promotions) == (1, 4)
    assert all(abs(week - maker.now - 8) > 3 for week in weeks_of(proposal, "C"))
    assert maker.now + 8 not in [one.choice.week for one in proposal.promotions]


def test_nothing_runs_after_a_delisting(maker):
    data = maker.data(listings=[maker.period("C", end=6)])
    assert max(weeks_of(maker.propose(data=data), "C")) <= maker.now + 6


def test_skus_that_always_ran_together_stay_together():
    maker = PricedMaker(calibrates=False).background()
    plan = maker.habit()
    for sku in "XY":
        maker.sell(sku, 1000, plan)
    groups = {one.choice.skus for one in maker.train().propose().promotions}
    assert groups == {("A",), ("B",), ("C",), ("X", "Y")}


def test_a_lacking_price_or_rebate_is_named_and_never_guessed(maker):
    data = maker.data()
    products, lines = data.products.copy(), data.lines.copy()
    products.loc[products["sku"] == "A", "unit_cost"] = np.nan
    lines.loc[lines["sku"] == "B", "rebate"] = np.nan
    proposal = maker.propose(data=replace(data, products=products, lines=lines))
    assert proposal.left_out == {eligibility.NO_PRICE: ["A"], eligibility.NO_REBATE: ["B"]}
    assert {one.choice.skus for one in proposal.promotions} == {("C",)}


def test_it_says_when_nothing_pays_or_fits(maker):
    weak = PricedMaker(calibrates=False)
    weak.slope = 0.008
    assert said(weak.background().train().propose()).startswith("Nothing pays")
    assert "no room in the budget for all brands at North" in said(maker.propose(10))


def test_volume_is_bought_down_to_the_least_roi_and_no_further(maker):
    free, held = (maker.propose(goal=Goal.VOLUME, least_roi=roi) for roi in (0.0, 0.8))
    assert free.added.roi.value < 0.8 <= held.added.roi.value
    assert free.added.volume.value > held.added.volume.value > 0


def test_pins_stay_rejections_go_and_a_conflict_is_named(maker):
    first = maker.propose(12_000).promotions[0].choice
    pin = first._replace(skus=("A",), depth=15.0, week=maker.now + 7)
    again = maker.propose(12_000, pinned=(pin,), rejected=frozenset({(first.skus, first.week)}))
    assert [one.choice for one in again.promotions if one.is_pinned] == [pin]
    assert first.week not in weeks_of(again, first.skus[0])
    with pytest.raises(InputError, match="pinned promotions alone break the gap of 3 weeks"):
        maker.propose(pinned=(pin, pin._replace(week=pin.week + 1)))


def test_the_curve_rises_to_what_an_unlimited_calendar_earns(maker):
    spend, margin = np.array(maker.propose(9000).curve).T
    assert (spend[0], margin[0]) == (0, 0) and (np.diff(margin) > 0).all()
    assert margin[-1] == pytest.approx(maker.propose().gain, rel=0.1)
