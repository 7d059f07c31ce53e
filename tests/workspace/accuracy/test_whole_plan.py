"""The whole plan is judged week by week, on the export that stood 1, 4 and 13 weeks before.

North orders 100 of A and 40 of B every week, and South 50 of A, unless a test says otherwise.
"""

from dataclasses import replace
from datetime import datetime, time

import numpy as np
import pandas as pd
import pytest
from flat_company import monday
from mondays import NOW
from pytest import approx

from promotool.domain.schema import KINDS
from promotool.files.erp import presets
from promotool.store.change_log.changes import Change
from promotool.store.exporting import packed_exports
from promotool.store.planning import overrides
from promotool.workspace import Workspace
from promotool.workspace.accuracy import plan_text, whole_plan
from promotool.workspace.data_check import renaming
from promotool.workspace.exports import earlier_exports, exporting
from promotool.workspace.imports import importing
from promotool.workspace.models import training
from promotool.workspace.promotions import editing, review

USUAL = {("North", "A"): 100, ("North", "B"): 40, ("South", "A"): 50}


class Weeks:
    """A file that lives through the weeks, which are counted from this one."""

    def __init__(self, desk, first, kind="shipments"):
        self.desk, self.workspace, self.kind, self.week = desk, desk.workspace, kind, first - 30
        self.workspace.clock = lambda: datetime.combine(monday(self.week), time(9)).astimezone()
        desk.bring("products", "products", "sku,brand", [("A", "Fizz"), ("B", "Sunny")])
        self.until(first)

    def until(self, week, special=None):
        self.bring(USUAL | (special or {}), range(self.week, week))
        self.week = week

    def bring(self, volumes, weeks):
        rows = [(*key, NOW + w, float(units)) for key, units in volumes.items() for w in weeks]
        table = pd.DataFrame(rows, columns=["retailer", "sku", "week", "units"])
        importing.add(self.workspace, KINDS[self.kind], table, "a test")

    def type_total(self, week, units):
        key = overrides.key("North", "A", NOW + week)
        self.workspace.act("Type", [Change(overrides.TABLE, key, None, {"units": units})])

    def export(self, frozen=0, *, unplanned=False, all_weeks=False):
        weeks = exporting.horizon(self.workspace, NOW + self.week + frozen, 13)
        profile = replace(presets()[0], unplanned=unplanned)
        export = exporting.prepare(
            self.workspace, exporting.Request(weeks, profile, all_weeks=all_weeks)
        )
        exporting.deliver(self.workspace, export, "an ERP", lambda: None)
        return export

    def judged(self):
        return whole_plan.gather(self.workspace).plans


def misses(plan):
    """The units shipped, and those by which the naive, the model's and the DP forecast missed."""
    total = plan.total
    return [total["actual"], *(total["actual"] * total[f"{n}_wape"] for n in plan.forecasts)]


@pytest.mark.some_cases(1)
@pytest.mark.parametrize("kind", ["shipments", "sales"])
def test_four_cycles_and_six_exports_fill_it_and_the_last_export_of_a_week_counts(desk, kind):
    file = Weeks(desk, -4, kind)
    for week, exports in ((-3, 1), (-2, 2), (-1, 1)):
        for _ in range(exports):
            file.export()
        file.until(week)
    file.export()
    file.type_total(-1, 150)
    file.export()
    file.until(0, {("North", "A"): 160})
    plans = file.judged()
    assert list(plans) == [1, 4]
    assert misses(plans[1]) == approx([4 * 190 + 60, 60, 60, 10])
    assert misses(plans[4]) == approx([190 + 60, 60, 60, 60])
    assert plans[1].by_week()["dp_bias"].tolist() == approx([0, 0, 0, -10 / 250])
    brands = plans[1].by("brand")
    assert brands[["title", "actual"]].to_numpy().tolist() == [["Fizz", 660], ["Sunny", 160]]
    assert plans[1].by("retailer")["model_wape"].tolist() == approx([60 / 620, 0])
    assert (plans[1].edits.lines, plans[1].edits.won, plan_text.source(plans[1])) == (
        1,
        1,
        "Exports",
    )

    earlier_exports.withdraw(file.workspace, int(exporting.history(file.workspace)["id"].iloc[0]))
    assert misses(file.judged()[1])[3] == approx(60)


