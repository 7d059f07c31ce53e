"""The screen on which the program opens: its routine, its links, and an empty file."""

from flat_company import exported, import_text, monday
from planner import column

from promotool.domain.weeks import week_of
from promotool.ui.dialogs.imports import after_import
from promotool.ui.document.navigation import THIS_WEEK, Place
from promotool.workspace import Workspace
from promotool.workspace.models import retraining


def settled(planner):
    """Wait until all is read, and return the name of the step whose button is the primary one."""
    screen, jobs = planner.window.current, planner.window.document.jobs
    planner.qtbot.waitUntil(
        lambda: screen.reader.is_through and not jobs.are_running, timeout=60_000
    )
    return [name for name, card in screen.steps.items() if card.button.property("role")]


def button(planner, step):
    return planner.window.current.steps[step].button


def test_a_week_in_which_nothing_is_wrong_takes_three_clicks(launch, desk, choose, monkeypatch):
    monkeypatch.setattr(after_import, "in_worker_process", lambda verb: verb)
    monkeypatch.setattr(retraining, "verdict", lambda _: retraining.Verdict(False, ""))
    desk.weekly("shipments", "North", "A", 100, range(-20, -1))
    header = "promo_id,retailer,sku,start,status,price_off"
    desk.bring("promotions", "list", header, [("P1", "North", "A", 5, "Final", 20)])
    rows = [("North", "A", week, 100) for week in range(-20, 0)]
    desk.save("shipments North", "retailer,sku,week,units", rows)
    planner = launch(desk.file, THIS_WEEK)
    assert settled(planner) == ["Refresh"]
    planner.click(button(planner, "Refresh"))
    assert settled(planner) == ["Export"] and not planner.dialog
    assert planner.window.focusWidget() is button(planner, "Export")
    planner.click(button(planner, "Export"))
    path, save = choose(desk.file.with_name("erp.csv")), planner.dialog.ui.save
    planner.qtbot.waitUntil(save.isEnabled, timeout=30_000)
    planner.click(save)
    assert settled(planner) == []
    cards = planner.window.current.steps.values()
    assert [card.ui.state.text().partition(" today")[0] for card in cards] == [
        "Imported",
        "Nothing looks wrong",
        "No promotion is flagged",
        "Sent",
    ]
    assert exported(path)["North", "A", monday(4)] > 100
    assert planner.ui.coming.figure.note == "Level with the last export"


def test_an_export_with_nothing_to_upload_completes_the_week(launch, desk, monkeypatch):
    monkeypatch.setattr(retraining, "verdict", lambda _: retraining.Verdict(False, ""))
    desk.weekly("shipments", "North", "A", 100, range(-20, 0))
    planner = launch(desk.file, THIS_WEEK)
    assert settled(planner) == ["Export"]
    planner.click(button(planner, "Export"))
    planner.wait()
    planner.click(planner.dialog.ui.mark_sent)
    assert settled(planner) == []
    assert planner.ui.export_step.step.words.startswith("Sent today")
    planner.press("Ctrl+3")
    planner.wait()
    assert column(planner.ui.table, "To") == ["no file"]


def test_each_row_and_figure_leads_to_its_place_and_nothing_moves(launch, cli, flat_file):
    peaks = f"retailer,sku,week,units\nNorth,0001,{monday(-9)},2100\nSouth,0002,{monday(-14)},540"
    import_text(cli, flat_file, "sales", peaks)
    planner = launch(flat_file, THIS_WEEK)
    ui = planner.ui
    parts = ui.refresh, button(planner, "Export"), ui.year, ui.chart, ui.needs
    at_first = [part.geometry() for part in parts]
    settled(planner)
    assert [part.geometry() for part in parts] == at_first
    assert column(ui.needs, "What") == [
        f"0001 Cola 1.5 l · Unexplained peak · North · {monday(-9):%G-W%V}",
        f"0002 Orange 1 l · Unexplained peak · South · {monday(-14):%G-W%V}",
        f"Cola days · Below account manager · South · {monday(6):%G-W%V}",
    ]
    assert column(ui.needs, "At stake")[:2] == ["2,000", "500"]
    room, height = ui.needs.viewport().height(), ui.needs.rowHeight(0)
    assert room % height < room // height, "A row would be cut at the foot of the list."
    assert ui.chart.weeks.start == week_of(monday(-13))
    assert ui.budget.figure.note == "Click to set a promotion budget"
    planner.click_cell(ui.needs, 1, 0)
    planner.wait()
    assert "0002 at South" in planner.ui.message.text()
    planner.press("Ctrl+1")
    planner.click(planner.ui.view_needs_you)
    assert column(planner.ui.table, "Id") == ["P2"]
    assert planner.ui.view_needs_you.text() == "Needs &you 1"
    planner.press("Ctrl+H")
    settled(planner)
    assert ui.review.step.words == "1 promotion needs you"
    planner.click(button(planner, "Review"))
    assert planner.window.place == Place("promotion", "P2")
    planner.press("D")
    assert planner.window.place == THIS_WEEK
    settled(planner)
    assert len(column(ui.needs, "What")) == 2
    planner.click(ui.coming)
    planner.qtbot.waitUntil(lambda: planner.ui.selected.text().startswith(ui.coming.figure.value))
    planner.press("Ctrl+H")
    planner.click(ui.year)
    planner.qtbot.waitUntil(lambda: planner.ui.selected.text().startswith(ui.year.figure.value))


def test_an_empty_file_says_what_to_import_first(launch, tmp_path):
    Workspace(tmp_path / "new.promo", create=True).close()
    planner = launch(tmp_path / "new.promo", THIS_WEEK)
    assert "Import your products first" in planner.ui.chart.view.when_empty
    assert not button(planner, "Export").isEnabled()
    planner.press("Return")
    assert planner.dialog.form == "importing"
    planner.dialog.reject()
