"""A display is forecast by the articles in it, and takes from the loose ones.

Loose A sells 600 a week and loose B 1,200, and every promotion triples its base.
"""

from dataclasses import replace
from math import log

import numpy as np
import pytest
from hand_written import NOW, SHOP, N, line, planning, the_line, volume, weekly, with_lift

from promotool.domain.planning import Settings
from promotool.domain.progress import SILENT
from promotool.forecast import forecast, related_skus
from promotool.forecast.lift.models.regression import Equation, Regression
from promotool.forecast.training.lift.cannibalization_pairs import fit_alone
from promotool.history import History

MODEL, WEEKS = with_lift(3), range(NOW, NOW + 16)
LOOSE = [weekly("A", [600] * 40), weekly("B", [1200] * 40)]


def company(holds, promoted=("D",), sales=LOOSE, lines=(), products=(), **more):
    rows = [
        {"sku": sku, "component": part, "quantity": n}
        for sku, held in holds.items()
        for part, n in held.items()
    ]
    lines = [*lines, *(line("P", sku, N) for sku in promoted)]
    return planning(sales, lines=lines, components=rows, products=list(products), **more)


def sold(data, *skus, model=MODEL):
    result = forecast(model, data, WEEKS)
    return [volume(result, "consumer", sku)[N - NOW] for sku in skus]


@pytest.mark.parametrize("reference", [None, "B"])
def test_a_pallet_sells_what_its_bottles_would_and_stands_in_their_place(reference):
    data = company({"D": {"B": 240}}, products=[{"sku": "D", "reference_sku": reference}])
    assert sold(data, "D", "B", "A") == pytest.approx([3 * 1200 / 240, 0.05 * 1200, 600])
    result = forecast(MODEL, data, WEEKS)
    assert volume(result, "dp", "D").sum() == pytest.approx(15)
    assert volume(result, "dp", "B").sum() == pytest.approx((16 - 0.95) * 1200)


def test_a_mixed_pack_goes_by_all_its_articles_and_takes_no_more_than_it_holds():
    # A is worth 600 / 24 = 25 packs and B 1,200 / 24 = 50, whose geometric mean is 35.36.
    packs, a, b = sold(company({"D": {"A": 24, "B": 24}}), "D", "A", "B")
    assert (packs, a, b) == pytest.approx([3 * 35.355, 30, 1200 - 24 * 35.355], rel=1e-3)


def test_an_article_that_is_not_sold_here_leaves_the_base_to_the_others():
    assert sold(company({"D": {"B": 60, "new flavour": 24}}), "D") == pytest.approx([60])


def test_packs_inside_a_pack_are_opened():
    assert sold(company({"D": {"tray": 10}, "tray": {"B": 24}}), "D") == pytest.approx([15])


def test_a_reference_outside_the_pack_is_converted_by_the_number_of_articles():
    data = company({"D": {"B": 60}}, products=[{"sku": "D", "reference_sku": "A"}])
    assert sold(data, "D", "A", "B") == pytest.approx([3 * 600 / 60, 600, 600])


@pytest.mark.parametrize("promoted", [("D", "B"), ("D", "half", "B")])
@pytest.mark.parametrize("counts", [True, False])
def test_displays_beside_their_loose_article_share_one_promotions_volume(promoted, counts):
    holds = {"D": {"B": 240}, "half": {"B": 120}}
    data = company(holds, (), lines=[line("P", sku, N, counts=counts) for sku in promoted])
    result, sizes = forecast(MODEL, data, WEEKS), {"D": 240, "half": 120, "B": 1}
    bottles = [the_line(result, "P", sku).consumer * sizes[sku] for sku in promoted]
    assert sum(bottles) == pytest.approx(3 * 1200) and min(bottles) >= 3 * 1200 / 4 - 1e-6


def test_a_pair_that_the_planner_switched_off_takes_nothing():
    refused = [{"retailer": "", "source": "D", "victim": "B", "applies": False}]
    assert sold(company({"D": {"B": 240}}, pairs=refused), "B") == pytest.approx([1200])


def test_displays_are_shipped_singly_where_bottles_go_by_the_case():
    products = [{"sku": "B", "case_pack": 12}, {"sku": "D", "case_pack": 1, "reference_sku": "B"}]
    data = company({"D": {"B": 240}}, shipments=[weekly("B", [100] * 40)], products=products)
    result = forecast(MODEL, replace(data, settings=Settings(shipment_unit="cases")), WEEKS)
    assert volume(result, "dp", "D").sum() == pytest.approx(15)


def test_a_listed_mixed_pack_borrows_its_references_baseline_in_packs():
    listed = [{"retailer": SHOP, "sku": "D", "start": line("", "D", NOW)["start"]}]
    data = company({"D": {"B": 6}}, listings=listed, products=[{"sku": "D", "reference_sku": "B"}])
    assert volume(forecast(MODEL, data, WEEKS), "consumer", "D")[0] == pytest.approx(200)


def with_a_past(loose_left):
    """Three earlier visits sold 4 pallets each, and left that many loose bottles."""
    visits = np.isin(np.arange(40), (9, 19, 29))
    sales = [
        weekly("B", np.where(visits, loose_left, 1200)),
        weekly("D", np.where(visits, 4, np.nan)),
    ]
    past = [line(f"P{k}", "D", NOW - 40 + k) for k in np.flatnonzero(visits)]
    products = [{"sku": "D", "reference_sku": "B"}]
    return company({"D": {"B": 240}}, sales=sales, lines=past, products=products)


def test_a_display_with_a_past_goes_by_it_and_an_assumed_loss_leaves_the_baseline_alone():
    data = with_a_past(loose_left=1200)
    assert sold(data, "D", "B") == pytest.approx([3 * 4 / 2, 1200 - 240 * 4 / 2])
    assert volume(forecast(MODEL, data, WEEKS), "consumer", "B")[0] == pytest.approx(1200)


@pytest.mark.parametrize("loose_left", [900, 1200])
def test_training_measures_what_a_display_takes_in_place_of_assuming_it(loose_left):
    data = with_a_past(loose_left)
    history = History.of(data)
    pairs = fit_alone(history, np.where(history.was_promoted > 0, np.nan, history.sold), SILENT)
    left = sold(data, "B", model=replace(MODEL, pairs=pairs))
    assert left == pytest.approx([loose_left], rel=0.03)


def test_a_click_reads_the_articles_of_a_display_and_the_promoted_displays_of_an_article():
    data = company({"D": {"A": 24, "B": 60}, "never promoted": {"B": 6}})
    for sku in "DB":
        assert related_skus(MODEL, data, SHOP, {sku}) == {"A", "B", "D"}


def test_a_new_display_lifts_like_its_loose_article_and_not_like_other_in_outs():
    weak = Regression({"": Equation(log(3), (("in_out", None),), np.array([log(0.4)]))})
    data = company(
        {"D": {"B": 240}}, ("D", "gift"), products=[{"sku": "gift", "reference_sku": "A"}]
    )
    found = sold(data, "D", "gift", model=replace(MODEL, lift=weak))
    assert found == pytest.approx([15, 0.4 * 3 * 600])
