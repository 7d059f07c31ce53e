"""The routine's steps, the key figures and the ranked needs, on round figures."""

import shutil
from datetime import date, timedelta

import numpy as np
import pytest
from flat_company import monday
from mondays import NOW, Desk

from promotool.demand_plan.periods import Periods
from promotool.domain.progress import SILENT
from promotool.domain.units import Conversion, Unit
from promotool.store.exporting import exports
from promotool.workspace import Workspace
from promotool.workspace.data_check import checking
from promotool.workspace.demand_plan import overriding, reading
from promotool.workspace.exports import earlier_exports, export_profiles, exporting
from promotool.workspace.imports import conflicts
from promotool.workspace.models.retraining import Verdict
from promotool.workspace.promotions import overview
from promotool.workspace.this_week import attention, figures, parts, routine
from promotool.workspace.this_week.need import NeedKind, ranked

PROMOTIONS = "promo_id,retailer,sku,start,status,price_off,account_volume"
_checks = {}
"""The last data check of each file, on which the next builds, as in the window."""


@pytest.fixture(scope="module")
def _original(tmp_path_factory):
    """North ships 100 a week and South 40, for 70 weeks. A case holds 10, and a unit costs 2."""
    desk = Desk(tmp_path_factory.mktemp("shop") / "plan.promo")
    desk.bring("products", "products", "sku,case_pack,list_price", [("A", 10, 2)])
    desk.weekly("shipments", "North", "A", 100, range(-70, 0))
    desk.weekly("shipments", "South", "A", 40, range(-70, 0))
    desk.bring("promotions", "list", PROMOTIONS, [("P1", "North", "A", 5, "Final", 20, "")])
    overview.refresh(desk.workspace)
    desk.workspace.close()
    return desk.file


@pytest.fixture
def shop(_original, tmp_path):
    desk = Desk(shutil.copytree(_original.parent, tmp_path / "shop") / _original.name)
    yield desk
    desk.workspace.close()


def steps(workspace, *, is_trained=True):
    """Each step as its standing, its action and its words."""
    overview.refresh(workspace)
    wanted, earlier = (
        (p for p in parts.PARTS if p is not parts.ACCURACY),
        _checks.get(workspace.path),
    )
    read = {p.name: parts.read(workspace, p, Unit.AS_IMPORTED, earlier, SILENT) for p in wanted}
    _checks[workspace.path] = read["checked"].report
    if is_trained:
        read["training"] = Verdict(False, "")
    found = routine.steps(routine.Facts(workspace.today, workspace.planning_week(), **read))
    return {name: f"{s.standing.name} {s.action.name} {s.words}" for name, s in found.items()}


def export(desk):
    workspace = desk.workspace
    profile = export_profiles.named(workspace, export_profiles.last_used(workspace))
    prepared = exporting.prepare(
        workspace, exporting.Request(exporting.horizon(workspace), profile)
    )
    exporting.write(workspace, prepared, desk.file.with_name("erp.csv"))


def a_week_later(workspace):
    then = workspace.clock() + timedelta(weeks=1)
    workspace.clock = lambda: then


def test_the_export_is_done_for_a_colleague_too_until_the_figures_move(shop):
    assert steps(shop.workspace, is_trained=False)["Refresh"] == "NEXT TRAIN Training is due"
    assert steps(shop.workspace)["Export"] == "NEXT EXPORT Nothing sent yet"
    export(shop)
    with Workspace(shop.file) as colleague:
        assert [one.split()[0] for one in steps(colleague).values()] == ["DONE"] * 4
    shop.bring("promotions", "drafts", PROMOTIONS, [("D1", "South", "A", 8, "Draft", 20, "")])
    assert steps(shop.workspace)["Export"].startswith("DONE EXPORT Sent today")
    shop.change("P1", price_off=30)
    assert steps(shop.workspace)["Export"] == "NEXT EXPORT Changed since it was sent"
    export_id = int(exporting.history(shop.workspace)["id"][0])
    with shop.workspace.store.writing():
        exports.set_state(shop.workspace.store, export_id, exports.BEGUN)
    assert steps(shop.workspace)["Export"] == "NEXT EXPORT The last one broke off"
    earlier_exports.withdraw(shop.workspace, export_id)
    assert steps(shop.workspace)["Export"] == "NEXT EXPORT Nothing sent yet"


def test_a_new_monday_begins_again_and_late_data_does_not_hold_it_up(shop):
    export(shop)
    a_week_later(workspace := shop.workspace)
    found = steps(workspace)
    assert found["Refresh"] == f"NEXT REFRESH Actuals end in {monday(-1):%G-W%V}"
    assert found["Export"].startswith("TO_DO EXPORT Last sent")
    rows = [("North", "A", week, 100) for week in range(-70, 1)]
    shop.save("shipments North", "retailer,sku,week,units", rows)
    assert steps(workspace)["Refresh"] == "NEXT REFRESH 1 changed file"
    shop.refresh()
    found = steps(workspace)
    assert found["Refresh"] == "REMARK REFRESH Late data: South"
    assert found["Export"].startswith("NEXT")
    a_week_later(workspace)
    export(shop)
    assert steps(workspace)["Refresh"] == f"REMARK REFRESH Actuals end in {monday(0):%G-W%V}"


