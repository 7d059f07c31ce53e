"""A total spreads over the weeks that are still open, and an edit outlives its model."""

from dataclasses import replace

import numpy as np
import pytest
from flat_company import import_text, monday

from promotool.domain.errors import InputError
from promotool.domain.progress import SILENT
from promotool.forecast import starter_model
from promotool.forecast.lift.cannibalization import Pairs
from promotool.workspace import Workspace
from promotool.workspace.forecasts import forecasting
from promotool.workspace.forecasts.forecaster import Forecaster
from promotool.workspace.promotions import editing, review


def running(cli, file, starts, shipped_until=None):
    plan = f"promo_id,retailer,sku,start,price_off\nR,South,0001,{monday(starts)},25\n"
    import_text(cli, file, "promotions", plan)
    if shipped_until is not None:
        rows = "".join(f"South,0001,{monday(w)},100\n" for w in range(-20, shipped_until + 1))
        import_text(cli, file, "shipments", "retailer,sku,week,units\n" + rows)
    return Workspace(file)


@pytest.mark.some_cases(3)
@pytest.mark.parametrize("shipped_until", [None, -3, -1])
@pytest.mark.parametrize("starts", [-2, 0, 1])
@pytest.mark.parametrize("change", [-150, 400])
def test_a_total_leaves_the_weeks_that_have_shipped(cli, flat_file, starts, shipped_until, change):
    with running(cli, flat_file, starts, shipped_until) as workspace:
        plan = review.plan(workspace, "R")
        before, is_past = plan.skus[0].dp, np.array(plan.offsets) + starts < 0
        figures = editing.for_total(plan, plan.skus[0], round(before.sum()) + change)
        editing.set_figures(workspace, plan, figures)
        after = review.plan(workspace, "R").skus[0].dp
    assert after[is_past] == pytest.approx(before[is_past])
    assert after.sum() == pytest.approx(before.sum() + change, abs=1)
    assert ((after - before) * np.sign(change)).min() > -1


@pytest.mark.parametrize(("starts", "why"), [(0, "already come to"), (-9, "All these weeks")])
def test_a_total_cannot_take_back_what_has_shipped(cli, flat_file, starts, why):
    with running(cli, flat_file, starts) as workspace:
        plan = review.plan(workspace, "R")
        with pytest.raises(InputError, match=why):
            editing.for_total(plan, plan.skus[0], 50)


def test_an_edit_on_a_cannibalized_sku_outlives_its_pair(flat_file, monkeypatch):
    names = (np.array([name], object) for name in ("South", "0001", "0002"))
    pair = Pairs(*names, *(np.array([value]) for value in (0.5, 1.0, 9.0, True)))
    with monkeypatch.context() as patch, Workspace(flat_file) as workspace:
        patch.setattr(Forecaster, "model", replace(starter_model(), pairs=pair))
        editing.set_figures(workspace, review.plan(workspace, "P2"), {("0002", 0): 7.0})
    with Workspace(flat_file) as workspace:
        plan = review.plan(workspace, "P2")
        assert plan.sku("0002").dp.tolist() == pytest.approx([40, 40, 40, 7, 40, 40, 40])
        table = forecasting.table(workspace, forecasting.horizon(plan.promotion.week, 1), SILENT)
        assert table.set_index(["retailer", "sku"]).loc[("South", "0002"), "dp"] == 7
        editing.set_figures(workspace, plan, editing.resetting(plan, plan.sku("0002")))
        assert review.plan(workspace, "P2").sku("0002") is None
