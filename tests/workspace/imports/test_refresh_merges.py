"""A source that comes again is compared with what it said last time, field by field."""

import json
import shutil
from pathlib import Path

import pytest
from flat_company import monday
from mondays import Desk

from promotool.domain.errors import InputError
from promotool.domain.schema import KINDS
from promotool.files.reading import ReadOptions
from promotool.workspace import Workspace, master_data
from promotool.workspace.data_check import corrections, renaming
from promotool.workspace.imports import conflicts, importing
from promotool.workspace.promotions import overview

HEADER = "promo_id,retailer,sku,start,status,price_off"
FIRST = {"P1": (4, 25), "P2": (9, 30), "P3": (30, 20)}


def listed(promotions, *, ids=True):
    return [
        (one * ids, "North", "X", week, "Final", off) for one, (week, off) in promotions.items()
    ]


@pytest.fixture
def listing(desk):
    desk.bring("promotions", "list", HEADER, listed(FIRST))

    def refresh(**changes):
        promotions = {one: row for one, row in (FIRST | changes).items() if row}
        desk.save("list", HEADER, listed(promotions))
        return desk.refresh()

    return refresh


def test_an_unrelated_new_row_leaves_the_planners_changes_alone(desk, listing):
    desk.change("P1", status="Deleted")
    desk.change("P2", price_off=33.0)
    desk.change("P3", weeks=2)
    said = listing(P4=(40, 15))
    assert desk.planned() == {"P2": (9, 33), "P3": (32, 20), "P4": (40, 15)}
    assert "1 row added, 0 changed, 3 unchanged" in said and "stays, in 3 rows" in said
    assert desk.conflicts == []


def test_a_list_without_ids_is_known_again_after_the_planner_moved_or_deleted(desk):
    desk.bring("promotions", "list", HEADER, listed(FIRST, ids=False))
    first, second, third = desk.planned()
    desk.change(first, weeks=3)
    desk.change(second, status="Deleted")
    desk.save("list", HEADER, listed(FIRST | {"P2": (10, 30), "P3": (31, 20)}, ids=False))
    desk.refresh()
    assert desk.planned() == {first: (7, 25), third: (31, 20)}
    assert [one.difference for one in desk.conflicts] == ["Deleted here, changed in list.csv"]


def test_different_fields_of_one_row_are_both_kept(desk, listing):
    desk.change("P2", price_off=33.0)
    assert "0 rows added, 1 changed, 2 unchanged" in listing(P2=(11, 30))
    assert desk.planned()["P2"] == (11, 33) and desk.conflicts == []


@pytest.mark.parametrize(("verb", "off"), [(conflicts.keep_ours, 33), (conflicts.take_theirs, 35)])
def test_where_both_changed_ours_stays_flagged_until_someone_decides(desk, listing, verb, off):
    desk.change("P2", price_off=33.0)
    listing(P2=(9, 35))
    listing(P2=(9, 35), P4=(40, 15))
    (one,) = desk.conflicts
    week = f"{monday(9):%G-W%V}"
    assert one.sentence == f"P2 at North in {week}, SKU X: Price off % 33 here, 35 in list.csv."
    top = overview.promotions(desk.workspace, 0).iloc[0]
    assert top["promo_id"] == "P2" and "33 here, 35 in list.csv" in top["reasons"]
    verb(desk.workspace, [one])
    desk.workspace.undo()
    assert desk.planned()["P2"] == (9, 33) and desk.conflicts == [one]
    desk.workspace.redo()
    listing(P2=(9, 35), P5=(50, 15))
    assert desk.planned()["P2"] == (9, off) and "P2" not in [c.promo_id for c in desk.conflicts]


def test_a_start_is_not_taken_without_its_end(desk, listing):
    sql = f"""UPDATE promotions SET "end" = '{monday(11)}' WHERE promo_id = 'P2'"""
    desk.workspace.store.run(sql)
    listing(P2=(14, 30))
    assert desk.planned()["P2"] == (9, 30) and desk.conflicts[0].field == "Dates"


def test_a_source_that_comes_round_settles_the_conflict_and_undoing_that_reopens_it(desk, listing):
    desk.change("P2", price_off=33.0)
    listing(P2=(9, 35))
    listing(P2=(9, 33))
    assert desk.conflicts == []
    desk.undo_import()
    assert desk.planned()["P2"] == (9, 33) and [one.there for one in desk.conflicts] == ["35"]


