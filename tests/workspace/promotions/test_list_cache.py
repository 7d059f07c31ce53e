"""The list that is read ahead equals the one read afresh."""

import pandas as pd
import pytest
from flat_company import import_text, monday
from pytest import approx

from promotool.domain.schema import BUDGETS
from promotool.domain.units import Unit
from promotool.workspace import Workspace, master_data
from promotool.workspace.promotions import editing, list_cache, list_totals, overview, review
from promotool.workspace.promotions.entry import entering
from promotool.workspace.trade_spend import budgets


def listed(workspace, finished_too, cached):
    rows = overview.promotions(workspace, 0, finished_too=finished_too, cached=cached)
    rows, _ = overview.in_unit(workspace, rows, workspace.units.conversion(Unit.CASES), cached)
    return list_totals.valued(workspace, rows, cached).sort_values("promo_id", ignore_index=True)


@pytest.mark.parametrize("finished_too", [False, True])
def test_it_follows_every_change_to_a_promotion(trained_file, finished_too):
    with Workspace(trained_file) as w:
        year = {"start": monday(-52), "end": monday(52), "amount": 1e6}
        master_data.save(w, BUDGETS, {"retailer": "", "brand": ""} | year)
        cached, ids = list_cache.read(w), overview.promotions(w, 0, finished_too=True)["promo_id"]
        first, last = (review.promotion(w, ids.iloc[k]) for k in (0, -1))
        for change in (
            lambda: editing.mark_done(w, {first.promo_id: None}),
            lambda: entering.save(w, last.moved(-30), last),
            lambda: entering.copy(w, first, [first.retailer], [first.week + 9]),
            w.undo,
            lambda: entering.set_status(w, [first.promo_id], "Deleted"),
        ):
            change()
            cached = cached.patched(w)
            assert cached is not None
            pd.testing.assert_frame_equal(*(listed(w, finished_too, c) for c in (cached, None)))
            kept, fresh = ([b.left for b in budgets.running(w, cached=c)] for c in (cached, None))
            assert kept and kept == approx(fresh)
        assert not cached.is_behind(w)
        overview.refresh(w)
        assert cached.is_behind(w)


def test_it_is_given_up_after_an_import_or_an_export(cli, flat_file):
    with Workspace(flat_file) as w:
        for act in (
            lambda: import_text(
                cli, flat_file, "promotions", f"retailer,sku,start\nNorth,0001,{monday(20)}"
            ),
            lambda: cli("export", flat_file, "--out", flat_file.with_name("erp.csv")),
        ):
            cached = list_cache.read(w)
            act()
            assert cached.patched(w) is None
