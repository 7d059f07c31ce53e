"""Older exports are packed, and no reader of them can tell."""

import shutil
from datetime import timedelta

import pytest
from flat_company import import_text, monday, query
from pandas.testing import assert_frame_equal

from promotool.demand_plan.versions.snapshot import PlanSnapshot
from promotool.store.exporting import exported_plans, exports, packed_exports, snapshots
from promotool.store.promo_file import backups
from promotool.workspace import Workspace, restoring
from promotool.workspace.demand_plan import bridges
from promotool.workspace.exports import earlier_exports, export_profiles, exporting, packing

LENGTHS = (30, 20, 20, 20, 20, 20, 20)
"""The weeks in each Monday's export. Only the first reaches weeks 26 to 29."""


@pytest.fixture(scope="module")
def whole(_flat_original, tmp_path_factory, cli):
    """A file with seven weekly exports of every series, none packed. Sales rise meanwhile."""
    file = shutil.copy(_flat_original, tmp_path_factory.mktemp("exports") / "whole.promo")
    with Workspace(file) as workspace, pytest.MonkeyPatch.context() as patch:
        patch.setattr(packing, "pack_older", lambda _: None)
        start, profile = workspace.clock(), export_profiles.named(workspace, "default")
        for week, length in enumerate(LENGTHS):
            workspace.clock = lambda week=week: start + timedelta(weeks=week)
            weeks = exporting.horizon(workspace, weeks=length)
            export = exporting.prepare(workspace, exporting.Request(weeks, profile, all_weeks=True))
            exporting.write(workspace, export, file.with_name(f"{week}.csv"))
            rows = f"North,0001,{monday(week)},{103 + week}\nSouth,0001,{monday(week)},100\n"
            import_text(cli, file, "sales", "retailer,sku,week,units\n" + rows)
    return file


@pytest.fixture
def both(whole, tmp_path, monkeypatch):
    """The file as it was, and with its first four exports packed."""
    monkeypatch.setattr(packed_exports, "WHOLE_PLANS", 4)
    copies = (shutil.copy(whole, tmp_path / name) for name in ("whole.promo", "packed.promo"))
    with Workspace(next(copies)) as unpacked, Workspace(next(copies)) as packed:
        packing.pack_older(packed.store)
        yield unpacked, packed


def numbers(workspace):
    return exporting.history(workspace)["id"].tolist()[::-1]


def assert_read_alike(both):
    now = both[0].planning_week()
    readers = [
        lambda workspace: exports.last_written(workspace.store, now, uplift=False),
        lambda workspace: snapshots.weeks(workspace.store, now + 20),
        lambda workspace: exports.figures(workspace.store, numbers(workspace)[1]),
        lambda workspace: exporting.snapshot(workspace, numbers(workspace)[1]),
    ]
    for read in readers:
        unpacked, packed = map(read, both)
        assert len(unpacked)
        assert_frame_equal(packed, unpacked, check_exact=False, rtol=0, atol=0.005)


def test_only_the_weeks_that_still_count_stay_as_rows(both):
    packed = both[1]
    sql = "SELECT week FROM report_exports WHERE (retailer, sku, export_id) = ('South', '0002', {})"
    weeks = query(packed.path, sql.format(numbers(packed)[0]))
    assert weeks == [(str(monday(week)),) for week in (0, *range(22, 30))]
    assert_read_alike(both)


@pytest.mark.parametrize("places", [(5, 4, 3), (1, 2)])
def test_a_withdrawal_brings_back_the_rows_before_it(both, places):
    for verb in (earlier_exports.withdraw, earlier_exports.reinstate):
        for place in places:
            for workspace in both:
                verb(workspace, numbers(workspace)[place])
            packing.pack_older(both[1].store)
            assert_read_alike(both)


def test_a_packed_export_is_written_again_as_it_was(both, whole, tmp_path):
    earlier_exports.write_again(both[1], numbers(both[1])[1], tmp_path / "again.csv")
    assert (tmp_path / "again.csv").read_bytes() == whole.with_name("1.csv").read_bytes()


def test_the_plan_of_every_series_stays_until_13_weeks_after_the_newest_export(both):
    first = numbers(both[0])[0]
    plan = PlanSnapshot.from_bytes(exported_plans.body(both[0].store, first))
    kept = PlanSnapshot.from_bytes(exported_plans.first_quarter(both[1].store, first))
    assert kept.weeks == plan.weeks[:20] and (kept.dp == plan.dp[:, :20]).all()
    assert "only the weeks that it wrote" in bridges.since(both[1], first).note


def test_a_restore_carries_packed_exports_over_and_a_new_export_packs_again(both, whole, cli):
    packed = both[1]
    before = exporting.snapshot(packed, numbers(packed)[1])
    restoring.restore(packed, backups.of(whole)[-1])
    assert_frame_equal(exporting.snapshot(packed, numbers(packed)[1]), before)
    cli("export", packed.path, "--out", packed.path.with_name("erp.csv"))
    assert query(packed.path, "SELECT count(*) FROM packed_exports") == [(5,)]
