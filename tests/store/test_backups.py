"""Backups among colleagues with other clocks, and going back to one."""

import sqlite3
from contextlib import closing
from datetime import datetime, timedelta

import pytest
from flat_company import exported, import_text, monday, query

from promotool.domain.errors import FileError
from promotool.domain.progress import Progress
from promotool.store.promo_file import backups, restored_files
from promotool.workspace import Workspace, restoring
from promotool.workspace.exports import earlier_exports, exporting
from promotool.workspace.promotions import review
from promotool.workspace.promotions.entry import entering


@pytest.fixture
def workspace(flat_file):
    with Workspace(flat_file, patience=0) as opened:
        yield opened


def status(workspace):
    return review.promotion(workspace, "P2").status


def test_a_pc_whose_clock_is_behind_does_not_lose_its_backup(workspace, monkeypatch):
    class Behind(datetime):
        @classmethod
        def now(cls, tz=None):
            return datetime.now(tz) - timedelta(days=400)

    for _ in range(backups.KEPT):
        restoring.back_up(workspace)
    monkeypatch.setattr(backups, "datetime", Behind)
    workspace.store.back_up("by a colleague")
    assert restoring.available(workspace)[0].occasion == "by a colleague"


def test_the_first_releases_backups_are_listed_as_the_oldest(workspace):
    restoring.back_up(workspace)
    folder = restoring.folder(workspace)
    (folder / "2999-01-01 10.00.00.000000 before import.promo").touch()
    (folder / "2026-02-31 10.00.00.000000 my own copy.promo").touch()
    assert [one.occasion for one in restoring.available(workspace)] == [
        "on request",
        "before import",
    ]


def test_a_backup_ends_although_a_colleague_keeps_writing(workspace, flat_file, monkeypatch):
    monkeypatch.setattr(backups, "_PAGES_PER_STEP", 5)
    writes = []
    with Workspace(flat_file) as colleague:

        def write(*_):
            assert len(writes) < 50
            writes.append(colleague.log("Something"))

        workspace.store.back_up("under fire", Progress(write))
    made = restoring.available(workspace)[0].path
    assert query(made, "SELECT max(id) FROM actions") == [(writes[-1],)]


def test_a_restore_that_fails_halfway_changes_nothing(workspace, monkeypatch):
    def fail(*_):
        raise FileError("The disk is full")

    restoring.back_up(workspace)
    entering.set_status(workspace, ["P2"], "Deleted")
    monkeypatch.setattr(restored_files, "number_after", fail)
    with pytest.raises(FileError):
        restoring.restore(workspace, restoring.available(workspace)[0])
    assert status(workspace) == "Deleted"


def test_a_restore_waits_for_readers(workspace, flat_file):
    restoring.back_up(workspace)
    entering.set_status(workspace, ["P2"], "Deleted")
    with closing(sqlite3.connect(flat_file)) as power_query:
        reading = power_query.execute("SELECT * FROM sales")
        with pytest.raises(FileError, match="in use"):
            restoring.restore(workspace, restoring.available(workspace)[0])
        reading.close()
    assert status(workspace) == "Deleted"


def test_a_colleagues_window_notices_a_restore(workspace, flat_file):
    restoring.back_up(workspace)
    entering.set_status(workspace, ["P2"], "Deleted")
    with Workspace(flat_file) as colleague:
        colleague.changed_elsewhere()
        assert review.plan(colleague, "P2").promotion.status == "Deleted"
        restoring.restore(workspace, restoring.available(workspace)[0])
        assert colleague.changed_elsewhere(actions_only=True)
        assert colleague.forecaster.plans.at("South").lines["counts"].all()


def test_a_restore_keeps_exports_and_withdrawals(cli, workspace, flat_file):
    out = flat_file.with_name("erp.csv")
    cli("export", flat_file, "--out", out)
    (first,) = exporting.history(workspace)["id"].tolist()
    line = f"promo_id,retailer,sku,start,price_off\nP9,East,0003,{monday(25)},25\n"
    import_text(cli, flat_file, "promotions", line)
    import_text(
        cli, flat_file, "shipments", f"retailer,sku,week,baseline\nEast,0003,{monday(25)},50"
    )
    cli("export", flat_file, "--out", out)
    assert exported(out)["East", "0003", monday(25)] > 0
    earlier_exports.withdraw(workspace, first)
    restoring.restore(workspace, restoring.available(workspace)[-1])
    assert exporting.history(workspace)["state"].tolist() == ["written", "withdrawn"]
    cli("export", flat_file, "--out", out)
    assert exported(out)["East", "0003", monday(25)] == 0
