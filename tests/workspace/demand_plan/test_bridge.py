"""Each kind of change lands in its own step, and the steps add up."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from flat_company import import_text, monday

from promotool.demand_plan.versions.bridge import BridgeStep
from promotool.domain.units import Conversion
from promotool.files.erp import presets
from promotool.workspace.data_check import renaming
from promotool.workspace.demand_plan import bridges
from promotool.workspace.exports import exporting
from promotool.workspace.forecasts import forecasting
from promotool.workspace.models import training
from promotool.workspace.promotions import editing, review
from promotool.workspace.promotions.entry import entering


def export(plan):
    request = exporting.Request(exporting.horizon(plan.workspace, weeks=20), presets()[0])
    prepared = exporting.prepare(plan.workspace, request)
    exporting.write(plan.workspace, prepared, plan.workspace.path.with_name("erp.csv"))
    return int(exporting.history(plan.workspace)["id"][0])


def explained(plan, export_id, weeks=range(20), **row):
    bridge = bridges.since(plan.workspace, export_id).bridge
    shares = {plan.now + ahead: 1.0 for ahead in weeks}
    return bridge.explain(tuple(row.items()), shares, Conversion())


def nets(found):
    return {step: round(up + down, 2) for step, (up, down) in found.steps.items()}


def total(plan):
    return forecasting.table(plan.workspace, forecasting.horizon(plan.now, 20))["dp"].sum()


def change(plan, promo_id, weeks=0, **drivers):
    seen, shift = review.promotion(plan.workspace, promo_id), timedelta(weeks=weeks)
    lines = tuple(line.with_values(**drivers) for line in seen.lines)
    new = replace(seen, start=seen.start + shift, end=seen.end + shift, lines=lines)
    entering.save(plan.workspace, new, seen)


def edit(plan, promo_id, sku, units):
    editing.set_figures(plan.workspace, review.plan(plan.workspace, promo_id), {(sku, 0): units})


def new_actuals(plan, cli):
    sales = f"retailer,sku,week,units\nSouth,0002,{monday(-1)},60\n"
    import_text(cli, plan.workspace.path, "sales", sales)


def adjust(plan, cli):
    import_text(
        cli, plan.workspace.path, "adjustments", f"sku,start,percent\n0001,{monday(2)},20\n"
    )


def delist(plan, cli):
    text = f"retailer,sku,end\nSouth,0002,{monday(9)}\n"
    import_text(cli, plan.workspace.path, "listings", text)


CHANGES = {
    "adjusted": (BridgeStep.ADJUSTMENTS, adjust),
    "delisted": (BridgeStep.LISTINGS, delist),
    "new": (BridgeStep.NEW, lambda plan, _: entering.set_status(plan.workspace, ["P3"], "Final")),
    "moved": (BridgeStep.MOVED, lambda plan, _: change(plan, "P2", weeks=4)),
    "deeper": (BridgeStep.CHANGED, lambda plan, _: change(plan, "P2", price_off=40.0)),
    "deleted": (
        BridgeStep.DELETED,
        lambda plan, _: entering.set_status(plan.workspace, ["P2"], "Deleted"),
    ),
    "edited": (BridgeStep.EDITS, lambda plan, _: edit(plan, "P2", "0001", 900)),
    "typed": (BridgeStep.EDITS, lambda plan, _: plan.type({5: 2000})),
    "actuals": (BridgeStep.ACTUALS, new_actuals),
}


@pytest.mark.some_cases(3)
@pytest.mark.parametrize("name", CHANGES)
def test_one_change_is_one_step(flat, cli, name):
    (step, make), before, export_id = CHANGES[name], total(flat), export(flat)
    make(flat, cli)
    found = explained(flat, export_id)
    assert (found.before, found.after) == pytest.approx((before, total(flat)), abs=0.01)
    assert nets(found) == pytest.approx({step: total(flat) - before}, abs=0.02)
    assert found.movers["step"][0] == step


def test_the_largest_mover_names_its_promotion(flat):
    export_id = export(flat)
    change(flat, "P2", weeks=4)
    mover = explained(flat, export_id).movers.iloc[0]
    assert (mover["retailer"], mover["sku"], mover["promo_id"]) == ("South", "0001", "P2")
    assert explained(flat, export_id, retailer="North").steps == {}


def test_a_change_that_was_undone_does_not_take_the_blame(flat, cli):
    export_id = export(flat)
    change(flat, "P2", price_off=40.0)
    flat.workspace.undo()
    import_text(
        cli, flat.workspace.path, "sales", f"retailer,sku,week,units\nSouth,0001,{monday(-1)},130\n"
    )
    assert list(explained(flat, export_id).steps) == [BridgeStep.ACTUALS]


def test_a_typed_week_does_not_move_with_new_actuals(flat, cli):
    flat.type({2: 500})
    export_id = export(flat)
    new_actuals(flat, cli)
    assert explained(flat, export_id, weeks=[2]).steps == {}


def test_retraining_is_told_apart_from_what_came_with_it(trained):
    export_id, before = export(trained), total(trained)
    trained.type({10: 1})
    typed = total(trained)
    training.train(trained.workspace, "tree")
    wanted = {BridgeStep.EDITS: typed - before, BridgeStep.RETRAINING: total(trained) - typed}
    assert nets(explained(trained, export_id)) == pytest.approx(wanted, abs=0.05)


def test_an_adjustment_that_was_there_already_is_no_news(flat, cli):
    adjust(flat, cli)
    export_id = export(flat)
    delist(flat, cli)
    assert list(explained(flat, export_id).steps) == [BridgeStep.LISTINGS]
    assert (flat.shown(15), flat.shown(15, measure="adjustments")) == pytest.approx((280, 40))


def test_any_earlier_export_can_be_the_start(flat):
    first = export(flat)
    flat.type({1: 300})
    second = export(flat)
    flat.type({2: 400})
    assert [nets(explained(flat, one)) for one in (first, second)] == [
        {BridgeStep.EDITS: pytest.approx(140, abs=15)},
        {BridgeStep.EDITS: pytest.approx(120, abs=15)},
    ]


def test_a_renamed_retailer_has_not_changed(flat, cli):
    delist(flat, cli)
    export_id = export(flat)
    renaming.rename(flat.workspace, "retailer", "South", "Southern")
    assert explained(flat, export_id).steps == {}


def test_an_export_that_kept_only_its_rows_still_has_a_bridge(flat):
    export_id, before = export(flat), total(flat)
    flat.workspace.store.run("DELETE FROM snapshot_plans")
    entering.set_status(flat.workspace, ["P2"], "Deleted")
    deleted = total(flat) - before
    entering.set_status(flat.workspace, ["P3"], "Final")
    wanted = {BridgeStep.DELETED: deleted, BridgeStep.NEW: total(flat) - before - deleted}
    assert nets(explained(flat, export_id)) == pytest.approx(wanted, abs=0.02)


@pytest.mark.parametrize("seed", range(3))
def test_any_mix_of_changes_adds_up_in_any_selection(flat, cli, seed):
    random, export_id = np.random.default_rng(seed), export(flat)
    for name in random.permutation([name for name in CHANGES if name != "deleted"]):
        CHANGES[name][1](flat, cli)
    weeks = random.choice(20, 6, replace=False).tolist()
    for row in ({}, {"brand": "Fizz"}, {"retailer": "South", "sku": "0001"}):
        found = explained(flat, export_id, weeks, **row)
        steps = sum(up + down for up, down in found.steps.values())
        assert found.before + steps == pytest.approx(found.after, abs=1e-3)
        assert found.after == pytest.approx(sum(flat.shown(n, **row) for n in weeks), abs=0.01)
