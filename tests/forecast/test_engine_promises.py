"""What holds for every forecast, whatever the model or the data."""

import subprocess
import sys
from dataclasses import replace
from math import prod

import numpy as np
import pandas as pd
import pytest
from hand_written import NOW, line, planning, profile, weekly, with_lift
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from promotool.domain.errors import CancelledError, InputError
from promotool.domain.planning import complete
from promotool.domain.progress import Progress
from promotool.forecast import MODELS, VOLUMES, Model, forecast, related_skus, starter_model, train

EVERY_MODEL = pytest.mark.parametrize("name", [*MODELS, "starter"])
FEW = settings(max_examples=12, deadline=None, derandomize=True, database=None)


@pytest.fixture
def model(name, trained):
    return starter_model() if name == "starter" else trained(name).model


def around_today(data):
    return range(data.history_end - 20, data.history_end + 14)


def part_of(data, retailer, skus):
    def theirs(table):
        return table[(table["retailer"] == retailer) & table["sku"].isin(skus)]

    volumes = {name: theirs(getattr(data, name)) for name in ("series", "sales", "shipments")}
    return replace(data, lines=data.lines[data.lines["retailer"] == retailer], **volumes)


def assert_same_rows(part, whole, key):
    expected = part[key].merge(whole, on=key)[list(part)]
    pd.testing.assert_frame_equal(part, expected, check_dtype=False, rtol=1e-9, atol=1e-7)


@EVERY_MODEL
@pytest.mark.parametrize("given_as", ["price_off", "promo_price", "both_prices", "all_three"])
def test_a_deeper_discount_never_lowers_the_forecast(model, drinks, given_as):
    discounts = np.linspace(0, 100, 41)
    some = drinks.lines.drop_duplicates("sku", keep="last")
    tried = some.loc[some.index.repeat(len(discounts))].reset_index(drop=True)
    off = np.tile(discounts, len(some))
    tried = tried.assign(
        promo_id=[f"T{number:05}" for number in range(len(tried))],
        counts=False,
        price_off=off if given_as in ("price_off", "all_three") else np.nan,
        promo_price=np.nan if given_as == "price_off" else tried["regular_price"] * (1 - off / 100),
        regular_price=tried["regular_price"]
        if given_as in ("both_prices", "all_three")
        else np.nan,
    )
    data = replace(
        drinks, lines=complete("lines", pd.concat([drinks.lines, tried], ignore_index=True))
    )
    lines = forecast(model, data, range(drinks.history_end - 60, drinks.history_end + 40)).lines
    volumes = tried[["promo_id", "sku"]].merge(lines)["consumer"].to_numpy().reshape(len(some), -1)
    assert (np.diff(volumes) >= -1e-9 * volumes[:, 1:]).all()
    assert volumes[:, -1].sum() > 1.2 * volumes[:, 0].sum()


@EVERY_MODEL
def test_an_explanation_multiplies_out_to_the_forecast(model, drinks):
    result = forecast(model, drinks, around_today(drinks))
    for row in result.lines.sample(8, random_state=0).itertuples():
        why = result.explain(row.promo_id, row.sku)
        assert why.baseline == approx(row.consumer_baseline, rel=1e-12)
        assert why.baseline * prod(m for _, m in why.multipliers) == approx(row.consumer, rel=1e-12)


def test_an_explanation_names_the_drivers():
    data = planning(
        [weekly("A", [100] * 9)], lines=[line("P", "A", NOW, price_off=25, leaflet="front")]
    )
    result = forecast(starter_model(), data, range(NOW, NOW + 1))
    assert dict(result.explain("P", "A").multipliers) == approx(
        {
            "Being on promotion": np.exp(0.05),
            "Price off 25%": np.exp(0.425),
            "Leaflet: front": np.exp(0.87),
        }
    )
    with pytest.raises(InputError, match="no forecast for SKU B"):
        result.explain("P", "B")


@EVERY_MODEL
def test_a_saved_model_forecasts_the_same(model, drinks):
    loaded = Model.from_json(model.to_json())
    before, after = (forecast(m, drinks, around_today(drinks)) for m in (model, loaded))
    assert all(np.array_equal(before.volumes[name], after.volumes[name]) for name in VOLUMES)
    assert loaded.to_json() == model.to_json()


def test_a_damaged_or_newer_model_is_refused():
    text = starter_model().to_json()
    for damaged in ("", "[]", "null\n", text[:-40], text.replace("Other", "Othex")):
        with pytest.raises(InputError, match="damaged"):
            Model.from_json(damaged)
    with pytest.raises(InputError, match="another version"):
        Model.from_json(text.replace('"format":2', '"format":99'))


@pytest.mark.some_cases(1)
@pytest.mark.parametrize("name", ["best", "tree"])
def test_the_same_data_gives_the_same_model(name, trained, drinks):
    assert train(drinks, name).model.to_json() == trained(name).model.to_json()


