"""Little, odd or no history gives a sane forecast or a clear reason."""

from dataclasses import replace

import numpy as np
import pytest
from hand_written import NOW, N, line, planning, the_line, volume, weekly
from pytest import approx

from promotool.domain.errors import InputError
from promotool.domain.planning import PlanningData, Settings, complete
from promotool.forecast import MODELS, VOLUMES, forecast, train

COMING = range(NOW, NOW + 13)
PAST = range(NOW - 117, NOW - 2, 5)


def doubling(coming=(), extra=lambda week: {}, lift=lambda week: 2, **more):
    """One SKU that sells 100 a week, and was promoted in every fifth."""
    sold = [100 * (lift(week) if week in PAST else 1) for week in range(NOW - 120, NOW)]
    past = [line(f"P{week}", "A", week, **{"price_off": 20.0} | extra(week)) for week in PAST]
    return planning([weekly("A", sold)], lines=[*past, *coming], **more)


def test_an_empty_file_trains_to_the_starter_and_forecasts_nothing():
    training = train(PlanningData())
    result = forecast(training.model, PlanningData(), COMING)
    assert training.model.is_starter
    assert training.holdouts.empty
    assert result.volumes["dp"].shape == (0, 13)


@pytest.mark.parametrize("name", MODELS)
def test_ten_weeks_use_the_starter_and_say_so(name):
    data = planning([weekly("A", [100] * 10)], lines=[line("P", "A", N, price_off=20)])
    model = train(data, name).model
    assert "lift comes from the starter" in model.notes[0]
    assert model.discount_range is None
    assert the_line(forecast(model, data, COMING), "P").lift_factor == approx(np.exp(0.05 + 0.34))


@pytest.mark.parametrize(("units", "expected"), [(100, 100), (0, 0), (-5, 0)])
def test_years_without_promotions_give_their_level(units, expected):
    history = [weekly("A", [units] * 120)]
    data = planning(history, history)
    result = forecast(train(data).model, data, COMING)
    assert volume(result, "shipment") == approx([expected] * 13)
    assert all(np.isfinite(result.volumes[name]).all() for name in VOLUMES)


def test_returns_count_against_the_shipment_baseline():
    data = planning([weekly("A", [100] * 40)], [weekly("A", [250, -50] * 20)])
    shipment = volume(forecast(train(data).model, data, COMING), "shipment")
    assert shipment[4:] == approx([100] * 9, rel=0.1)
    assert shipment[:2].sum() > 200, "next week makes up for last week's return"


@pytest.mark.parametrize("name", MODELS)
def test_one_sku_without_noise_is_learnt_exactly(name):
    data = doubling([line("Next", "A", N, price_off=20)])
    model = train(data, name).model
    coming = the_line(forecast(model, data, COMING), "Next")
    assert (coming.consumer, coming.flags) == (approx(200, rel=0.02), ())
    assert model.discount_range == (20, 20)
    assert "loading profiles" in model.notes[0]


def test_a_new_retailer_gives_zero_and_the_reason():
    data = doubling([line("Next", "A", N, price_off=20, retailer="New")])
    coming = the_line(forecast(train(data).model, data, COMING), "Next")
    assert coming.incremental == 0
    assert "no history at this retailer" in coming.flags[0]


def test_drivers_beyond_the_training_are_flagged():
    data = doubling(
        [line("Next", "A", N, price_off=60, theme="Moon week", tv=1.0)],
        extra=lambda week: {"price_off": 10 + week % 3 * 10},
    )
    assert the_line(forecast(train(data).model, data, COMING), "Next").flags == (
        "Price off lies outside the 10% to 30% seen in training.",
        "TV never varied in training, so its effect is unknown.",
        "Theme: Moon week was not seen in training, so it has no effect.",
    )


def test_a_lift_beyond_the_history_is_held_and_flagged():
    data = doubling(
        [line("Next", "A", N, price_off=90)],
        extra=lambda week: {"price_off": 10 + week % 3 * 10},
        lift=lambda week: 2 ** (1 + week % 3),
    )
    coming = the_line(forecast(train(data, "regression").model, data, COMING), "Next")
    assert coming.lift_factor == approx(1.5 * 8)
    assert "held at the highest" in coming.flags[0]


@pytest.mark.parametrize("name", ["best", "regression"])
def test_an_excluded_promotion_is_not_learnt_from(name):
    freak = PAST[-1]
    data = doubling(
        [line("Next", "A", N, price_off=20)],
        extra=lambda week: {"excluded": week == freak},
        lift=lambda week: 50 if week == freak else 2,
    )
    assert the_line(forecast(train(data, name).model, data, COMING), "Next").consumer == approx(
        200, rel=0.01
    )


def test_custom_drivers_are_modelled_but_identifiers_and_free_text_are_not():
    def custom(week):
        return {
            "custom:coupon": "yes" if week % 2 else "no",
            "custom:shelf": ["top", "eye", "low"][week % 3],
            "custom:contract": str(week * 7),
            "custom:remark": f"Agreed with buyer {week}",
        }

    data = doubling(extra=custom, lift=lambda week: 3 if week % 2 else 2)
    model = train(data, "regression").model
    assert [n for n in (*model.drivers.numbers, *model.drivers.choices) if "custom" in n] == [
        "custom:coupon",
        "custom:shelf",
    ]
    assert model.driver_worth.set_index("driver")["multiplier"]["Coupon"] == approx(1.5)
    without_the_columns = replace(
        data, lines=complete("lines", data.lines.filter(regex="^(?!custom)"))
    )
    assert forecast(model, without_the_columns, range(NOW - 9, NOW)).lines[
        "lift_factor"
    ].to_numpy() == approx(2, rel=0.01)


def test_an_event_is_a_driver():
    fairs = [*PAST[::4], N]
    data = doubling(
        [line("Next", "A", N, price_off=20)],
        lift=lambda week: 3 if week in fairs else 2,
        events=[{"name": "Fair", "week": week} for week in fairs],
    )
    coming = the_line(forecast(train(data, "regression").model, data, COMING), "Next")
    assert coming.consumer == approx(300, rel=0.01)


def test_the_country_brings_its_holidays_and_an_unknown_one_a_message():
    data = replace(doubling(), settings=Settings(country="US"))
    assert "Thanksgiving Day" in train(data, "regression").model.holidays.weeks
    with pytest.raises(InputError, match="no holiday calendar for the country 'XX'"):
        train(replace(data, settings=Settings(country="XX")))


def test_an_unknown_model_is_named():
    with pytest.raises(InputError, match="no model called 'magic'"):
        train(doubling(), "magic")
