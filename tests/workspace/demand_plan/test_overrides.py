"""A typed total stays as typed, and never hides what a promotion does later."""

import json
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from flat_company import import_text, monday, query

from promotool.demand_plan.periods import Periods
from promotool.domain.errors import ConflictError, InputError
from promotool.domain.units import Conversion, Unit
from promotool.store.promo_file import migrations
from promotool.workspace import Workspace
from promotool.workspace.demand_plan import overriding, reading
from promotool.workspace.forecasts import forecasting
from promotool.workspace.imports import undoing
from promotool.workspace.models import training
from promotool.workspace.promotions import editing, review
from promotool.workspace.promotions.entry import entering

SOUTH_COLA = {"retailer": "South", "sku": "0001"}
PEAK = 5
"""P2's largest order, a week before it starts."""


def forecast_of(plan, ahead):
    return forecasting.table(plan.workspace, forecasting.horizon(plan.now + ahead, 1))


@pytest.mark.some_cases(2)
@pytest.mark.parametrize("seed", range(4))
def test_any_typed_total_is_what_the_plan_and_the_forecast_then_hold(trained, seed):
    random = np.random.default_rng(seed)
    retailers = sorted(set(forecast_of(trained, 0)["retailer"]))
    for _ in range(4):
        row = {"retailer": random.choice(retailers).item()} if random.random() < 0.5 else {}
        how = {"unit": list(Unit)[random.integers(5)], "months": bool(random.integers(2))} | row
        aheads = range(1, 1 + random.integers(1, 4))
        totals = {n: round(trained.shown(n, **how) * random.uniform(0.5, 2)) for n in aheads}
        trained.type(totals, **how)
        assert {n: trained.shown(n, **how) for n in aheads} == pytest.approx(totals, abs=0.05)
    for ahead in (1, 6):
        assert trained.shown(ahead) == pytest.approx(forecast_of(trained, ahead)["dp"].sum())


def test_a_month_leaves_its_neighbours_and_its_shipped_weeks_alone(flat):
    around = [flat.shown(n, months=True) for n in (7, 9)]
    flat.type({8: 3000}, months=True)
    assert [flat.shown(n, months=True) for n in (7, 9)] == pytest.approx(around)
    flat.type({0: 5000}, months=True)
    assert query(flat.workspace.path, "SELECT min(week) FROM overrides")[0][0] >= str(monday(0))


def test_a_shipped_week_and_a_negative_total_are_refused(flat):
    with pytest.raises(InputError, match="have shipped"):
        flat.type({-1: 500})
    with pytest.raises(InputError, match="negative"):
        flat.type({1: -1})


def test_a_total_of_many_millions_is_shown_to_the_unit(flat):
    flat.type({1: 123_456_789}, sku="0001", retailer="North")
    assert flat.shown(1, sku="0001", retailer="North") == 123_456_789


def test_a_total_can_come_back_from_zero_in_proportion(flat):
    flat.type({20: 0})
    flat.type({20: 1000})
    assert flat.shown(20, sku="0001") == pytest.approx(1000 * 100 / 140, rel=0.03)


def test_it_stays_through_retraining_and_new_actuals(trained, cli):
    trained.type({1: 50_000})
    training.train(trained.workspace, "tree")
    first = forecast_of(trained, 0).iloc[0]
    sales = f"retailer,sku,week,units\n{first['retailer']},{first['sku']},{monday(-1)},1\n"
    import_text(cli, trained.workspace.path, "sales", sales)
    assert trained.shown(1) == pytest.approx(50_000)


def test_a_later_promotion_comes_on_top(flat):
    peak = flat.shown(13, sku="0002")
    flat.type({13: 100}, sku="0002")
    entering.set_status(flat.workspace, ["P3"], "Final")
    added = flat.shown(13, measure="promotions", sku="0002")
    assert (peak, added > 20) == (80, True)
    assert flat.shown(13, sku="0002") == pytest.approx(100 + added, abs=0.01)
    assert forecast_of(flat, 13).query("sku == '0002'")["dp"].sum() == pytest.approx(100 + added)


@pytest.mark.parametrize("how", ["deleted", "moved"])
def test_a_promotion_that_goes_takes_its_part_along_until_that_is_undone(flat, how):
    before = flat.shown(PEAK, **SOUTH_COLA)
    flat.type({PEAK: 1000}, **SOUTH_COLA)
    seen, later = review.promotion(flat.workspace, "P2"), timedelta(weeks=20)
    changed = {
        "deleted": {"status": "Deleted"},
        "moved": {"start": seen.start + later, "end": seen.end + later},
    }
    entering.save(flat.workspace, replace(seen, **changed[how]), seen)
    assert flat.shown(PEAK, **SOUTH_COLA) == pytest.approx(1000 * 100 / before, abs=0.01)
    flat.workspace.undo()
    assert flat.shown(PEAK, **SOUTH_COLA) == 1000
    flat.workspace.undo()
    assert flat.shown(PEAK, **SOUTH_COLA) == pytest.approx(before)


