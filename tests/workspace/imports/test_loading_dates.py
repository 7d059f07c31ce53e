"""Loading dates come in with a promotion list, and stay true to their promotion."""

from datetime import timedelta

import pytest
from flat_company import import_text, monday, query

from promotool.domain.weeks import day_numbers
from promotool.workspace import Workspace, change_log
from promotool.workspace.data_check import renaming
from promotool.workspace.imports import undoing
from promotool.workspace.promotions import review
from promotool.workspace.promotions.entry import entering

HEADERS = "promo_id,retailer,sku,start,end,load_start,load_end\n"


def day(days):
    """So many days from the start of P1."""
    return monday(5) + timedelta(days)


def row(sku, first, last, start=0):
    return f"P1,North,{sku},{day(start)},{day(start + 6)},{day(first)},{day(last)}\n"


def loading(file, promo_id="P1"):
    sql = f"""SELECT sku, julianday(load_start) - julianday('{day(0)}'),
        julianday(load_end) - julianday('{day(0)}')
        FROM report_lines WHERE promo_id = '{promo_id}' AND load_start NOTNULL"""
    return {sku: (first, last) for sku, first, last in query(file, sql)}


@pytest.fixture
def file(cli, flat_file):
    import_text(cli, flat_file, "promotions", HEADERS + row("0001", -16, 3) + row("0002", -9, 20))
    return flat_file


def undo_last_import(file):
    with Workspace.open(file) as workspace:
        undoing.undo(workspace, next(p.id for p in undoing.past(workspace) if not p.is_undone))


def test_each_line_keeps_its_own_dates_and_the_engine_gets_them(file):
    assert loading(file) == {"0001": (-16, 3), "0002": (-9, 20)}
    with Workspace.open(file) as workspace:
        moved = review.promotion(workspace, "P1").moved(2)
        for plan, later in (
            (review.plan(workspace, "P1"), 0),
            (review.trial(workspace, moved), 14),
        ):
            lines = plan.outlook.data.lines.set_index(["promo_id", "sku"])
            dates = lines[["load_start", "load_end"]] - day_numbers(day(later))
            assert dates.loc["P1", "0001"].tolist() == [-16, 3]
            assert dates.loc["P3", "0002"].isna().all()
            assert not lines.columns.str.startswith("custom:").any()


@pytest.mark.parametrize(
    "headers",
    [
        "Inladen van,Inladen tot,Van,Tot",
        "Loading from,Loading to,From,To",
        "Load Start Date,Load End Date,Start Date,End Date",
        "Buy-in start,Buy-in end,In-store start,In-store end",
        "First order date,Last order date,Promo start,Promo end",
        "Bestellzeitraum von,Bestellzeitraum bis,Aktionsbeginn,Aktionsende",
        "Début de livraison,Fin de livraison,Date de début,Date de fin",
    ],
)
def test_their_headers_are_told_from_those_of_the_shop_floor(cli, flat_file, headers):
    text = f"promo_id,retailer,sku,{headers}\nP9,North,0001,{day(-9)},{day(2)},{day(0)},{day(6)}\n"
    import_text(cli, flat_file, "promotions", text)
    assert loading(flat_file, "P9") == {"0001": (-9, 2)}
    shop_floor = query(flat_file, "SELECT start, end FROM promotions WHERE promo_id = 'P9'")
    assert shop_floor == [(str(day(0)), str(day(6)))]


def test_weeks_are_loaded_whole_and_an_open_date_is_blank(cli, flat_file):
    text = f"P1,North,0001,{day(0)},,{day(-14):%G-W%V},{day(0):%G-W%V}\n"
    import_text(cli, flat_file, "promotions", f"{HEADERS}{text}P1,North,0002,{day(0)},,tbd,-\n")
    assert loading(flat_file) == {"0001": (-14, 6)}


def test_a_lone_delivery_date_stays_a_further_column(cli, flat_file):
    text = f"promo_id,retailer,sku,start,First delivery\nP9,North,0001,{day(0)},{day(-9)}\n"
    assert "kept as a further column" in import_text(cli, flat_file, "promotions", text).output


@pytest.mark.parametrize(
    ("first", "last", "cause"),
    [
        (day(-2), day(-9), "Loading ends before it starts."),
        (day(-9), "", "Loading needs both its first and its last day"),
        ("", day(2), "Loading needs both its first and its last day"),
        (day(-374), day(2), "Loading starts more than 26 weeks before"),
        (day(-9), day(367), "Loading ends more than 26 weeks after"),
        (day(7), day(9), "Loading starts after the promotion has ended."),
        ("soon", day(9), '"soon" is not a date'),
    ],
)
def test_bad_dates_are_refused_by_file_row_and_cause(cli, flat_file, first, last, cause):
    text = f"{HEADERS}{row('0002', -9, 2)}P1,North,0001,{day(0)},{day(6)},{first},{last}\n"
    said = import_text(cli, flat_file, "promotions", text, fails=True).output
    assert "promotions.csv" in said and "Row 3" in said and cause in said
    assert not loading(flat_file)


def test_they_move_with_a_list_that_lacks_them_and_back_when_that_is_undone(cli, file):
    import_text(cli, file, "promotions", f"promo_id,retailer,sku,start\nP1,North,0001,{day(7)}\n")
    assert loading(file) == {"0001": (-9, 10), "0002": (-2, 27)}
    undo_last_import(file)
    assert loading(file) == {"0001": (-16, 3), "0002": (-9, 20)}
    undo_last_import(file)
    assert not loading(file)


def test_new_dates_mark_an_exported_promotion_as_changed_and_are_logged(cli, file):
    cli("export", file, "--out", file.with_name("erp.csv"))
    state = "SELECT export_state FROM trails WHERE promo_id = 'P1'"
    import_text(cli, file, "promotions", HEADERS + row("0001", -16, 3))
    assert query(file, state) == [("current",)]
    import_text(cli, file, "promotions", HEADERS + row("0001", -1, 0))
    assert query(file, state) == [("changed",)]
    with Workspace.open(file) as workspace:
        (entry,), _ = change_log.latest(workspace, 1, "P1")
    assert entry.difference == change_log.Difference(
        "Loading",
        "from 16 days before the start to 3 days after the start",
        "from 1 day before the start to the start",
        "P1",
        "0001",
    )


def test_a_copy_loads_as_long_before_its_own_start(file):
    with Workspace.open(file) as workspace:
        source = review.promotion(workspace, "P1")
        (copy,) = entering.copy(workspace, source, ["North"], [source.week + 3])
    assert loading(file, copy) == {"0001": (5, 24), "0002": (12, 41)}


def test_a_merged_sku_gives_its_dates_to_a_line_that_has_none(cli, flat_file):
    import_text(cli, flat_file, "promotions", HEADERS + row("0002", -9, 20))
    with Workspace.open(flat_file) as workspace:
        renaming.merge(workspace, "sku", "0002", "0001")
    assert loading(flat_file) == {"0001": (-9, 20)}
