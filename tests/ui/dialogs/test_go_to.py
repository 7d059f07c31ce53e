"""Ctrl+K."""

from flat_company import import_text, monday
from planner import column

from promotool.ui.document.navigation import Place


def go_to(planner, words, *keys):
    planner.press("Ctrl+K")
    planner.type(words)
    planner.press(*keys, "Return")
    planner.wait()


def test_a_promotion_is_found_by_any_words_also_when_it_is_over(launch, flat_file, cli):
    old = f"promo_id,retailer,sku,start,description\nP,South,0002,{monday(-9)},Feine Tage\n"
    import_text(cli, flat_file, "promotions", old)
    planner = launch(flat_file)
    go_to(planner, "days COLA")
    assert planner.window.place == Place("promotion", "P2")
    go_to(planner, "tage south")
    assert planner.window.place == Place("promotion", "P")
    planner.press("Alt+Left")
    go_to(planner, "p")
    assert planner.window.place == Place("promotion", "P")


def test_a_sku_or_retailer_leads_to_its_promotions(planner):
    go_to(planner, "0002")
    assert column(planner.ui.table, "Id") == ["P1", "P3"]
    go_to(planner, "south")
    assert column(planner.ui.table, "Id") == ["P2"]


def test_a_sku_or_retailer_leads_to_its_row_in_the_demand_plan(planner):
    def row():
        return planner.window.current.rows.keys[planner.ui.grid.currentIndex().row()][0]

    go_to(planner, "orange 1 l", "Down")
    assert row()[-1] == ("sku", "0002")
    go_to(planner, "south", "Down")
    assert row() == (("retailer", "South"),)


def test_commands_are_those_of_the_menus_and_of_the_screen(planner):
    go_to(planner, "set draft")
    assert column(planner.ui.table, "Status") == ["Draft", "Final", "Draft"]
    go_to(planner, "undo draft")
    assert column(planner.ui.table, "Status") == ["Final", "Final", "Draft"]
    go_to(planner, "what if")
    assert planner.dialog.ui.hits.shown_rows() == []
    planner.press("Esc", "Return")
    go_to(planner, "what if")
    assert planner.dialog.form == "what_if"


def test_it_works_before_any_file_is_open(launch):
    planner = launch()
    planner.press("Ctrl+K")
    titles = column(planner.dialog.ui.hits, "Name")
    assert "Open the sample company" in titles
    assert "Train" not in titles
