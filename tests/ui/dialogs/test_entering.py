"""Typing, changing and copying promotions, and the papers made from them."""

import csv
import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import timedelta

import pytest
from flat_company import import_text, monday
from planner import column, rows, titles
from PySide6.QtGui import QGuiApplication, QTextDocumentFragment

from promotool.ui.document.navigation import Place
from promotool.ui.wording import proposal
from promotool.workspace import Workspace
from promotool.workspace.promotions import review
from promotool.workspace.promotions.entry import entering


def stored(file, promo_id):
    with Workspace(file) as workspace:
        return review.promotion(workspace, promo_id)


def change_elsewhere(file, promo_id, **values):
    with Workspace(file) as workspace:
        workspace.person = "Anna"
        seen = review.promotion(workspace, promo_id)
        lines = tuple(line.with_values(**values) for line in seen.lines)
        entering.save(workspace, replace(seen, lines=lines), seen)


def change(planner, promo_id):
    planner.open_promotion(promo_id)
    planner.click(planner.ui.change)
    return planner.dialog.ui


def start_new(planner, retailer, search):
    planner.press("Ctrl+N")
    planner.type(retailer)
    planner.press("Ctrl+F")
    planner.type(search)
    planner.press("Return")
    return planner.dialog.ui


def test_a_promotion_is_entered_from_the_keyboard_and_opens(planner, flat_file):
    ui = start_new(planner, "south", "sunny")
    planner.press("Tab", "Tab")
    planner.type("20\tf")
    planner.press("Alt+G")
    planner.qtbot.waitUntil(ui.gondola_end.isChecked)
    planner.press("Ctrl+S")
    saved = stored(flat_file, "PT-001")
    assert (saved.retailer, saved.status) == ("South", "Draft")
    assert (saved.start, saved.end) == (monday(4), monday(5) - timedelta(1))
    assert [line.sku for line in saved.lines] == ["0002"]
    assert saved.lines[0].values == {"price_off": 20, "leaflet": "front", "gondola_end": 1}
    assert planner.window.place == Place("promotion", "PT-001")


def test_the_forecast_follows_the_drivers_and_is_what_saving_gives(planner):
    ui = change(planner, "P2")

    def lift():
        return rows(ui.grid)[0]["Lift"]

    before = lift()
    planner.type("40")
    planner.qtbot.waitUntil(lambda: float(lift()) > float(before))
    promised = lift()
    planner.press("Return")
    assert rows(planner.ui.grid)[0]["Lift"] == promised


def test_drivers_go_to_one_line_and_terms_can_be_pasted(planner, flat_file):
    ui = change(planner, "P1")
    planner.click_cell(ui.grid, 1, 0, double=True)
    planner.type("30")
    planner.click_cell(ui.grid, 0, 5)
    QGuiApplication.clipboard().setText("0.10\t500\n0.20\t600\n")
    planner.press("Ctrl+V", "Ctrl+S")
    terms = [
        [line.values[name] for name in ("price_off", "rebate", "fixed_cost")]
        for line in stored(flat_file, "P1").lines
    ]
    assert terms == [[25, 0.1, 500], [30, 0.2, 600]]


def test_the_margin_follows_the_terms_and_a_lump_sum_is_for_all_lines(planner, flat_file):
    ui = change(planner, "P1")
    assert "needs the rebate" in ui.forecast.text()
    planner.click_cell(ui.grid, 1, 0, double=True)
    ui.lump_sum.setFocus()
    planner.type("90")
    planner.qtbot.waitUntil(lambda: ui.figures.figures["Spend"].value == "90")
    spend, margin = (ui.figures.figures[caption] for caption in ("Spend", "Margin"))
    planner.press("Ctrl+S")
    assert [line.number("lump_sum") for line in stored(flat_file, "P1").lines] == [90, 90]
    money = planner.ui.figures.figures["Margin after spend"]
    assert (margin.value, spend.note) == (money.value, money.lead)


@pytest.mark.parametrize(
    ("basis", "words"),
    [("sold", "all that shoppers buy"), ("shipped", "shipped between the loading dates")],
)
def test_the_proposal_says_which_units_earn_the_rebate(flat_file, basis, words):
    change_elsewhere(flat_file, "P2", rebate_percent=12.5, rebate_on=basis, lump_sum=1500)
    with Workspace(flat_file) as workspace:
        html = proposal.html(review.plan(workspace, "P2"), workspace.today)
    assert all(text in html for text in (words, "12.5%", "of&nbsp;2.00", "lump sum of 1,500"))


