"""The lists under Data, and the change log that they and the dialogs fill."""

from dataclasses import replace

import pytest
from clipping import ROOMS
from flat_company import import_text, monday, query
from planner import column, rows

from promotool.domain.errors import InputError
from promotool.domain.planning import Settings
from promotool.domain.schema import PRODUCTS
from promotool.domain.weeks import week_label, week_of
from promotool.store.change_log.changes import Change
from promotool.ui.document.navigation import Place, records_of
from promotool.workspace import Workspace, master_data, settings
from promotool.workspace.promotions import editing, pricing, review
from promotool.workspace.promotions.entry import entering


def week(weeks_from_now):
    return week_label(week_of(monday(weeks_from_now)))


def open_list(planner, name):
    planner.window.go(records_of(name))
    return planner.ui.lists.currentWidget().ui


def add(planner, ui, typed):
    planner.click(ui.add)
    planner.type(typed)
    planner.press("Return")


def test_data_says_what_the_file_holds(planner):
    planner.press("Ctrl+6")
    planner.wait()
    held = [(r["Holds"], r["First week"], r["Last week"]) for r in rows(planner.ui.kinds)]
    nothing = ("", "", "")
    sales, promotions = ("4", week(-20), week(-1)), ("4", week(5), week(14))
    assert held == [("2", "", ""), ("2", "", ""), sales, nothing, promotions, *[nothing] * 9]
    assert [(name, one.value) for name, one in planner.ui.figures.figures.items()] == [
        ("Shipments up to", ""),
        ("Consumer sales up to", week(-1)),
        ("Promotions up to", week(14)),
    ]


def test_a_list_is_searched_by_the_description_of_its_skus(launch, flat_file, cli):
    prices = f"sku,start,list_price\n0001,{monday(3)},2\n0002,{monday(3)},3\n"
    import_text(cli, flat_file, "prices", prices)
    planner = launch(flat_file, records_of("prices"))
    planner.press("Ctrl+F")
    planner.type("orange")
    assert column(planner.ui.lists.currentWidget().ui.table, "SKU") == ["0002 Orange 1 l"]


def test_each_kind_leads_to_its_own_list_without_the_last_ones_search(planner):
    for kind, title, listed in ((0, "SKU", ["0001", "0002"]), (1, "Retailer", ["North", "South"])):
        planner.press("Ctrl+6")
        planner.wait()
        planner.click_cell(planner.ui.kinds, kind, 0)
        assert column(planner.ui.lists.currentWidget().ui.table, title) == listed
        planner.press("Ctrl+F")
        planner.type("0002")
        planner.press("Return")
    planner.click(planner.window.header_line.crumbs[0])
    planner.click(planner.ui.inner.cards[Place("data.settings")])
    assert planner.window.ui.title.text() == "Settings"


def test_a_price_is_typed_and_undone(planner):
    workspace, ui = planner.window.document.workspace, open_list(planner, "prices")

    def net_price():
        return pricing.lines_of(review.plan(workspace, "P2"))["net_price"].item()

    add(planner, ui, f"south\t0001\t{week(2)}\t2.50\t\t10")
    assert (rows(ui.table)[0]["List price"], net_price()) == ("2.50", 2.25)
    planner.press("Ctrl+Z")
    assert net_price() == 2.00


def test_a_product_is_found_changed_and_the_change_undone(launch, cli, flat_file):
    import_text(cli, flat_file, "products", "sku,flavour\n0002,orange\n")
    planner = launch(flat_file)
    ui = open_list(planner, "products")
    planner.press("Ctrl+F")
    planner.type("SUNNY")
    planner.press("Return", "Return")
    planner.type("\t" * 10 + "1.65\t\t\tlemon")
    planner.press("Return")
    (row,) = rows(ui.table)
    assert (row["SKU"], row["List price"], row["Flavour"]) == ("0002", "1.65", "lemon")
    planner.press("Ctrl+Z")
    assert column(ui.table, "List price") == ["1.50"]


@pytest.mark.some_cases(3)
@pytest.mark.parametrize(
    ("tab", "typed", "why"),
    [
        ("products", "0001", "already in the file"),
        ("products", "0003" + "\t" * 10 + "0009", "no product 0009"),
        ("retailers", "north", "retailer North is already"),
        ("events", "Cup", "Fill in Week"),
        ("events", "Cup\tsoon", "Week: "),
        ("exclusions", "West\t\t2030-W01", "no retailer West"),
        ("exclusions", "\t\t2030-W02\t2030-W01", "end lies before the start"),
        ("preloads", "North\t0001\t2030-W01\t-5", "cannot be below 0"),
        ("preloads", "North\t0001\t2030-W01\t5\tP2", "P2 is not a promotion of 0001 at North"),
    ],
)
def test_a_record_that_cannot_be_right_is_refused(planner, tab, typed, why):
    ui = open_list(planner, tab)
    before = rows(ui.table)
    add(planner, ui, typed)
    assert why in planner.dialog.ui.notice.text
    assert rows(ui.table) == before


