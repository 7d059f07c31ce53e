"""A workspace that has been open all along shows what one that is opened now shows."""

import shutil
from dataclasses import replace

import pandas as pd
import pytest
from flat_company import import_text, monday, query

from promotool.domain.errors import ConflictError
from promotool.domain.units import Unit
from promotool.domain.weeks import week_of
from promotool.forecast import AppliedModel
from promotool.store.change_log import freshness
from promotool.workspace import Workspace, restoring, settings
from promotool.workspace.data_check import renaming
from promotool.workspace.demand_plan import reading
from promotool.workspace.forecasts import totals
from promotool.workspace.imports import undoing
from promotool.workspace.models import training
from promotool.workspace.promotions import editing, list_cache, overview, review
from promotool.workspace.promotions.entry import entering

NEW_WEEK = f"retailer,sku,week,units\nNorth,0001,{monday(0)},180\nNorth,0002,{monday(0)},70\n"


class Window:
    """Holds on to all that the real one does, and shows it."""

    def __init__(self, workspace):
        self.workspace, self.list, self.plan = workspace, None, None

    def shown(self):
        workspace = self.workspace
        if not (self.plan and self.plan.catch_up(workspace)):
            self.plan = reading.read(workspace)
        self.list = self.list and self.list.patched(workspace)
        if not self.list or self.list.is_behind(workspace):
            self.list = list_cache.read(workspace)
        rows = overview.promotions(workspace, 0, cached=self.list).set_index("promo_id")
        promotion, cases = review.plan(workspace, "P1"), workspace.units.conversion(Unit.CASES)
        return {
            "model": workspace.forecaster.model.label,
            "history end": workspace.history_end,
            "cases": str(cases.of_sales("0001")),
            "promotion": [(sku.sku, sku.dp.round(3).tolist()) for sku in promotion.skus],
            "list": rows.sort_index().to_csv(),
            "plan": round(float(self.plan.plan.dp.sum()), 1),
        }


def edit(workspace, units=900.0, promo_id="P1"):
    editing.set_figures(workspace, review.plan(workspace, promo_id), {("0001", 0): units})


def change(workspace, **fields):
    seen = review.promotion(workspace, "P1")
    lines = tuple(line.with_values(price_off=40.0) for line in seen.lines)
    entering.save(workspace, replace(seen, lines=lines, **fields), seen)


def happenings(cli, file, workspace):
    """Do one thing after another to the file, and name each when it is done."""
    restoring.back_up(workspace)
    (backup,) = restoring.available(workspace)[:1]
    edit(workspace)
    yield "edit"
    workspace.undo()
    yield "undo"
    change(workspace)
    yield "driver"
    editing.mark_done(workspace, {"P1": None})
    yield "tick"
    change(workspace, retailer="South")
    yield "other retailer"
    workspace.undo()
    yield "back again"
    cli("export", file, "--out", file.with_name("erp.csv"))
    yield "export"
    import_text(cli, file, "products", "sku,case_pack\n0001,6\n")
    yield "import"
    import_text(cli, file, "sales", NEW_WEEK)
    yield "new week"
    file.with_name("sales.csv").write_text(NEW_WEEK.replace("180", "150"), "utf-8")
    cli("refresh", file)
    yield "refresh"
    undoing.undo(workspace, undoing.past(workspace)[0].id)
    yield "import undone"
    seen = settings.current(workspace)
    settings.save(workspace, replace(seen, smoothing=0.9), seen)
    yield "settings"
    renaming.merge(workspace, "retailer", "South", "North")
    yield "merge"
    restoring.restore(workspace, backup)
    yield "restore"


@pytest.mark.some_cases(1)
@pytest.mark.parametrize("by_a_colleague", [False, True])
def test_nothing_kept_in_memory_or_in_the_file_goes_stale(cli, flat_file, tmp_path, by_a_colleague):
    with Workspace(flat_file) as own, Workspace(flat_file) as colleague:
        window = Window(own)
        window.shown()
        for name in happenings(cli, flat_file, colleague if by_a_colleague else own):
            with Workspace(shutil.copy(flat_file, tmp_path / "copy.promo")) as fresh:
                with fresh.store.writing():
                    fresh.log("Outdate all that is stored")
                    freshness.note(fresh.store, *freshness.EVERYTHING)
                assert window.shown() == Window(fresh).shown(), name


