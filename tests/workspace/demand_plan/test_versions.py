"""A version is the plan as it stood, whatever happens to the file later."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from flat_company import import_text, monday, query

from promotool.demand_plan import packing
from promotool.demand_plan.versions.bridge import BridgeStep
from promotool.domain.errors import InputError
from promotool.domain.units import Unit
from promotool.files.erp import presets
from promotool.store.change_log.changes import Change
from promotool.workspace import settings
from promotool.workspace.data_check import corrections, renaming
from promotool.workspace.demand_plan import bridges, kept_plans, reading, versions
from promotool.workspace.exports import exporting
from promotool.workspace.models import training
from promotool.workspace.promotions.entry import entering, in_bulk

QUIET = range(-10, 0)
"""In these weeks from now, each retailer sold 100 of SKU 0001 and 40 of SKU 0002."""


def explained(plan, earlier, later=None, weeks=range(40), unit=Unit.AS_IMPORTED, **row):
    bridge = bridges.between(plan.workspace, earlier, later).bridge
    shares = {plan.now + ahead: 1.0 for ahead in weeks}
    found = bridge.explain(tuple(row.items()), shares, plan.workspace.units.conversion(unit))
    assert found.before + sum(nets(found).values()) == pytest.approx(found.after, abs=1)
    return found


def nets(found):
    return {step: round(up + down) for step, (up, down) in found.steps.items()}


def kept_volumes(plan, version):
    """Return what a version has for each series in the second week from now."""
    kept = kept_plans.read(plan.workspace, version).within(range(plan.now + 1, plan.now + 2))
    return dict(zip(kept.series, kept.latest[:, 0].round(1).tolist(), strict=True))


def load(plan, cli, kind, text):
    import_text(cli, plan.workspace.path, kind, text)


def ship(plan, cli, **by_retailer):
    """Give the SKUs cases of 10 and 4, and retailers shipments: what they sold over a divisor."""
    load(plan, cli, "products", "sku,case_pack\n0001,10\n0002,4\n")
    rows = [
        f"{retailer},{sku},{monday(week)},{10 if in_cases else units}\n"
        for retailer, in_cases in by_retailer.items()
        for sku, units in (("0001", 100), ("0002", 40))
        for week in range(-20, 0)
    ]
    load(plan, cli, "shipments", "retailer,sku,week,units\n" + "".join(rows))


def test_a_version_is_the_plan_on_show_and_nothing_has_changed_since(trained):
    trained.type({20: 90_000})
    version, plan = versions.keep(trained.workspace, "Budget"), reading.read(trained.workspace).plan
    kept = kept_plans.read(trained.workspace, version)
    assert kept.weeks == plan.weeks and kept.unplanned.sum() > 0
    shown = dict(zip(zip(plan.retailer, plan.sku, strict=True), plan.latest, strict=True))
    np.testing.assert_allclose(kept.latest, [shown[key] for key in kept.series], atol=0.03)
    for unit in (Unit.AS_IMPORTED, Unit.MONEY):
        found = explained(trained, version, unit=unit)
        assert (found.steps, len(found.movers), found.before) == ({}, 0, pytest.approx(found.after))


def test_two_versions_differ_only_by_what_happened_between_them(flat, cli):
    workspace = flat.workspace
    first = versions.keep(workspace, "May")
    load(flat, cli, "adjustments", f"retailer,sku,start,percent\nSouth,0002,{monday(0)},50\n")
    entering.set_status(workspace, ["P3"], "Final")
    second, expected = versions.keep(workspace, "June"), nets(explained(flat, first))
    assert list(expected) == [BridgeStep.NEW, BridgeStep.ADJUSTMENTS]
    assert expected[BridgeStep.ADJUSTMENTS] == 40 * 20

    in_bulk.save(workspace, in_bulk.moved(in_bulk.read(workspace, ["P3"]), 2))
    entering.set_status(workspace, ["P1"], "Deleted")
    load(flat, cli, "adjustments", f"retailer,sku,start,percent\nSouth,0002,{monday(0)},10\n")
    load(flat, cli, "sales", f"retailer,sku,week,units\nSouth,0002,{monday(0)},400\n")
    assert nets(explained(flat, first, second)) == expected
    with pytest.raises(InputError, match="earlier plan with the later"):
        bridges.between(workspace, second, first)


def test_retraining_between_two_versions_is_its_own_step(flat):
    first = versions.keep(flat.workspace, "Starter")
    entering.set_status(flat.workspace, ["P3"], "Final")
    training.train(flat.workspace, "regression")
    second = versions.keep(flat.workspace, "Trained")
    assert nets(explained(flat, first, second)) == nets(explained(flat, first))


def test_weeks_that_have_shipped_since_differ_by_their_actuals(flat, cli):
    version = versions.keep(flat.workspace, "Budget")
    load(flat, cli, "sales", f"retailer,sku,week,units\nSouth,0002,{monday(0)},55\n")
    found = explained(flat, version, weeks=range(-5, 1), retailer="South", sku="0002")
    assert (found.before, nets(found)) == (6 * 40, {BridgeStep.ACTUALS: 15})


def test_a_version_and_an_export_are_compared_either_way_round(flat):
    workspace = flat.workspace
    first = versions.keep(workspace, "Before")
    flat.type({1: 300})
    request = exporting.Request(exporting.horizon(workspace), presets()[0])
    exporting.write(
        workspace, exporting.prepare(workspace, request), workspace.path.parent / "e.csv"
    )
    flat.type({0: 330})
    versions.keep(workspace, "After")
    last, export, _ = kept_plans.listing(workspace)
    assert nets(explained(flat, first, export)) == {BridgeStep.EDITS: 20}
    assert nets(explained(flat, export, last)) == {BridgeStep.EDITS: 50}
    assert "no allowance" in bridges.between(workspace, export, last).note
    assert kept_plans.as_of(workspace, workspace.today) == last
    assert kept_plans.as_of(workspace, workspace.today - timedelta(days=1)) is None


def test_in_money_a_version_keeps_its_prices(flat, cli):
    version = versions.keep(flat.workspace, "Budget")
    load(flat, cli, "prices", f"sku,start,list_price\n0001,{monday(1)},2.50\n")
    found = explained(flat, version, weeks=range(3), unit=Unit.MONEY, retailer="South", sku="0001")
    assert (found.before, nets(found)) == (3 * 100 * 2.00, {BridgeStep.PRICES: 2 * 100 * 0.50})


def test_names_may_be_swapped_merged_and_removed(flat):
    workspace, version = flat.workspace, versions.keep(flat.workspace, "Budget")
    for old, new in (("0001", "x"), ("0002", "0001"), ("x", "0002")):
        renaming.rename(workspace, "sku", old, new)
    assert kept_volumes(flat, version)["North", "0002"] == 100
    assert explained(flat, version).steps == {}
    renaming.merge(workspace, "retailer", "South", "North")
    assert kept_volumes(flat, version) == {("North", "0002"): 200, ("North", "0001"): 80}
    renaming.remove(workspace, "sku", ["0001"])
    assert explained(flat, version, weeks=QUIET).before == 10 * 280


def test_a_double_that_was_merged_away_counts_once(flat):
    version = versions.keep(flat.workspace, "Budget")
    renaming.merge(flat.workspace, "retailer", "South", "North", add_up=False)
    assert kept_volumes(flat, version) == {("North", "0001"): 100, ("North", "0002"): 40}


def test_a_retailer_in_cases_is_merged_into_one_in_units(flat, cli):
    ship(flat, cli, North=False, South=True)
    version = versions.keep(flat.workspace, "Budget")
    assert kept_volumes(flat, version)["South", "0001"] == 10
    renaming.merge(flat.workspace, "retailer", "South", "North")
    assert kept_volumes(flat, version) == {("North", "0001"): 200, ("North", "0002"): 80}
    found = explained(flat, version, weeks=QUIET, unit=Unit.MONEY, sku="0001")
    assert (found.before, found.steps) == (10 * 200 * 2.00, {})


def test_a_history_that_is_converted_to_cases_takes_the_version_along(flat, cli):
    ship(flat, cli, North=False, South=False)
    version = versions.keep(flat.workspace, "Budget")
    span = corrections.Span("shipments", "South", "", range(flat.now - 20, flat.now))
    corrections.convert(flat.workspace, span, {"0001": 1 / 10, "0002": 1 / 4})
    assert kept_volumes(flat, version)["South", "0002"] == 10
    found = explained(flat, version, weeks=range(-3, 2), unit=Unit.UNITS)
    assert (found.before, found.steps) == (5 * 280, {})


def test_a_setting_relabels_shipments_but_converts_what_rests_on_sales(flat, cli):
    ship(flat, cli, North=False)
    workspace, version = flat.workspace, versions.keep(flat.workspace, "Budget")
    seen = settings.current(workspace)
    settings.save(workspace, replace(seen, shipment_unit="cases"), seen)
    found = kept_volumes(flat, version)
    assert (found["North", "0001"], found["South", "0001"]) == (100, 10)
    assert explained(flat, version, weeks=range(-3, 2)).steps == {}
    workspace.act("Repack", [Change("products", {"sku": "0001"}, {}, {"case_pack": 20})])
    assert kept_volumes(flat, version)["South", "0001"] == 5


def test_naming_renaming_and_deleting_can_be_undone(flat):
    workspace = flat.workspace
    budget = versions.keep(workspace, "  Budget   2027 ")
    for name, why in (("budget 2027", "already"), (" ", "a name"), ("x" * 61, "at most")):
        with pytest.raises(InputError, match=why):
            versions.keep(workspace, name)
    versions.rename(workspace, budget, "BUDGET 2027")
    versions.delete(workspace, versions.listing(workspace)[0])
    with pytest.raises(InputError, match="has been deleted"):
        bridges.between(workspace, budget)
    versions.keep(workspace, "Other")
    for _ in range(3):
        workspace.undo()
    assert versions.listing(workspace) == [budget]
    assert kept_volumes(flat, budget)["North", "0001"] == 100

    later = workspace.clock() + timedelta(days=8)
    workspace.clock = lambda: later
    versions.keep(workspace, "Next week")
    assert query(workspace.path, "SELECT count(*) FROM version_plans") == [(2,)]


def test_compact_figures_come_back_to_their_decimals():
    values = np.random.default_rng(0).normal(size=(6, 9)) * 10.0 ** np.arange(-1, 11, 2)[:, None]
    arrays = {"some": values, "none": np.empty(0), "zeros": np.zeros((2, 2))}
    found = packing.unpacked(packing.packed(arrays, exact=True, decimals=dict.fromkeys(arrays, 2)))
    for name, given in arrays.items():
        np.testing.assert_array_equal(found[name], given.round(2))