def test_a_clash_on_a_product_is_told_before_it_is_overwritten(planner, flat_file):
    ui = open_list(planner, "products")
    planner.click_cell(ui.table, 0, 1, double=True)
    planner.press("Ctrl+A")
    planner.type("Mine")
    with Workspace(flat_file) as other:
        seen = master_data.records(other, PRODUCTS)[0]
        master_data.save(other, PRODUCTS, {**seen, "description": "Theirs", "brand": "Pop"}, seen)
    planner.press("Return")
    assert "Description is now Theirs" in planner.dialog.ui.notice.text
    planner.press("Return")
    assert (rows(ui.table)[0]["Description"], rows(ui.table)[0]["Brand"]) == ("Mine", "Pop")


def test_retailers_and_events_are_typed(planner):
    ui = open_list(planner, "retailers")
    add(planner, ui, "West\t0042")
    assert rows(ui.table)[-1] == {"Retailer": "West", "ERP code": "0042", "Warehouses": ""}
    ui = open_list(planner, "events")
    add(planner, ui, "Cup final\t2026-12-31")
    assert rows(ui.table) == [{"Name": "Cup final", "Week": "2026-W53"}]
    ui.table.setFocus()
    planner.press("Del")
    assert rows(ui.table) == []


def test_weeks_are_excluded_changed_and_let_back_in(planner, flat_file):
    ui = open_list(planner, "exclusions")
    add(planner, ui, f"north\t\t{week(-4)}\t\tStrike")
    assert [(row["Retailer"], row["SKU"], row["End"]) for row in rows(ui.table)] == [
        ("North", "(all)", "")
    ]
    planner.click(ui.change)
    planner.type(f"\t\t\t{monday(-3)}")
    planner.press("Return")
    stored = query(flat_file, "SELECT * FROM exclusions")
    assert stored == [("North", "", str(monday(-4)), str(monday(-3)), "Strike")]
    planner.click(ui.remove)
    assert rows(ui.table) == []
    planner.press("Ctrl+7")
    assert len([a for a in column(planner.ui.table, "Action") if "exclusion North, all" in a]) == 3


def choose_first(planner, tab, button):
    ui = open_list(planner, tab)
    planner.click_cell(ui.table, 0, 0)
    planner.click(getattr(ui, button))
    return ui


def test_a_product_is_renamed_and_the_planner_told_to_train(launch, trained_file):
    planner = launch(trained_file)
    ui = choose_first(planner, "products", "rename")
    planner.dialog.ui.train.click()
    planner.type("000000")
    planner.press("Return")
    planner.wait()
    assert column(ui.table, "SKU")[0] == "000000"
    assert "Train (Ctrl+T)" in planner.notice


def test_retailers_are_merged_and_equal_weeks_are_not_added_up(planner, flat_file):
    ui = choose_first(planner, "retailers", "merge")
    planner.dialog.ui.name.setText("south")
    assert "Both have a volume in 40 rows" in planner.dialog.ui.reach.text()
    planner.click(planner.dialog.ui.confirm)
    planner.wait()
    assert column(ui.table, "Retailer") == ["South"]
    assert query(flat_file, "SELECT max(units) FROM sales") == [(100,)]


def test_removing_a_product_asks_first_and_ends_the_undo_steps(planner):
    add(planner, open_list(planner, "events"), "Cup\t2026-W10")
    ui = choose_first(planner, "products", "remove")
    assert "40 rows of history, the lines in 2 promotions" in planner.dialog.ui.reach.text()
    planner.click(planner.dialog.ui.confirm)
    planner.wait()
    assert column(ui.table, "SKU") == ["0002"]
    assert not planner.window.ui.undo_action.isEnabled()


def test_a_range_of_history_is_deleted_and_the_deletion_undone(planner, flat_file):
    planner.press("Ctrl+6")
    planner.click(planner.ui.delete_history)
    ui = planner.dialog.ui
    assert not ui.confirm.isEnabled()
    planner.type(f"\tnorth\t\t{week(-3)}\t{week(-1)}")
    assert "deletes 6 rows" in ui.reach.text()
    planner.click(ui.confirm)
    planner.wait()
    assert query(flat_file, "SELECT count(*) FROM sales") == [(74,)]
    planner.press("Ctrl+Z")
    assert query(flat_file, "SELECT count(*) FROM sales") == [(80,)]


