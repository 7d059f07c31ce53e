"""Simulated panels with a planted truth."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from promotool.sample import SMALL, simulate
from promotool.sample.panel import simulate_panel
from promotool.shoppers import PanelData, fit

TODAY = date(2026, 6, 1)


@pytest.fixture(scope="session")
def company():
    return simulate(TODAY, 0, SMALL)


@pytest.fixture(scope="session")
def simulated(company):
    return simulate_panel(company, TODAY, seed=1)


@pytest.fixture(scope="session")
def cola(company, simulated):
    return PanelData(
        trips=simulated.trips,
        purchases=simulated.purchases,
        shelf=simulated.shelf,
        households=simulated.households,
        products=pd.concat([company.products, simulated.products]),
    )


@pytest.fixture(scope="session")
def nested(cola):
    return fit(cola, "nested")


@pytest.fixture(scope="session")
def choices():
    """A logit with price -1.5, feature 0.8 and display 0.5, in which D is often sold out."""
    rng, shape = np.random.default_rng(0), (4_000, 4)
    price, feature, display = rng.uniform(1, 3, shape), *(1.0 * (rng.random((2, *shape)) < 0.2))
    offered = rng.random(shape) < [1, 1, 1, 0.6]
    utility = -1.5 * price + 0.8 * feature + 0.5 * display + [0, 0.5, -0.5, 1]
    chosen = np.where(offered, utility + rng.gumbel(size=shape), -np.inf).argmax(axis=1)
    occasion, sku = np.nonzero(offered)
    return pd.DataFrame(
        {
            "household": (occasion // 20).astype(str),
            "occasion": (occasion % 20).astype(str),
            "sku": np.array(list("ABCD"))[sku],
            "chosen": 1.0 * (chosen[occasion] == sku),
            "price": price[offered],
            "feature": feature[offered],
            "display": display[offered],
        }
    )
