"""An edit is forecast from the baselines of the forecast before it, and nothing else is."""

import numpy as np
from flat_company import import_text, monday
from pandas.testing import assert_frame_equal

from promotool.workspace import Workspace
from promotool.workspace.promotions import editing, overview, review


def test_it_gives_what_a_whole_new_forecast_gives(trained_file):
    with Workspace(trained_file) as workspace:
        coming = overview.promotions(workspace, visit=0)["promo_id"]
        plans = (review.plan(workspace, promo_id) for promo_id in coming)
        plan = next(plan for plan in plans if plan.skus != plan.promoted)
        promo_id, applied = plan.promotion.promo_id, plan.outlook.applied
        for sku, units in ((plan.skus[0], 999.0), (plan.skus[-1], 5.0), (plan.skus[0], None)):
            editing.set_figures(workspace, plan, {(sku.sku, plan.offsets[-1]): units})
            plan = review.plan(workspace, promo_id)
            assert plan.outlook.applied is applied
            with Workspace(trained_file) as afresh:
                whole = review.plan(afresh, promo_id).outlook.forecast
            for table in ("lines", "effects", "series"):
                assert_frame_equal(getattr(plan.outlook.forecast, table), getattr(whole, table))
            np.testing.assert_equal(plan.outlook.forecast.volumes, whole.volumes)


def test_new_sales_beside_an_edit_give_a_new_baseline(cli, flat_file):
    with Workspace(flat_file) as workspace:
        editing.set_figures(workspace, review.plan(workspace, "P2"), {("0001", 0): 300.0})
        sales = "".join(f"South,0001,{monday(week)},500\n" for week in range(-20, 0))
        import_text(cli, flat_file, "sales", "retailer,sku,week,units\n" + sales)
        assert round(review.plan(workspace, "P2").skus[0].baseline[0]) == 500
