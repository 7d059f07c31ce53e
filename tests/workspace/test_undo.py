"""Any run of a planner's actions can be undone and redone exactly."""

import sqlite3
from contextlib import closing
from dataclasses import replace
from random import Random

import pytest

from promotool.domain.errors import ConflictError, FileError
from promotool.workspace import Workspace
from promotool.workspace.forecasts import totals
from promotool.workspace.promotions import editing, review
from promotool.workspace.promotions.entry import entering


def erp_figures(workspace):
    return [
        sku.erp.round(6).tolist()
        for i in ("P3", "P2", "P1")
        for sku in review.plan(workspace, i).skus
    ]


def state(workspace):
    with Workspace(workspace.path) as fresh:
        assert erp_figures(workspace) == erp_figures(fresh)
    totals.refresh(workspace.forecaster)
    with closing(sqlite3.connect(workspace.path)) as connection:
        tables = ("promotions", "lines", "edits", "forecasts")
        return [connection.execute(f"SELECT * FROM {table}").fetchall() for table in tables]


def act_at_random(workspace, random):
    plan = review.plan(workspace, random.choice(["P1", "P2", "P3"]))
    seen, sku = plan.promotion, random.choice(plan.skus)
    deeper = tuple(line.with_values(price_off=float(random.randrange(50))) for line in seen.lines)
    figure = random.choice([None, float(random.randrange(900))])
    random.choice(
        [
            lambda: editing.set_figures(
                workspace, plan, {(sku.sku, random.randint(-2, 2)): figure}
            ),
            lambda: editing.set_figures(workspace, plan, editing.for_promotion(plan, 500)),
            lambda: editing.mark_done(workspace, {seen.promo_id: None}),
            lambda: editing.exclude(workspace, seen.promo_id, sku.sku, "Out of stock"),
            lambda: entering.save(workspace, seen.moved(random.randint(1, 3)), seen),
            lambda: entering.save(workspace, replace(seen, lines=deeper), seen),
            lambda: entering.save(workspace, replace(seen, lines=seen.lines[:1]), seen),
            lambda: entering.set_status(workspace, [seen.promo_id], "Deleted"),
            lambda: entering.copy(workspace, seen, ["South", "West"], [seen.week + 4]),
        ]
    )()


@pytest.mark.some_cases(1)
@pytest.mark.parametrize("seed", range(2))
def test_undo_and_redo_retrace_every_step(flat_file, seed):
    with Workspace(flat_file) as workspace:
        random, states = Random(seed), [state(workspace)]
        while len(workspace.undo_steps) < 6:
            act_at_random(workspace, random)
            states[len(workspace.undo_steps) :] = [state(workspace)]
        for expected in states[-2::-1]:
            workspace.undo()
            assert state(workspace) == expected
        for expected in states[1:]:
            workspace.redo()
            assert state(workspace) == expected


def test_an_action_that_fails_at_its_commit_leaves_no_trace_in_the_figures(flat_file):
    with (
        Workspace(flat_file, patience=0) as workspace,
        closing(sqlite3.connect(flat_file)) as other,
    ):
        before, seen = erp_figures(workspace), review.promotion(workspace, "P1")
        other.execute("BEGIN")
        other.execute("SELECT * FROM lines").fetchall()  # A reader holds up a commit, not a write.
        with pytest.raises(FileError, match="in use"):
            entering.save(workspace, seen.moved(2), seen)
        assert erp_figures(workspace) == before
        assert not workspace.undo_steps


def test_a_figure_for_a_promotion_that_has_since_moved_is_refused(flat_file):
    with Workspace(flat_file) as mine, Workspace(flat_file) as theirs:
        plan = review.plan(mine, "P1")
        entering.save(theirs, plan.promotion.moved(4), plan.promotion)
        with pytest.raises(ConflictError, match="dates"):
            editing.set_figures(mine, plan, {("0001", 0): 900.0})


def test_edits_that_went_stale_can_still_be_undone(flat_file):
    with Workspace(flat_file) as mine, Workspace(flat_file) as theirs:
        for units in (500.0, 600.0):
            editing.set_figures(mine, review.plan(mine, "P1"), {("0001", 0): units})
        seen = review.promotion(theirs, "P1")
        entering.save(theirs, seen.moved(1), seen)
        mine.undo()
        mine.undo()
        assert not review.plan(mine, "P1").skus[0].edits
