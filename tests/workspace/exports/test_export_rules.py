"""What reaches the ERP, checked by hand on the flat company and its starter model."""

from math import exp

import numpy as np
import pandas as pd
import pytest
from flat_company import exported, import_text, monday
from hypothesis import given, settings
from hypothesis import strategies as st

from promotool.domain.progress import SILENT
from promotool.domain.rounding import whole_units
from promotool.workspace import Workspace, restoring
from promotool.workspace.exports import exporting
from promotool.workspace.promotions import editing, review

LIFT = exp(0.050 + 0.017 * 25 + 0.402)  # Kock's "Other" group at 25% off with a leaflet
LINES = "promo_id,retailer,sku,start,status,price_off,leaflet\n"


@pytest.fixture
def export(cli, flat_file):
    def run(*options, series=("North", "0001")):
        out = flat_file.with_name("erp.csv")
        cli("export", flat_file, "--out", out, *options)
        return {week: units for (*key, week), units in exported(out).items() if (*key,) == series}

    return run


def uplift(quantities, baseline=100):
    return sum(quantities.values()) - baseline * len(quantities)


def edit(file, figures):
    with Workspace(file) as workspace:
        editing.set_figures(workspace, review.plan(workspace, "P1"), figures)


def test_the_export_holds_the_baseline_plus_the_incremental_volume(export):
    quantities = export()
    assert set(quantities) == {monday(week) for week in range(2, 9)}
    assert uplift(quantities) == round(100 * (LIFT - 1))


def test_overlapping_promotions_count_the_baseline_once(cli, flat_file, export):
    alone = export()
    import_text(cli, flat_file, "promotions", f"{LINES}P9,North,0001,{monday(6)},Final,25,mid\n")
    both = export()
    assert uplift(both) == round(2 * 100 * (LIFT - 1))
    assert both[monday(4)] == pytest.approx(alone[monday(4)] + alone[monday(3)] - 100, abs=2)


def test_drafts_count_only_on_request(export):
    orange = ("North", "0002")
    assert monday(14) not in export(series=orange)
    assert export("--drafts", series=orange)[monday(13)] > 40


def test_an_edit_survives_new_data_and_retraining(cli, trained_file):
    with Workspace(trained_file) as workspace:
        lines = workspace.forecaster.whole_file(SILENT).lines
        promo_id = lines[lines["counts"]].sort_values("start")["promo_id"].iloc[-1]
        before = review.plan(workspace, promo_id)
        sku, retailer = before.skus[0].sku, before.promotion.retailer
        editing.set_figures(workspace, before, {(sku, 0): 4321.0})
    import_text(
        cli, trained_file, "sales", f"retailer,sku,week,units\n{retailer},{sku},{monday(-1)},9\n"
    )
    cli("train", trained_file, "--model", "tree")
    with Workspace(trained_file) as workspace:
        after = review.plan(workspace, promo_id)
    week_n = after.offsets.index(0)
    assert after.skus[0].dp[week_n] == pytest.approx(4321)
    assert after.skus[0].model[week_n] != before.skus[0].model[before.offsets.index(0)]


def test_edits_move_with_their_promotion(cli, flat_file, export):
    edit(flat_file, {("0001", -1): 777.0})
    import_text(cli, flat_file, "promotions", f"{LINES}P1,North,0001,{monday(20)},Final,25,mid\n")
    assert export()[monday(19)] == 777


@pytest.mark.some_cases(2)
@pytest.mark.parametrize(("week", "status"), [(20, "Final"), (5, "Deleted"), (5, "Draft")])
def test_the_peak_of_a_moved_or_withdrawn_promotion_is_cleared(
    cli, flat_file, export, week, status
):
    old = export()
    assert max(old.values()) > 150
    line = f"P1,North,0001,{monday(week)},{status},25,mid\n"
    import_text(cli, flat_file, "promotions", LINES + line)
    # Twice, since the first file may never have been uploaded.
    for options in ((), ("--from", monday(15), "--weeks", 10)):
        new = export(*options)
        assert {week: new[week] for week in old} == dict.fromkeys(old, 100)
        assert uplift(new) == (round(100 * (LIFT - 1)) if status == "Final" else 0)


