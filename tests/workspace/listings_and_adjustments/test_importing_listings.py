"""Listings and adjustments from a file to the forecast, through the command line."""

import csv
from datetime import date, timedelta

import pytest
from flat_company import exported, import_text, monday, query

from promotool.domain.progress import SILENT
from promotool.domain.schema import KINDS
from promotool.files.reading import ReadOptions
from promotool.files.reading.layout import kind_detection
from promotool.workspace import Workspace
from promotool.workspace.data_check import checking, renaming
from promotool.workspace.imports import undoing
from promotool.workspace.promotions import review

SUCCESSOR = f"sku,start,replaces\n0003,{monday(10)},0001\n"


@pytest.fixture
def weekly(cli, flat_file):
    """A series' consumer forecast from week 9 to 11, after all the promotions; None without one."""

    def read(sku, retailer="North"):
        out = flat_file.with_name("forecast.csv")
        cli("forecast", flat_file, "--out", out, "--from", monday(9), "--weeks", 3)
        with out.open(encoding="utf-8") as file:
            rows = [r for r in csv.DictReader(file) if (r["retailer"], r["sku"]) == (retailer, sku)]
        return [round(float(row["consumer"])) for row in rows] or None

    return read


def test_a_successor_goes_to_the_retailers_of_its_predecessor(cli, flat_file, weekly):
    import_text(cli, flat_file, "sales", f"retailer,sku,week,units\nWest,0002,{monday(-1)},5\n")
    import_text(cli, flat_file, "listings", SUCCESSOR)
    assert weekly("0001", "South") == [100, 0, 0]
    assert weekly("0003") == weekly("0003", "South") == [0, 100, 100]
    assert weekly("0003", "West") is None


def test_a_retailers_own_row_comes_before_that_for_all(cli, flat_file, weekly):
    import_text(cli, flat_file, "listings", SUCCESSOR)
    import_text(cli, flat_file, "listings", f"retailer,sku,start\nSouth,0003,{monday(11)}\n")
    assert (weekly("0003"), weekly("0003", "South")) == ([0, 100, 100], [0, 0, 100])


def test_a_second_import_moves_a_listing_and_keeps_the_rest(cli, flat_file, weekly):
    import_text(cli, flat_file, "listings", SUCCESSOR)
    import_text(cli, flat_file, "listings", f"New code;Launch date\n0003;{monday(9)}\n")
    assert weekly("0003") == [100, 100, 100]


def test_a_launch_at_a_retailer_without_history(cli, flat_file, weekly):
    rows = f"retailer,sku,start,weekly_units\nWest,0009,{monday(10):%G-W%V},70\n"
    import_text(cli, flat_file, "listings", rows)
    assert weekly("0009", "West") == [0, 70, 70]


def test_the_promotion_view_has_the_figures_of_the_whole_forecast(cli, flat_file, weekly):
    import_text(cli, flat_file, "listings", SUCCESSOR)
    import_text(cli, flat_file, "adjustments", f"sku,start,percent\n0001,{monday(2)},20\n")
    plan = f"promo_id,retailer,sku,start,price_off\nN,North,0003,{monday(11)},25\n"
    import_text(cli, flat_file, "promotions", plan)
    with Workspace(flat_file) as workspace:
        sku = review.plan(workspace, "N").sku("0003")
    assert weekly("0003") == [0, 120, round(sku.totals["consumer"])]
    assert sku.baseline.round().tolist() == [0, 0, 120, 120, 120, 120, 120]