@pytest.mark.some_cases(2)
@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("promotions", f"promo_id,retailer,sku,start,status\nP2,South,0001,{monday(6)},Deleted\n"),
        ("promotions", f"promo_id,retailer,sku,start,price_off\nP2,South,0001,{monday(6)},40\n"),
        ("promotions", f"promo_id,retailer,sku,start,Coupon\nP2,South,0001,{monday(6)},yes\n"),
        ("preloads", f"retailer,sku,week,units\nSouth,0001,{monday(PEAK)},900\n"),
    ],
    ids=["cancelled", "deeper", "own driver", "ordered"],
)
def test_a_total_is_as_typed_again_once_an_import_is_undone(flat, cli, kind, text):
    workspace = flat.workspace
    flat.type({PEAK: 1500}, **SOUTH_COLA)
    before = flat.shown(PEAK, **SOUTH_COLA) - flat.shown(PEAK, measure="overrides", **SOUTH_COLA)
    import_text(cli, workspace.path, kind, text)
    added = flat.shown(PEAK, measure="promotions", **SOUTH_COLA)
    assert flat.shown(PEAK, **SOUTH_COLA) == pytest.approx(1500 * 100 / before + added, abs=0.01)
    undoing.undo(workspace, max(past.id for past in undoing.past(workspace)))
    assert flat.shown(PEAK, **SOUTH_COLA) == 1500


def test_the_promotion_follows_a_total_that_lets_go_of_it_and_takes_it_back(flat):
    def to_the_erp():
        plan = review.plan(flat.workspace, "P2")
        return plan.skus[0].erp[plan.offsets.index(-1)]

    before = to_the_erp()
    flat.type({PEAK: 1500}, **SOUTH_COLA)
    assert to_the_erp() == 1500
    entering.set_status(flat.workspace, ["P2"], "Draft")
    assert to_the_erp() == pytest.approx(1500 * 100 / before, abs=0.01)
    entering.set_status(flat.workspace, ["P2"], "Final")
    assert to_the_erp() == 1500


def test_an_upgrade_notes_what_typing_the_total_would_have(flat, cli):
    workspace = flat.workspace
    wednesday = f"P2,South,0001,{monday(6) + timedelta(2)},33.3333333333333333,1.99,yes\n"
    heading = "promo_id,retailer,sku,start,price_off,regular_price,tv\n"
    import_text(cli, workspace.path, "promotions", heading + wednesday)
    order = f"retailer,sku,week,units\nSouth,0001,{monday(4)},200.5\n"
    import_text(cli, workspace.path, "preloads", order)
    editing.set_figures(workspace, review.plan(workspace, "P2"), {("0001", -1): 700.0})
    flat.type({PEAK: 1500, PEAK + 1: 900})

    def noted():
        return list(map(json.loads, workspace.store.values("SELECT planned_as FROM overrides")))

    typed = noted()
    workspace.store.run("UPDATE overrides SET planned_as = '{}'")
    script = next(sql for sql in migrations.scripts() if "SET planned_as" in sql)
    workspace.store.run(script[script.index("UPDATE overrides SET planned_as") :])
    assert noted() == typed
    assert [plans["P2"]["edit"] for plans in typed if "P2" in plans] == [700, ""]


def test_a_later_edit_of_the_promotion_is_not_hidden(flat):
    flat.type({PEAK: round(flat.shown(PEAK, **SOUTH_COLA))}, **SOUTH_COLA)
    editing.set_figures(flat.workspace, review.plan(flat.workspace, "P2"), {("0001", -1): 5000})
    assert flat.shown(PEAK, **SOUTH_COLA) == pytest.approx(5000, abs=0.5)


def test_a_colleagues_total_is_not_overwritten_unseen(flat):
    seen = reading.read(flat.workspace)
    periods = Periods.of(seen.plan.weeks)
    flat.type({2: 300})
    with Workspace(flat.workspace.path) as other, pytest.raises(ConflictError):
        overriding.save(
            other, seen, periods, {((), periods.holding(flat.now + 2)): 9}, Conversion()
        )
    assert seen.catch_up(flat.workspace)
    assert seen.plan.weekly((), "dp", Conversion())[periods.holding(flat.now + 2)] == 300


def test_damaged_stored_figures_are_forecast_again(flat):
    flat.shown(0)
    flat.workspace.store.run("UPDATE plan_figures SET body = x'00'")
    assert flat.shown(0) == 280


def test_a_typed_total_does_not_outlast_a_delisting(flat, cli):
    flat.type({20: 560})
    import_text(cli, flat.workspace.path, "listings", f"sku,end\n0002,{monday(18)}\n")
    assert (flat.shown(20), forecast_of(flat, 20)["dp"].sum()) == (400, 400)
    with pytest.raises(InputError, match="outside a listing"):
        flat.type({20: 5}, sku="0002")
