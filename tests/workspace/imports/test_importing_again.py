"""Imports that meet what the file already holds."""

from datetime import timedelta

from flat_company import import_text, monday, query

from promotool.workspace import Workspace
from promotool.workspace.data_check import renaming
from promotool.workspace.promotions import editing

SALES = "retailer,sku,week,units\n"


def test_zeros_in_coming_weeks_do_not_become_history(cli, flat_file):
    rows = "".join(f"North,0001,{monday(week)},{90 * (week < 0)}\n" for week in (-1, 1, 2))
    assert "2 zeros" in import_text(cli, flat_file, "sales", SALES + rows).output
    assert query(flat_file, "SELECT max(week) FROM sales") == [(str(monday(-1)),)]


def test_a_mistyped_year_is_a_bad_row(cli, flat_file):
    rows = f"North,0001,{monday(-1)},90\nNorth,0002,{monday(520)},30\n"
    said = import_text(cli, flat_file, "sales", SALES + rows, fails=True).stderr
    assert "Row 3" in said and "still to come" in said


def test_a_blank_cell_keeps_the_stored_actual(cli, flat_file):
    for figures in ("5,", ",6"):
        rows = f"retailer,sku,week,units,baseline\nNorth,0001,{monday(-1)},{figures}\n"
        import_text(cli, flat_file, "shipments", rows)
    assert query(flat_file, "SELECT units, baseline FROM shipments") == [(5, 6)]


def test_a_week_that_daily_rows_cut_short_is_left_out(cli, flat_file):
    days = [monday(-6) + timedelta(days) for days in range(2, 5 * 7 + 3)]
    rows = "".join(f"North,0001,{day},10\n" for day in days if day.weekday() < 6)
    said = import_text(cli, flat_file, "sales", SALES + rows).output
    assert "lacks 2 days" in said and "lacks 3 days" in said
    sql = "SELECT units FROM sales WHERE retailer = 'North' AND sku = '0001' ORDER BY week"
    assert query(flat_file, sql)[-6:] == [(100,), (60,), (60,), (60,), (60,), (100,)]


def test_a_moved_promotion_is_named_and_keeps_its_length_and_status(cli, flat_file):
    end = monday(16) - timedelta(1)
    rows = f"promo_id,retailer,sku,start,end\nP3,North,0002,{monday(14)},{end}\n"
    import_text(cli, flat_file, "promotions", rows)
    rows = f"promo_id,retailer,sku,start\np3,North,0002,{monday(15)}\n"
    said = import_text(cli, flat_file, "promotions", rows).output
    assert "p3 as P3" in said and "Another retailer, period or status" in said
    sql = """SELECT "end", status FROM promotions WHERE promo_id LIKE 'P3'"""
    assert query(flat_file, sql) == [(str(end + timedelta(7)), "Draft")]


def test_an_imported_order_reopens_its_line(cli, flat_file):
    with Workspace(flat_file) as workspace:
        editing.mark_done(workspace, {"P1": None})
    rows = f"North,0001,{monday(4)},300,P1\nSouth,0002,{monday(4)},9,P9\n"
    said = import_text(cli, flat_file, "preloads", SALES[:-1] + ",promo_id\n" + rows).output
    assert "P9 have no effect" in said
    assert query(flat_file, "SELECT done FROM lines WHERE promo_id = 'P1'") == [(0,), (1,)]


def test_history_that_changes_by_a_large_factor_is_named(cli, flat_file):
    def stated(units):
        rows = "".join(f"North,0001,{monday(week)},{units}\n" for week in range(-4, 0))
        return import_text(cli, flat_file, "sales", SALES + rows).stderr

    assert "factor" not in stated(120)
    assert "factor of 12.0: 0001 at North from 480 to 40" in stated(10)


def test_one_day_under_a_bare_date_does_not_pass_for_a_week(cli, flat_file):
    text = f"retailer,sku,date,units\nNorth,0001,{monday(-1)},{{}}\n"
    assert "one day" in import_text(cli, flat_file, "sales", text.format(14), fails=True).stderr
    import_text(cli, flat_file, "sales", text.format(90))
    import_text(cli, flat_file, "sales", text.format(14), "--week-date", "start")


def test_former_names_are_read_as_the_present_ones(cli, flat_file):
    with Workspace(flat_file) as workspace:
        renaming.merge(workspace, "retailer", "South", "North")
        renaming.merge(workspace, "sku", "0002", "0001")
    rows = f"south,2,{monday(0)},5\nNorth,0001,{monday(0)},7\n"
    assert "new" not in import_text(cli, flat_file, "shipments", SALES + rows).stdout
    assert query(flat_file, "SELECT retailer, sku, units FROM shipments") == [("North", "0001", 12)]
    import_text(cli, flat_file, "products", "sku,brand\n0002,Old\n0001,New\n")
    assert query(flat_file, "SELECT sku, brand FROM products") == [("0001", "New")]


def test_the_command_points_to_the_findings_of_the_data_check(cli, flat_file):
    rows = f"North,0001,{monday(-9)},900\n"
    result = import_text(cli, flat_file, "sales", SALES + rows)
    assert "1 finding" in result.stderr and "finding" not in result.stdout
