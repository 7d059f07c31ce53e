"""The Data check screen, by keys and clicks."""

import pytest
from faulty_company import Company
from flat_company import query
from planner import column

from promotool.workspace import Workspace
from promotool.workspace.data_check import renaming


@pytest.fixture
def checking_planner(launch, tmp_path):
    company = Company(past=52)
    company.scale(12, -3, history="shipments", retailer="South")
    company.scale(0.03, -4, -3, sku="X")
    company.plan(-9, 30, "Draft")
    company.run(-9, 30)
    planner = launch(company.save(tmp_path / "faulty.promo"))
    press(planner, "Ctrl+9")
    return planner


def press(planner, *keys):
    planner.press(*keys)
    planner.wait()


def listed(planner):
    return column(planner.ui.findings, "Finding")


def test_a_finding_shows_its_chart_and_its_remedy_can_be_undone(checking_planner):
    planner = checking_planner
    found = ["Change of unit", "Unexplained peak", "Out of stock"]
    assert listed(planner) == found
    assert planner.ui.chart.stack["shipped"][-1] > 80_000
    planner.click(planner.ui.remedy_1)
    planner.wait()
    assert listed(planner) == found[1:]
    assert "Convert the units of the shipments of South" in planner.notice
    assert "still a Draft" in planner.ui.message.text()
    press(planner, "Ctrl+Z")
    assert listed(planner) == found


def test_a_correction_is_taken_back_from_the_data_screen(checking_planner):
    planner = checking_planner
    planner.click(planner.ui.remedy_1)
    planner.wait()
    ui = planner.go_to("corrections")
    planner.click_cell(ui.table, 0, 2)
    planner.click(ui.take_back)
    planner.wait()
    assert column(ui.table, "Correction") == []
    press(planner, "Ctrl+9")
    assert "Change of unit" in listed(planner)


def test_findings_are_dismissed_and_brought_back(checking_planner):
    planner, ui = checking_planner, checking_planner.ui
    planner.press("Ctrl+A")
    assert not ui.remedy_1.isVisible()
    planner.click(ui.dismiss)
    planner.wait()
    assert listed(planner) == [] and not ui.details.isVisible()
    ui.show_dismissed.click()
    planner.click_cell(ui.findings, 2, 1)
    planner.click(ui.bring_back)
    planner.wait()
    ui.show_dismissed.click()
    assert listed(planner) == ["Out of stock"]
    planner.click(ui.remedy_1)
    planner.wait()
    excluded = query(planner.window.document.workspace.path, "SELECT sku, reason FROM exclusions")
    assert excluded == [("X", "Out of stock")]


def test_enter_opens_the_promotion_of_a_finding(checking_planner):
    checking_planner.press("Down", "Return")
    assert checking_planner.window.place.promo_id == "North-X-9"


def test_what_is_left_in_the_erp_is_charted_and_saved(launch, flat_file, cli, choose):
    cli("export", flat_file, "--out", flat_file.with_name("erp.csv"))
    with Workspace(flat_file) as workspace:
        renaming.remove(workspace, "retailer", ["South"])
    planner = launch(flat_file)
    press(planner, "Ctrl+9")
    assert listed(planner) == ["Left in the ERP"]
    path = choose(flat_file.with_name("list.csv"))
    planner.click(planner.ui.save_list)
    assert "South,0001" in path.read_text("utf-8")
