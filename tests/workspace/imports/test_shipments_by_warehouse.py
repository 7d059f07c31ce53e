"""Shipments by warehouse add up to the retailer's series, in whatever files they come."""

import pytest
from flat_company import import_text, monday, query

from promotool.domain.weeks import week_of
from promotool.ui.wording.renaming_text import before
from promotool.workspace import Workspace, master_data, warehouses
from promotool.workspace.data_check import corrections, renaming
from promotool.workspace.imports import undoing

NOW = week_of(monday(0))
WEEKS = range(-6, 0)


def by_warehouse(units, weeks=WEEKS, header="ship_to", series="North,0001"):
    rows = (f"{series},{monday(w)},{n},{name}\n" for w in weeks for name, n in units.items())
    return f"retailer,sku,week,units,{header}\n" + "".join(rows)


def totals(units, weeks=WEEKS):
    return "retailer,sku,week,units\n" + "".join(f"North,0001,{monday(w)},{units}\n" for w in weeks)


def shipped(file):
    return [units for (units,) in query(file, "SELECT units FROM shipments ORDER BY week")]


def shares(file, retailer="North", sku="0001"):
    with Workspace(file) as workspace:
        found = warehouses.recent(workspace, retailer)
        return dict(zip(found.warehouses, found.of([sku])[0].round(3).tolist(), strict=True))


def undo(file, newest):
    with Workspace(file) as workspace:
        undoing.undo(workspace, undoing.past(workspace)[newest].id)


@pytest.fixture
def load(cli, flat_file):
    return lambda text, *more, **how: import_text(cli, flat_file, "shipments", text, *more, **how)


@pytest.mark.parametrize("header", ["Ship-to party", "Afleveradres", "Warenempfänger", "Entrepôt"])
def test_the_series_is_the_sum_of_its_warehouses(flat_file, load, header):
    said = load(by_warehouse({"Hill": 50, "Port": 30, "Vale": 20}, header=header)).output
    assert "3 new warehouses" in said
    assert shipped(flat_file) == [100] * 6
    assert shares(flat_file) == {"Hill": 0.5, "Port": 0.3, "Vale": 0.2}


def test_a_ship_to_party_is_the_retailer_where_nothing_else_is(flat_file, load):
    load(f"Ship-to,sku,week,units\nNorth,0001,{monday(-1)},7\n")
    assert query(flat_file, "SELECT retailer, units FROM shipments") == [("North", 7)]


@pytest.mark.parametrize("name", ["Total", ""])
def test_a_row_that_adds_the_warehouses_up_counts_once(flat_file, load, name):
    rows = (
        f"North,0001,{monday(w)},{n},{at}\n"
        for w in WEEKS
        for at, n in (("Hill", 60 + w), ("Port", 40), (name, 100 + w))
    )
    load("retailer,sku,week,units,depot\n" + "".join(rows))
    assert shipped(flat_file) == [100 + w for w in WEEKS]


def test_a_row_without_a_warehouse_beside_others_is_a_further_delivery(flat_file, load):
    load(by_warehouse({"Hill": 60, "Port": 20, "": 5}))
    assert (shipped(flat_file), shares(flat_file)) == ([85] * 6, {"Hill": 0.75, "Port": 0.25})


def test_a_warehouse_twice_in_a_week_is_refused_by_row(load):
    text = by_warehouse({"Hill": 60}) + f"North,0001,{monday(-1)},61,Hill\n"
    assert "The same retailer, SKU, warehouse and date is in row 8" in load(text, fails=True).output


def test_each_warehouse_may_have_a_file_of_its_own(flat_file, load):
    load(by_warehouse({"Hill": 50}))
    load(totals(50), "--ship-to", "Port")
    assert shipped(flat_file) == [100] * 6
    load(by_warehouse({"Hill": 100}, weeks=[-1]))
    assert shipped(flat_file) == [100] * 5 + [150]


@pytest.mark.parametrize("order", [(0, 1, 2), (1, 2, 0), (2, 0, 1)])
def test_undoing_leaves_what_the_other_files_say(flat_file, load, order):
    for text in (totals(90), by_warehouse({"Hill": 60}), by_warehouse({"Port": 40})):
        load(text)
    left, figures = {0, 1, 2}, {1: 60, 2: 40}
    for number in order:
        undo(flat_file, 2 - number)
        left.remove(number)
        right = sum(figures.get(k, 0) for k in left) or (90 if left else None)
        assert shipped(flat_file) == ([right] * 6 if right else [])
    assert not query(flat_file, "SELECT * FROM warehouses")


def test_history_without_the_column_is_replaced_only_where_it_is_repeated(flat_file, load):
    load(totals(90))
    assert "replaces 2 totals" in load(by_warehouse({"Hill": 70, "Port": 30}, [-2, -1])).output
    assert shipped(flat_file) == [90] * 4 + [100] * 2
    load(totals(110, [-1]))
    load(f"retailer,sku,week,baseline\nNorth,0001,{monday(-2)},95\n")
    assert shipped(flat_file) == [90] * 4 + [100, 110]
    assert shares(flat_file) == {"Hill": 0.7, "Port": 0.3}


