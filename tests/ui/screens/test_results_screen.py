"""The Results screen on `past_promotions`, in which nothing was ever exported."""

import shutil

import pandas as pd
import pytest
from flat_company import import_text, monday
from past_promotions import write_past_promotions
from planner import column, rows
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from promotool.ui.document.navigation import Place
from promotool.ui.tables.table import Table


@pytest.fixture(scope="module")
def original(cli, tmp_path_factory):
    file = write_past_promotions(cli, tmp_path_factory.mktemp("results") / "past.promo")
    import_text(cli, file, "products", "sku,case_pack\n0001,10\n0002,4\n")
    import_text(
        cli, file, "budgets", f"brand,start,end,amount\nFizz,{monday(-30)},{monday(0)},900\n"
    )
    return file


@pytest.fixture
def results(launch, original, tmp_path):
    planner = launch(shutil.copy(original, tmp_path / "past.promo"))
    planner.press("Ctrl+L")
    planner.wait()
    return planner


def key_figures(ui):
    return [figure.value for figure in ui.figures.figures.values()]


def choose_entry(planner, box, text):
    box.setFocus()
    planner.press("Home")
    for _ in range(box.findText(text)):
        planner.press("Down")
    planner.wait()
    assert box.currentText() == text


def test_each_finished_promotion_has_its_result_and_its_accrual(results, choose, tmp_path):
    ui = results.ui
    unpriced, loss, gain = rows(ui.promotions)
    assert list(gain.values())[4:] == [
        *("25", "350", "420", "3.00", "0", "0", "105", "124", "+180", "+117%", "+145%")
    ]
    assert (loss["Off %"], loss["Margin"], loss["ROI plan"]) == ("50", "-90", "")
    assert (unpriced["Lift"], unpriced["Spend actual"]) == ("2.00", "")
    assert "1 of 3 promotions have no margin" in ui.notes.text()
    assert key_figures(ui)[1:] == ["274", "+90", "+33%"]

    choose_entry(results, ui.view, "Accruals")
    assert key_figures(ui) == ["105", "199", "210", "64"]
    assert column(ui.promotions, "To accrue") == ["", "0", "64"]
    assert column(ui.totals, "Invoiced") == ["210", "60", "150"]

    saved = choose(tmp_path / "results.xlsx")
    results.click(ui.save)
    results.wait()
    by_brand = pd.read_excel(saved, "By brand", index_col=0, engine="calamine")
    assert by_brand["Margin"].to_dict() == pytest.approx({"Fizz": 50, "Sunny": 40})

    results.window.go(Place("budgets"))
    (budget,) = rows(results.ui.records.findChild(Table))
    assert (budget["Spent"], budget["To accrue"]) == ("250", "40")


def test_totals_and_periods_narrow_the_list_and_a_click_opens_a_promotion(results):
    ui = results.ui
    choose_entry(results, ui.by, "Brand")
    results.click_cell(ui.totals, column(ui.totals, "Brand").index("Sunny"), 0)
    assert (column(ui.promotions, "Id"), key_figures(ui)[2]) == (["C", "A"], "+40")
    choose_entry(results, ui.by, "Depth")
    assert column(ui.totals, "Depth") == ["All", "Not known", "25 to 29% off", "50 to 54% off"]
    results.press("Ctrl+U", "Ctrl+U")
    results.wait()
    assert (column(ui.promotions, "Volume actual"), key_figures(ui)[2]) == (
        ["20", "15", "60"],
        "+90",
    )
    choose_entry(results, ui.period, "Latest 13 weeks")
    assert column(ui.promotions, "Id") == ["C", "B"]

    dot = ui.chart.view.mapFromScene(ui.chart.plot.vb.mapViewToScene(QPointF(150, -90)))
    QTest.mouseClick(ui.chart.view.viewport(), Qt.MouseButton.LeftButton, pos=dot)
    assert results.window.place.promo_id == "B"
    results.press("Alt+Left")
    results.wait()
    results.click_cell(ui.promotions, 0, 0)
    assert results.window.place.promo_id == "C"


def test_a_file_without_finished_promotions_says_what_to_do(planner):
    planner.press("Ctrl+L")
    planner.wait()
    assert planner.ui.advice.isVisible() and "Import your past" in planner.ui.advice.text()
