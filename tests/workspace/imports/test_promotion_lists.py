"""A promotion list that is imported again."""

from datetime import timedelta

import pytest
from flat_company import import_text, monday, query

from promotool.store.change_log.changes import Change
from promotool.workspace import Workspace

FIRST = [("North", "0001", 20), ("North", "0002", 24), ("South", "0001", 26), ("South", "0002", 30)]


@pytest.fixture
def bring(cli, flat_file):
    def bring(lines, ids=None):
        rows = (
            f"{promo_id},{retailer},{sku},{monday(week)},25\n"
            for promo_id, (retailer, sku, week) in zip(ids or [""] * len(lines), lines, strict=True)
        )
        text = "promo_id,retailer,sku,start,price_off\n" + "".join(rows)
        return import_text(cli, flat_file, "promotions", text).output

    return bring


def planned(file):
    sql = "SELECT retailer, sku, start FROM report_lines WHERE status != 'Deleted'"
    weeks = {str(monday(week)): week for week in range(15, 90)}
    return sorted((r, sku, weeks[start]) for r, sku, start in query(file, sql) if start in weeks)


@pytest.mark.some_cases(3)
@pytest.mark.parametrize("place", range(len(FIRST)))
@pytest.mark.parametrize("shift", [-2, 3])
def test_a_moved_promotion_takes_its_edits_along(bring, flat_file, place, shift):
    bring(FIRST)
    retailer, sku, week = FIRST[place]
    key = {"promo_id": f"{retailer} {monday(week)}", "sku": sku, "offset": 0}
    with Workspace(flat_file) as workspace:
        workspace.act("Edit", [Change("edits", key, None, {"units": 777})])
    second = [*FIRST[:place], (retailer, sku, week + shift), *FIRST[place + 1 :]]
    assert "Moved" in bring(second)
    assert "Moved" not in bring(second)
    assert planned(flat_file) == sorted(second)
    edited = "SELECT start, units FROM edits JOIN promotions USING (promo_id)"
    assert query(flat_file, edited) == [(str(monday(week + shift)), 777)]


def test_a_new_promotion_may_take_the_week_that_another_left(bring, flat_file):
    bring(FIRST)
    moved = [("North", "0001", 22), *FIRST[1:]]
    bring(moved)
    bring([*moved, ("North", "0002", 20)])
    assert planned(flat_file) == sorted([*moved, ("North", "0002", 20)])


def test_a_promotion_that_moves_back_is_named_too(bring, flat_file):
    bring(FIRST)
    bring([("North", "0001", 22), *FIRST[1:]])
    assert f"from {monday(22)} to {monday(20)}" in bring(FIRST)
    assert planned(flat_file) == sorted(FIRST)


def test_a_first_promotion_that_comes_later_and_on_other_terms_may_count_twice(
    cli, bring, flat_file
):
    bring(FIRST)
    rows = [f"{retailer},{sku},{monday(week)},25" for retailer, sku, week in FIRST[1:]]
    text = "\n".join(["retailer,sku,start,price_off", f"North,0001,{monday(22)},30", *rows])
    assert "count twice" in import_text(cli, flat_file, "promotions", text).output


def test_one_sku_may_leave_for_another_week(bring, flat_file):
    bring([*FIRST, ("North", "0002", 20)])
    bring([*FIRST, ("North", "0002", 22)])
    assert planned(flat_file) == sorted([*FIRST, ("North", "0002", 22)])


@pytest.mark.parametrize("ids", [None, ["A1", "A2", "A3", "A4"]])
def test_a_sku_that_was_swapped_out_goes(bring, flat_file, ids):
    bring(FIRST, ids)
    second = [FIRST[0], ("North", "0003", 24), *FIRST[2:]]
    assert "taken out of it: 0002" in bring(second, ids)
    assert planned(flat_file) == sorted(second)


def test_another_brands_list_and_a_correction_take_nothing_away(bring, flat_file):
    other = [("North", "0007", 20), ("North", "0008", 24)]
    for lines in (FIRST, other, [*FIRST, ("North", "0003", 20)], FIRST[:1]):
        bring(lines)
    assert planned(flat_file) == sorted([*FIRST, *other, ("North", "0003", 20)])


def test_a_list_that_rolls_on_keeps_what_drops_off_its_start(bring, flat_file):
    bring(FIRST)
    bring([*FIRST[1:], ("North", "0001", 32)])
    assert planned(flat_file) == sorted([*FIRST, ("North", "0001", 32)])


def test_what_cannot_be_told_is_said_and_kept(bring, flat_file):
    bring(FIRST)
    assert "Still planned here, no longer listed" in bring([FIRST[0], *FIRST[2:]])
    assert "count twice" in bring([("South", "0002", 31)])
    assert len(planned(flat_file)) == 5


def test_a_campaign_is_a_promotion_for_each_retailer_and_period(bring, flat_file):
    bring(FIRST, ["Easter"] * 4)
    bring(FIRST[:1], ["Easter"])
    sql = "SELECT count(*) FROM promotions WHERE description = 'Easter'"
    assert query(flat_file, sql) == [(4,)] and planned(flat_file) == sorted(FIRST)


def test_a_campaign_that_comes_back_next_year_leaves_the_old_one(bring, flat_file):
    bring([("North", "0001", 20)], ["Easter"])
    bring([("North", "0001", 72)], ["Easter"])
    assert planned(flat_file) == [("North", "0001", 20), ("North", "0001", 72)]


def test_a_promotion_that_lasts_longer_replaces_itself(cli, flat_file):
    for days in (6, 13):
        end = monday(20) + timedelta(days)
        text = f"retailer,sku,start,end\nNorth,0001,{monday(20)},{end}\nNorth,0002,{monday(30)},\n"
        import_text(cli, flat_file, "promotions", text)
    sql = f"""SELECT "end" FROM promotions WHERE start = '{monday(20)}'"""
    assert query(flat_file, sql) == [(str(end),)]
