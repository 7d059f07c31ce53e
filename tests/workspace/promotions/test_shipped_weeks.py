"""A promotion is what has shipped so far, plus the forecast for the rest."""

import numpy as np
import pytest
from flat_company import import_text, monday
from pytest import approx

from promotool.domain.errors import InputError
from promotool.domain.units import Unit
from promotool.workspace import Workspace
from promotool.workspace.promotions import editing, in_units, overview, review
from promotool.workspace.promotions.details import under_way

PROMOTIONS = "promo_id,retailer,sku,start,price_off\n"


def ship(cli, file, **units_by_sku):
    """South has shipped its baselines up to last week, but for these weeks. None is no row."""
    rows = "retailer,sku,week,units\n"
    for sku, name, baseline in (("0001", "cola", 100), ("0002", "orange", 40)):
        weekly = dict.fromkeys(range(-20, 0), baseline) | units_by_sku.get(name, {})
        rows += "".join(f"South,{sku},{monday(w)},{u}\n" for w, u in weekly.items() if u)
    import_text(cli, file, "shipments", rows)


@pytest.fixture
def loading(cli, flat_file):
    """R starts this week. Its cola had no order two weeks ago, and one of 700 last week."""
    lines = "".join(f"R,South,{sku},{monday(0)},25\n" for sku in ("0001", "0002"))
    import_text(cli, flat_file, "promotions", PROMOTIONS + lines)
    ship(cli, flat_file, cola={-2: None, -1: 700})
    with Workspace(flat_file) as workspace:
        yield workspace


def listed(workspace):
    overview.refresh(workspace)
    rows = overview.promotions(workspace, 0, finished_too=True)
    return rows.set_index("promo_id")["incremental"].dropna()


def opened(workspace, promo_id):
    return sum(sku.incremental for sku in review.plan(workspace, promo_id).skus)


def test_a_line_is_its_shipments_and_then_its_forecast(loading):
    plan = review.plan(loading, "R")
    cola = plan.sku("0001")
    assert cola.dp[:3].tolist() == cola.erp[:3].tolist() == [100, 0, 700]
    assert cola.dp[3:] == approx(cola.model[3:])
    assert cola.incremental == approx(800 + cola.model[3:].sum() - cola.baseline.sum())
    so_far = under_way.so_far(plan, [cola])
    assert so_far.shipped == approx(800 - cola.baseline[:3].sum())
    assert so_far.shipped + so_far.to_ship == approx(cola.incremental)


@pytest.mark.parametrize(
    ("spread", "figure", "shown"),
    [
        (editing.for_total, 1500, lambda sku: sku.dp.sum()),
        (editing.for_total, 800, lambda sku: sku.dp.sum()),
        (editing.for_incremental, 900, lambda sku: sku.incremental),
        (editing.for_lift_factor, 9, lambda sku: sku.lift_factor),
    ],
)
def test_a_typed_total_spreads_only_what_is_left(loading, spread, figure, shown):
    plan = review.plan(loading, "R")
    editing.set_figures(loading, plan, spread(plan, plan.sku("0001"), figure))
    cola = review.plan(loading, "R").sku("0001")
    assert shown(cola) == approx(figure, rel=0.002)
    assert cola.dp[:3].tolist() == [100, 0, 700]
    assert min(cola.edits) >= 0


@pytest.mark.parametrize("incremental", [300, 2000])
def test_a_whole_promotion_takes_a_total_in_the_list_too(loading, incremental):
    plan = review.plan(loading, "R")
    editing.set_figures(loading, plan, editing.for_promotion(plan, incremental))
    assert (opened(loading, "R"), listed(loading)["R"]) == approx((incremental,) * 2, abs=0.5)


def test_what_has_shipped_cannot_be_typed_away(loading):
    plan = review.plan(loading, "R")
    cola = plan.sku("0001")
    with pytest.raises(InputError, match="already come to 800"):
        editing.for_total(plan, cola, 790)
    with pytest.raises(InputError, match="even if nothing more is ordered"):
        editing.for_lift_factor(plan, cola, 1)
    with pytest.raises(InputError, match="even if nothing more is ordered"):
        editing.for_promotion(plan, -400)
    with pytest.raises(InputError, match=f"{monday(-1):%G-W%V} of SKU 0001 has shipped"):
        editing.set_figures(loading, plan, {("0001", -1): 5.0})


def test_two_promotions_in_one_week_count_its_shipments_once(cli, flat_file):
    lines = f"A,South,0001,{monday(-6)},25\nB,South,0001,{monday(-4)},25\n"
    import_text(cli, flat_file, "promotions", PROMOTIONS + lines)
    ship(cli, flat_file, cola={-5: 1100})
    with Workspace(flat_file) as workspace:
        first, second = (review.plan(workspace, one).skus[0] for one in "AB")
    assert first.dp.tolist() == [100, 100, 100, 100, 1100, 100, 100]
    above_baseline = 1900 - first.baseline.sum() - second.baseline[-2:].sum()
    assert first.incremental + second.incremental == approx(above_baseline)


def test_an_in_out_shipped_nothing_before_its_first_order(cli, flat_file):
    import_text(cli, flat_file, "products", "sku,reference_sku,case_pack\nGIFT,0001,10\n")
    import_text(cli, flat_file, "promotions", f"{PROMOTIONS}G,South,GIFT,{monday(0)},25\n")
    ship(cli, flat_file)
    with Workspace(flat_file) as workspace:
        plan = review.plan(workspace, "G")
        in_cases = in_units.converted(plan, workspace.units.conversion(Unit.CASES)).skus[0]
    assert plan.skus[0].model[:3].sum() > 10
    assert plan.skus[0].dp[:3].tolist() == [0, 0, 0]
    assert in_cases.incremental == approx(plan.skus[0].dp.sum() / 10) == in_cases.effect.sum()


def test_a_launch_has_one_figure_though_it_is_opened_without_the_older_skus(cli, flat_file):
    ship(cli, flat_file)
    for kind, weekly in (("sales", [50] * 5), ("shipments", [900, 20, 50, 50, 50])):
        rows = "".join(f"South,NEW,{monday(w)},{u}\n" for w, u in enumerate(weekly, -5))
        import_text(cli, flat_file, kind, "retailer,sku,week,units\n" + rows)
    import_text(cli, flat_file, "promotions", f"{PROMOTIONS}N,South,NEW,{monday(6)},25\n")
    with Workspace(flat_file) as workspace:
        assert opened(workspace, "N") == approx(listed(workspace)["N"])


def test_every_promotion_is_the_same_in_the_list_and_when_opened_after_edits(trained_file):
    random = np.random.default_rng(0)
    with Workspace(trained_file) as workspace:
        coming = overview.promotions(workspace, 0).query("status == 'Final'").sort_values("start")
        for promo_id in coming["promo_id"][:4]:
            plan = review.plan(workspace, promo_id)
            sku = plan.skus[random.integers(len(plan.skus))]
            total = sku.dp.sum() * random.uniform(1.1, 2)
            editing.set_figures(workspace, plan, editing.for_total(plan, sku, total))
        figures = listed(workspace)
        assert {one: opened(workspace, one) for one in figures.index} == approx(figures.to_dict())
