"""One switch sets the unit of every screen and report."""

import pytest
from flat_company import import_text, query
from planner import column, rows

from promotool.ui.dialogs.promotions.what_if import WhatIfDialog
from promotool.ui.wording import proposal

LITRES = {"0001": 1.5, "0002": 6}


@pytest.fixture
def planner(launch, cli, flat_file):
    import_text(cli, flat_file, "products", "sku,content,case_pack\n0001,1.5 l,10\n0002,6 x 1 l,\n")
    planner = launch(flat_file)
    planner.wait()
    return planner


def switch(planner, unit):
    while planner.window.ui.unit.currentText() != unit:
        planner.press("Ctrl+U")


def figure(text):
    return float(text.replace(",", ""))


def incremental(planner, promo_id):
    (row,) = (row for row in rows(planner.ui.table) if row["Id"] == promo_id)
    return next(text for title, text in row.items() if title.startswith("Extra"))


def test_a_promotions_total_adds_litres_and_not_packs(planner, flat_file):
    extra = query(flat_file, "SELECT sku, dp_incremental FROM forecasts WHERE promo_id = 'P1'")
    litres = sum(units * LITRES[sku] for sku, units in extra)
    switch(planner, "Litres or kilos")
    assert figure(incremental(planner, "P1")) == round(litres)
    planner.open_promotion("P1")
    assert figure(column(planner.ui.grid, "Incremental")[-1]) == round(litres)
    assert column(planner.ui.grid, "Baseline") == ["150", "240", "390"]
    assert "Proposed deliveries, litres" in proposal.html(
        planner.window.current.plan, planner.window.document.workspace.today
    )


def test_what_is_typed_in_a_unit_is_saved_in_the_shipments_own(planner, flat_file):
    planner.open_sku("P2", "0001")
    switch(planner, "Cases")
    row, place = planner.ui.grid.currentIndex().row(), planner.ui.grid.currentIndex().column()
    planner.type("55")
    planner.press("Return")
    assert planner.ui.grid.model().index(row, place).data() == "55"
    assert query(flat_file, "SELECT units FROM edits") == [(550,)]


def test_a_whole_promotion_takes_a_total_in_litres(planner):
    planner.open_promotion("P1")
    switch(planner, "Litres or kilos")
    planner.click_cell(planner.ui.grid, 2, planner.ui.grid.model().columnCount() - 2)
    planner.type("1000")
    planner.press("Return")
    assert column(planner.ui.grid, "Incremental")[-1] == "1,000"


def test_a_sku_without_the_conversion_is_named_and_never_counted_as_one(planner):
    switch(planner, "Cases")
    assert (incremental(planner, "P1"), bool(incremental(planner, "P2"))) == ("", True)
    assert "SKU 0002 has no case pack" in planner.ui.banner.text
    planner.open_promotion("P1")
    assert "as imported, since SKU 0002 has no case pack" in planner.ui.attention.text
    assert column(planner.ui.grid, "Baseline") == ["100", "40", "140"]


def test_what_if_converts_volumes_and_leaves_money_alone(planner):
    planner.open_promotion("P2")
    found = []
    for unit in ("Consumer units", "Cases"):
        switch(planner, unit)
        WhatIfDialog(planner.window.document, planner.window.current.plan.promotion).open()
        planner.wait()
        planned = {
            next(iter(row.values())): row["As planned"] for row in rows(planner.dialog.ui.grid)
        }
        found.append((figure(planned["Consumer volume"]), planned["Revenue"]))
        planner.dialog.reject()
    assert found[1] == (pytest.approx(found[0][0] / 10, abs=0.6), found[0][1])


def test_money_is_named_after_the_files_currency_and_the_unit_is_remembered(
    planner, launch, flat_file
):
    planner.press("Ctrl+6")
    assert not planner.window.ui.unit.isVisible()
    ui = planner.go_to("settings")
    planner.wait()
    ui.currency.setCurrentText("CHF")
    planner.click(ui.save)
    planner.press("Ctrl+1")
    switch(planner, "Money")
    planner.window.close()
    again = launch(flat_file)
    again.press("Ctrl+0")
    again.qtbot.waitUntil(lambda: again.ui.grid.corner.text() == "CHF", timeout=60_000)
    assert again.ui.grid.currentIndex().data() == "520"  # The cursor starts on this week.