def test_the_promotion_price_follows_the_price_off(planner, flat_file):
    change_elsewhere(flat_file, "P2", regular_price=2.0, promo_price=1.8)
    ui = change(planner, "P2")
    planner.type("25")
    assert ui.promo_price.text() == "1.5"


def test_a_custom_driver_can_be_set(launch, cli, flat_file):
    text = f"promo_id,retailer,sku,start,coupon\nP3,North,0002,{monday(14)},1\n"
    import_text(cli, flat_file, "promotions", text)
    planner = launch(flat_file)
    change(planner, "P2")
    planner.press(*["Tab"] * 9, "Space", "Ctrl+S")
    assert stored(flat_file, "P2").lines[0].custom == {"coupon": True}


def test_overlaps_and_unlikely_values_are_pointed_out(planner):
    ui = start_new(planner, "North", "0001")
    ui.start.setFocus()
    planner.press("Up")
    ui.price_off.setFocus()
    planner.type("0.25")
    planner.qtbot.waitUntil(lambda: "For a quarter off, type 25" in ui.warnings.text)
    assert "0001: Overlaps P1 (Final) at North" in ui.warnings.text
    ui.start.setFocus()
    planner.press("Down")
    planner.qtbot.waitUntil(lambda: "Overlaps" not in ui.warnings.text)


@pytest.mark.parametrize(("typed", "why"), [("lots", "not a number"), ("250", "more than 100")])
def test_a_refused_figure_is_never_saved_in_part(planner, flat_file, typed, why):
    ui = change(planner, "P2")
    planner.type(typed)
    planner.press("Return")
    assert why in ui.notice.text and ui.price_off.text() == typed
    assert stored(flat_file, "P2").lines[0].values["price_off"] == 10


def test_one_esc_does_not_drop_what_was_typed(planner):
    start_new(planner, "North", "cola")
    planner.press("Esc")
    assert "Esc again" in planner.dialog.ui.notice.text
    planner.press("Esc")
    assert planner.dialog is None


def test_an_empty_file_takes_a_first_product_and_promotion(launch, tmp_path):
    Workspace(file := tmp_path / "new.promo", create=True).close()
    planner = launch(file)
    ui = start_new(planner, "Corner", "")
    planner.press("Ctrl+S")
    assert ui.notice.text == "Add at least one SKU."
    planner.click(ui.picker.ui.new_product)
    planner.type("007\tTonic")
    planner.press("Return")
    planner.qtbot.waitUntil(lambda: "no history" in ui.warnings.text)
    planner.press("Ctrl+S")
    assert column(planner.ui.grid, "SKU")[0] == "007  Tonic"
    assert stored(file, "PT-001").retailer == "Corner"


def test_a_clash_is_told_and_a_second_save_keeps_the_rest_of_theirs(planner, flat_file):
    ui = change(planner, "P2")
    planner.type("15")
    change_elsewhere(flat_file, "P2", price_off=35.0, tv=True)
    planner.press("Return")
    assert "Anna" in ui.notice.text and "0001 Price off % is now 35" in ui.notice.text
    assert ui.price_off.text() == "15" and ui.tv.isChecked()
    assert stored(flat_file, "P2").lines[0].values["price_off"] == 35
    planner.press("Return")
    values = stored(flat_file, "P2").lines[0].values
    assert (values["price_off"], values["tv"]) == (15, 1)


def test_my_end_and_their_start_clash(planner, flat_file):
    ui = change(planner, "P2")
    ui.end.setFocus()
    planner.press(*["Down"] * 4)
    with Workspace(flat_file) as other:
        seen = review.promotion(other, "P2")
        entering.save(other, replace(seen, start=seen.end), seen)
    planner.press("Return")
    assert "Start is now" in ui.notice.text


def test_a_locked_file_keeps_what_was_typed(planner, flat_file):
    ui = start_new(planner, "South", "cola")
    with closing(sqlite3.connect(flat_file)) as other:
        other.execute("BEGIN IMMEDIATE")
        planner.press("Ctrl+S")
        assert "in use by someone else" in ui.notice.text
    planner.press("Ctrl+S")
    assert stored(flat_file, "PT-001").lines[0].sku == "0001"


