"""Exporting through the dialog, its profiles, and the history that it leaves."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from flat_company import exported, import_text, monday
from planner import column, rows
from PySide6.QtGui import QGuiApplication

from promotool.store.change_log.changes import Change
from promotool.workspace import Workspace
from promotool.workspace.exports import export_profiles, exporting
from promotool.workspace.promotions import editing, review
from promotool.workspace.promotions.entry import entering


def preview(planner):
    planner.press("Ctrl+E")
    planner.wait()
    return planner.dialog.ui


@pytest.fixture
def save(planner, choose, tmp_path):
    def save_file():
        path = choose(tmp_path / "out.csv")
        path.unlink(missing_ok=True)
        planner.click((planner.dialog.ui if planner.dialog else preview(planner)).save)
        planner.wait()
        return path

    return save_file


def delete_elsewhere(file, promo_id):
    with Workspace(file) as colleague:
        entering.set_status(colleague, [promo_id], "Deleted")


def export(file, weeks=None):
    """Returns the quantities written, and whether the ERP is up to date with each promotion."""
    with Workspace(file) as workspace:
        profile = export_profiles.named(workspace, "default")
        request = exporting.Request(exporting.horizon(workspace, weeks=weeks), profile)
        path = file.with_name("direct.csv")
        exporting.write(workspace, exporting.prepare(workspace, request), path)
        states = dict(workspace.store.run("SELECT promo_id, export_state FROM trails"))
    return exported(path), states


def test_the_preview_is_the_file_and_the_history_keeps_it(planner, save):
    ui = preview(planner)
    assert ui.holds.text().startswith("Totals") and "starter model" in ui.caveats.text
    assert ui.warnings.text == "1 Draft left out: P3.\n2 promotions not yet Done: P1, P2."
    shown = [",".join(row.values()) for row in rows(ui.table)]
    assert save().read_text().splitlines()[1:] == shown
    planner.press("Ctrl+3")
    planner.wait()
    assert column(planner.ui.table, "To") == ["out.csv"]
    assert column(planner.ui.snapshot, "Exported") == [line.split(",")[-1] for line in shown]
    total = sum(int(line.split(",")[-1]) for line in shown)
    assert planner.ui.figures.figures["Quantity, units as imported"].value == f"{total:,}"
    assert sum(np.nansum(part) for part in planner.ui.chart.stack.values()) == pytest.approx(
        total, abs=2
    )
    planner.press("Ctrl+F")
    planner.type("south cola")
    assert set(column(planner.ui.snapshot, "Retailer")) == {"South"}


def test_drafts_and_all_weeks(planner):
    ui = preview(planner)
    assert str(monday(14)) not in column(ui.table, "week")
    ui.drafts.click()
    planner.wait()
    assert str(monday(14)) in column(ui.table, "week")
    ui.weeks.setValue(2)
    planner.wait()
    assert not ui.save.isEnabled()
    ui.all_weeks.click()
    planner.wait()
    assert column(ui.table, "quantity") == ["100", "100", "40", "40"] * 2


def test_a_deleted_promotion_shows_as_cleared(planner, save, flat_file):
    before = exported(save())
    ui = preview(planner)
    assert rows(ui.changes) == []
    delete_elsewhere(flat_file, "P2")
    planner.qtbot.waitUntil(lambda: bool(rows(ui.changes)), timeout=30_000)
    largest = rows(ui.changes)[0]
    peak = max(units for (retailer, *_), units in before.items() if retailer == "South")
    assert (largest["Previous"], largest["Now"]) == (str(peak), "100")
    assert largest["Difference"] == str(100 - peak) and largest["Note"] == "P2 was deleted"


def test_an_outdated_preview_is_never_saved(planner, flat_file, choose):
    ui, path = preview(planner), choose(flat_file.with_name("out.csv"))
    delete_elsewhere(flat_file, "P2")
    ui.save.click()
    planner.wait()
    assert not path.exists() and "Nothing was exported" in ui.notice.text
    assert set(column(ui.table, "retailer")) == {"North"}


def test_a_target_that_excel_holds_leaves_no_trace(planner, save, monkeypatch):
    def held_open(*_):
        raise PermissionError

    monkeypatch.setattr(Path, "replace", held_open)
    assert not save().exists()
    assert "open in Excel" in planner.dialog.ui.notice.text and planner.dialog.ui.save.isEnabled()
    assert exporting.history(planner.window.document.workspace).empty


def test_a_copy_counts_as_an_export_only_when_the_planner_says_so(planner, flat_file):
    ui, workspace = preview(planner), planner.window.document.workspace
    shown = ["\t".join(row.values()) for row in rows(ui.table)]
    planner.click(ui.copy)
    assert QGuiApplication.clipboard().text().splitlines()[1:] == shown
    assert "not recorded" in ui.notice.text
    planner.click(ui.dismiss)
    assert "not recorded" in planner.notice and exporting.history(workspace).empty

    ui = preview(planner)
    planner.click(ui.copy)
    delete_elsewhere(flat_file, "P2")
    planner.click(ui.record)
    planner.wait()
    assert exporting.history(workspace)[["target", "row_count"]].to_numpy().tolist() == [
        ["the clipboard", len(shown)]
    ]
    assert export(flat_file)[0]["South", "0001", monday(6)] == 100


def test_a_preset_asks_for_its_constants_and_its_period(planner, save):
    ui = preview(planner)
    ui.profile.setCurrentText("frePPLe")
    planner.wait()
    assert '"location"' in ui.notice.text and "weeks or in months" in ui.notice.text
    assert not (ui.save.isEnabled() or ui.copy.isEnabled())
    planner.click(ui.edit_profiles)
    editor = planner.dialog.ui
    editor.columns.item(1, 2).setText("NL01")
    assert editor.notice.text.startswith("Choose whether")
    editor.period.setCurrentText("Months")
    assert not editor.notice.text
    planner.click(editor.save)
    planner.wait()
    written = [line.split(",") for line in save().read_text().splitlines()[1:]]
    assert {(row[1], row[3][-2:]) for row in written} == {("NL01", "01")}


def test_an_erp_that_adds_gets_the_changes_or_starts_over(planner, save, flat_file):
    planner.click(preview(planner).edit_profiles)
    planner.dialog.ui.upload.setCurrentText("Adds, so write only the changes")
    planner.click(planner.dialog.ui.save)
    planner.wait()
    first = exported(save())
    assert f"delete every entry of that forecast dated {monday(0)}" in planner.notice
    ui = preview(planner)
    assert not rows(ui.table) and not ui.save.isEnabled()
    planner.click(ui.mark_sent)
    planner.wait()
    delete_elsewhere(flat_file, "P2")
    south = {key: units for key, units in first.items() if key[:2] == ("South", "0001")}
    assert exported(save()) == {key: 100 - units for key, units in south.items() if units != 100}
    ui = preview(planner)
    ui.start_over.click()
    planner.wait()
    assert "delete every entry" in ui.warnings.text
    assert exported(save()) == first | dict.fromkeys(south, 100)


def test_an_export_is_withdrawn_reinstated_and_written_again(planner, save, choose, flat_file):
    first = save().read_bytes()
    planner.press("Ctrl+3")
    planner.wait()
    planner.click(planner.ui.withdraw)
    assert column(planner.ui.table, "State") == ["Withdrawn"]
    assert not planner.ui.write_again.isVisible()
    ui = preview(planner)
    assert len(rows(ui.changes)) == len(rows(ui.table))
    planner.click(ui.dismiss)
    planner.click(planner.ui.reinstate)
    delete_elsewhere(flat_file, "P2")
    again = choose(flat_file.with_name("again.csv"))
    planner.click(planner.ui.write_again)
    planner.wait()
    assert again.read_bytes() == first and column(planner.ui.table, "State") == ["Written"]


def test_an_edited_profile_shapes_the_export_and_can_be_deleted(planner, save):
    ui = preview(planner)
    planner.click(ui.edit_profiles)
    editor = planner.dialog.ui
    editor.name.setText("Ours")
    editor.separator.setCurrentText("Tab")
    editor.uplift.setCurrentIndex(1)
    editor.date_pattern.setCurrentText("%Y%V")
    planner.click(editor.save)
    assert "date pattern" in editor.notice.text
    editor.date_pattern.setCurrentText("%G%V")
    planner.click(editor.add)
    planner.type("Plant")
    planner.press("Return")
    editor.columns.item(4, 2).setText("NL01")
    planner.click(editor.up)
    assert list(rows(editor.example)[0].values())[2:] == [f"{monday(0):%G%V}", "NL01", "1200"]
    planner.click(editor.save)
    planner.wait()
    assert ui.profile.currentText() == "Ours" and ui.holds.text().startswith("Uplift")
    assert save().read_text().splitlines()[0] == "retailer\tsku\tweek\tPlant\tquantity"

    ui = preview(planner)
    assert ui.profile.currentText() == "Ours"
    planner.click(ui.edit_profiles)
    planner.click(planner.dialog.ui.delete)
    planner.press("Escape")
    planner.wait()
    assert ui.profile.findText("Ours") == -1


def test_a_profile_from_the_erps_template(planner, choose, tmp_path):
    choose(tmp_path / "upload.csv").write_text("Material;Site;Week;Qty\n77;NL01;26.01.2026;5\n")
    planner.press("Ctrl+3")
    planner.click(planner.ui.profiles)
    editor = planner.dialog.ui
    planner.click(editor.template)
    first = {"Material": "0001", "Site": "NL01", "Week": f"{monday(0):%d.%m.%Y}", "Qty": "2000"}
    assert rows(editor.example)[0] == first
    planner.click(editor.save)
    assert export_profiles.named(planner.window.document.workspace, "upload").separator == ";"


def test_retailers_that_share_a_code_are_summed_whole(flat_file):
    apart, _ = export(shutil.copy(flat_file, flat_file.with_name("apart.promo")))
    with Workspace(flat_file) as workspace:
        keys = [{"retailer": name} for name in ("North", "South")]
        workspace.act("Codes", [Change("retailers", key, {}, {"erp_code": "C"}) for key in keys])
    together, _ = export(flat_file)
    assert together["C", "0002", monday(5)] == apart["North", "0002", monday(5)] + 40


def test_a_promotion_moved_beyond_the_exported_weeks_stays_flagged(flat_file, cli):
    export(flat_file)
    moved = f"promo_id,retailer,sku,start\nP2,South,0001,{monday(30)}\n"
    import_text(cli, flat_file, "promotions", moved)
    figures, states = export(flat_file, weeks=13)
    assert (figures["South", "0001", monday(6)], states["P2"]) == (100, "changed")
    assert export(flat_file, weeks=30)[1]["P2"] == "changed"
    assert export(flat_file)[1]["P2"] == "current"


def test_a_promotion_that_leaves_a_retailer_without_history_is_cleared(flat_file, cli):
    line = "promo_id,retailer,sku,start,account_volume\nP9,{},0001," + f"{monday(9)},500\n"
    import_text(cli, flat_file, "promotions", line.format("West"))
    with Workspace(flat_file) as workspace:
        editing.set_figures(workspace, review.plan(workspace, "P9"), {("0001", 0): 500.0})
    written = {key for key in export(flat_file)[0] if key[0] == "West"}
    import_text(cli, flat_file, "promotions", line.format("North"))
    figures, _ = export(flat_file)
    assert written and {figures[key] for key in written} == {0}


def test_weeks_are_frozen_in_the_profile_and_released_by_sku(flat_file, planner, save):
    ui = preview(planner)
    assert not ui.tabs.isTabVisible(ui.tabs.indexOf(ui.held_back_tab))
    planner.click(ui.edit_profiles)
    editor = planner.dialog.ui
    editor.frozen_weeks.setValue(12)
    planner.click(editor.save)
    planner.wait()
    first = exported(save())
    delete_elsewhere(flat_file, "P1")
    ui = preview(planner)
    ui.tabs.setCurrentWidget(ui.held_back_tab)
    assert set(column(ui.held_back, "Why")) == {"Frozen"} and "Held back" in ui.summary.text()
    planner.click_cell(ui.held_back, column(ui.held_back, "SKU").index("0002"), 0)
    planner.click(ui.release_skus)
    planner.wait()
    assert set(column(ui.held_back, "SKU")) == {"0001"}
    assert exported(save()) == {key: 40 if key[1] == "0002" else q for key, q in first.items()}
