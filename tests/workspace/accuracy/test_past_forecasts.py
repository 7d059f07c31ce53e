"""A promotion is edited and exported, and then its actuals arrive.

Shoppers buy 100 bottles a week, and the retailer orders 10 cases. The planner adds 30 cases.
"""

from datetime import datetime, time

import pandas as pd
import pytest
from flat_company import FLAT_FILES, import_text, monday
from pytest import approx

from promotool.workspace import Workspace
from promotool.workspace.accuracy import past_forecasts, planned_lines
from promotool.workspace.accuracy.scoring import ValueAdded
from promotool.workspace.forecasts import totals
from promotool.workspace.promotions import editing, review

N = -8


@pytest.fixture
def judged(cli, tmp_path):
    file = tmp_path / "past.promo"

    def actuals(weeks, unordered=None):
        for kind, usual, peak in (("sales", 100, 300), ("shipments", 10, 30)):
            rows = (f"North,0001,{monday(w)},{peak if w == N else usual}\n" for w in weeks)
            if kind == "shipments":
                rows = [row for row, w in zip(rows, weeks, strict=True) if w != unordered]
                rows += [f"North,0002,{monday(w)},40\n" for w in weeks]
            import_text(cli, file, kind, "retailer,sku,week,units\n" + "".join(rows))

    import_text(cli, file, "products", FLAT_FILES["products"])
    actuals(range(-40, N - 4))
    columns = "promo_id,retailer,sku,start,status,price_off,rebate,fixed_cost\n"
    import_text(cli, file, "promotions", f"{columns}P,North,0001,{monday(N)},Final,25,0.30,10\n")
    with Workspace(file) as workspace:
        workspace.clock = lambda: datetime.combine(monday(N - 4), time()).astimezone()
        plan = review.plan(workspace, "P")
        editing.set_figures(workspace, plan, editing.for_incremental(plan, plan.skus[0], 30))
    cli("export", file, "--out", tmp_path / "erp.csv", "--from", monday(N - 4), "--weeks", 13)

    def with_actuals_until(last_week, unordered=None):
        actuals(range(N - 4, last_week + 1), unordered)
        with Workspace(file) as workspace:
            totals.refresh(workspace.forecaster)
            return past_forecasts.gather(workspace)

    return with_actuals_until


def test_an_edit_in_cases_is_judged_and_priced_in_bottles(judged):
    past = judged(-1)
    assert past.consumer[["baseline", "dp", "actual"]].to_numpy()[0] == approx([100, 400, 300])
    assert past.shipments[["baseline", "dp", "actual"]].to_numpy()[0] == approx([70, 100, 90])
    (result,) = past.results.itertuples()
    assert result.planned.margin == approx(300 * 1.20 - 400 * 0.30 - 10)
    assert result.actual.margin == approx(200 * 1.20 - 300 * 0.30 - 10)


def test_an_edit_sells_no_more_than_it_ships(flat_file):
    """The dip has nearly used up the model's extra shipments, so they are no measure."""
    line = {"retailer": "North", "sku": "0001", "consumer_baseline": 100.0, "consumer": 130.0}
    exported = pd.DataFrame([line | {"incremental": 3.0, "dp_incremental": 10_003.0}])
    with Workspace(flat_file) as workspace:
        assert planned_lines.dp_consumer(workspace, exported, [False]) == approx([10_130])


def test_shipments_are_not_judged_while_a_late_order_may_still_come(judged):
    past = judged(N + 1)
    assert (len(past.consumer), len(past.shipments)) == (1, 0)


def test_a_week_without_an_order_is_judged_as_zero(judged):
    weekly = judged(-1, unordered=N + 2).weekly.set_index("offset")["actual"]
    assert weekly.to_dict() == {-3: 10, -2: 10, -1: 10, 0: 30, 1: 10, 2: 0, 3: 10}


def test_a_tie_with_the_model_is_no_win():
    lines = pd.DataFrame({"promo_id": ["won", "tied", "lost"], "sku": "0001", "actual": 100})
    found = ValueAdded.of(lines.assign(model=80, dp=[95, 120, 50]), "dp")
    assert (found.lines, found.won, found.person, found.model) == approx((3, 1, 0.75, 0.8))