def test_copies_go_to_every_ticked_week_and_retailer_but_the_original(planner, flat_file):
    planner.open_promotion("P1")
    planner.pick_from(planner.ui.more.menu(), "Copy")
    ui = planner.dialog.ui
    planner.press("Return")
    assert "another week" in ui.notice.text
    planner.press("Down", "Space", "Tab", "Down", "Space")
    assert "0001: Overlaps P2 (Final) at South" in ui.warnings.text
    planner.press("Return")
    made = [stored(flat_file, promo_id) for promo_id in ("PT-001", "PT-002", "PT-003")]
    assert [(p.retailer, p.start, p.status) for p in made] == [
        ("South", monday(5), "Draft"),
        ("North", monday(6), "Draft"),
        ("South", monday(6), "Draft"),
    ]
    assert made[0].lines == stored(flat_file, "P1").lines


def test_the_proposal_is_a_pdf_or_a_clear_message(planner, choose, tmp_path):
    planner.open_promotion("P1")
    for path in (tmp_path / "offer.pdf", tmp_path / "gone" / "offer.pdf"):
        choose(path)
        planner.pick_from(planner.ui.more.menu(), "proposal")
    assert (tmp_path / "offer.pdf").read_bytes().startswith(b"%PDF")
    assert "does not exist" in planner.notice


def test_the_dialog_counts_the_planners_edits_as_the_promotions_view_does(planner):
    planner.open_sku("P1", "0001")
    before = planner.ui.figures.figures["Extra units"].value
    planner.type("+1000")
    planner.press("Return")
    planner.open_promotion("P1")
    edited = planner.ui.figures.figures["Extra units"].value
    figures = change(planner, "P1").figures
    planner.qtbot.waitUntil(lambda: bool(figures.figures["Consumer forecast"].value))
    assert figures.figures["Extra units"].value == edited != before


def test_the_proposal_holds_the_planners_figures_and_no_internal_ones(planner):
    workspace = planner.window.document.workspace
    seen = review.promotion(workspace, "P2")
    line = replace(seen.lines[0].with_values(fixed_cost=777, rebate=0.35), custom={"margin": 0.61})
    entering.save(workspace, replace(seen, description="<b>A & B</b>", lines=(line,)), seen)
    planner.open_promotion("P2")
    planner.click_cell(planner.ui.grid, 0, titles(planner.ui.grid).index("n"))
    planner.type("1321")
    planner.press("Return")
    html = proposal.html(planner.window.current.plan, workspace.today)
    text = QTextDocumentFragment.fromHtml(html).toPlainText()
    assert all(shown in text for shown in ("<b>A & B</b>", "1,321", "0.35", "10% off"))
    assert not any(internal in text for internal in ("777", "0.61", "0.80", "argin"))


def test_the_rebate_list_holds_open_final_lines_only(planner, cli, flat_file, choose, tmp_path):
    planner.window.ui.rebates_action.trigger()
    assert "No open Final promotion has a rebate" in planner.notice
    change_elsewhere(flat_file, "P2", rebate=0.15)
    change_elsewhere(flat_file, "P3", rebate=0.25)
    past = f"promo_id,retailer,sku,start,rebate\nP0,North,0002,{monday(-3)},0.5\n"
    import_text(cli, flat_file, "promotions", past)
    path = choose(tmp_path / "rebates.csv")
    planner.window.ui.rebates_action.trigger()
    (row,) = csv.DictReader(path.read_text("utf-8-sig").splitlines())
    assert (row["Retailer"], row["SKU"], row["Rebate per unit"]) == ("South", "0001", "0.15")
    assert row["Shop floor from"] == str(monday(6))


def test_a_brand_brings_its_in_outs_and_displays_only_when_they_are_asked_for(
    launch, cli, flat_file
):
    products = "0001,Fizz,Cola,0002\n7,Fizz,Gift box,0001\n8,Fizz,Pallet,\n9,Fizz,Bonus pack,\n"
    import_text(cli, flat_file, "products", "sku,brand,description,reference_sku\n" + products)
    import_text(cli, flat_file, "components", "sku,component,quantity\n8,0001,240")
    past = f"retailer,sku,start\nNorth,9,{monday(-9)}"
    import_text(cli, flat_file, "promotions", past)
    import_text(cli, flat_file, "sales", f"retailer,sku,week,units\nNorth,9,{monday(-9)},50")
    planner = launch(flat_file)
    planner.press("Ctrl+N")
    ui = planner.dialog.ui
    ui.retailer.setFocus()
    planner.type("North")
    search = ui.picker.ui.sku_search
    for words, lines in (("fizz", 1), ("pallet", 2), ("0001 7", 3)):
        search.setFocus()
        search.clear()
        planner.type(words)
        planner.press("Return")
        assert len(rows(ui.grid)) == lines
        if words == "fizz":
            assert "only when you tick them: 7, 8, 9" in ui.notice.text