def test_an_edit_after_loading_began_counts(desk):
    file = Weeks(desk, -3)
    desk.bring(
        "promotions", "plan", "promo_id,retailer,sku,start,price_off", [("P", "North", "A", -1, 25)]
    )
    file.export()
    file.until(-1)
    plan = review.plan(file.workspace, "P")
    model = plan.skus[0].model[list(plan.offsets).index(0)]
    editing.set_figures(file.workspace, plan, {("A", 0): 500.0})
    file.export()
    file.until(0, {("North", "A"): 480})
    last_week = file.judged()[1].within(range(NOW - 1, NOW))
    assert misses(last_week) == approx([570, 380, 480 - model, 20])


def test_an_allowance_that_was_exported_is_judged(desk):
    file = Weeks(desk, -60)
    starts = range(-56, -13, 4)
    lines = [(f"P{week}", "North", "A", week, 25) for week in starts]
    desk.bring("promotions", "plan", "promo_id,retailer,sku,start,price_off", lines)
    file.until(-13)
    for week in starts:
        file.bring({("North", "A"): 500}, [week])
    export = file.export(unplanned=True, all_weeks=True)
    file.until(0)
    sent = export.rows.query("week == @NOW - 1")
    assert sent["unplanned"].sum() > 50
    assert file.judged()[13].forecasts["dp"].sum() == approx(sent["quantity"].sum(), abs=3)


def test_packed_monthly_exports_leave_no_week_unjudged(desk, monkeypatch):
    monkeypatch.setattr(packed_exports, "WHOLE_PLANS", 3)
    file = Weeks(desk, -25)
    for week in range(-20, 1, 5):
        file.export()
        file.until(week)
    plans = file.judged()
    assert [len(plan.judged_weeks) for plan in plans.values()] == [25, 22, 13]
    assert plan_text.source(plans[1]) == "Exports, on average 3 weeks ahead"


def test_weeks_that_an_export_skips_keep_the_earlier_one_and_an_old_one_lapses(desk):
    file = Weeks(desk, -20)
    file.export()
    file.until(-19)
    file.type_total(-19, 130)
    file.type_total(-17, 107)
    file.export(frozen=2)
    file.until(0)
    plan = file.judged()[1]
    assert plan.judged_weeks == list(range(NOW - 20, NOW - 6))
    assert misses(plan) == approx([14 * 190, 0, 0, 7])
    assert plan.age[0, :4].tolist() == [1, 2, 3, 3]


def test_a_launch_that_nobody_planned_is_a_miss_and_history_imported_later_is_not(desk):
    file = Weeks(desk, -1)
    file.export()
    file.until(0, {("North", "New"): 25})
    file.bring({("East", "A"): 70, ("South", "B"): 30}, range(-20, 0))
    assert misses(file.judged()[1]) == approx([215, 25, 25, 25])


def test_a_renamed_retailer_keeps_its_record(desk):
    file = Weeks(desk, -1)
    file.type_total(-1, 120)
    file.export()
    file.until(0)
    renaming.rename(file.workspace, "retailer", "North", "Arctic")
    found = file.judged()[1].by("retailer")
    assert found.set_index("title")["missed"].to_dict() == approx({"Arctic": 20, "South": 0})


def test_until_there_are_exports_the_replay_stands_in(trained_file):
    with Workspace(trained_file) as workspace:
        plans, scores = whole_plan.gather(workspace).plans, workspace.forecaster.model.replay.scores
    assert list(plans) == [1, 4, 13]
    for ahead, plan in plans.items():
        assert plan_text.source(plan) == "Replay from training" and np.isnan(plan.total["dp_wape"])
        errors = scores[ahead - 1].wape, scores[ahead - 1].wape_of_the_mean
        assert plan.total[["model_wape", "naive_wape"]].tolist() == approx(errors, rel=1e-5)


def test_a_file_without_shipments_is_replayed_by_the_quarter(desk):
    file = Weeks(desk, -13, "sales")
    file.until(0, {("North", "A"): 130})
    training.train(file.workspace, "regression")
    plan = file.judged()[1]
    assert misses(plan)[:3] == approx([13 * 220, 13 * 30, 13 * 30])
    assert plan_text.source(plan) == "Replay from training, on average 7 weeks ahead"
