"""Nested Factorization, its rivals and its checks, on a panel with planted households."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, logsumexp, softmax

from promotool.domain.errors import InputError
from promotool.domain.progress import SILENT
from promotool.domain.stored_models.serialization import dump
from promotool.shoppers import (
    Change,
    Coupon,
    PanelData,
    compare,
    comparison_views,
    elasticities,
    fit,
    source_of_volume,
    target,
)
from promotool.shoppers.checks import held_out_coupons
from promotool.shoppers.checks.filters import category_filters
from promotool.shoppers.checks.placebo import placebo_tests, shifted
from promotool.shoppers.checks.price_trials import price_trials
from promotool.shoppers.evaluation.trials import scored
from promotool.shoppers.factors import tastes, timing, variational
from promotool.shoppers.interface import CategoryFit, predict_demand
from promotool.shoppers.panel import splits
from promotool.shoppers.panel.building import panel_of
from promotool.shoppers.panel.pool import pool_of

HOUSEHOLDS, WEEKS, CATEGORIES, SKUS = 300, 50, "ABC", 5
MONDAY = 20_458
CUT = MONDAY + 7 * 40
FEATURE, SLOPE, SATURDAY = 0.8, 0.6, 0.5
CODES = np.array([f"H{number:03d}" for number in range(HOUSEHOLDS)], dtype=object)


@dataclass
class Planted:
    data: PanelData
    taste: np.ndarray
    """Categories by households by SKUs."""
    sensitivity: np.ndarray
    intercept: np.ndarray

    def per_trip(self, category, price):
        """On a usual day. Every regular price is 2."""
        utility = self.taste[category] - self.sensitivity[:, np.newaxis] * (price / 2 - 1)
        gain = logsumexp(utility, axis=1) - logsumexp(self.taste[category], axis=1)
        buys = expit(self.intercept[category] + SATURDAY / 2 + SLOPE * gain)
        return buys[:, np.newaxis] * softmax(utility, axis=1)


@pytest.fixture(scope="module")
def planted():
    """Two hidden traits and having children shape taste in all categories. A4 is often sold out."""
    rng, shape = np.random.default_rng(0), (len(CATEGORIES), WEEKS, SKUS)
    children = rng.random(HOUSEHOLDS) < 0.4
    traits = np.column_stack([rng.normal(size=(HOUSEHOLDS, 2)), 2 * children - 1])
    taste = traits @ rng.normal(0, 0.8, (len(CATEGORIES), 3, SKUS))
    sensitivity = (3 + 1.2 * rng.normal(size=HOUSEHOLDS)).clip(0.3)
    intercept = rng.normal(-1.2, 0.7, HOUSEHOLDS) + 0.8 * traits.T
    price = 2 * (1 - (rng.random(shape) < 0.2) * rng.uniform(0.15, 0.5, shape))
    feature, available = 1.0 * (rng.random(shape) < 0.15), np.ones(shape, dtype=bool)
    available[0, ::4, 4] = False
    saturday = rng.random((WEEKS, HOUSEHOLDS)) < 0.5
    day = MONDAY + 7 * np.arange(WEEKS)[:, np.newaxis] + 5 * saturday
    on_shelf = (FEATURE * feature + np.where(available, 0, -np.inf))[:, :, np.newaxis]
    utility = (
        taste[:, np.newaxis]
        + on_shelf
        - sensitivity[:, np.newaxis] * (price / 2 - 1)[:, :, np.newaxis]
    )
    gain = logsumexp(utility, axis=3) - logsumexp(taste, axis=2)[:, np.newaxis]
    now = intercept[:, np.newaxis] + SLOPE * gain + SATURDAY * saturday
    c, week, who = np.nonzero(now + rng.logistic(size=now.shape) > 0)
    chosen = (utility + rng.gumbel(size=utility.shape)).argmax(axis=3)[c, week, who]
    skus = np.array([[f"{name}{j}" for j in range(SKUS)] for name in CATEGORIES], dtype=object)
    on = np.indices(shape).reshape(3, -1)
    shelf = {"sku": skus[on[0], on[2]], "date": MONDAY + 7 * on[1], "regular_price": 2.0}
    shelf |= {"price": price.ravel(), "feature": feature.ravel(), "available": available.ravel()}
    data = PanelData(
        trips=pd.DataFrame({"household": np.tile(CODES, WEEKS), "date": day.ravel()}),
        purchases=pd.DataFrame(
            {"household": CODES[who], "date": day[week, who], "sku": skus[c, chosen]}
        ),
        shelf=pd.DataFrame(shelf),
        households=pd.DataFrame({"household": CODES, "children": np.where(children, "yes", "no")}),
        products=pd.DataFrame({"sku": skus.ravel(), "category": np.repeat(list(CATEGORIES), SKUS)}),
    )
    return Planted(data, taste, sensitivity, intercept)


@pytest.fixture(scope="module")
def found(planted):
    return fit(planted.data, "factorization", holdout_from=CUT)


def correlation(one, other):
    return np.corrcoef(np.ravel(one), np.ravel(other))[0, 1]


@pytest.mark.parametrize("stage", ["what", "when"])
def test_the_gradient_of_the_bound_matches_the_numerical_one(planted, found, stage, monkeypatch):
    monkeypatch.setattr(variational, "CELLS_PER_BATCH", 20_000)
    rng, pool = np.random.default_rng(0), pool_of(planted.data, splits.everything, 0)
    if stage == "what":
        model = tastes.Tastes(pool, tastes.TasteForm(3, 2, controls=list(planted.taste)))
    else:
        model = timing.Timing(
            pool, [fitted.demand for fitted in found.trained.values()], timing.TimingForm(2)
        )
    rows, likelihood = model.batches()[1]
    shapes = {
        name: np.empty(prior.shape)[rows if prior.by_household else ...].shape
        for name, prior in model.priors.items()
    }
    point = {name: rng.normal(0, 0.3, (2, *shape)) for name, shape in shapes.items()}
    noise = {name: rng.normal(0, 0.3, shape) for name, shape in shapes.items()}

    def bound(posterior):
        return variational.bound(
            posterior, noise, dict.fromkeys(shapes, 0.7), dict.fromkeys(shapes, 0.5), likelihood
        )

    for name, gradient in bound(point)[1].items():
        step = rng.normal(0, 1e-5, gradient.shape)
        up, down = (bound(point | {name: point[name] + nudge})[0] for nudge in (step, -step))
        assert (up - down) / 2 == pytest.approx((gradient * step).sum(), rel=1e-4, abs=1e-9), name


def test_planted_preferences_are_recovered(planted, found):
    for c, name in enumerate(CATEGORIES):
        demand = found.trained[name].demand
        ours, true = (
            taste - taste.mean(axis=1, keepdims=True) for taste in (demand.taste, planted.taste[c])
        )
        assert correlation(ours, true) > 0.85
        assert correlation(demand.sensitivity.mean(axis=1), planted.sensitivity) > 0.4
        assert demand.incidence.weekday[5] - demand.incidence.weekday[0] == pytest.approx(
            SATURDAY, abs=0.15
        )
    means = found.summary()["coefficients"]
    assert means["feature"] == pytest.approx(FEATURE, abs=0.12)
    assert means["inclusive_value"] == pytest.approx(SLOPE, abs=0.12)
    assert "display" not in means


def test_planted_elasticities_are_recovered(planted, found):
    own, ours, true = np.eye(SKUS, dtype=bool), [], []
    for c, name in enumerate(CATEGORIES):
        usual = planted.per_trip(c, np.full(SKUS, 2.0)).sum(axis=0)
        cuts = [planted.per_trip(c, price).sum(axis=0) / usual for price in 2 - 0.1 * own]
        true.append(np.log(cuts).T / np.log(0.95))
        ours.append(elasticities(found, planted.data, name).to_numpy())
    ours, true = np.array(ours), np.array(true)
    assert ours[:, own] == pytest.approx(true[:, own], rel=0.25)
    assert ours[:, ~own].mean() == pytest.approx(true[:, ~own].mean(), rel=0.3)
    assert correlation(ours[:, ~own], true[:, ~own]) > 0.8


def test_the_source_of_volume_agrees_with_the_elasticities(planted, found):
    data, cut = planted.data, {"B0": Change(price_off=5)}
    parts = source_of_volume(found, data, cut, {"B0", "B1"})
    assert parts.own_skus["factor"].item() == pytest.approx(
        0.95 ** elasticities(found, data, "B").loc["B1", "B0"]
    )
    assert parts.unseen == ("brought_forward",)
    assert 0 < parts.new == pytest.approx(parts.gain - parts.rivals - parts.own)


def test_held_out_checks_see_the_planted_households(found):
    forms = found.tables["Forms, held out"].set_index("Form")["Log-likelihood per case"]
    assert (
        forms["The paper's form"]
        == found.figures["holdout"]["paper_form"]["log_likelihood_per_purchase"]
    )
    assert forms["With feature and display"] > forms["The paper's form"]
    weeks = found.tables["Held-out trips by week"].set_index("Weeks")["SKU weeks"]
    assert weeks["All weeks"] == 10 * 15 - 3
    assert weeks.min() > 0
    bought = found.tables["First-time buyers of a SKU"]["Bought %"]
    assert bought[7:].mean() > 2 * bought[:3].mean()


def test_coupons_go_where_they_truly_pay(planted, found):
    coupon = Coupon("B0", price_off=20, reach=25, margin=80)
    targeting = target(found, planted.data, coupon, {"B0"})
    without, with_it = (
        planted.per_trip(1, np.array([price, 2, 2, 2, 2]))[:, 0] * (price - 0.4)
        for price in (2, 1.6)
    )
    gain = pd.Series(with_it - without, CODES)
    listed = targeting.households["Household"]
    assert len(listed) == HOUSEHOLDS / 4
    assert gain[listed].mean() > gain.mean() + 0.5 * gain.std()
    profit = targeting.ways.set_index("Targeting")["Profit"]
    assert profit["Individual"] > max(profit["Behavioural"], profit["Demographic"])
    assert min(profit["Behavioural"], profit["Demographic"]) > profit["Uniform"]
    assert profit["Individual"] - profit["No coupon"] == pytest.approx(
        targeting.households["Expected gain"].sum()
    )
    with pytest.raises(InputError, match="above 0%"):
        target(found, planted.data, replace(coupon, reach=0), {"B0"})
    with pytest.raises(InputError, match="how each household"):
        target(fit(planted.data, "logit", "B"), planted.data, coupon, {"B0"})


def _held_out_tables(planted, demands):
    trials = []
    for name, demand in demands.items():
        panel = panel_of(planted.data, name)
        split = splits.from_day(panel, CUT)
        trial = scored(CategoryFit(demand=demand), predict_demand, panel, split)
        trials += price_trials(trial, planted.data.everyone)
    return held_out_coupons.HeldOutCoupons(trials, planted.data.everyone).tables()


def test_held_out_purchases_confirm_the_targeting_of_planted_households(found):
    gain, doubt = held_out_coupons.individual_gain(found.tables)
    expected = found.tables[held_out_coupons.WAYS]["Expected %"].iloc[-1]
    assert gain > doubt > abs(gain - expected)
    assert found.tables[held_out_coupons.THIRDS]["Held out %"].is_monotonic_increasing
    overall = found.tables[held_out_coupons.OWN_PRICES].iloc[-1]
    assert overall["Held out %"] > 2 * overall[held_out_coupons.ERROR]


def test_held_out_purchases_refute_a_model_that_mixes_the_households_up(planted, found):
    """By its own account this model gains as much as the right one."""
    other = np.random.default_rng(0).permutation(HOUSEHOLDS)

    def mixed_up(demand):
        timing = demand.incidence
        timing = replace(timing, intercept=timing.intercept[other], slope=timing.slope[other])
        taste, sensitivity = demand.taste[other], demand.sensitivity[other]
        return replace(demand, taste=taste, sensitivity=sensitivity, incidence=timing)

    demands = {name: mixed_up(fitted.demand) for name, fitted in found.trained.items()}
    tables = _held_out_tables(planted, demands)
    gain, doubt = held_out_coupons.individual_gain(tables)
    assert abs(gain) < doubt < tables[held_out_coupons.WAYS]["Expected %"].iloc[-1]


@pytest.mark.some_cases(0)
def test_the_model_that_was_planted_wins_the_comparison(planted):
    table = compare(planted.data, "A")
    score = table["Log-likelihood per case"]
    assert score.idxmax() == table["With trips"].idxmax() == "factorization"
    assert score["logit_poisson"] > score["logit_demographics"] > score["logit"] > score["naive"]
    assert score["poisson"] > score["naive"]
    assert table.loc["factorization", "Own-price weeks"] > table.loc["poisson", "Own-price weeks"]
    views = comparison_views(table)
    assert list(views["First-time buyers of a SKU"]) == ["Model", *map(str, range(1, 11))]
    assert "poisson" not in views["First-time buyers of the category"].index


def test_the_nested_rival_learns_what_the_logit_fixes(planted):
    logit, nested = (
        fit(planted.data, f"{name}_poisson", "B", study=False).summary()["coefficients"]
        for name in ("logit", "nested")
    )
    assert logit["inclusive_value"] == 1
    assert nested["inclusive_value"] == pytest.approx(SLOPE, abs=0.2)


def test_later_purchases_and_trips_teach_nothing(planted, found):
    """After the cut, half of the households stay at home and the others buy the first SKUs."""
    purchases, trips = (
        frame[(frame["date"] < CUT) | frame["household"].isin(CODES[::2])]
        for frame in (planted.data.purchases, planted.data.trips)
    )
    sku = purchases["sku"].where(purchases["date"] < CUT, purchases["sku"].str[0] + "0")
    other = replace(planted.data, purchases=purchases.assign(sku=sku), trips=trips)
    again = fit(other, "factorization", "A", CUT, study=False)
    one, two = (replace(fitted.trained["A"].demand, buyers=None) for fitted in (again, found))
    assert dump(one) == dump(two)


def test_another_seed_gives_another_fit(planted):
    one, same, other = (
        fit(planted.data, "poisson", "A", study=False, seed=seed).figures["log_likelihood"]
        for seed in (1, 1, 2)
    )
    assert one == same != other


def test_a_placebo_moves_changes_to_quiet_weeks():
    price = np.array([2.0, 1, 2, 2, 2, 2])
    changed = np.diff(price, prepend=2) != 0
    assert shifted(price, changed, 1).tolist() == [0, 0, 0, -1, 0, 0]
    assert shifted(price[::-1], changed[[0, 0, 0, 0, 1, 2]], -1).tolist() == [0, 0, -1, 0, 0, 0]


def test_placebos_pass_unless_the_prices_are_misdated(planted, found):
    assert set(found.tables["Placebo tests: p-values"]["Note"]) == {"Passes"}
    shelf = planted.data.shelf
    early = shelf.assign(price=shelf.groupby("sku")["price"].shift(-2).fillna(2.0))
    panel = panel_of(replace(planted.data, shelf=early), "B")
    tests = placebo_tests(panel, splits.everything(panel).learn, SILENT)
    assert tests["All SKUs, later"] < 0.01 < tests["All SKUs, earlier"]


def test_filters_name_what_is_wrong_with_a_category(planted, found):
    assert set(found.tables["Category filters"]["Note"]) == {"Passes"}
    purchases, shelf = planted.data.purchases, planted.data.shelf.copy()
    second = purchases[purchases["sku"].isin(["A0", "A1", "A2"])].assign(sku="A3")
    shelf.loc[shelf["sku"].str[0] == "B", "price"] = 1 + shelf["date"] % 2
    shelf.loc[shelf["sku"].str[0] == "C", "price"] = 2.0
    spoilt = replace(planted.data, purchases=pd.concat([purchases, second]), shelf=shelf)
    notes = category_filters(spoilt)["Note"].tolist()
    assert notes == [
        f"Fails: {its}" for its in ("several items", "prices move together", "few price changes")
    ]