def test_a_promotion_moved_to_another_retailer_is_cleared_at_the_first(cli, flat_file, export):
    old = export()
    import_text(cli, flat_file, "promotions", f"{LINES}P1,South,0001,{monday(5)},Final,25,mid\n")
    assert export("--from", monday(30), "--weeks", 1) == dict.fromkeys(old, 100)


def test_a_pre_loading_order_takes_its_week_and_keeps_the_total(cli, flat_file, export):
    before = export()
    import_text(
        cli, flat_file, "preloads", f"retailer,sku,week,units\nNorth,0001,{monday(3)},222\n"
    )
    after = export()
    assert (after[monday(3)], uplift(after)) == (222, uplift(before))


def test_a_typed_lift_leaves_announced_orders_and_untouched_weeks(cli, flat_file, export):
    import_text(
        cli, flat_file, "preloads", f"retailer,sku,week,units\nNorth,0001,{monday(3)},150\n"
    )
    with Workspace(flat_file) as workspace:
        plan = review.plan(workspace, "P1")
        editing.set_figures(workspace, plan, editing.for_lift_factor(plan, plan.skus[0], 3))
    assert (export()[monday(3)], uplift(export())) == (150, 200)
    import_text(
        cli, flat_file, "shipments", f"retailer,sku,week,baseline\nNorth,0001,{monday(2)},7\n"
    )
    assert export()[monday(2)] == 7


def test_a_peak_is_still_cleared_after_a_restore(cli, flat_file, export):
    import_text(cli, flat_file, "promotions", f"{LINES}P9,North,0001,{monday(25)},Final,25,mid\n")
    assert export()[monday(24)] > 150
    with Workspace(flat_file) as workspace:
        for _ in range(2):
            restoring.restore(workspace, restoring.available(workspace)[-1])
        assert len(exporting.history(workspace)) == 1
    assert export()[monday(24)] == 100


def test_an_erp_baseline_wins(cli, flat_file, export):
    rows = "".join(f"North,0001,{monday(week)},1000\n" for week in range(12))
    import_text(cli, flat_file, "shipments", "retailer,sku,week,baseline\n" + rows)
    assert uplift(export(), 1000) == round(1000 * (LIFT - 1))


def test_a_profile_without_retailers_sums_all_of_them(cli, flat_file):
    out = flat_file.with_name("erp.xlsx")
    constants = ("Demand Forecast Name=PROMO", "Location Code=", "Unit of Measure Code=PCS")
    options = [word for constant in constants for word in ("--constant", constant)]
    cli("export", flat_file, "--out", out, "--profile", "business central", *options)
    table = pd.read_excel(out, engine="calamine", header=2, dtype={"Item No.": str})
    assert table.groupby("Item No.")["Forecast Quantity"].first().to_dict() == {
        "0001": 200,
        "0002": 80,
    }


def test_the_export_agrees_with_the_forecast(cli, trained_file):
    erp, full = trained_file.with_name("erp.csv"), trained_file.with_name("forecast.csv")
    weeks = ("--from", monday(0), "--weeks", 13)
    cli("export", trained_file, "--out", erp, "--all-weeks", *weeks)
    cli("forecast", trained_file, "--out", full, *weeks)
    both = pd.read_csv(erp).merge(pd.read_csv(full), how="outer")
    assert (both["quantity"] - both["dp"]).abs().max(skipna=False) <= 1
    totals = both.groupby(["retailer", "sku"])[["quantity", "dp"]].sum()
    assert (totals["quantity"] - totals["dp"]).abs().max() <= 0.51


@settings(derandomize=True, max_examples=100)
@given(
    st.lists(st.tuples(st.integers(0, 2), st.floats(-1e9, 1e9) | st.integers(0, 99)), max_size=30)
)
def test_rounding_keeps_each_total_and_every_whole_figure(pairs):
    groups, values = np.array(sorted(pairs, key=lambda pair: pair[0]), float).reshape(-1, 2).T
    rounded = whole_units(values, groups.astype(int))
    assert (np.abs(rounded - values) <= 1).all()
    assert (rounded == values)[values % 1 == 0].all()
    for group in range(3):
        assert abs((rounded - values)[groups == group].sum()) <= 0.52