def test_an_adjustment_in_units_replaces_one_in_percent(cli, flat_file, weekly):
    head = f"all,0002,{monday(10)},{monday(10):%G-W%V}"
    import_text(cli, flat_file, "adjustments", f"retailer,sku,start,end,percent\n{head},-25%\n")
    assert weekly("0002", "South") == [40, 30, 40]
    import_text(cli, flat_file, "adjustments", f"retailer,sku,start,end,units\n{head},+7\n")
    assert weekly("0002", "South") == [40, 47, 40]


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        ("adjustments", "sku,start,percent,units\n0001,2027-01-04,10,50", "not both"),
        ("adjustments", "sku,start,reason\n0001,2027-01-04,More shops", "either a percentage"),
        ("adjustments", "sku,start,percent\n0001,2027-01-04,-0.1", "could be -10% or -0.1%"),
        ("adjustments", "sku,start,percent\n0001,2027-01-04,-120", "below -100"),
        ("listings", "sku,start,replaces\n0001,2027-01-04,0001", "cannot replace itself"),
        ("listings", "sku,replaces\n0001,0002\n0002,0001", "in a circle"),
        ("listings", "sku,start,end\n0001,2027-01-04,2026-01-04", "ends before it starts"),
        ("listings", "sku,end\n0001,2027-01-04\n0001,2027-02-01", "retailer and SKU"),
    ],
)
def test_a_row_that_cannot_be_meant_is_refused(cli, flat_file, kind, text, cause):
    assert cause in import_text(cli, flat_file, kind, text + "\n", fails=True).output
    assert not query(flat_file, "SELECT sku FROM listing_periods UNION SELECT sku FROM adjustments")


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("listings", "Customer,Material,Start,End,Replaces\nNorth,0003,2027-01-18,,0001"),
        ("adjustments", "Customer,Material,Start,Percent,Reason\nNorth,0001,2027-01-18,20,Shops"),
        ("promotions", "Customer,Material,Start,End\nNorth,0001,2027-01-18,2027-01-24"),
    ],
)
def test_the_kind_is_told_from_the_headers(tmp_path, kind, text):
    (source := tmp_path / "Book1.csv").write_text(text + "\n", "utf-8")
    guesses = kind_detection.guess(source, ReadOptions(), {name: {} for name in KINDS}, SILENT)
    assert guesses[0].kind.name == kind


def test_a_start_after_the_stored_end_is_refused(cli, flat_file):
    import_text(cli, flat_file, "listings", f"sku,end\n0001,{date.today()}\n")
    later = f"sku,start\n0001,{date.today() + timedelta(30)}\n"
    assert "Give both dates" in import_text(cli, flat_file, "listings", later, fails=True).output


def test_a_renamed_predecessor_is_still_replaced(cli, flat_file, weekly):
    import_text(cli, flat_file, "listings", SUCCESSOR)
    with Workspace(flat_file) as workspace:
        renaming.rename(workspace, "sku", "0001", "Old")
    assert (weekly("Old"), weekly("0003")) == ([100, 0, 0], [0, 100, 100])


def test_an_import_of_listings_is_undone(cli, flat_file, weekly):
    import_text(cli, flat_file, "listings", SUCCESSOR)
    with Workspace(flat_file) as workspace:
        renaming.rename(workspace, "sku", "0001", "Old")
        undoing.undo(workspace, max(one.id for one in undoing.past(workspace)))
    assert (weekly("Old"), weekly("0003")) == ([100, 100, 100], None)


def test_an_export_of_totals_holds_the_weeks_that_the_planner_changed(cli, flat_file):
    import_text(
        cli, flat_file, "listings", f"retailer,sku,start,replaces\nNorth,0003,{monday(21)},0001\n"
    )
    more = f"retailer,sku,start,end,percent\nSouth,0002,{monday(20)},{monday(20):%G-W%V},50\n"
    import_text(cli, flat_file, "adjustments", more)
    out = flat_file.with_name("erp.csv")
    cli("export", flat_file, "--out", out, "--from", monday(19), "--weeks", 3)
    assert exported(out) == {
        ("North", "0001", monday(21)): 0,
        ("North", "0003", monday(21)): 100,
        ("South", "0002", monday(20)): 60,
    }


def test_the_data_check_passes_over_what_a_listing_explains(cli, flat_file):
    sales = "".join(f"North,0009,{monday(w)},500\n" for w in range(-40, -10))
    import_text(cli, flat_file, "sales", "retailer,sku,week,units\n" + sales)

    def stopped():
        with Workspace(flat_file) as workspace:
            return [one.sku for one in checking.findings(workspace) if one.kind == "stopped"]

    assert stopped() == ["0009"]
    import_text(cli, flat_file, "listings", f"sku,start,replaces\n0010,{monday(-10)},0009\n")
    assert stopped() == []