@pytest.mark.parametrize("gone", FIRST)
def test_a_promotion_that_left_its_list_stays_flagged(desk, listing, gone):
    listing(**{gone: None})
    listing(**{gone: None}, P4=(40, 15))
    assert gone in desk.planned() and [one.promo_id for one in desk.conflicts] == [gone]
    conflicts.take_theirs(desk.workspace, desk.conflicts)
    assert gone not in desk.planned()
    listing(P4=(40, 15))
    assert desk.planned()[gone] == FIRST[gone] and desk.conflicts == []


def test_what_is_over_may_drop_off_the_start_of_its_list(desk, listing):
    listing(P0=(-9, 10))
    listing()
    assert "P0" in desk.planned() and desk.conflicts == []


def test_a_list_does_not_revert_a_correction_from_another_file(desk, listing):
    desk.bring("promotions", "correction", HEADER, listed({"P2": (9, 40)}))
    listing(P4=(40, 15))
    assert desk.planned()["P2"] == (9, 40)
    listing(P2=(9, 45), P4=(40, 15))
    assert desk.planned()["P2"] == (9, 45) and desk.conflicts == []


RECORDS = {
    "products": ("sku,list_price", ("X",), ("Y",)),
    "preloads": ("retailer,sku,week,units", ("North", "X", 3), ("North", "X", 4)),
    "listings": ("retailer,sku,weekly_units", ("North", "X"), ("North", "Y")),
    "adjustments": ("sku,start,percent", ("X", 3), ("X", 9)),
    "budgets": ("start,end,amount", (0, 9), (10, 19)),
    "targets": ("start,end,units", (0, 9), (10, 19)),
    "prices": ("sku,start,list_price", ("X", 3), ("X", 9)),
    "components": ("sku,component,quantity", ("D", "X"), ("D", "Y")),
}


@pytest.mark.some_cases(3)
@pytest.mark.parametrize("kind", RECORDS)
def test_every_kind_that_can_be_typed_is_merged(desk, kind):
    header, one, other = RECORDS[kind]
    field = header.rpartition(",")[2]

    def after(*rows):
        desk.bring(kind, kind, header, rows)
        return [record[field] for record in master_data.records(desk.workspace, KINDS[kind])]

    assert after((*one, 10)) == [10]
    desk.retype(kind, **{field: 12.0})
    assert after((*one, 10), (*other, 20)) == [12, 20] and desk.conflicts == []
    assert after((*one, 11), (*other, 21)) == [12, 21] and len(desk.conflicts) == 1
    conflicts.take_theirs(desk.workspace, desk.conflicts)
    second = master_data.records(desk.workspace, KINDS[kind])[1]
    master_data.remove(desk.workspace, KINDS[kind], [second])
    assert after((*one, 13), (*other, 21)) == [13]
    assert after((*one, 13), (*other, 22)) == [13]
    conflicts.take_theirs(desk.workspace, desk.conflicts)
    assert after((*one, 13), (*other, 22)) == [13, 22]


def test_an_adjustment_with_a_new_start_does_not_count_twice_in_silence(desk):
    for start in (3, 5):
        desk.bring("adjustments", "more", "sku,start,percent", [("X", start, 10), ("Y", 3, 20)])
    conflicts.take_theirs(desk.workspace, desk.conflicts)
    assert desk.rows("start FROM adjustments WHERE sku = 'X'") == [(str(monday(5)),)]


def test_a_typed_row_outlasts_the_undoing_of_an_import_that_had_it_too(desk):
    typed = {"start": monday(0), "end": monday(9), "amount": 5.0}
    master_data.save(desk.workspace, KINDS["budgets"], typed)
    desk.bring("budgets", "budgets", "start,end,amount", [(0, 9, 7)])
    conflicts.take_theirs(desk.workspace, desk.conflicts)
    desk.undo_import()
    assert desk.rows("amount FROM budgets") == [(5,)]


def test_a_removed_retailers_promotions_stay_out_until_it_is_back(desk, listing):
    renaming.remove(desk.workspace, "retailer", ["North"])
    desk.bring("promotions", "list", HEADER, listed(FIRST))
    assert desk.planned() == {} and desk.rows("* FROM retailers") == []
    desk.weekly("sales", "North", "X", 100)
    desk.bring("promotions", "list", HEADER, listed(FIRST))
    assert desk.planned() == FIRST