def test_a_pre_loading_order_takes_its_week_in_the_forecast(planner):
    add(planner, open_list(planner, "preloads"), f"north\t0001\t{week(4)}\t333")
    planner.open_promotion("P1")
    assert rows(planner.ui.grid)[0]["n-1"] == "333"


def test_settings_survive_a_refresh_and_a_clash_is_told(planner, flat_file):
    ui = planner.go_to("settings")
    planner.wait()
    ui.country.setCurrentText("Netherlands (NL)")
    ui.smoothing.setValue(0.4)
    with Workspace(flat_file) as other:
        settings.save(other, Settings(0.1), Settings())
        planner.window.refresh()
        planner.click(ui.save)
        assert "changed the smoothing to 0.1" in planner.notice
        planner.click(ui.save)
        assert settings.current(other) == Settings(0.4, "NL")


def test_a_region_is_chosen_beside_its_country_and_an_unknown_one_is_refused(planner, flat_file):
    ui = planner.go_to("settings")
    planner.wait()
    assert not ui.region.isEnabled()
    ui.country.setFocus()
    planner.type("Germ")
    ui.region.setCurrentText("Bayern (DE-BY)")
    planner.click(ui.save)
    with Workspace(flat_file) as other:
        seen = settings.current(other)
        assert seen.country == "DE-BY"
        with pytest.raises(InputError, match="region 'DE-XX'"):
            settings.save(other, Settings(country="DE-XX"), seen)
        settings.save(other, Settings(country="gb-sct"), seen)
    planner.window.refresh()
    assert (ui.country.currentData(), ui.region.currentText()) == ("GB", "Scotland (GB-SCT)")


@pytest.fixture
def logged(launch, flat_file):
    with Workspace(flat_file) as workspace:
        workspace.person = "Anna"
        seen = review.promotion(workspace, "P2")
        line = seen.lines[0].with_values(price_off=12.5, rebate=0.1)
        entering.save(workspace, replace(seen, lines=(line,)), seen)
        editing.set_figures(workspace, review.plan(workspace, "P1"), {("0002", -1): 1500}, "Phoned")
        editing.mark_done(workspace, {"P3": None})
    planner = launch(flat_file)
    planner.press("Ctrl+7")
    return planner


def annas(planner):
    shown = rows(planner.ui.table)
    return [row["Change"] for row in shown if row["Who"] == "Anna"]


def test_the_log_speaks_plainly_and_filters_to_what_moves_the_forecast(logged):
    edit, depth = "DP figure, week n-1: the model's → 1,500", "Price off %: 10 → 12.5"
    assert annas(logged) == ["Done: no → yes", edit, depth, "Rebate per unit: blank → 0.1"]
    assert column(logged.ui.table, "Action")[1] == "Edit 1 DP figure: “Phoned”"
    logged.ui.moving.click()
    assert annas(logged) == [edit, depth]


def test_the_log_needs_no_sideways_scrolling(logged):
    logged.window.resize(ROOMS[0])
    logged.press("Home")
    assert logged.ui.table.least_width() <= logged.ui.table.viewport().width()


def test_a_change_is_searched_for_and_opened(logged):
    logged.press("Ctrl+F")
    logged.type("phoned")
    logged.press("Return", "Return")
    assert logged.window.place == Place("sku", "P1", "0002")


def test_the_log_of_one_promotion_goes_back_to_its_import(logged):
    logged.open_promotion("P2")
    logged.pick_from(logged.ui.more.menu(), "change log")
    changed = [text.partition(":")[0] for text in column(logged.ui.table, "Change")]
    assert changed == ["Price off %", "Rebate per unit", ""]
    assert column(logged.ui.table, "Action")[-1].startswith("Import promotions")


def test_a_long_log_shows_the_latest_and_says_so(planner):
    events = [
        Change("events", {"name": str(k), "week": "2026-12-28"}, None, {}) for k in range(2100)
    ]
    planner.window.document.workspace.act("Add many events", events)
    planner.press("Ctrl+7")
    assert len(planner.ui.table.shown_rows()) == 2000
    planner.click(planner.ui.older)
    assert len(planner.ui.table.shown_rows()) > 2100 and not planner.ui.older.isVisible()
