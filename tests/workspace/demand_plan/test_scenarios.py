"""The plan with a scenario is the plan that making it Final gives."""

import numpy as np
import pandas as pd
import pytest
from flat_company import import_text, monday, query

from promotool.demand_plan.periods import Periods
from promotool.demand_plan.versions.bridge import BridgeStep
from promotool.domain.errors import ConflictError, InputError
from promotool.domain.money.budgets import Budget
from promotool.domain.units import Conversion, Unit
from promotool.workspace.demand_plan import (
    bridges,
    overriding,
    reading,
    scenario_outcomes,
    scenarios,
    versions,
)
from promotool.workspace.exports import exporting
from promotool.workspace.promotions import overview, review
from promotool.workspace.promotions.entry import entering, entry_warnings, in_bulk
from promotool.workspace.trade_spend import budgets

STATUSES = "SELECT promo_id, status FROM promotions WHERE promo_id LIKE 'S%' ORDER BY 1"


@pytest.fixture
def rivals(flat, cli):
    """Two scenarios fill the same week at South, and Deep has a second Draft."""
    text = "promo_id,retailer,sku,start,status,scenario,price_off,fixed_cost\n"
    text += f"S1,South,0002,{monday(20)},Draft,Mild,10,100\n"
    text += f"S2,South,0002,{monday(20)},Draft,Deep,40,300\n"
    text += f"S3,South,0001,{monday(21)},Draft,deep,40,200\n"
    text += f"S4,South,0001,{monday(-9)},Draft,Deep,40,900\n"  # It did not run.
    import_text(cli, flat.workspace.path, "promotions", text)
    return scenarios.listing(flat.workspace)


def written(cli, plan, *options, fails=False):
    out = plan.workspace.path.with_name("plan.csv")
    span = "--from", monday(0), "--weeks", 40
    result = cli("plan", plan.workspace.path, *span, "--out", out, *options, fails=fails)
    return result.output if fails else pd.read_csv(out)


def test_the_command_counts_only_the_named_drafts(flat, cli, rivals):
    deep, mild = rivals
    assert (deep.name, deep.promo_ids, mild.promo_ids) == ("Deep", {"S2", "S3"}, {"S1"})
    before, seen = written(cli, flat), written(cli, flat, "--scenario", "DEEP")
    assert seen["latest"].sum() > before["latest"].sum() + 100
    assert "The file has Deep, Mild" in written(cli, flat, "--scenario", "Steep", fails=True)

    scenarios.make_final(flat.workspace, deep)
    pd.testing.assert_frame_equal(written(cli, flat), seen)
    statuses = [status for _, status in query(flat.workspace.path, STATUSES)]
    assert statuses == ["Draft", "Final", "Final", "Draft"]
    flat.workspace.undo()
    assert scenarios.listing(flat.workspace) == rivals


def test_drafts_use_up_the_allowance_as_final_promotions_do(trained):
    workspace = trained.workspace
    last_year = f"status = 'Final' AND start BETWEEN '{monday(-20)}' AND '{monday(-8)}'"
    ids = [
        one
        for (one,) in query(workspace.path, f"SELECT promo_id FROM promotions WHERE {last_year}")
    ]
    version, final = versions.keep(workspace, "Before"), reading.read(workspace).plan
    in_bulk.save(workspace, in_bulk.copied_to_next_year(in_bulk.read(workspace, ids), "Again"))
    again = scenarios.named(workspace, "Again")
    seen = reading.read(workspace, scenario=again).plan
    added, used = seen.dp.sum() - final.dp.sum(), final.unplanned.sum() - seen.unplanned.sum()
    assert 0.6 * added < used < 1.2 * added

    bridge = bridges.between(workspace, version, counting=again.promo_ids).bridge
    steps = bridge.explain((), dict.fromkeys(bridge.weeks, 1.0), Conversion()).steps
    assert sum(steps[BridgeStep.UNPLANNED]) == pytest.approx(-used, rel=0.001)
    assert sum(steps[BridgeStep.NEW]) == pytest.approx(added, rel=0.1)

    scenarios.make_final(workspace, again)
    made = reading.read(workspace).plan
    np.testing.assert_allclose(made.latest.sum(axis=0), seen.latest.sum(axis=0), rtol=1e-5)


