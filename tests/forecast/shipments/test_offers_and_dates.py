"""A SKU has one offer a day however it was entered, and is loaded on the dates that were agreed."""

from dataclasses import replace
from math import log, prod

import numpy as np
import pytest
from hand_written import NOW, N, line, planning, profile, the_line, volume, weekly, with_lift
from pytest import approx
from situations import Maker

from promotool.domain.weeks import first_days
from promotool.forecast import forecast
from promotool.forecast.errors.net_ranges import Share
from promotool.forecast.lift.cannibalization import Pairs
from promotool.forecast.lift.dip import Dip
from promotool.forecast.lift.models.regression import Equation, Regression
from promotool.forecast.lift.warnings import SHARED_DAYS

WEEKS = range(N - 4, N + 8)
TERMS = ("price_off", ""), ("later_week", "")
MODEL = replace(
    with_lift(1),
    # Each ten points of discount double the lift, and a later week sells a fifth less.
    lift=Regression({"": Equation(0.0, TERMS, np.array([log(2) / 10, log(0.8)]))}),
    dip=Dip({"": Share(0.06, 0.04, 0.1)}, {"": (1 / 2, 1 / 3, 1 / 6, *[0.0] * 10)}),
    pairs=Pairs(
        *(np.array([name], object) for name in ("Shop", "A", "B")),
        *(np.array([value]) for value in (0.5, 1.0, 9.0, True)),
    ),
)


def plan(*lines, model=MODEL, loading=(-1, 60, 40), sold=(100,) * 9):
    sales = [weekly("A", sold), weekly("B", [100] * 9)]
    return forecast(model, planning(sales, lines=list(lines), loading=profile(*loading)), WEEKS)


def day(week, weekday=0):
    return float(first_days(np.array(week)) + weekday)


@pytest.mark.parametrize("weekday", [0, 2])
@pytest.mark.parametrize(
    "parts",
    [[(0, 7), (1, 7)], [(0, 14), (0, 14)], [(0, 14), (1, 7)], [(0, 7), (0, 7), (0, 7), (1, 7)]],
    ids=["week by week", "twice", "one inside the other", "both"],
)
def test_a_fortnight_is_that_fortnight_however_it_was_entered(parts, weekday):
    whole = plan(line("P", "A", N, weekday=weekday, days=14, price_off=20))
    entered = plan(
        *(
            line(f"P{number}", "A", N + week, weekday=weekday, days=days, price_off=20)
            for number, (week, days) in enumerate(parts)
        )
    )
    assert volume(whole, "consumer").max() > 300
    for name in ("consumer", "shipment"):
        assert volume(entered, name) == approx(volume(whole, name))
        assert volume(entered, name, "B") == approx(
            volume(whole, name, "B"), rel=0.07 * bool(weekday)
        )


def test_the_stronger_offer_takes_the_days_that_two_share():
    deep = line("Deep", "A", N, price_off=20, leaflet="front")
    result = plan(line("Shallow", "A", N, price_off=10), deep)
    assert volume(result, "consumer") == approx(volume(plan(deep), "consumer"))
    beaten = the_line(result, "Shallow")
    assert (beaten.incremental, beaten.flags) == (0, (SHARED_DAYS,))
    why = result.explain("Shallow", "A")
    assert dict(why.multipliers)["Shared days"] == approx(0.5)
    assert why.baseline * prod(m for _, m in why.multipliers) == approx(beaten.consumer)


@pytest.mark.parametrize(("week", "depth"), [(0, 10), (0, 20), (0, 30), (1, 20), (-1, 20)])
def test_a_draft_beside_a_final_gets_what_it_would_as_a_final(week, depth):
    final = line("P", "A", N, price_off=20)
    draft, saved = (
        plan(final, line("Q", "A", N + week, price_off=depth, counts=counts))
        for counts in (False, True)
    )
    for name in ("consumer", "incremental"):
        assert getattr(the_line(draft, "Q"), name) == approx(getattr(the_line(saved, "Q"), name))
    assert volume(draft, "shipment") == approx(volume(plan(final), "shipment"))


@pytest.mark.parametrize("week", [0, 1])
def test_deepening_a_line_past_its_neighbour_never_lowers_the_total(week):
    other = line("Q", "A", N + week, price_off=20)
    totals = [
        volume(plan(line("P", "A", N, price_off=depth), other), "shipment").sum()
        for depth in (18, 19.9, 20, 20.1, 22)
    ]
    assert (np.diff(totals) >= -1e-9).all()


def test_what_a_running_promotion_has_sold_cannot_lift_it_beyond_the_bound():
    bounded = replace(with_lift(5), lift_limits=(0.5, 6.3))
    result = plan(line("P", "A", NOW - 1, days=28), model=bounded, sold=[100] * 8 + [2000])
    assert volume(result, "consumer")[:2] == approx([630, 630])
    assert "held at the highest" in the_line(result, "P").flags[0]


def test_agreed_dates_spread_the_volume_by_their_days_and_leave_victims_alone():
    dates = {"load_start": day(N - 4, 4), "load_end": day(N - 3, 6)}
    result = plan(line("P", "A", N, price_off=10, **dates), model=replace(MODEL, dip=Dip()))
    assert volume(result, "shipment")[:5] == approx([130, 170, 100, 100, 100])
    assert volume(result, "shipment", "B")[:5] == approx([100, 100, 100, 70, 80])
    assert the_line(result, "P").profile == "The agreed loading dates"


@pytest.mark.parametrize("has_sales", [True, False])
@pytest.mark.parametrize(
    ("leads", "shares", "coming"),
    [([1, 2, 3, 4], [0.5, 0.5], 10), ([4], [0, 0, 1, 0], 4)],
    ids=["evenly, at any lead", "in one week of the four that are agreed"],
)
def test_training_learns_from_the_agreed_dates(has_sales, leads, shares, coming):
    maker = Maker(has_sales=has_sales, calibrates=False)
    for sku in "ABCX":
        shipments, habit = maker.step(0, 1000, 1000), maker.habit() | {12: 30}
        for week, depth in habit.items():
            first = week - (coming if week > 0 else maker.random.choice(leads))
            last = first + len(shares) - 1
            shipments.loc[first:last] += 1000 * (maker.lift(depth) - 1) * np.array(shares)
            maker.promote(sku, {week: depth})
            dates = {"load_start": day(maker.now + first), "load_end": day(maker.now + last, 6)}
            maker.rows["lines"][-1] |= dates
        maker.record("sales", sku, maker.demand(1000, habit)[0])
        maker.record("shipments", sku, shipments)
    assert maker.train().weekly()[:16].tolist() == approx(shipments.loc[0:15].tolist(), rel=0.1)