@pytest.mark.parametrize("feed", ["sales", "shipments only"])
def test_actuals_after_a_cut_change_no_forecast_before_it(feed, trained, drinks):
    cut = drinks.history_end - 30
    data = drinks if feed == "sales" else replace(drinks, sales=complete("sales"))

    def changed(table):
        return table.assign(
            units=table["units"].where(table["week"] < cut, table["week"] % 20 // 10 * 999.0)
        )

    other = replace(data, sales=changed(data.sales), shipments=changed(data.shipments))
    before, after = (
        forecast(trained("best").model, d, range(cut - 60, cut + 9)) for d in (data, other)
    )
    # The ratio of shipments to sales is one figure for a whole series, and so is a pipeline fill.
    for name in ("consumer", "consumer_baseline")[feed != "sales" :]:
        assert np.array_equal(before.volumes[name][:, :61], after.volumes[name][:, :61])
        assert not np.array_equal(before.volumes[name], after.volumes[name])


def test_holdouts_never_saw_their_answer(trained, drinks):
    cut = drinks.history_end - 12
    sales = drinks.sales.assign(units=drinks.sales["units"] * (1 + (drinks.sales["week"] >= cut)))
    holdouts = trained("best").holdouts
    assert len(holdouts) > 100
    pd.testing.assert_frame_equal(train(replace(drinks, sales=sales)).holdouts, holdouts)


@FEW
@given(st.integers(0, 999), st.integers(-150, 12), st.integers(1, 9))
def test_a_few_skus_and_weeks_are_a_slice_of_the_whole(trained, drinks, row, start, length):
    model, end = trained("best").model, drinks.history_end
    whole = forecast(model, drinks, range(end - 150, end + 21))
    retailer, sku = drinks.lines[["retailer", "sku"]].iloc[row]
    subset = part_of(drinks, retailer, related_skus(model, drinks, retailer, {sku}))
    part = forecast(model, subset, range(end + start, end + start + length))
    rows = part.series[["retailer", "sku"]].merge(whole.series.reset_index())["index"]
    assert_same_rows(part.series, whole.series, ["retailer", "sku"])
    for name in VOLUMES:
        assert part.volumes[name] == approx(whole.volumes[name][rows, start + 150 :][:, :length])
    assert_same_rows(part.lines, whole.lines, ["promo_id", "sku"])
    assert_same_rows(part.effects, whole.effects, ["promo_id", "sku", "week"])


@settings(FEW, max_examples=60)
@given(
    units=st.lists(st.sampled_from([np.nan, -5, 0, 0, 1, 40, 100, 1e6]), min_size=1, max_size=30),
    promotions=st.lists(
        st.tuples(st.integers(-9, 9), st.integers(0, 6), st.integers(1, 30), st.booleans()),
        max_size=5,
    ),
    shares=st.lists(st.integers(-80, 150), max_size=6),
    lift=st.floats(0.2, 20),
    orders=st.dictionaries(st.integers(-6, 9), st.integers(0, 500), max_size=2),
    feed=st.sampled_from(["sales", "shipments"]),
)
def test_totals_are_the_baseline_plus_the_effects(units, promotions, shares, lift, orders, feed):
    data = planning(
        **{feed: [weekly("A", units)]},
        lines=[
            line(f"P{number}", "A", NOW + week, weekday=weekday, days=days, counts=counts)
            for number, (week, weekday, days, counts) in enumerate(promotions)
        ],
        loading=profile(-3, *shares, 100 - sum(shares)),
        preloads=[
            {"retailer": "Shop", "sku": "A", "week": NOW + w, "units": u} for w, u in orders.items()
        ],
    )
    weeks = range(NOW - 15, NOW + 30)
    result = forecast(with_lift(lift), data, weeks)
    v = result.volumes
    added = (
        result.effects.query("counts")
        .groupby("week")["shipment"]
        .sum()
        .reindex(weeks, fill_value=0)
    )
    assert v["shipment"] == approx(
        v["shipment_baseline"] + v["stock_correction"] + added.to_numpy(), abs=1e-6
    )
    assert np.array_equal(v["dp"], v["shipment"])
    for level in ("consumer", "shipment"):
        assert (v[f"{level}_low"] >= 0).all()
        assert ((v[f"{level}_low"] <= v[level]) & (v[level] <= v[f"{level}_high"])).all()


def test_training_reports_as_it_goes_and_can_be_cancelled(drinks):
    fractions = []

    def listen(fraction, step):
        fractions.append(fraction)
        if fraction > 0.4:
            raise CancelledError

    with pytest.raises(CancelledError):
        train(drinks, "best", Progress(listen))
    assert np.diff(fractions).min() > -1e-9
    assert np.diff(fractions).max() < 0.05


def test_forecasting_loads_none_of_the_slow_libraries(trained, tmp_path):
    saved = tmp_path / "model.json"
    saved.write_text(trained("best").model.to_json())
    script = (
        "import sys; from pathlib import Path; from datetime import date\n"
        "from promotool import forecast, sample\n"
        "data = sample.simulate(date(2026, 9, 7), size=sample.SMALL).planning_data()\n"
        "model = forecast.Model.from_json(Path(sys.argv[1]).read_text())\n"
        "forecast.forecast(model, data, range(data.history_end, data.history_end + 9))\n"
        "print(sorted({'sklearn', 'statsmodels', 'scipy', 'holidays'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", script, saved], capture_output=True, text=True)
    assert done.stdout.strip() == "[]", done.stderr
