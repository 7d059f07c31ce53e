"""No planner is shown demand rising with price."""

import numpy as np
import pandas as pd
import pytest

from promotool import shoppers
from promotool.domain.errors import InputError
from promotool.shoppers import Change
from promotool.shoppers.scenarios import refuse_rising_demand

SKUS, WEEKS = list("ABCD"), 40


def panel(seed, sensitivity=3.0, regular_weight=1.0, drift=0.01):
    """Shoppers answer to the price paid. Regular prices move by `drift`, and cuts go deep."""
    random = np.random.default_rng(seed)
    regular = 2 * random.lognormal(0, drift, (WEEKS, 4))
    price = regular * (1 - random.choice([0, 0, 0, 0.2, 0.3], (WEEKS, 4)))
    felt = price + (regular_weight - 1) * regular
    week = np.tile(np.arange(WEEKS), 60)
    chosen = (random.gumbel(size=(len(week), 4)) - sensitivity * felt[week] / 2).argmax(axis=1)
    shelf = pd.MultiIndex.from_product([2800 + np.arange(WEEKS), SKUS], names=["week", "sku"])
    return shoppers.PanelData(
        products=pd.DataFrame({"sku": SKUS, "brand": SKUS, "category": "Tea"}),
        purchases=pd.DataFrame(
            {
                "household": np.repeat(np.arange(60), WEEKS).astype(str),
                "date": 7 * (2800 + week),
                "sku": np.array(SKUS)[chosen],
                "quantity": 1.0,
            }
        ),
        shelf=pd.DataFrame(
            {"price": price.ravel(), "regular_price": regular.ravel()}, shelf
        ).reset_index(),
    )


def factor_at(fit, data, price):
    row = shoppers.scenario(fit, data, {"A": Change(price)}).iloc[0]
    return row["volume_after"] / row["volume_before"]


@pytest.mark.parametrize("seed", range(8))
def test_a_regular_price_that_hardly_moves_takes_the_effect_of_the_cuts(seed):
    data = panel(seed, drift=0.003)
    fit = shoppers.fit(data, "loyalty", study=False)
    assert fit.figures["coefficients"]["price"] == pytest.approx(-3, rel=0.25)
    assert factor_at(fit, data, 2.4) < 0.8 and not fit.cautions


def test_a_regular_price_that_shows_its_own_effect_keeps_it():
    fit = shoppers.fit(panel(0, regular_weight=0.5, drift=0.2), "loyalty", study=False)
    found = fit.figures["coefficients"]
    assert (found["price"], found["price_cut"]) == pytest.approx((-1.5, 3), rel=0.25)


def test_purchases_that_rise_with_price_give_no_figure():
    data = panel(0, sensitivity=-2)
    with pytest.raises(InputError, match="do not fall with price"):
        shoppers.fit(data, "loyalty", study=False)
    with pytest.raises(InputError, match="demand rising with price"):
        refuse_rising_demand(shoppers.fit(data, "logit", study=False), data, {"A": Change(1.5)})
