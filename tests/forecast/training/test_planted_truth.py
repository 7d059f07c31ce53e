"""Training finds what was planted in the simulated drinks maker."""

from dataclasses import replace
from math import exp

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from promotool.domain.planning import complete
from promotool.forecast import MODELS, accuracy, forecast, train

WORDS = {
    "gondola_end": "Gondola end",
    "tv": "TV",
    "premium": "Premium",
    "brand_promo": "Brand promotion",
    "app_coupon": "App coupon",
    "theme=Stock-up weeks": "Theme: Stock-up weeks",
}


def errors(model, company, data, level):
    """Against the truth without noise, in the weeks of open promotions that it moves."""
    weeks = range(data.history_end + 1, data.history_end + 9)
    result = forecast(model, replace(data, preloads=complete("preloads")), weeks)
    truth = company.truth.volumes.set_index(["retailer", "sku", "week"]).unstack()
    truth = truth.loc[pd.MultiIndex.from_frame(result.series[["retailer", "sku"]])]
    actual, baseline = (truth[name][list(weeks)].to_numpy() for name in (level, "baseline"))
    moved = np.abs(actual - baseline) > 0.2 * baseline
    return accuracy(actual[moved], result.volumes[level][moved])


def test_the_regression_recovers_the_coefficients(trained, drinks_maker):
    pooled = trained("regression").model.diagnostics[-1]
    b, planted = pooled.coefficients.set_index("term")["b"], drinks_maker.truth.coefficients
    assert b["Price off"] == approx(planted["price_off"], abs=0.002)
    assert [b[word] for word in WORDS.values()] == approx([planted[t] for t in WORDS], abs=0.07)
    assert not b.index.str.startswith("Mechanism").any()


def test_best_says_what_each_driver_is_worth(trained, drinks_maker):
    worth = trained("best").model.driver_worth.set_index("driver")["multiplier"]
    planted = drinks_maker.truth.coefficients
    assert worth["Price off 25%"] == approx(exp(25 * planted["price_off"]), rel=0.1)
    assert [worth[w] for w in WORDS.values()] == approx([exp(planted[t]) for t in WORDS], rel=0.07)


def test_the_loading_profiles_come_back(trained, drinks_maker):
    fitted = trained("best").model.loading_profiles()
    assert fitted.groupby(["retailer", "loading_group"])["share"].sum().to_numpy() == approx(1)
    own = fitted[fitted["loading_group"] != ""]
    both = own.merge(drinks_maker.truth.profiles, "outer", ["retailer", "loading_group", "offset"])
    gap = (both["share_x"].fillna(0) - both["share_y"].fillna(0)).abs()
    assert gap.mean() < 0.025
    assert gap.max() < 0.13  # an outer share near 10% may be dropped


def test_far_gaps_that_were_never_made_up_do_not_spoil_next_week(trained):
    next_week, the_week_after = trained("best").model.replay.scores[:2]
    assert next_week.wape < 1.05 * the_week_after.wape


def test_the_cannibalization_comes_back(trained, drinks_maker):
    applied = trained("best").model.cannibalization().query("applied")
    found = applied.groupby(["source", "victim"])[["alone", "together"]].mean()
    planted = drinks_maker.truth.pairs.set_index(["source", "victim"]).sort_index()
    assert found.index.tolist() == planted.index.tolist()
    assert found["alone"].tolist() == approx(planted["alone"].tolist(), abs=0.04)
    assert found["together"].tolist() == approx(planted["together"].tolist(), abs=0.08)


def test_a_declared_pair_is_measured_at_the_next_training(trained, drinks):
    source, victim = drinks.products["sku"].iloc[[0, -1]]
    chosen = pd.DataFrame([{"retailer": "", "source": source, "victim": victim, "applies": True}])
    before = trained("regression").model.cannibalization(chosen).query("origin == 'declared'")
    assert before["alone"].isna().tolist() == [True]
    model = train(replace(drinks, pairs=complete("pairs", chosen)), "regression").model
    after = model.cannibalization(chosen).query("origin == 'declared' and applied")
    assert after["alone"].tolist() == approx([1] * drinks.series["retailer"].nunique(), abs=0.08)


@pytest.mark.parametrize("name", MODELS)
def test_every_model_comes_near_the_truth(name, trained, drinks_maker, drinks):
    most = {"best": 0.08, "tree": 0.32}.get(name, 0.18)
    for level in ("consumer", "shipment"):
        assert errors(trained(name).model, drinks_maker, drinks, level).wape < most


@pytest.mark.some_cases(0)
def test_shipments_alone_teach_the_lift(drinks_maker, drinks):
    data = replace(drinks, sales=complete("sales"))
    model = train(data).model
    assert not model.is_starter
    score = errors(model, drinks_maker, data, "shipment")
    assert score.wape < 0.25
    assert abs(score.bias) < 0.1


def test_every_model_carries_the_regressions_diagnostics(trained):
    reports = trained("svm").model.diagnostics
    assert [report.group for report in reports][-1] == "All products"
    for report in reports:
        table, checks = report.coefficients, {check.name: check for check in report.checks}
        assert (table["p"][1:] < 0.1).all()
        assert (table["vif"][1:] >= 1).all()
        assert checks["Highest VIF"].value == table["vif"].max()
        assert 0.5 < checks["Stein's R²"].value < checks["Adjusted R²"].value < 1
        assert len(report.residual_plot) == len(report.pp_plot) == min(report.cases, 400)