def test_the_commands_keep_ours_and_name_the_conflict(cli, desk, listing):
    desk.weekly("sales", "North", "X", 100)
    desk.change("P2", price_off=33.0)
    desk.save("list", HEADER, listed(FIRST | {"P2": (9, 35)}))
    for _ in range(2):
        assert "33 here, 35 in list.csv" in cli("refresh", desk.file).stdout
    (found,) = json.loads(cli("check", desk.file, "--json").stdout)["conflicts"]
    assert (found["here"], found["there"]) == ({"price_off": 33}, {"price_off": 35})
    assert "Conflicts" in cli("export", desk.file, "--out", desk.file.with_name("erp.csv")).output


def test_corrections_of_the_history_stay_while_the_source_repeats_its_fault(desk):
    desk.weekly("shipments", "North", "X", 10, range(-6, -1))
    corrections.delete(desk.workspace, [desk.span("North", "X", -6, -6)])
    corrections.convert(desk.workspace, desk.span("North", "X", -3, -2), {"X": 12})
    rows = [("North", "X", week, {-3: 11, -2: 118}.get(week, 10)) for week in range(-6, 0)]
    desk.bring("shipments", "shipments North", "retailer,sku,week,units", rows)
    assert desk.history("North", "X") == {-5: 10, -4: 10, -3: 132, -2: 118, -1: 10}


def test_a_shift_gives_way_once_the_source_has_put_its_dates_right(desk):
    def bring(first, restated=0):
        rows = [("North", "X", first + k, 10 * (k + 1) + restated * (k == 1)) for k in range(4)]
        desk.bring("shipments", "orders", "retailer,sku,week,units", rows)

    bring(-6)
    corrections.shift(desk.workspace, desk.span("North", "X", -6, -3), 1)
    bring(-6, restated=1)
    assert desk.history("North", "X") == {-5: 10, -4: 21, -3: 30, -2: 40}
    bring(-5)
    assert desk.history("North", "X").items() >= {-5: 10, -4: 20, -3: 30, -2: 40}.items()


def test_a_deleted_part_week_comes_back_whole_with_the_skus_that_did_not_change(desk):
    def bring(units):
        rows = [("North", "X", -1, units), ("North", "Y", -1, 5)]
        desk.bring("shipments", "orders", "retailer,sku,week,units", rows)
        return desk.rows("units FROM shipments")

    bring(40)
    corrections.delete(desk.workspace, [desk.span("North", "", -1, -1)])
    assert (bring(40), bring(70)) == ([], [(70,), (5,)])
    desk.undo_import()
    assert desk.rows("units FROM shipments") == []


def test_a_first_import_that_fails_leaves_what_a_colleague_wrote_meanwhile(tmp_path, monkeypatch):
    file, source = tmp_path / "plan.promo", tmp_path / "sales.csv"
    source.write_text("retailer,sku,week,units\nNorth,X,never,5")
    read = importing.read

    def read_beside_a_colleague(*given):
        with Workspace(file, create=True) as theirs:
            master_data.save(theirs, master_data.RETAILERS, {"retailer": "West"})
        return read(*given)

    monkeypatch.setattr(importing, "read", read_beside_a_colleague)
    with pytest.raises(InputError):
        importing.run(file, KINDS["sales"], source, ReadOptions(), False)
    with Workspace(file) as workspace:
        assert master_data.retailers(workspace) == ["West"]


def test_a_file_of_the_release_keeps_the_changes_that_were_made_in_it(tmp_path):
    """The planner deleted A, gave B 33% off, typed a budget over and converted two weeks."""
    earlier = Path(__file__).parents[2] / "store" / "formats" / "changed_by_hand"
    desk = Desk(shutil.copytree(earlier, tmp_path / "team") / "9.promo")
    for name in ("list", "budgets", "orders"):
        source = desk.file.with_name(f"{name}.csv")
        text = source.read_text()
        source.write_text(
            text.replace("C,North,X,2027-05-03,Final,22", "D,North,X,2027-09-06,Final,9") + "\n"
        )
    desk.refresh()
    assert desk.rows("promo_id, status, price_off FROM report_lines") == [
        *[("A", "Deleted", 25), ("B", "Final", 33), ("C", "Final", 22), ("D", "Final", 9)]
    ]
    assert [one.promo_id for one in desk.conflicts] == ["C"]
    assert desk.rows("amount FROM budgets") == [(750,)]
    assert desk.rows("units FROM shipments") == [(120,)] * 4
    desk.take_back()
    assert desk.rows("units FROM shipments") == [(120,), (120,), (10,), (10,)]
    desk.workspace.close()