def test_each_outcome_has_its_own_gap_and_budget(flat, cli, rivals):
    span = f"South,{monday(18)},{monday(24) - monday(1).resolution}"
    import_text(cli, flat.workspace.path, "budgets", f"retailer,start,end,amount\n{span},1000\n")
    import_text(cli, flat.workspace.path, "targets", f"retailer,start,end,units\n{span},1000\n")
    final, deep, mild = (
        scenario_outcomes.of(flat.workspace, Unit.AS_IMPORTED, one)
        for one in (scenarios.FINAL, *rivals)
    )
    assert [one.balances[0].left for one in (final, deep, mild)] == [1000, 500, 900]
    years = [label for label in final.periods if "Q" not in label]
    before, after = (one.figures["South"][years].sum(axis=1) for one in (final, deep))
    assert before["Gap to the volume target"] == pytest.approx(6 * 140 - 1000)
    assert after["Promotion spend"] - before["Promotion spend"] == pytest.approx(500)
    assert after["Gap to the volume target"] > before["Gap to the volume target"] + 100
    pd.testing.assert_frame_equal(final.figures["North"], deep.figures["North"])


def overlapping(workspace):
    overview.refresh(workspace)
    rows = overview.promotions(workspace, 0)
    return sorted(rows["promo_id"][rows["reasons"].str.contains("Overlaps")])


def test_of_scenarios_for_the_same_weeks_only_the_dearest_holds_money(flat, cli, rivals):
    text = "promo_id,retailer,sku,start,status,scenario,fixed_cost\n"
    text += f"T1,South,0001,{monday(30)},Draft,Later,40\nT2,North,0001,{monday(20)},Draft,Mild,3\n"
    import_text(cli, flat.workspace.path, "promotions", text)
    budget = Budget("", "", monday(15), monday(40), 1000)
    assert budgets.afresh(flat.workspace, [budget])[0].drafted == 500 + 40 + 3


def test_rivals_do_not_overlap_until_one_is_final(flat, rivals):
    workspace, (deep, mild) = flat.workspace, rivals
    assert entry_warnings.overlaps(workspace, review.promotion(workspace, "S1")) == []
    assert overlapping(workspace) == []
    scenarios.make_final(workspace, deep)
    assert overlapping(workspace) == ["S1", "S2"]
    assert scenarios.overlaps(workspace, mild) == ["S1 with S2"]
    scenarios.delete(workspace, mild)
    assert scenarios.listing(workspace) == []


def test_a_scenario_for_next_year_does_not_lengthen_the_export(flat):
    workspace, before = flat.workspace, exporting.horizon(flat.workspace)
    in_bulk.save(workspace, in_bulk.copied_to_next_year(in_bulk.read(workspace, ["P1"]), "Later"))
    assert exporting.horizon(workspace) == before


def test_what_cannot_be_done_with_a_scenario(flat, rivals):
    workspace, (deep, mild) = flat.workspace, rivals
    seen = reading.read(workspace, scenario=deep)
    with pytest.raises(InputError, match="belongs to the Final plan"):
        overriding.save(workspace, seen, Periods.of(seen.plan.weeks), {((), 70): 5.0}, Conversion())
    with pytest.raises(InputError, match="already"):
        scenarios.rename(workspace, mild, "deep")
    scenarios.rename(workspace, mild, "Gentle")
    assert scenarios.named(workspace, "gentle").promo_ids == {"S1"}
    entering.set_status(workspace, ["S3"], "Deleted")
    with pytest.raises(ConflictError):
        scenarios.make_final(workspace, deep)
