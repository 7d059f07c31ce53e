"""Each model finds again what was planted, and its derivatives are right."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import approx_fprime

from promotool.shoppers import PanelData, fit
from promotool.shoppers.logit import derivatives
from promotool.shoppers.models import agents, mixed, network
from promotool.shoppers.models.opportunities import inventory

MONDAY = 20_458


def test_logit_derivatives_match_numerical_ones():
    rng = np.random.default_rng(0)
    available, chosen = rng.random((50, 4)) < 0.7, rng.integers(0, 4, 50)
    available[np.arange(50), chosen] = True
    terms, theta = list(rng.normal(size=(2, 50, 4))), rng.normal(size=6)

    def at(point):
        return derivatives(point, terms, available, chosen)

    _, gradient, information = at(theta)
    assert gradient == pytest.approx(approx_fprime(theta, lambda x: at(x)[0]), abs=1e-4)
    assert -information == pytest.approx(approx_fprime(theta, lambda x: at(x)[1]), abs=1e-4)


def test_mixed_logit_derivatives_match_numerical_ones():
    rng = np.random.default_rng(0)
    available, chosen = rng.random((50, 4)) < 0.7, rng.integers(0, 4, 50)
    available[np.arange(50), chosen] = True
    cases = rng.normal(size=(50, 4, 2)), available, chosen, np.sort(rng.integers(0, 9, 50))
    theta = rng.normal(size=7)

    def at(point):
        return mixed.derivatives(point, *cases)

    _, gradient, information = at(theta)
    assert gradient == pytest.approx(approx_fprime(theta, lambda x: at(x)[0]), abs=1e-4)
    assert -information == pytest.approx(approx_fprime(theta, lambda x: at(x)[1]), abs=1e-4)


def test_network_gradient_matches_the_numerical_one():
    rng = np.random.default_rng(0)
    inputs, targets, weights = rng.random((9, 6)), rng.random((9, 2)), network.random_weights(6, 2)
    numerical = approx_fprime(
        weights[3], lambda x: network.error_and_gradient(x[np.newaxis], inputs, targets)[0][0]
    )
    gradient = network.error_and_gradient(weights, inputs, targets)[1]
    assert gradient[3] == pytest.approx(numerical, abs=1e-5)


def test_logit_recovers_its_coefficients(choices):
    found = fit(PanelData(choices=choices), "logit").summary()
    for name, planted in {"price": -1.5, "feature": 0.8, "display": 0.5}.items():
        assert abs(found["coefficients"][name] - planted) < 3 * found["std_errors"][name] < 0.2


def test_mixed_logit_recovers_the_spread_of_price_coefficients(choices):
    rng = np.random.default_rng(1)
    own = rng.normal(-1.5, 1.0, 200)[choices["household"].astype(int)]
    utility = own * choices["price"] + 0.8 * choices["feature"] + rng.gumbel(size=len(choices))
    best = utility.groupby([choices["household"], choices["occasion"]]).transform("max")
    found = fit(PanelData(choices=choices.assign(chosen=1.0 * (utility == best))), "mixed")
    (estimate,) = (trained.choice for trained in found.trained.values())
    for name, planted in {"price": -1.5, "price_sd": 1.0, "feature": 0.8, "display": 0}.items():
        assert abs(estimate.coefficients[name] - planted) < 3 * estimate.std_errors[name] < 0.3
    assert found.figures["log_likelihood"] == pytest.approx(estimate.log_likelihood)
    alike = fit(PanelData(choices=choices), "mixed").figures["coefficients"]
    assert alike["price_sd"] < 0.25


def test_loyalty_recovers_its_coefficients(cola, simulated):
    found = fit(cola, "loyalty").summary()
    for name, value in found["coefficients"].items():
        assert abs(value - simulated.truth.get(name, 0)) < 3.5 * found["std_errors"][name], name


def test_nested_recovers_when_to_buy(nested, simulated):
    """Roughly: inventory is not observed, but reckoned from the purchases."""
    found = nested.summary()["coefficients"]
    for name in ("first_opportunity", "inventory", "attractiveness"):
        assert found[name] == pytest.approx(simulated.truth[name], rel=0.3), name


def test_nested_tracks_and_projects_sales(nested):
    weeks = nested.tracking
    assert weeks["actual"].between(weeks["low"], weeks["high"]).mean() > 0.8
    projected = nested.tables["Monte Carlo projection"]
    assert projected["Projected"].sum() == pytest.approx(projected["Actual"].sum(), rel=0.1)
    assert projected["Projected"].corr(projected["Actual"]) > 0.8
    response = nested.tables["Response to a promotion"]
    assert (response["Sales response %"] > response["Share response %"]).all()


def test_an_event_is_found(cola):
    week = cola.shelf["week"].min() + 30
    trips = cola.trips[(cola.trips["date"] + 3) // 7 == week]
    rush = trips.iloc[::3].assign(sku=cola.purchases["sku"].iloc[0], quantity=1.0)
    purchases = pd.concat([cola.purchases, rush])
    events = pd.DataFrame({"name": ["freeze"], "week": [week]})
    data = PanelData(cola.choices, cola.trips, purchases, cola.shelf, events=events)
    assert fit(data, "nested").summary()["coefficients"]["event_freeze"] > 0.3


def test_inventory_starts_high_enough_and_is_clipped():
    used, added = np.array([0.0, 2, 1, 30, 0]), np.array([0.0, 20, 0, 1, 0])
    stock = inventory(np.zeros(5, dtype=int), used, added, start_up=np.arange(5) < 3)
    assert stock.tolist() == [2, 0, 10, -1, 0]


def _weekly_panel(price, chosen, products=None):
    """From prices (weeks by SKUs) and choices (weeks by households)."""
    week, household = np.indices(chosen.shape).reshape(2, -1)
    purchases = {"household": household.astype(str), "date": MONDAY + 7 * week}
    week, sku = np.indices(price.shape).reshape(2, -1)
    return PanelData(
        purchases=pd.DataFrame(purchases | {"sku": chosen.ravel().astype(str)}),
        shelf=pd.DataFrame(
            {"sku": sku.astype(str), "date": MONDAY + 7 * week, "price": price.ravel()}
        ),
        products=pd.DataFrame(products),
    )


def test_logit_and_network_recover_weekly_shares():
    rng = np.random.default_rng(0)
    price = rng.uniform(1, 2, (80, 3))
    chosen = (-3 * price[:, np.newaxis] + rng.gumbel(size=(80, 200, 3))).argmax(axis=2)
    found = fit(_weekly_panel(price, chosen), "shares", holdout_from=MONDAY + 7 * 64)
    assert found.summary()["coefficients"]["price"] == pytest.approx(-3, abs=0.15)
    later = found.tracking[found.tracking["held_out"]]
    assert later["predicted"].corr(later["actual"]) > 0.9
    errors = found.tables["Errors in weekly brand shares"].iloc[0]
    assert max(errors["Logit MAE"], errors["With loyalty MAE"]) < 3.5
    assert (later["predicted"] - later["actual"]).abs().mean() < 0.04 * 200


def test_agents_recover_planted_choices():
    """Households show their ideal at even prices, then weigh it against price."""
    rng = np.random.default_rng(0)
    ideal = np.repeat([0, 1, 2], [20, 40, 60])
    weight = rng.choice(agents.WEIGHTS[1:], len(ideal))[:, np.newaxis]
    price = np.vstack([np.ones((26, 3)), rng.uniform(0.3, 1, (26, 3))])
    distance = np.abs(ideal[:, np.newaxis] - np.arange(3))
    d, p = (values / values.max(axis=1, keepdims=True) for values in (distance, price))
    chosen = (weight * d + (1 - weight) * p[:, np.newaxis]).argmin(axis=2)
    found = fit(_weekly_panel(price, chosen), "agents", holdout_from=MONDAY + 7 * 41)
    hits = found.tables["Household hits"].set_index("Right").loc["SKU"]
    assert hits["Agents: % of baskets"] > 95
    assert hits["Random: % of baskets"] < 60
    assert (found.tables["Weekly market shares"]["Agents: correlation"] > 0.9).all()
