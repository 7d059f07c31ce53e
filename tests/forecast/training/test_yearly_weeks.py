"""Closures, sharp peaks and moving feasts are learnt where they were, and nowhere else."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from dateutil.easter import easter
from pytest import approx
from situations import Maker

from promotool.domain.weeks import monday, week_of
from promotool.forecast import Model, forecast

SERIES = [(sku, retailer) for sku in "ABX" for retailer in ("North", "South")]


def maker_of(**changes):
    return Maker(**{"past": 156, "noise": 0.06, "calibrates": False} | changes)


def week_numbers(maker):
    return np.array([monday(maker.now + week).isocalendar().week for week in maker.weeks])


def in_weeks(maker, numbers, factor):
    return pd.Series(np.where(np.isin(week_numbers(maker), numbers), factor, 1.0), maker.weeks)


def on_days(maker, days, factor):
    weeks = [week_of(day) - maker.now for day in days]
    return pd.Series(np.where(maker.weeks.isin(weeks), factor, 1.0), maker.weeks)


def from_easter(maker, offsets):
    days = [easter(year) + timedelta(weeks=k) for year in range(2020, 2028) for k in offsets]
    return on_days(maker, days, 2)


def add_slow_sellers(maker):
    for sku, mean in (("Slow", 0.4), ("Slower", 0.3)):
        maker.product(sku, category="One")
        units = pd.Series(maker.random.poisson(mean, len(maker.weeks)), maker.weeks)
        maker.record("sales" if maker.has_sales else "shipments", sku, units)


def assert_follows(maker, truth, sku="X", retailer="North", volume="shipment"):
    """Every week to come is within a tenth of the truth, or of the usual 1,000."""
    expected = pd.Series(truth, maker.weeks).loc[0:].tolist()
    assert maker.weekly(volume, sku, retailer).tolist() == approx(expected, rel=0.1, abs=100)


@pytest.mark.some_cases(3)
@pytest.mark.parametrize(
    ("numbers", "factor", "moved", "changes"),
    [
        ([31], 0, SERIES[4:], {}),
        ([30, 31, 32, 33], 0, SERIES[4:], {"past": 104}),
        ([31, 32], 0, SERIES[4:5], {}),
        ([31, 32, 33], 0, SERIES[::2], {}),
        ([31, 32], 0, SERIES[4:], {"has_sales": False}),
        ([52, 53, 1], 0, SERIES[4:], {"past": 208}),
        ([20, 21, 22, 23], 0, SERIES[4:], {}),
        ([40], 6, SERIES[4:], {}),
    ],
    ids=["a week", "a month", "one series", "a retailer", "orders", "new year", "now", "a peak"],
)
def test_a_closure_or_peak_is_learnt_among_slow_sellers(numbers, factor, moved, changes):
    maker = maker_of(**changes)
    add_slow_sellers(maker)
    truth = {key: 1000 * in_weeks(maker, numbers, factor if key in moved else 1) for key in SERIES}
    for (sku, retailer), volumes in truth.items():
        maker.product(sku, category="One")
        maker.sell(sku, volumes, {}, retailer)
    maker.train()
    for key, volumes in truth.items():
        assert_follows(maker, volumes, *key)
    assert maker.weekly()[maker.weekly() > 500].median() == approx(1000, rel=0.04)


@pytest.mark.parametrize(
    ("dates", "past"), [([(8, 7), (8, 14)], 208), ([(12, 25), (1, 1)], 156)], ids=str
)
def test_a_closure_by_date_is_followed_from_one_week_number_to_another(dates, past):
    maker = maker_of(past=past).background()
    days = [date(year, *day) for year in range(2022, 2028) for day in dates]
    truth = 1000 * on_days(maker, days, 0)
    maker.sell("X", truth, {})
    assert_follows(maker.train(), truth)


def test_a_warehouse_closes_while_the_shops_sell():
    maker = maker_of().background()
    orders = 1000 * in_weeks(maker, [29, 30], 2) * in_weeks(maker, [31, 32], 0)
    maker.record("sales", "X", pd.Series(1000.0, maker.weeks))
    maker.record("shipments", "X", orders)
    assert_follows(maker.train(), orders)
    assert_follows(maker, 1000, volume="consumer")


def test_a_wave_is_learnt_among_slow_sellers():
    maker = maker_of(seed=1)
    add_slow_sellers(maker)
    wave = 1000 + 500 * np.cos(2 * np.pi * week_numbers(maker) / 52)
    for sku, volumes in (("A", 1000), ("B", 1000), ("X", wave)):
        maker.product(sku, category="One")
        maker.sell(sku, volumes, {})
    assert_follows(maker.train(), wave)
    assert_follows(maker, 1000, "A")


def test_neither_noise_nor_one_freak_week_is_a_season():
    maker = maker_of(seed=1, noise=0.25)
    add_slow_sellers(maker)
    for number in range(20):
        maker.sell(f"S{number}", np.where(maker.weeks == -20 - 3 * number, 4000, 1000), {})
    volumes = maker.train().result.volumes["consumer"]
    assert (volumes.max(axis=1) / volumes.min(axis=1)).max() < 1.15


@pytest.mark.some_cases(2)
@pytest.mark.parametrize(
    ("offsets", "numbers", "factor", "changes"),
    [
        ([7], [], 1, {}),
        ([-7], [], 1, {"has_sales": False}),
        ([6, 7, 9], [], 1, {}),
        ([7], [21], 1.8, {"past": 208}),
        ([7], [23, 24], 0, {"past": 208}),
        ([], [20, 21, 22, 23], 0, {}),
    ],
    ids=["Whitsun", "Carnival", "three", "beside a peak", "beside a closure", "closure alone"],
)
def test_weeks_tied_to_easter_are_told_from_fixed_weeks(offsets, numbers, factor, changes):
    maker = maker_of(today=date(2027, 1, 4), **changes).background()
    truth = 1000 * from_easter(maker, offsets) * in_weeks(maker, numbers, factor)
    maker.sell("X", truth, {})
    assert_follows(maker.train(), truth)
    found = maker.model.baseline_rule.calendar.occasions.with_an_effect()
    assert ("7 weeks after Easter" in found) == (7 in offsets)


def test_a_promotion_in_one_year_does_not_hide_a_feast():
    maker = maker_of(today=date(2026, 1, 12)).background()
    whitsun = week_of(date(2023, 5, 28)) - maker.now
    truth = 1000 * from_easter(maker, [7])
    maker.sell("X", truth, dict.fromkeys(range(whitsun, -6, 11), 25))
    assert_follows(maker.train(), truth)


def days(*texts):
    return [date.fromisoformat(text) for text in texts]


EID = days("2023-04-21", "2024-04-10", "2025-03-30", "2026-03-20", "2027-03-09")
SPRING_FESTIVAL = days("2023-01-22", "2024-02-10", "2025-01-29", "2026-02-17", "2027-02-06")
MID_AUTUMN = days("2023-09-29", "2024-09-17", "2025-10-05", "2026-09-25", "2027-09-15")
FIRST_OF_OCTOBER = [date(year, 9, 30) for year in range(2023, 2028)]
CORPUS_CHRISTI = days("2026-06-04", "2027-05-27")


@pytest.mark.parametrize(
    ("country", "feasts", "past"),
    [
        ("AE", [(EID, 2)], 208),
        ("CN", [(SPRING_FESTIVAL, 2), (MID_AUTUMN, 1.6), (FIRST_OF_OCTOBER, 2)], 208),
        ("DE-BY", [(CORPUS_CHRISTI, 2)], 60),
    ],
)
def test_the_feasts_of_a_country_are_followed_from_year_to_year(country, feasts, past):
    maker = maker_of(today=date(2027, 1, 4), past=past, noise=0.03).background()
    truth = 1000 * np.prod([on_days(maker, *feast) for feast in feasts], axis=0)
    maker.sell("X", truth, {})
    data = maker.data()
    data = replace(data, settings=replace(data.settings, country=country))
    maker.data = lambda: data
    stored = Model.from_json(maker.train().model.to_json())
    maker.result = forecast(stored, data, maker.result.weeks)
    assert_follows(maker, truth)