def test_an_order_that_moved_or_a_warehouse_that_was_renamed_counts_once(flat_file, load):
    load(by_warehouse({"Hill": 60, "Port": 40}))
    moved = by_warehouse({"Hill": 60, "Port": 40}, WEEKS[:-1])
    load(f"{moved}North,0001,{monday(-1)},105,Hill\n")
    assert shipped(flat_file) == [100] * 5 + [105]
    load(by_warehouse({"Hill": 60, "Harbour": 40}))
    assert shipped(flat_file) == [100] * 6
    assert shares(flat_file) == {"Harbour": 0.4, "Hill": 0.6, "Port": 0}


def test_files_of_two_warehouses_each_leave_each_other_alone(flat_file, load):
    for weeks in (WEEKS[:2], WEEKS[1:]):
        load(by_warehouse({"Hill": 25, "Port": 25}, weeks))
        load(by_warehouse({"Vale": 25, "Dale": 25}, weeks))
    assert shipped(flat_file) == [100] * 6


def test_refresh_reads_each_warehouses_file_again(flat_file, cli):
    for weeks, command in ((WEEKS[:-1], "import"), (WEEKS, "refresh")):
        for name, units in (("Hill", 60), ("Port", 40)):
            (path := flat_file.with_name(f"{name}.csv")).write_text(totals(units, weeks))
            if command == "import":
                cli("import", flat_file, "shipments", path, "--ship-to", name)
    cli("refresh", flat_file)
    assert shipped(flat_file) == [100] * 6


def test_corrections_hold_for_the_totals_and_the_shares(flat_file, load):
    first, last = {"Hill": 1000, "Port": 0}, {"Hill": 60, "Port": 40}
    load(by_warehouse(first, WEEKS[:2]) + by_warehouse(last, WEEKS[2:]).partition("\n")[2])
    with Workspace(flat_file) as workspace:
        span = corrections.Span("shipments", "North", "0001", range(NOW - 6, NOW - 4))
        corrections.delete(workspace, [span])
    load(by_warehouse(first, WEEKS[:2]))
    assert (shipped(flat_file), shares(flat_file)) == ([100] * 4, {"Hill": 0.6, "Port": 0.4})


def test_warehouses_follow_a_renaming_and_a_merge(flat_file, load):
    load(by_warehouse({"Hill": 60, "Port": 20}))
    load(by_warehouse({"Port": 40, "Vale": 80}, series="South,0001"))
    with Workspace(flat_file) as workspace:
        port = {"retailer": "South", "ship_to": "Port"}
        master_data.save(workspace, master_data.WAREHOUSES, port | {"erp_code": "W2"}, port)
        warehouses.set_shares(workspace, "South", {("0001", "Vale"): 5}, None, [])
        renaming.rename(workspace, "sku", "0001", "COLA")
        assert warehouses.typed_shares(workspace, "South") == [("COLA", "Vale", None, 5)]
        renaming.merge(workspace, "retailer", "South", "North")
        assert warehouses.erp_codes(workspace, "North") == {
            "Hill": None,
            "Port": "W2",
            "Vale": None,
        }
    assert shares(flat_file, sku="COLA") == {"Hill": 0.3, "Port": 0.3, "Vale": 0.4}
    load(by_warehouse({"Port": 45}, [-1], series="South,0001"))
    assert shipped(flat_file) == [200] * 5 + [205]
    undo(flat_file, 1)
    assert shipped(flat_file) == [80] * 5 + [125]


@pytest.mark.parametrize("add_up", [True, False])
def test_shares_typed_for_one_retailer_do_not_divide_the_sum_of_two(cli, flat_file, load, add_up):
    load(by_warehouse({"Hill": 60, "Port": 20}))
    load(by_warehouse({"Port": 40, "Vale": 40, "Dale": 40}, series="South,0001"))
    import_text(
        cli, flat_file, "prices", f"retailer,sku,start,discount\nSouth,0001,{monday(0)},10\n"
    )
    typed = {("", "Dale"): 0, ("", "Port"): 0, ("", "Vale"): 100}
    with Workspace(flat_file) as workspace:
        warehouses.set_shares(workspace, "South", typed, None, [])
        said = before(renaming.reach(workspace, "retailer", ["South"], "North"), is_removal=False)
        renaming.merge(workspace, "retailer", "South", "North", add_up=add_up)
        left = [one.ship_to for one in warehouses.typed_shares(workspace, "North")]
    assert "removes 2 typed shares" in said and "The prices that only one of them has" in said
    assert left == (["Dale"] if add_up else ["Dale", "Port", "Vale"])
