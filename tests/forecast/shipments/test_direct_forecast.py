"""The direct forecast earns its weight in the replay, and keeps the engine's promises."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hand_written import profile
from pytest import approx
from situations import Maker

from promotool.domain.planning import complete
from promotool.domain.progress import SILENT
from promotool.forecast import Model, forecast
from promotool.forecast.training.shipments.replay import Replay
from promotool.history import History

COMING = "North X 5"


@pytest.fixture(scope="module")
def maker():
    """Its retailers order thrice as much in a month's last week, which no baseline foresees."""
    maker = Maker(has_sales=False, noise=0.1, loading={-1: 0.6, 0: 0.4})
    thursdays = pd.Timestamp(maker.today) + pd.to_timedelta(7 * maker.weeks + 3, "D")
    push = np.where(thursdays.day > thursdays.days_in_month - 7, 3, 1)
    maker.truth = {}
    for retailer in ("North", "South"):
        for sku in "ABCX":
            plan = maker.habit() | {5: 25}
            leaflets = {week: week < 0 and maker.random.random() < 0.5 for week in plan}
            worth = {week: depth + 15 * leaflets[week] for week, depth in plan.items()}
            maker.truth[retailer, sku] = maker.demand(1000, worth)[1] * push
            maker.record("shipments", sku, maker.truth[retailer, sku], retailer)
            maker.promote(sku, plan, retailer)
            for line, shown in zip(
                maker.rows["lines"][-len(plan) :], leaflets.values(), strict=True
            ):
                line["leaflet"] = "front" if shown else None
    return maker.train()


def again(maker, model=None, changes=None, **more):
    """The forecast with changes to the coming promotion of X at North, or with more rows."""
    data = maker.data(**more)
    lines = data.lines.copy()
    for name, value in (changes or {}).items():
        lines.loc[lines["promo_id"] == COMING, name] = value
    result = forecast(model or maker.model, replace(data, lines=lines), maker.result.weeks)
    other = Maker()
    other.result = result
    return other


def test_it_gets_most_of_the_weight_where_it_knows_better(maker):
    truth = maker.truth["North", "X"].loc[0:12].to_numpy()
    without = again(maker, replace(maker.model, direct=None))
    ours, structural = (
        np.abs(m.weekly()[:13] - truth).sum() / truth.sum() for m in (maker, without)
    )
    assert min(maker.model.direct.weights) >= 0.6
    assert ours < 0.7 * structural
    assert all(score.beats_the_mean for score in maker.model.replay.scores[:13])


def test_it_gets_none_where_baseline_lift_and_loading_are_the_truth():
    model = Maker(seed=1).background().train().model
    assert model.direct is None
    assert (model.replay.mondays, model.replay.series) == (52, 6)
    assert model.replay.scores[0].wape < 0.05 < 0.2 < model.replay.scores[0].wape_of_the_mean


def test_a_week_adds_up_and_an_effect_vanishes_with_its_promotion(maker):
    effects = maker.result.effects.query("promo_id == @COMING").set_index("week")["shipment"]
    added = effects.reindex(maker.result.weeks, fill_value=0).to_numpy()
    unpromoted = maker.weekly("shipment_baseline") + maker.weekly("stock_correction")
    assert maker.weekly().tolist() == approx((unpromoted + added).tolist())
    assert added.sum() > 1000
    lines = [line for line in maker.rows["lines"] if line["promo_id"] != COMING]
    assert again(maker, lines=lines).weekly().tolist() == approx(unpromoted.tolist())


def test_it_follows_edited_drivers_and_never_falls_with_the_discount(maker):
    trees_alone = replace(maker.model, direct=replace(maker.model.direct, weights=(1.0,) * 13))
    for model in (maker.model, trees_alone):
        totals = [again(maker, model, {"price_off": d}).weekly().sum() for d in range(0, 70, 6)]
        assert (np.diff(totals) >= -1e-6).all()
        assert totals[-1] > totals[0] + 1000
    plain, shown = (again(maker, trees_alone, {"leaflet": page}) for page in (None, "front"))
    assert shown.line(5).incremental > 1.15 * plain.line(5).incremental


def test_a_draft_has_the_figures_that_it_gets_as_a_final(maker):
    draft = again(maker, changes={"counts": False})
    assert draft.line(5).incremental == approx(maker.line(5).incremental)
    assert draft.weekly().sum() == approx(maker.weekly().sum() - maker.line(5).incremental)


def test_one_sku_alone_and_a_saved_model_give_the_same(maker):
    data = maker.data()
    alone = {
        n: getattr(data, n).query("retailer == 'North' and sku == 'X'")
        for n in ("series", "shipments")
    }
    data = replace(data, **alone)
    result = forecast(Model.from_json(maker.model.to_json()), data, maker.result.weeks[2:9])
    assert result.volumes["shipment"][0] == approx(maker.weekly()[2:9].to_numpy())


def test_the_planners_word_still_decides(maker):
    more = again(maker, adjustments=[maker.period("X", 1, percent=20.0)])
    assert more.weekly()[9:].tolist() == approx((1.2 * maker.weekly()[9:]).tolist())
    assert more.weekly("adjustment")[9:].tolist() == approx((0.2 * maker.weekly()[9:]).tolist())
    assert not again(maker, listings=[maker.period("X", end=1)]).weekly()[2:].any()
    typed = again(maker, loading=profile(-3, 100)).result.effects.query("promo_id == @COMING")
    assert typed.query("shipment != 0")["week"].tolist() == [maker.now + 2]
    erp = {"retailer": "North", "sku": "X", "week": maker.now + 10, "baseline": 777.0}
    assert again(maker, shipments=[*maker.rows["shipments"], erp]).weekly()[10] == approx(777)
    order = {"retailer": "North", "sku": "X", "week": maker.now + 4, "units": 5000.0}
    assert again(maker, preloads=[order]).weekly()[4] == approx(5000)


def test_no_monday_of_the_replay_sees_its_own_or_a_later_week(maker):
    data, cut = maker.data(), maker.now - 20
    later = data.shipments["week"] >= cut + 6
    changed = complete(
        "shipments", data.shipments.assign(units=data.shipments["units"] * (1 + later))
    )
    structural = replace(maker.model, direct=None)
    one, other = (
        Replay.of(structural, maker.model.direct, History.of(d), cut, SILENT)
        for d in (data, replace(data, shipments=changed))
    )
    for name in ("structural", "direct", "half_year_mean", "gaps", "surplus"):
        assert getattr(one, name)[:7] == approx(getattr(other, name)[:7]), name
    assert one.direct[7:] != approx(other.direct[7:])