def test_conflicts_findings_and_flags_come_in_turn_and_are_ranked_together(shop):
    workspace = shop.workspace
    shop.change("P1", price_off=30)
    listed = [("P1", "North", "A", 5, "Final", 25, ""), ("P2", "South", "A", 7, "Final", 10, 1)]
    shop.bring("promotions", "list", PROMOTIONS, listed)
    shop.weekly("shipments", "North", "A", 1100, [-20], "peak")
    assert steps(workspace)["Check"] == "NEXT DECIDE_CONFLICTS 1 conflict to decide"
    needs = ranked(
        attention.in_plans(workspace, Unit.CASES).needs
        + attention.in_data(workspace, Unit.CASES, None, SILENT).needs
    )
    assert [one.kind for one in needs] == [NeedKind.FINDING, NeedKind.CONFLICT, NeedKind.PROMOTION]
    assert needs[0].at_stake == pytest.approx(100) and needs[1].at_stake > needs[2].at_stake > 0
    conflicts.keep_ours(workspace, shop.conflicts)
    assert steps(workspace)["Check"] == "NEXT OPEN_FINDINGS 1 finding in the data"
    export(shop)
    found = steps(workspace)
    assert found["Check"] == "REMARK OPEN_FINDINGS 1 older finding"
    assert found["Review"] == "NEXT START_REVIEW 1 promotion needs you"
    checking.dismiss(workspace, checking.findings(workspace))
    assert steps(workspace)["Check"] == "DONE OPEN_FINDINGS Nothing looks wrong"


def test_a_conflict_over_a_typed_total_has_their_difference_at_stake(shop):
    total = "dp", "totals", "retailer,sku,week,units"
    shop.bring(*total, [("South", "A", 9, 500)])
    seen = reading.read(shop.workspace)
    typed = {((("retailer", "South"),), NOW + 9 - seen.plan.weeks.start): 600}
    overriding.save(shop.workspace, seen, Periods.of(seen.plan.weeks), typed, Conversion())
    shop.bring(*total, [("South", "A", 9, 900)])
    (need,) = attention.in_plans(shop.workspace, Unit.CASES).needs
    assert (need.kind, need.at_stake) == (NeedKind.CONFLICT, pytest.approx(30))


def test_no_step_is_next_while_an_earlier_one_is_being_read(shop):
    planned = attention.in_plans(shop.workspace, Unit.AS_IMPORTED)
    plan = figures.of_plan(shop.workspace, Unit.AS_IMPORTED, SILENT)
    found = routine.steps(routine.Facts(date.today(), NOW, planned=planned, plan=plan))
    assert [s.standing.name for s in found.values()] == ["UNKNOWN", "UNKNOWN", "DONE", "TO_DO"]


def test_the_key_figures_are_the_plans_own(shop):
    shop.change("P1", status="Deleted")
    export(shop)
    year = monday(0).year
    days = (date(year + 1, 1, 1) - date(year, 1, 1)).days
    shop.bring(
        "targets", "targets", "from,to,units", [(f"{year}-01-01", f"{year}-12-31", 25 * days)]
    )
    shop.bring(
        "budgets", "budgets", "start,end,amount", [(-9, 1, 500), (2, 12, 800), (13, 25, 900)]
    )
    shop.bring("dp", "typed", "retailer,sku,week,units", [("North", "A", 12, 282)])
    found = figures.of_plan(shop.workspace, Unit.CASES, SILENT)
    assert (found.unit, found.coming) == ("cases", pytest.approx((13 * 140 + 182) / 10))
    assert found.export.change == pytest.approx(0.1)
    typed = 182 * np.mean([(monday(12) + timedelta(days=d)).year == year for d in range(7)])
    assert found.year.latest == pytest.approx((20 * days + typed) / 10)
    assert found.year.on_target == pytest.approx(-0.2 + typed / 25 / days)
    assert found.budget.left == 800
    assert found.weeks == range(NOW - 13, NOW + 39)
    assert found.stack["shipped"].tolist() == [14] * 13 + [0] * 39


def test_only_what_an_action_touches_is_read_again(shop):
    workspace = shop.workspace
    then = parts.stamp(workspace, Unit.AS_IMPORTED)
    shop.change("P1", price_off=30)
    now = parts.stamp(workspace, Unit.AS_IMPORTED)
    assert [p for p in parts.PARTS if parts.is_fresh(workspace, p, then, now)] == [parts.ACCURACY]
    assert not parts.is_fresh(workspace, parts.ACCURACY, now, parts.stamp(workspace, Unit.CASES))