def test_a_model_that_a_colleague_trains_is_used_at_once(trained_file):
    with Workspace(trained_file) as own, Workspace(trained_file) as colleague:
        promo_id = overview.latest(own)
        before = review.plan(own, promo_id).skus[0].dp.tolist()
        model = training.train(colleague, "tree")
        assert own.forecaster.model.label == model.label
        after = review.plan(own, promo_id).skus[0].dp.tolist()
        assert before != after == review.plan(colleague, promo_id).skus[0].dp.tolist()
        assert totals.backlog(own.forecaster)


def test_what_was_read_in_a_transaction_that_failed_is_forgotten(flat_file):
    with Workspace(flat_file) as own, Workspace(flat_file) as colleague:
        usual = review.plan(own, "P1").skus[0].dp.tolist()
        with pytest.raises(ConflictError), own.store.writing():
            edit(own)
            assert 900 in review.plan(own, "P1").skus[0].dp
            raise ConflictError("Refused")
        editing.mark_done(colleague, {"P2": None})  # It gets the id of the edit.
        assert review.plan(own, "P1").skus[0].dp.tolist() == usual


def stored_total(file):
    sql = "SELECT dp_incremental FROM report_lines WHERE promo_id = 'P1' AND sku = '0001'"
    return query(file, sql)[0][0]


def test_an_edit_renews_its_totals_and_leaves_nothing_to_the_background(flat_file):
    with Workspace(flat_file) as own:
        edit(own)
        assert stored_total(flat_file) == pytest.approx(review.plan(own, "P1").skus[0].incremental)
        assert totals.backlog(own.forecaster) is None


def meanwhile(monkeypatch, module, act):
    """Have something happen while the next forecast of a module or a class runs."""
    forecast = module.forecast

    def interrupted(*arguments, **named):
        monkeypatch.setattr(module, "forecast", forecast)
        act()
        return forecast(*arguments, **named)

    monkeypatch.setattr(module, "forecast", interrupted)


@pytest.mark.parametrize("module", [AppliedModel, totals])
def test_slow_totals_never_replace_those_of_a_later_edit(flat_file, monkeypatch, module):
    with Workspace(flat_file) as own, Workspace(flat_file) as colleague:
        plan = review.plan(own, "P1")
        meanwhile(monkeypatch, module, lambda: edit(colleague, 2000.0))
        editing.set_figures(own, plan, {("0001", 0): 900.0})
        if module is totals:
            overview.refresh(own)
        theirs = review.plan(colleague, "P1").skus[0]
        assert 2000 in theirs.dp
        assert stored_total(flat_file) == pytest.approx(theirs.incremental)


def test_an_edit_stands_if_the_file_is_locked_before_its_totals_are_stored(flat_file, monkeypatch):
    with Workspace(flat_file, patience=0) as own, Workspace(flat_file) as colleague:
        plan, before = review.plan(own, "P1"), stored_total(flat_file)
        meanwhile(monkeypatch, AppliedModel, lambda: colleague.store.run("BEGIN IMMEDIATE"))
        editing.set_figures(own, plan, {("0001", 0): 900.0})
        colleague.store.run("ROLLBACK")
        assert (len(own.undo_steps), stored_total(flat_file)) == (1, before)

        listed = list_cache.read(colleague)
        assert totals.backlog(own.forecaster)
        totals.refresh_promotion(own.forecaster, "P1")
        assert stored_total(flat_file) > before
        rows = (listed.patched(colleague).rows, list_cache.read(colleague).rows)
        pd.testing.assert_frame_equal(*(r.sort_values("promo_id", ignore_index=True) for r in rows))


def test_a_plan_is_outdated_only_by_what_it_rests_on(flat_file):
    with Workspace(flat_file) as own:
        plan = reading.read(own)
        assert week_of(monday(5)) in plan.plan.weeks
        editing.mark_done(own, {"P1": None})
        assert plan.catch_up(own)
        assert not reading.needs_forecast(own)
        edit(own)
        assert not plan.catch_up(own)
        assert reading.needs_forecast(own)
