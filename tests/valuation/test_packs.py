"""A display's money and units come from the articles in it, wherever it has none of its own."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from promotool import valuation
from promotool.domain.packaging.packs import Packs
from promotool.domain.planning import PlanningData, complete
from promotool.domain.units import Conversion, Unit

HELD = pd.DataFrame(
    [("pallet", "tray", 10.0), ("pallet", "orange", 40.0), ("tray", "cola", 6.0)],
    columns=["sku", "component", "quantity"],
)


def data(prices=(), **own):
    products = [
        {"sku": "cola", "list_price": 2.0, "unit_cost": 0.8, "case_pack": 12, "content": "1.5 l"},
        {"sku": "orange", "list_price": 1.5, "unit_cost": 0.7, "case_pack": 8, "content": "33 cl"},
        {"sku": "tray"},
        {"sku": "pallet"} | own,
    ]
    return PlanningData(
        products=Packs.of(HELD).completed(
            complete("products", pd.DataFrame(products, dtype=object))
        ),
        prices=complete("prices", pd.DataFrame([{"retailer": "", "start": 0} | r for r in prices])),
        components=HELD,
    )


def valued(file):
    head = {"promo_id": "P", "retailer": "North", "start": 100, "end": 106, "baseline": 0}
    lines = [
        {"sku": "pallet", "promoted": True, "volume": 5, "rebate": 20, "cannibalization": 0},
        {"sku": "cola", "promoted": False, "volume": 0, "cannibalization": -100},
    ]
    return valuation.valued(pd.DataFrame([head | line for line in lines]), file)


@pytest.mark.parametrize(
    ("file", "net_price", "cost", "of_a_cola"),
    [
        (data(), 60 * 2 + 40 * 1.5, 60 * 0.8 + 40 * 0.7, 1.2),
        (data(list_price=150), 150, 76, 1.2),
        (data(unit_cost=90), 180, 90, 1.2),
        (data([{"sku": "cola", "list_price": 2.5, "discount": 20}]), 60 * 2 + 60, 76, 1.2),
        (data([{"sku": "cola", "discount": 15}], list_price=150), 150 * 0.9, 76, 0.9),
        (data([{"sku": "pallet", "list_price": 200, "discount": 5}]), 190, 76, 1.2),
    ],
)
def test_a_pallet_has_its_own_figures_or_else_its_articles(file, net_price, cost, of_a_cola):
    found = valuation.economics(valued(file))
    assert found.revenue == approx(5 * net_price)
    assert found.margin == approx(5 * (net_price - cost - 20) - 100 * of_a_cola)
    assert (found.volume, found.cannibalization) == (500, -100)


@pytest.mark.parametrize(
    ("unit", "factor"),
    [(Unit.UNITS, 1), (Unit.CASES, 1), (Unit.CONTENT, 90 + 13.2), (Unit.MONEY, 180)],
)
def test_a_pallet_is_converted_by_what_it_holds(unit, factor):
    conversion = Conversion.to(unit, data().products, frozenset({"South"}), "", components=HELD)
    factors = conversion.shipment_factors(np.array(["North", "South"]), ["pallet"] * 2)
    assert factors == approx([factor] * 2)
    in_totals = valuation.factors(valued(data()), conversion)[0]
    assert in_totals == approx({Unit.UNITS: 100, Unit.CASES: 10}.get(unit, factor))
